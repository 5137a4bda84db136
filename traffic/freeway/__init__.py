"""A freeway of several lanes: its ramps and its demand, whatever the engine."""
