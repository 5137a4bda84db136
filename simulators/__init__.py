"""Move the traffic, and return a run record. `engines.py` lists the engines, and says how to add one."""
