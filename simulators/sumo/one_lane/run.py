"""A run on a one-lane road, step by step."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ....controllers.meters import Meters
from ....networks.one_lane.files import write_metered
from ....networks.one_lane.layout import EdgeLayout
from ....scenarios.one_lane.scenario import OneLaneScenario
from ....traffic.errors import InputError
from ....traffic.one_lane.dynamics import measures, prediction, roadside
from ....traffic.one_lane.dynamics.avoidance import stopping_margin
from ....traffic.one_lane.dynamics.driving import drive
from ....traffic.one_lane.dynamics.state import adopt_readings
from ....traffic.record import RunRecord, trips_table
from ....traffic.summary import Tally, summarise
from ....traffic.tolerance import EPSILON
from ...simulation import RunOptions
from ..detectors import Detectors
from ..drawing import WINDOW_OPTIONS
from ..launch import Launch
from ..run import SumoRun
from .cars import Cars
from .recorder import OneLaneRecorder, snapshot
from .traffic import OneLaneTraffic
from .window import OneLaneWindow


class OneLaneRun(SumoRun):
    traffic: OneLaneTraffic

    def __init__(self, scenario: OneLaneScenario, options: RunOptions) -> None:
        super().__init__(options)
        if names := sorted(self.launch.options.keys() & {"additional-files", "load-state"}):
            raise InputError(f"--sumo-option {names[0]} would replace the road's own vehicles; leave it out")
        self.setup = setup = scenario.setup
        self.policy, self._policy_name = scenario.make_policy(), scenario.policy_name
        self.step, self.most_steps = setup.step, math.ceil(setup.duration / setup.step - EPSILON)
        self._records_stations = scenario.sections.run.stations or self.policy.reads_stations

    def _write(self, folder: Path, stations: bool) -> tuple[Path, Launch]:
        config = write_metered(self.setup, folder, self.policy.period, stations)
        return config, self.launch.with_defaults(WINDOW_OPTIONS if self.launch.gui else {})

    def _begin(self, stations: bool) -> None:
        setup, policy, session = self.setup, self.policy, self.session
        self.cars = cars = Cars(setup, session)
        zones = EdgeLayout(setup.road).stations() if stations else ()
        self.detectors = Detectors(session, zones, policy.site.ramps, policy.period, setup.step)
        self.traffic = traffic = OneLaneTraffic(setup, cars, policy, self.detectors)
        interlocks = traffic.interlocks(setup)
        self.meters = Meters(policy, traffic, setup.step, interlocks, (), self.options.log_decisions)
        self.recorder = OneLaneRecorder(setup, cars, is_even=policy.gap_based)
        self.starters = setup.starters()
        self.completed = 0
        self._most_trips = setup.trips or math.inf
        self._idle = setup.start.idle if setup.road.is_ring else 0.0
        self._first_busy_step = math.floor(self._idle / setup.step + EPSILON) + 1 if self._idle else None
        self._load_kernels()
        self.window = OneLaneWindow(traffic, self._policy_name) if session.gui else None
        cars.place(self.starters, self._idle)
        session.lead = 1  # placing the cars took a step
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
        traffic, meters = self.traffic, self.meters
        if steps == self._first_busy_step:
            self.cars.end_idling(self._idle)
        if meters.next_time < (end := steps * self.step):
            meters.act_until(min(end, self.setup.duration))
        for car in self.cars.step():
            traffic.note_exit(car)
            self.completed += 1
        if steps >= traffic.updates.next_step:
            traffic.after_step(steps)
        self.recorder.note()
        if self.window:
            self.window.refresh()
        return traffic.finished >= self._most_trips

    def progress(self, steps: int) -> float:
        return max(steps / self.most_steps, self.traffic.finished / self._most_trips)

    def time_spent(self) -> float:
        return self.traffic.time_spent(round(self.cars.time, 3))

    def _record(self, facts: dict[str, Any]) -> RunRecord:
        setup, cars, traffic, road = self.setup, self.cars, self.traffic, self.setup.road
        so_far = slice(traffic.joined)
        arrivals, released, exited = traffic.trips[so_far], traffic.released[so_far], traffic.exited[so_far]
        trips = trips_table(arrivals, road.on_ramps[0].number, road.slot_time, released, exited)
        tables = self.meters.tables() | self.recorder.tables()
        if self._records_stations:
            tables["stations"] = self.detectors.table()
        tally = Tally(
            **facts,
            seed=setup.seed,
            duration=round(cars.time, 3),
            initial=len(self.starters),
            arrived=traffic.joined,
            waiting=sum(traffic.queues),
            on_road=len(cars.array),
            completed=self.completed,
            teleports=self.session.teleports,
            safety_violations=cars.safety_violations,
            free_flow_since=self.recorder.free_flow_since,
            messages_per_step=round(traffic.messages * road.slot_time / max(cars.time, road.slot_time), 3),
            vehicle_steps=cars.vehicle_steps,
            encounter_period=round(self.recorder.sample_steps * setup.step, 3),
        )
        return RunRecord(summarise(tally, road.outline(), trips, tables["queues"]), trips, **tables)
