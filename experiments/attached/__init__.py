"""Scenarios on a user's own SUMO network."""
