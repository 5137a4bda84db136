"""Meter any SUMO network. SUMO drives every vehicle, and we only stop them at the meters."""
