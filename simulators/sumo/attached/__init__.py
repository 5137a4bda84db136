"""Meter a user's own SUMO scenario. SUMO drives every vehicle, and we only stop them at the meters."""

from ....networks.attached.site import AttachedSite, MeterRules, site_of
from .input import AttachedInput
from .run import RunSettings
from .survey import SUMO_CAR, typical_vehicle

__all__ = ["SUMO_CAR", "AttachedInput", "AttachedSite", "MeterRules", "RunSettings", "site_of", "typical_vehicle"]
