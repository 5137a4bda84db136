"""Numbers from one run's record. `summary.py` lists those that sweeps and pages show."""
