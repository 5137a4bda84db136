"""Flows past the merges, and what is sampled along the corridors."""

from typing import TYPE_CHECKING

import numpy as np

from ....networks.attached.fitting import loops_of
from ....traffic.record import FLOW_PERIOD, MODE_NAMES, table, whole_steps
from ..sampling import SAMPLE, Trajectories
from ..session import Session
from .conflicts import Conflicts
from .lanes import Lanes, Samples
from .loops import Occupancy
from .meter import has_sublanes
from .speeds import Speeds
from .traffic import AttachedTraffic

if TYPE_CHECKING:
    import pandas as pd

_BATCH = 100_000  # sightings of vehicles that are worked through at once


class AttachedRecorder:
    def __init__(
        self, corridor: AttachedTraffic, session: Session, step: float, sample_period: float, trajectory_rows: int
    ) -> None:
        self.corridor, layout = corridor, corridor.layout
        self._sample_steps, self._flow_steps = whole_steps(sample_period, step), whole_steps(FLOW_PERIOD, step)
        self._flow_seconds, period = self._flow_steps * step, round(self._sample_steps * step, 3)
        self._loops = {ramp.number: sum(loops_of(ramp), ()) for ramp in layout.ramps}
        self._occupancy = Occupancy(corridor.loops)
        self._flows: list[tuple[float, int, float, float]] = []
        self._lanes, self._period, self._count = Lanes(session, layout), period, 0
        self._trajectories = Trajectories(trajectory_rows)
        self._speeds = Speeds(layout, self._lanes, period)
        self._encounters = Conflicts(layout, self._lanes, corridor.trips, period)
        # On sublanes, the vehicle ahead in a lane need not be in the way.
        self.encounter_period = None if has_sublanes(session) else period

    def note(self, steps: int) -> None:
        """Call it after every step."""
        if steps % self._flow_steps == 0:
            self._read_loops()
        if steps % self._sample_steps == 0:
            self._count += 1
            self._lanes.sample(self._count, self.corridor.trips.numbers)
            if self._lanes.unread > _BATCH and self._count % self._speeds.samples == 0:
                self._digest()

    def _digest(self) -> None:
        samples = self._lanes.take()
        self._speeds.add(samples, self._count)
        if self.encounter_period:
            self._encounters.add(samples)
        if self._trajectories.most_rows:
            self._add_trajectories(samples)

    def _read_loops(self) -> None:
        count = self.corridor.api.inductionloop.getLastIntervalVehicleNumber
        self._occupancy.close()
        for (number, loops), occupancy in zip(self._loops.items(), self._occupancy.values, strict=True):
            flow = sum(map(count, loops)) * 3600 / self._flow_seconds
            self._flows.append((self.corridor.now, number, flow, occupancy))

    def _add_trajectories(self, samples: Samples) -> None:
        """Of the lane beside the ramps."""
        starts = self._lanes.beside
        kept = samples.lanes < len(starts)
        rows = np.empty(kept.sum(), SAMPLE)
        rows["vehicle"], rows["position"] = (
            samples.trips[kept],
            starts[samples.lanes[kept]] + samples.positions[kept],
        )
        rows["speed"], rows["on_ramp"], rows["mode"] = samples.speeds[kept], -1, MODE_NAMES.index("human")
        counts, firsts = np.unique(samples.counts[kept], return_index=True)
        for count, snapshot in zip(counts.tolist(), np.split(rows, firsts[1:]), strict=False):
            if self._trajectories.wants(count):
                self._trajectories.add(count, count * self._period, snapshot.copy())

    def tables(self, rows: np.ndarray) -> "dict[str, pd.DataFrame]":
        """`rows` gives each trip's place in the table of trips."""
        self._digest()
        trajectories = self._trajectories.table()
        trajectories["vehicle"] = rows[trajectories["vehicle"].to_numpy()]
        return {
            "flows": table("flows", self._flows),
            "trajectories": trajectories,
            "speeds": self._speeds.table(),
            "encounters": self._encounters.table(rows),
        }
