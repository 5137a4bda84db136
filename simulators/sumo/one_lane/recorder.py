"""What a run notes down as it goes, besides what its meters do."""

from array import array
from contextlib import nullcontext

import numpy as np

from ....networks.one_lane.layout import merge_loop
from ....traffic.compiled import kernel
from ....traffic.one_lane.dynamics import measures
from ....traffic.one_lane.setup import Setup
from ....traffic.record import FLOW_PERIOD, SAMPLE_PERIOD, Columns, columns, whole_steps
from ..sampling import SAMPLE, Trajectories, sample_step
from .cars import Cars


class OneLaneRecorder:
    def __init__(self, setup: Setup, cars: Cars, is_even: bool) -> None:
        """Encounters are sampled evenly only if `is_even`, since a meter on a timer could keep step with that."""
        self._is_even, self._samples, self._next_sample = is_even, 0, 0
        self.cars, self.ramps = cars, setup.road.on_ramps
        self.sample_steps = whole_steps(SAMPLE_PERIOD, setup.step)
        self.flow_steps = whole_steps(FLOW_PERIOD, setup.step)
        self.free_flow_since: float | None = None
        self._trajectories = Trajectories(setup.trajectory_rows)
        self._flows = array("d")
        self._encounters, self._encounter_times = bytearray(), array("d")

    def note(self) -> None:
        """Call it at time 0 and after every step."""
        cars = self.cars
        if not cars.is_calm and self.free_flow_since is not None and not self._is_free_flow():
            self.free_flow_since = None
        if cars.steps % self.sample_steps == 0:
            self._sample(cars.steps // self.sample_steps)
        if cars.steps == self._next_sample:
            self._note_encounters()
        if cars.steps % self.flow_steps == 0 and cars.steps:
            self._read_loops()

    def _is_free_flow(self) -> bool:
        return measures.is_free_flow(*self.cars.on_road(), False)

    def _sample(self, count: int) -> None:
        cars = self.cars
        cars.read()
        if self.free_flow_since is None and self._is_free_flow():
            self.free_flow_since = round(cars.time, 3)
        if self._trajectories.wants(count):
            self._trajectories.add(count, cars.time, snapshot(cars.array, self.ramps[0].number))

    def _note_encounters(self) -> None:
        cars, steps = self.cars, self.sample_steps
        # At a whole sample period the cars have been read anyway. Any other reading must not change the run.
        with cars.restored() if cars.steps % steps else nullcontext():
            found = measures.encounters(*cars.on_road())
        self._encounters += found.tobytes()
        self._encounter_times.extend([cars.time] * len(found))
        self._samples += 1
        self._next_sample = self._samples * steps if self._is_even else sample_step(self._samples, steps)

    def _read_loops(self) -> None:
        session, period = self.cars.session, self.flow_steps * self.cars.course.step
        loops = [*map(merge_loop, self.ramps)]
        readings = zip(self.ramps, session.counts(loops), session.occupancies(loops, period), strict=True)
        for ramp, count, occupancy in readings:
            self._flows.extend((self.cars.time, ramp.number, count * 3600 / period, occupancy))

    def tables(self) -> dict[str, Columns]:
        pairs = np.frombuffer(self._encounters, measures.ENCOUNTER)
        encounters = {
            "time": np.array(self._encounter_times),
            "on_ramp": pairs["ramp"] + self.ramps[0].number,
            "kind": np.array(["following", "merging"], dtype=object)[pairs["is_merging"].astype(int)],
            **{name: pairs[name] for name in ("follower", "leader", "gap", "closing_speed")},
        }
        return {
            "flows": columns("flows", np.array(self._flows).reshape(-1, 4)),
            "trajectories": self._trajectories.table(),
            "encounters": columns("encounters", encounters),
        }


@kernel
def snapshot(cars: np.ndarray, first_ramp: int) -> np.ndarray:
    rows = np.empty(len(cars), SAMPLE)
    count = 0
    for car in cars:
        if not car.in_meter:
            row = rows[count]
            row.vehicle, row.position, row.speed, row.mode = car.id, car.position, car.speed, car.mode
            row.on_ramp = car.ramp + first_ramp if car.past_merge < 0 else -1
            count += 1
    return rows[:count]
