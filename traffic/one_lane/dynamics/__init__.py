"""How automated vehicles drive: what they see, predict and do in each step."""
