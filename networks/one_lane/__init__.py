"""SUMO files for a ring or a straight road of one lane."""
