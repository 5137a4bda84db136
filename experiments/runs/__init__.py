"""One run, and its baseline."""
