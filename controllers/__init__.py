"""The policies, or metering algorithms. The names here are what a plug-in policy is built from.

To add a built-in policy:

1. Give it a module in `rate_based/` if it sets a rate (start from `fixed.py`), or in `slot_based/` if it releases
   vehicle by vehicle (start from `renewal.py`).
2. Add its line to `POLICIES` in that folder's `__init__.py`.
3. Give it a colour in `analysis/style.py`, and its line of `--help` in `cli/__init__.py`.

A user's own policy needs none of this: `plugins/` loads it from its file.
"""

from ..traffic.observation import DetectorObservation, Observation, Site, VehicleObservation
from .policy import Condition, Policy, Settings
from .rate_based.rates import RatePolicy, RateSettings
from .slot_based.conditions import OnSlotClock, Pause, Quota, SafeBehindLeader, SafeMerge

__all__ = [
    "Condition",
    "DetectorObservation",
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
    "VehicleObservation",
]
