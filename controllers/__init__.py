"""Decide releases from an observation. The names here are what a plug-in policy is built from."""

from ..traffic.observation import Observation, Site
from .conditions import OnSlotClock, Pause, Quota, SafeBehindLeader, SafeMerge
from .policy import Condition, Policy, Settings
from .rates import RatePolicy, RateSettings

__all__ = [
    "Condition",
    "Observation",
    "OnSlotClock",
    "Pause",
    "Policy",
    "Quota",
    "RatePolicy",
    "RateSettings",
    "SafeBehindLeader",
    "SafeMerge",
    "Settings",
    "Site",
]
