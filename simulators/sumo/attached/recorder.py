"""Flows past the merges, and what is sampled along the corridors."""

import numpy as np

from ....networks.attached.fitting import loops_of
from ....traffic.record import FLOW_PERIOD, Columns, columns, whole_steps
from ..sampling import Trajectories, sample_step
from ..session import Session
from .conflicts import Conflicts
from .lanes import Lanes
from .loops import Occupancy
from .meter import has_sublanes
from .speeds import Speeds
from .traffic import AttachedTraffic

_BATCH = 100_000  # sightings of vehicles that are worked through at once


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
            self._trajectories.add(
                count, count * self._period, self._lanes.beside_ramps(self.traffic.trips.numbers)
            )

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
