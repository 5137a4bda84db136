"""A run on an attached road, step by step."""

import math
from dataclasses import dataclass
from typing import Any

from ....controllers.meters import Meters
from ....controllers.policy import Policy
from ....networks.attached.site import AttachedSite
from ....traffic.record import RunRecord
from ....traffic.summary import Tally, summarise
from ....traffic.tolerance import EPSILON
from ...simulation import EngineRun
from ..session import Session
from .recorder import AttachedRecorder
from .rules import AtTheLine, overrides_for, waits_for_gaps
from .traffic import AttachedTraffic
from .tripinfo import Tripinfo
from .trips import Trips
from .vehicle_counts import VehicleCounts
from .window import AttachedWindow

LONGEST_OPEN_RUN = 2 * 86400.0  # s: without an end, a gridlock would be simulated for ever


@dataclass(frozen=True)
class RunSettings:
    """What is simulated and recorded."""

    layout: AttachedSite
    seed: int
    duration: float | None  # s from the scenario's begin; None lasts until the last vehicle has left
    step: float  # s
    trajectory_rows: int
    sample_period: float  # s
    records_stations: bool
    is_recorded: bool = True


class AttachedRun(EngineRun):
    def __init__(
        self,
        run: RunSettings,
        session: Session,
        policy: Policy,
        tripinfo: Tripinfo,
        stations: bool,
        log_decisions: bool,
        has_view: bool,
    ) -> None:
        self.run, self.session, self.step = run, session, run.step
        self.most_steps = math.ceil((run.duration or LONGEST_OPEN_RUN) / run.step - EPSILON)
        self.trips = Trips(session)
        self.accounts = VehicleCounts(session.api, self.trips, tripinfo)
        self.traffic = self.corridor = corridor = AttachedTraffic(
            run.layout, policy, session, self.trips, run.step, stations
        )
        overrides = overrides_for(policy, corridor)
        self.meters = Meters(policy, corridor, run.step, [AtTheLine(corridor)], overrides, log_decisions)
        self.recorder = AttachedRecorder(corridor, session, run.step, run.sample_period, run.trajectory_rows)
        self.window = AttachedWindow(corridor, has_view) if session.gui else None
        self.vehicle_steps = 0
        self._expected = session.api.simulation.getMinExpectedNumber
        if waits_for_gaps(policy):  # so that compiling is not counted as stepping
            corridor.gaps[0].load_kernel()
        corridor.after_step(0, 0.0, 0.0)

    def advance(self, steps: int) -> bool:
        trips, corridor, meters = self.trips, self.corridor, self.meters
        began, end = corridor.now, steps * self.step
        if meters.next_time < end:
            meters.act_until(end)
        for meter in corridor.meters:
            if meter.hold:
                meter.command()
        if self.window:
            self.window.refresh()
        inserted, arrived = self.session.step()
        # As in SUMO's own trip output, what happens in a step bears the time at which the step began.
        if inserted:
            trips.insert(inserted, began)
        if arrived:
            trips.finish(arrived, began)
        for ramp in corridor.after_step(steps, began, end):
            meters.wake(ramp, end)
        self.vehicle_steps += len(trips.running)
        if self.run.is_recorded:
            self.recorder.note(steps)
        return not (self.run.duration or trips.running or self._expected())

    def progress(self, steps: int) -> float:
        left = self.trips.left
        return steps / self.most_steps if self.run.duration else left / (left + self._expected() + 1)

    def time_spent(self) -> float:
        return self.trips.time_spent(self.corridor.now)

    def finish(self) -> None:
        self.corridor.read_backlog()
        self.accounts.ask_sumo()

    def record(self, facts: dict[str, Any]) -> RunRecord:
        accounts, corridor, duration = self.accounts.settle(), self.corridor, round(self.corridor.now, 3)
        trips, rows = self.trips.table()
        tables = self.meters.tables() | self.recorder.tables(rows)
        if self.run.records_stations:
            tables["stations"] = corridor.detectors.table()
        on_road = len(self.trips.running.keys() - set().union(*(it.queue.on_ramp for it in corridor.meters)))
        removed = int(trips["removed"].count())
        tally = Tally(
            **facts,
            seed=self.run.seed,
            duration=duration,
            initial=0,
            arrived=len(trips),
            waiting=len(self.trips.backlog) + len(self.trips.running) - on_road,
            on_road=on_road,
            completed=self.trips.left - removed,
            collisions=len(self.session.collided),
            teleports=self.accounts.teleports or self.session.teleports,
            safety_violations=None,
            free_flow_since=None,
            messages_per_step=None,
            vehicle_steps=self.vehicle_steps,
            encounter_period=self.recorder.encounter_period,
        )
        summary = summarise(tally, self.run.layout.outline(), trips, tables["queues"])
        summary |= {"removed": removed, "dropped": self.accounts.dropped(), "accounts": accounts}
        return RunRecord(summary | self._more(), trips, **tables)

    def _more(self) -> dict[str, Any]:
        corridor, forced = self.corridor, self.meters.forced
        meters = corridor.meters
        return {
            # At the ramp alone: a trip may begin far from it.
            "longest_wait": [round(meter.queue.longest_wait(corridor.now), 3) for meter in meters],
            "begin": self.trips.begin,
            "undeparted": len(self.trips.backlog),
            "demand_digest": self.trips.digest(),
            "meters": ["green" if it.stays_green else "position" if it.hold else "signal" for it in meters],
            "greens": [meter.greens for meter in meters],
            "passed": [meter.queue.passed for meter in meters],
            "unreleased": [meter.unreleased for meter in meters],
            "forced": forced.total(),
            "overrides": {
                override.name: [forced[ramp, override.name] for ramp in range(len(meters))]
                for override in self.meters.overrides
            },
            "set_aside": [light.id for light in corridor.lights.values() if light.is_set_aside],
            "vehicle": self.run.layout.vehicle._asdict(),
            "warnings": self._warnings(),
        }

    def _warnings(self) -> list[str]:
        corridor, found = self.corridor, self.accounts.warnings()
        if aside := [light.id for light in corridor.lights.values() if light.is_set_aside]:
            found.append(
                f"your own meter program at {', '.join(aside)} was set aside; the policy as-is leaves it running"
            )
        found += [
            f"the signal {light.id} stops other roads as well as a ramp, so it kept its own program"
            for light in corridor.lights.values()
            if light.stops_ramp and not corridor.policy.keeps_programs
        ]
        if not self.run.duration and self.trips.running and corridor.now >= LONGEST_OPEN_RUN:
            found.append(
                f"{len(self.trips.running)} vehicles had still not left after two days; give a --duration"
            )
        return found + [text for meter in corridor.meters for text in meter.warnings(corridor.now)]
