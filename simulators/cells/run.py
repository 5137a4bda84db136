"""The cell model as an engine. It moves on only when a policy or the caller needs to see it."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from ...controllers.as_is import AsIs
from ...controllers.meters import Signals
from ...controllers.plugins.guard import GuardedCondition
from ...controllers.policy import Policy
from ...controllers.rate_based.none import NoMetering
from ...controllers.rate_based.timer import RateTimer, WaitLimitedTimer
from ...networks.freeway.files import freeway_site
from ...scenarios.freeway.scenario import FreewayScenario
from ...traffic.errors import InputError, RunError
from ...traffic.record import SPEED_CELL, RunRecord
from ...traffic.summary import Tally, demand_digest, summarise
from ...traffic.tolerance import EPSILON
from ..simulation import EngineRun, RunOptions
from .recording import CellRecorder
from .road import STEP
from .traffic import HISTORY_PERIOD, CellTraffic

_STEPS = STEP, 3.0, 2.5, 2.0, 1.5, 1.0, 0.5  # s. Each divides HISTORY_PERIOD
_LOOK = 60.0  # s between looks at whether the road has emptied
_MOST_SPEEDS = 20_000_000  # rows of a record's table of speeds
_DIAGRAM_KEYS = "capacity", "capacity_drop", "wave_speed", "speed_at_capacity"
_EXIT_LANE = 2000.0  # veh/h that one lane of an off-ramp might carry


class CellRun(EngineRun):
    def __init__(self, scenario: FreewayScenario, options: RunOptions) -> None:
        self.scenario, self.options, setup = scenario, options, scenario.setup
        self.site = freeway_site(setup, scenario.rules)
        self.policy = scenario.make_policy(self.site.site())
        self._timer = _timer_of(self.policy, scenario.policy_name)
        self._is_idle = type(self.policy) in (NoMetering, AsIs)  # and so needs no updates
        self.step = _step_for(self.policy.period, scenario.duration or 0.0)
        longest = min(scenario.longest_run, _MOST_SPEEDS * HISTORY_PERIOD * SPEED_CELL / setup.road.length)
        if setup.end > longest:
            raise InputError(f"the run is too long to record; give a --duration of at most {longest:.0f}")
        self.most_steps = math.ceil((scenario.duration or longest) / self.step - EPSILON)
        self._steps = self._moved = self._updates = 0
        diagram, period = scenario.drivers.diagram, self.policy.period
        self._traffic = CellTraffic(setup, diagram, self.policy.site, self.step, period)

    def start(self, stations: bool) -> None:
        scenario, setup, traffic = self.scenario, self.scenario.setup, self._traffic
        traffic.warm_up()
        if isinstance(self._timer, WaitLimitedTimer):
            traffic.meters = traffic.meters._replace(longest_wait=self._timer.longest_wait / self.step)
        if scenario.stations:
            traffic.log = []
        self._signals = Signals(self.policy)
        self._next_update = math.inf if self._is_idle and not (stations or scenario.stations) else 0
        self._next_look = math.inf if scenario.duration else (setup.demand.span - setup.warm_up) / self.step

    @property
    def traffic(self) -> CellTraffic:  # type: ignore[override]
        if self._moved < self._steps:
            self._traffic.move_to(self._steps)
            self._moved = self._steps
        return self._traffic

    def advance(self, steps: int) -> bool:
        while steps > self._next_update:
            self._update()
        self._steps = steps
        if steps < self._next_look:
            return False
        self._next_look += _LOOK / self.step
        if not self.traffic.is_empty and self._next_look > self.most_steps:
            raise RunError(f"{self.scenario.name}: the road does not empty; give a --duration")
        return self.traffic.is_empty

    def _update(self) -> None:
        traffic: Any = self.traffic
        self._updates += 1
        self._next_update = traffic.end_of_period(self._updates)
        if self._is_idle:
            return
        self.policy.update(traffic)
        self._signals.note(traffic.time)
        if self._timer:
            is_off, step, headways = self.policy.is_off, self.step, self._timer.headways
            if not all(it >= 0 for it in headways):
                raise RunError(
                    f"{self.scenario.policy_name} set a rate that is negative or no number at {traffic.time:g} s; "
                    "give each meter that is on 0 or more veh/h"
                )
            rates = [step / it if it and not is_off(at) else np.inf for at, it in enumerate(headways)]
            traffic.meters.rates[1:] = rates

    def progress(self, steps: int) -> float:
        setup = self.scenario.setup
        return min(steps * self.step / (setup.duration or setup.demand.span - setup.warm_up), 1.0)

    def time_spent(self) -> float:
        return self.traffic.time_spent()

    def record(self, facts: dict[str, Any]) -> RunRecord:
        scenario, traffic, setup = self.scenario, self.traffic, self.scenario.setup
        recorder = CellRecorder(traffic, scenario.stations)
        tables = recorder.tables() | {"signals": self._signals.table()}
        if scenario.stations:
            tables["stations"] = recorder.stations_table(self.policy.site)
        came = traffic.due_by(traffic.made) - traffic.due_by(traffic.early)
        road = self.site.outline() | {"detectors": recorder.outline(), "tau": HISTORY_PERIOD}
        for outline, ramp in zip(road["on_ramps"], setup.road.on_ramps, strict=True):
            outline["name"] = ramp.name
        if setup.road.closures:
            road["closures"] = [asdict(it) for it in setup.road.closures]
        summary = summarise(self._tally(facts, came.sum()), road, None, tables["queues"]) | {
            "longest_wait": recorder.longest_waits(),
            "demand_digest": demand_digest((count, str(origin)) for origin, count in enumerate(came.tolist())),
            "deterministic": True,
            "set_aside": [],
            "drivers": dict(zip(_DIAGRAM_KEYS, scenario.drivers.diagram, strict=True)),
            "warnings": list(self._warnings()),
        }
        if setup.warm_up:
            summary["warm_up"] = setup.warm_up
        if scenario.counts and setup.places:
            tables["counts"] = recorder.counts(setup, scenario.counts.flows * (scenario.scale or 1))
            summary |= {"flow_match": [], "count_interval": setup.demand.interval}  # the first is filled in later
        return RunRecord(summary, **tables)

    def _tally(self, facts: dict[str, Any], came: float) -> Tally:
        """In whole vehicles, which add up."""
        traffic, start = self.traffic, self.traffic.at_start
        initial = round(start.vehicles.sum() + (traffic.due_by(traffic.early) - start.released).sum())
        total = initial + round(came)
        waiting = min(round(traffic.waiting.sum()), total)
        on_road = min(round(traffic.state.vehicles.sum()), total - waiting)
        return Tally(
            **facts,
            seed=self.scenario.seed,
            duration=traffic.time,
            initial=initial,
            arrived=total - initial,
            waiting=waiting,
            on_road=on_road,
            completed=total - waiting - on_road,
            vehicle_steps=None,
            teleports=None,
            total_time_spent=round(traffic.time_spent(), 3),
        )

    def _warnings(self) -> Iterator[str]:
        drivers, demand = self.scenario.drivers, self._traffic.demand
        if drivers.aim is None:
            yield (
                f"drivers: the cell engine cannot use SUMO's model and parameters, so it guessed a capacity of "
                f"{drivers.diagram.capacity:g} veh/h a lane and a drop of {100 * drivers.diagram.drop:.3g} %; "
                "give drivers.capacity and drivers.capacity_drop in their place"
            )
        leaving = np.diff(demand.reaching, axis=0, prepend=0) * demand.exit_shares
        peaks = leaving.max(axis=0) * (3600 / self.scenario.setup.demand.interval)
        for number, (ramp, peak) in enumerate(zip(self.scenario.setup.road.off_ramps, peaks, strict=True), 1):
            if peak > _EXIT_LANE * ramp.lanes:
                yield (
                    f"off-ramp {number} takes up to {peak / ramp.lanes:.0f} veh/h a lane, and the cell engine "
                    "lets them all go, where a real one would back up; check its lanes, or run it in SUMO"
                )


def _step_for(*times: float) -> float:
    """The longest step that divides them all. With the shortest, a time is met at the end of its step."""
    fitting = (step for step in _STEPS if all(abs(it / step - round(it / step)) < EPSILON for it in times))
    return next(fitting, _STEPS[-1])


def _timer_of(policy: Policy, name: str) -> RateTimer | None:
    """What holds the policy's rates. None if it never holds a ramp."""
    conditions = [it.own if isinstance(it, GuardedCondition) else it for it in policy.conditions()]
    if not conditions or policy.gap_based:  # which the list of engines refuses
        return None
    timers = [it for it in conditions if isinstance(it, RateTimer) and type(it) in (RateTimer, WaitLimitedTimer)]
    if conditions == timers[:1]:
        return timers[0]
    others = ", ".join(it.name for it in conditions if it not in timers[:1])
    raise InputError(
        f"{name} releases vehicles one by one, by the condition {others}, and the cell engine knows only rates; "
        "choose a rate-based policy without it, or another --engine"
    )
