"""ALINEA."""

from typing import Annotated

import numpy as np
from pydantic import Field

from ...traffic.errors import InputError
from ...traffic.observation import Observation, Site
from .rates import Occupancy, Rate, RatePolicy, RateSettings, per_ramp

Gain = Annotated[float, Field(ge=0, le=100_000)]  # veh/h per %


class AlineaSettings(RateSettings):
    gain: Gain | list[Gain] = 70.0  # K
    target_occupancy: Occupancy | list[Occupancy] = 13.0  # ô
    min_rate: Rate | list[Rate] = 240.0


class Alinea(RatePolicy):
    """r ← r + K·(ô − o), for the rate r, the occupancy o and its target ô. At first r is the meter's capacity."""

    Settings = AlineaSettings

    def __init__(self, site: Site, settings: AlineaSettings) -> None:
        super().__init__(site, settings)
        self.gain = per_ramp(site, settings.gain, "gain")
        self.target = per_ramp(site, settings.target_occupancy, "target_occupancy")
        self.min_rates = per_ramp(site, settings.min_rate, "min_rate")
        for number, least, most in zip(site.ramps, self.min_rates, site.capacities, strict=True):
            if least > most:
                raise InputError(
                    f"policy.min_rate is {least:g} veh/h, more than on-ramp {number} can release; "
                    f"use at most {int(most)}"
                )

    def next_rates(self, occupancy: np.ndarray, observation: Observation) -> np.ndarray:
        return self.rates + self.gain * (self.target - occupancy)
