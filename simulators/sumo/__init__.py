"""Runs in which SUMO moves the vehicles: on a one-lane road, a freeway or an attached road."""
