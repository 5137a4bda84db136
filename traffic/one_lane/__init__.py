"""The paper's road: a ring or a straight road of one lane, with its slots."""
