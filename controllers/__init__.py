"""Decide releases from an observation."""
