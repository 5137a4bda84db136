"""Numbers from one run's record.

A new measure is one entry of `MEASURES` in `summary.py`. If it takes more than a line to work out, its function
goes in the module of its subject here, such as `queues.py` or `safety.py`.
"""
