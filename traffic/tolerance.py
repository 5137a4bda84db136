"""When two times or places count as the same."""

EPSILON = 1e-6  # m or s: closer than this is the same place or time
