"""The vocabulary: road, vehicle, safety distance, motion, merge prediction, demand, observation, record."""
