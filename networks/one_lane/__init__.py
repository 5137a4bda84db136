"""SUMO files for a generated ring or straight road."""
