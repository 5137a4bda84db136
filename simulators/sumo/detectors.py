"""Read the detector stations, and tell when a policy's period ends."""

import math
from array import array
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...networks.stations import Zone
from ...traffic.errors import InputError
from ...traffic.observation import Reading, Stations
from ...traffic.record import table, whole_steps
from ...traffic.tolerance import EPSILON

if TYPE_CHECKING:
    import pandas as pd


class Updates:
    """Follows a policy's updates, which need not fall on SUMO's steps."""

    def __init__(self, period: float, step: float) -> None:
        self._period, self._step = period, step
        self._count = 0

    @property
    def quiet_steps(self) -> int:
        """`is_next` is false until so many steps have been made."""
        return math.floor((self._count + 1) * self._period / self._step) - 1

    def is_next(self, now: float) -> bool:
        """Whether the step that begins at `now` holds an update other than the first."""
        count = math.ceil((now + self._step - EPSILON) / self._period) - 1
        is_new, self._count = count > self._count, count
        return is_new


class Detectors:
    """Every ramp's stations. A policy sees a period's readings from its next update on."""

    def __init__(
        self, api: Any, zones: Sequence[Stations[Zone]], numbers: Sequence[int], period: float, step: float
    ) -> None:
        """Without `zones` no detectors were built."""
        self._loops, self._areas, self._zones, self._numbers = api.inductionloop, api.lanearea, zones, numbers
        self._hours = whole_steps(period, step) * step / 3600
        self._names = [name for three in zones for zone in three for name in zone.detectors]
        self._latest = self._shown = np.full((3, len(self._names)), np.nan)
        self._latest.setflags(write=False)
        ends = np.cumsum([len(zone.lanes) for three in zones for zone in three], dtype=int).tolist()
        self._slices = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
        self._times, self._values = array("d"), array("d")

    def read(self, now: float) -> None:
        """Call it when an interval has just ended."""
        if not self._zones:
            return
        getters = (
            self._loops.getLastIntervalVehicleNumber,
            self._areas.getLastIntervalMeanSpeed,
            self._areas.getLastIntervalOccupancy,
        )
        flow, speed, _ = self._latest = np.array([[*map(get, self._names)] for get in getters], dtype=float)
        flow /= self._hours
        speed[speed < 0] = np.nan
        self._latest.setflags(write=False)
        self._times.append(now)
        self._values.frombytes(self._latest.T.tobytes())

    def show(self) -> None:
        self._shown = self._latest

    def stations(self, ramp: int) -> Stations[Reading]:
        if not self._zones:
            raise InputError("observation.stations() needs detectors; set reads_stations = True in the policy")
        first = 3 * range(len(self._zones))[ramp]
        return Stations(*(Reading(*self._shown[:, part]) for part in self._slices[first : first + 3]))

    def table(self) -> "pd.DataFrame":
        places = [
            (number, name, lane)
            for number, three in zip(self._numbers, self._zones, strict=False)
            for name, zone in zip(Stations._fields, three, strict=True)
            for lane in range(len(zone.lanes))
        ]
        where = np.tile(np.array(places, dtype=object).reshape(-1, 3), (len(self._times), 1)).T
        values = np.array(self._values).reshape(-1, 3).T
        names = "time", "on_ramp", "station", "lane", "flow", "speed", "occupancy"
        columns = np.repeat(self._times, len(places)), *where, *values
        return table("stations", dict(zip(names, columns, strict=True)))
