"""A user's own SUMO scenario, in which we only switch the meters."""
