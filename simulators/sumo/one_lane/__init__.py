"""Generated roads in SUMO, with vehicles that we command."""

from .run import OneLaneInput

__all__ = ["OneLaneInput"]
