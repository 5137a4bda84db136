"""Turn run records into numbers and figures."""
