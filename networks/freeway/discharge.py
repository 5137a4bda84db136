"""What a bottleneck passes once it has a queue, for Krauss's drivers.

Each vehicle that merges opens a gap, which is the longer the more slowly and unevenly it gains speed. The far
lanes of a wide road escape some of that. The law was fitted by least squares to runs of SUMO at 210 bottlenecks,
with 2 to 5 lanes of 1,350 to 2,100 veh/h, ramps of 200 to 1,200 veh/h, and a sigma of 0.8 or 1. It misses their
discharge by about 3 %, and their drop by 3 points. `benchmarks/zones_check.py` tries it on others.
"""

import math

import numpy as np

from .stretches import Stretch

# The *loss* is the logarithm of the factor by which the discharge falls short. It is measured from this merge:
_LOSS, _ACCELERATION, _CAPACITY, _RAMP_FLOW, _LANES = 0.23, 1.5, 1800.0, 700.0, 3  # m/s², veh/h; a sigma of 1
# and grows by these amounts with sigma, and with the logarithms of the rest.
_BY_SIGMA, _BY_ACCELERATION, _BY_CAPACITY, _BY_RAMP_FLOW = 0.46, -0.35, 0.15, 0.16
_BY_LANES = -0.93  # a power
_RAMP_FLOWS = 250.0, 3000.0  # veh/h. All ramps around a bottleneck count, as each makes vehicles change lanes
_LIKE_A_RAMP = {"merge": 0, "narrowing": 700, "lane drop": 1300}  # veh/h that the place itself counts for
_NARROWING_LANES = 4  # it acts as a merge on so many does, however many it has
# The share of the loss that comes only with a queue, and so is a drop. The rest lowers the capacity as well.
_AT_MERGE, _ELSEWHERE, _FEWER_BY_LANES = 0.6, 0.83, 0.26
_SIGMAS, _LOSSLESS = (0.1, 0.8), (1.04, 0.972)  # the discharge with no loss, over the equilibrium's flow
_CLEAR, _SMALL_DROP = 0.25, 0.03  # how far drivers keep from any loss, unless the drop is at least that


class Discharge:
    """`sigma` is SUMO's, from 0 to 1, and accelerations are in m/s²."""

    def __init__(self, stretch: Stretch) -> None:
        flow = _LIKE_A_RAMP[stretch.kind] + stretch.ramp_share * stretch.lanes * stretch.capacity
        lanes = _NARROWING_LANES if stretch.kind == "narrowing" else max(stretch.lanes, 2)
        self._base = _LOSS + _BY_CAPACITY * math.log(stretch.capacity / _CAPACITY)
        self._base += _BY_RAMP_FLOW * math.log(np.clip(flow, *_RAMP_FLOWS) / _RAMP_FLOW)
        self._width = (lanes / _LANES) ** _BY_LANES
        self._shown = _AT_MERGE if stretch.kind == "merge" else _ELSEWHERE
        self._shown -= _FEWER_BY_LANES * math.log(lanes / _LANES)

    def share(self, acceleration: float, sigma: float) -> float:
        """Of the flow of an unbroken file of these drivers."""
        return float(np.interp(sigma, _SIGMAS, _LOSSLESS)) * math.exp(-self._loss(acceleration, sigma))

    def drop(self, acceleration: float, sigma: float) -> float:
        return 1 - math.exp(-self._shown * self._loss(acceleration, sigma))

    def sigma_for(self, drop: float, acceleration: float) -> float:
        """As near as sigma can come."""
        return float(
            np.clip(1 + (self._needed(drop) - self._roughness(acceleration, 1)) / _BY_SIGMA, _SIGMAS[0], 1)
        )

    def acceleration_for(self, drop: float, sigma: float) -> float:
        lack = self._needed(drop) - self._roughness(_ACCELERATION, sigma)
        return _ACCELERATION * math.exp(lack / _BY_ACCELERATION)

    def _roughness(self, acceleration: float, sigma: float) -> float:
        """The loss on three lanes, where it is positive."""
        return self._base + _BY_ACCELERATION * math.log(acceleration / _ACCELERATION) + _BY_SIGMA * (sigma - 1)

    def _loss(self, acceleration: float, sigma: float) -> float:
        return self._width * max(self._roughness(acceleration, sigma), 0)

    def _needed(self, drop: float) -> float:
        return -math.log(1 - drop) / self._shown / self._width - _CLEAR * max(1 - drop / _SMALL_DROP, 0)
