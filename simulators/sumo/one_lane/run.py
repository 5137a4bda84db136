"""A run on a generated road, step by step."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ....controllers.meters import Meters
from ....controllers.policy import Policy
from ....networks.one_lane.files import write_metered
from ....networks.one_lane.layout import EdgeLayout
from ....traffic.one_lane.dynamics import measures, prediction, roadside
from ....traffic.one_lane.dynamics.avoidance import stopping_margin
from ....traffic.one_lane.dynamics.driving import drive
from ....traffic.one_lane.dynamics.state import adopt_readings
from ....traffic.one_lane.setup import Setup
from ....traffic.record import RunRecord, trips_table
from ....traffic.summary import Tally, summarise
from ....traffic.tolerance import EPSILON
from ...simulation import EngineRun
from ..detectors import Detectors
from ..drawing import WINDOW_OPTIONS
from ..launch import Launch
from ..session import Session
from .cars import Cars
from .recorder import OneLaneRecorder, snapshot
from .traffic import OneLaneTraffic
from .window import OneLaneWindow


@dataclass(frozen=True)
class OneLaneInput:
    """Implements `Plan`."""

    setup: Setup
    records_stations: bool

    def write(self, folder: Path, policy: Policy, launch: Launch, stations: bool) -> tuple[Path, Launch]:
        config = write_metered(self.setup, folder, policy.period, stations)
        return config, launch.with_defaults(WINDOW_OPTIONS if launch.gui else {})

    def open(self, session: Session, policy: Policy, name: str, stations: bool, log_decisions: bool) -> EngineRun:
        return OneLaneRun(self, session, policy, name, stations, log_decisions)


class OneLaneRun(EngineRun):
    def __init__(
        self, plan: OneLaneInput, session: Session, policy: Policy, name: str, stations: bool, log_decisions: bool
    ) -> None:
        self.plan, self.session = plan, session
        self.setup = setup = plan.setup
        self.step, self.most_steps = setup.step, math.ceil(setup.duration / setup.step - EPSILON)
        self.cars = cars = Cars(setup, session)
        zones = EdgeLayout(setup.road).stations() if stations else ()
        self.detectors = Detectors(session.api, zones, policy.site.ramps, policy.period, setup.step)
        self.traffic = self.freeway = freeway = OneLaneTraffic(setup, cars, policy, self.detectors)
        self.meters = Meters(policy, freeway, setup.step, freeway.interlocks(setup), (), log_decisions)
        self.recorder = OneLaneRecorder(setup, cars)
        self.starters = setup.starters()
        self.completed = 0
        self._most_trips = setup.trips or math.inf
        self._idle = setup.start.idle if setup.road.is_ring else 0.0
        self._first_busy_step = math.floor(self._idle / setup.step + EPSILON) + 1 if self._idle else None
        self._load_kernels()
        self.window = OneLaneWindow(freeway, name) if session.gui else None
        cars.place(self.starters, self._idle)
        self.recorder.note()

    def _load_kernels(self) -> None:
        """On no cars, so that compiling is not counted as stepping, and Ctrl-C is not kept waiting for it."""
        nobody, ramps, course = self.cars.array, self.cars.ramps, self.cars.course
        drive(nobody, ramps, course, np.empty(0, np.int64), np.empty(0))
        adopt_readings(nobody, course, np.empty(0), np.empty(0))
        prediction.leader_margin(nobody, ramps, course, 0, 0.0, 0.0, True)
        prediction.merge_margin(nobody, ramps, course, 0, 0.0, True)
        roadside.merge_margin(nobody, ramps, course, 0, 0.0)
        roadside.stream(nobody, ramps, course, 0)
        stopping_margin(nobody, ramps, course, 0)
        measures.disturbance(nobody, ramps, course)
        measures.is_free_flow(nobody, ramps, course, True)
        measures.encounters(nobody, ramps, course)
        snapshot(nobody, 0)

    def advance(self, steps: int) -> bool:
        freeway, meters = self.freeway, self.meters
        if steps == self._first_busy_step:
            self.cars.end_idling(self._idle)
        if meters.next_time < (end := steps * self.step):
            meters.act_until(min(end, self.setup.duration))
        for car in self.cars.step():
            freeway.note_exit(car)
            self.completed += 1
        if steps >= freeway.next_look:
            freeway.after_step(steps)
        self.recorder.note()
        if self.window:
            self.window.refresh()
        return freeway.finished >= self._most_trips

    def progress(self, steps: int) -> float:
        return max(steps / self.most_steps, self.freeway.finished / self._most_trips)

    def time_spent(self) -> float:
        return self.freeway.time_spent(round(self.cars.time, 3))

    def record(self, facts: dict[str, Any]) -> RunRecord:
        setup, cars, freeway, road = self.setup, self.cars, self.freeway, self.setup.road
        so_far = slice(freeway.joined)
        trips = trips_table(
            freeway.trips[so_far],
            road.on_ramps[0].number,
            road.slot_time,
            freeway.released[so_far],
            freeway.exited[so_far],
        )
        tables = self.meters.tables() | self.recorder.tables()
        if self.plan.records_stations:
            tables["stations"] = self.detectors.table()
        tally = Tally(
            **facts,
            seed=setup.seed,
            duration=round(cars.time, 3),
            initial=len(self.starters),
            arrived=freeway.joined,
            waiting=sum(freeway.queues),
            on_road=len(cars.array),
            completed=self.completed,
            collisions=len(self.session.collided),
            teleports=self.session.teleports,
            safety_violations=cars.safety_violations,
            free_flow_since=self.recorder.free_flow_since,
            messages_per_step=round(freeway.messages * road.slot_time / max(cars.time, road.slot_time), 3),
            vehicle_steps=cars.vehicle_steps,
            encounter_period=round(self.recorder.sample_steps * setup.step, 3),
        )
        return RunRecord(summarise(tally, road.outline(), trips, tables["queues"]), trips, **tables)
