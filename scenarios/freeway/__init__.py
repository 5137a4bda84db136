"""A scenario on a freeway of several lanes, which is written as SUMO files and run as an attached one."""
