"""Fixed-rate metering."""

import numpy as np

from ...traffic.observation import Observation, Site
from .rates import Rate, RatePolicy, RateSettings, per_ramp


class FixedSettings(RateSettings):
    rate: Rate | list[Rate] = 900.0  # veh/h


class FixedRate(RatePolicy):
    """Each ramp releases at a constant rate."""

    Settings = FixedSettings

    def __init__(self, site: Site, settings: FixedSettings) -> None:
        super().__init__(site, settings)
        self.rates = per_ramp(site, settings.rate, "rate")

    def next_rates(self, occupancy: np.ndarray, observation: Observation) -> np.ndarray:
        return self.rates
