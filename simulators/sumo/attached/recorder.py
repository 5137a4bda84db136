"""Flows past the merges, and what is sampled along the corridors."""

import math

import numpy as np

from ....networks.attached.fitting import loops_of, road_length
from ....networks.attached.site import AttachedSite
from ....traffic.record import FLOW_PERIOD, SPEED_CELL, Columns, columns, whole_steps
from ....traffic.tolerance import EPSILON
from ..detectors import Occupancy
from ..sampling import Trajectories, sample_step
from ..session import Session
from .conflicts import Conflicts
from .lanes import Lanes, Samples
from .meter import has_sublanes
from .traffic import AttachedTraffic

_BATCH = 100_000  # sightings of vehicles that are worked through at once
PERIOD = 30.0  # s, likewise


class AttachedRecorder:
    def __init__(
        self, traffic: AttachedTraffic, session: Session, step: float, sample_period: float, trajectory_rows: int
    ) -> None:
        self.traffic, self._session, site = traffic, session, traffic.site
        self._sample_steps, self._flow_steps = whole_steps(sample_period, step), whole_steps(FLOW_PERIOD, step)
        self._flow_seconds, period = self._flow_steps * step, round(self._sample_steps * step, 3)
        self._loops = {ramp.number: sum(loops_of(ramp), ()) for ramp in site.ramps}
        self._occupancy = Occupancy(traffic.loops)
        self._flows: list[tuple[float, int, float, float]] = []
        self._lanes, self._period, self._count = Lanes(session, site), period, 0
        self._next_sample = sample_step(1, self._sample_steps)
        self._trajectories = Trajectories(trajectory_rows)
        self._speeds = Speeds(site, self._lanes, period)
        self._encounters = Conflicts(site, self._lanes, traffic.trips, self._sample_steps, step)
        # On sublanes, the vehicle ahead in a lane need not be in the way.
        self.encounter_period = None if has_sublanes(session) else period

    def note(self, steps: int) -> None:
        """Call it after every step."""
        if steps % self._flow_steps == 0:
            self._read_loops()
        if steps == self._next_sample:
            self._count += 1
            self._next_sample = sample_step(self._count + 1, self._sample_steps)
            self._lanes.sample(self._count, self.traffic.trips.numbers)
            if self._lanes.unread > _BATCH and self._count % self._speeds.samples == 0:
                self._digest()
        if steps % self._sample_steps == 0 and self._trajectories.wants(count := steps // self._sample_steps):
            rows = self._lanes.beside_ramps(self.traffic.trips.numbers)
            self._trajectories.add(count, count * self._period, rows)

    def _digest(self) -> None:
        samples = self._lanes.take()
        self._speeds.add(samples, self._count)
        if self.encounter_period:
            self._encounters.add(samples)

    def _read_loops(self) -> None:
        self._occupancy.close()
        for (number, loops), occupancy in zip(self._loops.items(), self._occupancy.values, strict=True):
            flow = sum(self._session.counts(loops)) * 3600 / self._flow_seconds
            self._flows.append((self.traffic.now, number, flow, occupancy))

    def tables(self, rows: np.ndarray) -> dict[str, Columns]:
        """`rows` gives each trip's place in the table of trips."""
        self._digest()
        trajectories = self._trajectories.table()
        trajectories["vehicle"] = rows[trajectories["vehicle"]]
        return {
            "flows": columns("flows", self._flows),
            "trajectories": trajectories,
            "speeds": self._speeds.table(self.traffic.now),
            "encounters": self._encounters.table(rows),
        }


class Speeds:
    """The mean speed of all lanes, in cells along each corridor. A cell that was empty in a period has no row."""

    def __init__(self, site: AttachedSite, lanes: Lanes, sample_period: float) -> None:
        sizes = {number: math.ceil(road_length(ramp) / SPEED_CELL) for number, ramp in site.corridors().items()}
        self._corridors = np.repeat(list(sizes), list(sizes.values()))
        self._middles = SPEED_CELL * (np.concatenate([np.arange(size) for size in sizes.values()]) + 0.5)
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
        cells = np.minimum(
            self._first[lanes] + (samples.places[counted] / SPEED_CELL).astype(int), self._last[lanes]
        )
        keys, rows, counts = np.unique(periods[counted] * size + cells, return_inverse=True, return_counts=True)
        times = keys // size * self.samples * self._sample_period
        speeds = np.bincount(rows, samples.speeds[counted])
        self._rows.append(np.array([times, keys % size, speeds / counts, counts / self.samples]))

    def table(self, duration: float) -> Columns:
        rows = np.hstack(self._rows)
        time, cells, speed, vehicles = rows[:, rows[0] <= duration + EPSILON]
        where = {"corridor": self._corridors[cells.astype(int)], "position": self._middles[cells.astype(int)]}
        return columns("speeds", {"time": time, **where, "speed": speed.round(2), "vehicles": vehicles.round(2)})
