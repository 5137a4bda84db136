"""Bundled scenarios and sumo-gui view settings."""
