"""The mean speed of all lanes, in cells along each corridor."""

import math

import numpy as np

from ....networks.attached.fitting import road_length
from ....networks.attached.site import AttachedSite
from ....traffic.record import Columns, columns, whole_steps
from ....traffic.tolerance import EPSILON
from .lanes import Lanes, Samples

CELL = 100.0  # m
PERIOD = 30.0  # s


class Speeds:
    """A cell in which no vehicle was seen during a period has no row for it."""

    def __init__(self, site: AttachedSite, lanes: Lanes, sample_period: float) -> None:
        sizes = {number: math.ceil(road_length(ramp) / CELL) for number, ramp in site.corridors().items()}
        self._corridors = np.repeat(list(sizes), list(sizes.values()))
        self._middles = CELL * (np.concatenate([np.arange(size) for size in sizes.values()]) + 0.5)
        # For each lane, the first and the last cell of its corridor.
        self._first = self._corridors.searchsorted(lanes.corridors)
        self._last = self._corridors.searchsorted(lanes.corridors, side="right") - 1
        self._is_mainline, self._sample_period = lanes.is_mainline, sample_period
        self.samples = whole_steps(PERIOD, sample_period)  # in a period
        self._rows = [np.empty((4, 0))]  # of time, cell, speed and vehicles

    def add(self, samples: Samples, last: int) -> None:
        """`samples` begin with a period, and end with the count `last`. A period that is not over is left out."""
        periods = (samples.counts - 1) // self.samples + 1
        counted = self._is_mainline[samples.lanes] & (periods * self.samples <= last)
        lanes, size = samples.lanes[counted], len(self._middles)
        cells = np.minimum(self._first[lanes] + (samples.places[counted] / CELL).astype(int), self._last[lanes])
        keys, rows, counts = np.unique(periods[counted] * size + cells, return_inverse=True, return_counts=True)
        times, speeds = (
            keys // size * self.samples * self._sample_period,
            np.bincount(rows, samples.speeds[counted]),
        )
        self._rows.append(np.array([times, keys % size, speeds / counts, counts / self.samples]))

    def table(self, duration: float) -> Columns:
        rows = np.hstack(self._rows)
        time, cells, speed, vehicles = rows[:, rows[0] <= duration + EPSILON]
        where = {"corridor": self._corridors[cells.astype(int)], "position": self._middles[cells.astype(int)]}
        return columns("speeds", {"time": time, **where, "speed": speed.round(2), "vehicles": vehicles.round(2)})
