"""Write and read SUMO networks."""
