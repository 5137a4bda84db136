"""Where traffic breaks down, how far its jam reaches, and whether a meter can help."""
