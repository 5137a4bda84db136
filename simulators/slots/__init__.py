"""The exact slot model."""
