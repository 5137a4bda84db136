"""Move vehicles, and return a run record."""
