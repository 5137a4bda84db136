"""A meter with nothing to set. docs/algorithms.md gives the reasons for its rules."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...traffic.observation import Observation, Site
from .merge_watch import PERIOD, MergeWatch
from .ramp_watch import LEAST_RATE, OFF, RampWatch
from .timed import MeterSettings, TimedPolicy

# Shares of a ramp's storage.
HELP_FROM = 0.5  # beyond it, the ramp upstream helps
FULL = 0.85  # arrivals are random, so the rest is kept free


class Auto(TimedPolicy):
    """Off until a merge is about to fail. Then it holds the merge at its critical speed until it recovers."""

    reads_stations = True

    def __init__(self, site: Site, settings: MeterSettings) -> None:
        super().__init__(site, settings)
        self.ramps = [
            RampWatch(MergeWatch(stations), capacity, storage)
            for stations, capacity, storage in zip(site.stations, site.capacities, site.storage, strict=True)
        ]
        if site.ramps[0] == 0:  # the entry of a straight road is the mainline itself
            self.is_metered[0] = False

    @property
    def period(self) -> float:
        return PERIOD

    def update(self, observation: Observation) -> None:
        if observation.time > 0:  # at time 0 nothing has been measured
            for index, ramp in enumerate(self.ramps):
                ramp.update(observation, index)
        rates = np.array([self._rate(index) for index in range(len(self.ramps))])
        self.set_meters(rates, rates < OFF)

    def _rate(self, index: int) -> float:
        ramp = self.ramps[index]
        wanted = min(ramp.rate_for_merge(), self._rate_to_help(index))
        rate = max(wanted, ramp.rate_to_fill(FULL), min(LEAST_RATE, ramp.capacity))
        return rate if rate <= ramp.capacity else OFF  # a steady green passes more than any rate

    def _rate_to_help(self, index: int) -> float:
        """While the next ramp downstream holds a long queue, get as full as that is."""
        ramp, below = self.ramps[index], self.site.downstream[index]
        if below is None or ramp.storage is None or not self._needs_help(below):
            return OFF
        return ramp.rate_to_fill(self.ramps[below].fullness)

    def _needs_help(self, index: int) -> bool:
        """Follow the full ramps downstream to a merge that is being protected, once round at most."""
        at: int | None = index
        for _ in self.ramps[1:]:
            if at is None or not self.is_metered[at] or self.ramps[at].fullness <= HELP_FROM:
                return False
            if self.ramps[at].is_protecting:
                return True
            at = self.site.downstream[at]
        return False

    def signals(self) -> Mapping[str, Sequence[float]]:
        return {
            **super().signals(),
            "on": list(map(float, self._is_on)),
            "speed": [ramp.merge.speed for ramp in self.ramps],
            "critical_speed": [ramp.merge.critical_speed for ramp in self.ramps],
        }
