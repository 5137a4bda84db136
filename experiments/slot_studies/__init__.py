"""Studies in the slot model: bounds, throughput, queues, tuning, and the cross-check with SUMO."""
