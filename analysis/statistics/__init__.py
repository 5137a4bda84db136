"""Confidence intervals, and comparisons on paired seeds."""
