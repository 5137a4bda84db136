"""One-lane roads in SUMO, with vehicles that we command."""
