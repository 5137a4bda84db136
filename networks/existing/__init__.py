"""A user's own SUMO network: find its on-ramps, and fit a copy with meters and loops."""
