"""Write a freeway of several lanes as an ordinary SUMO scenario."""
