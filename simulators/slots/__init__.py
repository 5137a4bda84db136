"""The slot model: free flow, exactly, one slot step at a time. It shares no release logic with SUMO runs."""

from .limits import POLICIES, check_fleet, check_policy, check_slots
from .model import SlotModel
from .recording import simulate_slots

__all__ = ["POLICIES", "SlotModel", "check_fleet", "check_policy", "check_slots", "simulate_slots"]
