"""A scenario on a ring or a straight road of one lane."""
