"""Freeway ramp metering in SUMO. Start at `rampmeter.experiments`."""

from .traffic import moved as _moved  # noqa: F401

__version__ = "0.2.0"
