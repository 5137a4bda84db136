"""Batches of runs: their plan, their folder, and who works them off."""
