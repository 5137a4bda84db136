"""Read, check, override and save scenarios."""
