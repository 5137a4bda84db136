"""A scenario on a freeway of several lanes."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ...networks.freeway.files import FreewaySetup, freeway_site
from ...networks.freeway.stretches import cut_at_bottlenecks
from ...traffic.errors import InputError
from ...traffic.freeway.trips import MAX_TRIPS
from ...traffic.observation import Site
from ...traffic.record import FLOW_PERIOD
from ...traffic.summary import poor_fit_warning
from ...traffic.units import DAY, LENGTH
from ..multi_lane import MultiLaneScenario
from ..scenario import DEFAULT_DURATION
from .demand import read_traffic
from .drivers import beyond_reach, choose_drivers, usual_step
from .road import road_of, with_closures
from .schema import SEED, FreewayFile

# Keys of the other roads that a user may well try here, and what takes their place.
_ELSEWHERE = {
    "vehicle.length": "drivers.parameters.length",
    "vehicle.headway": "drivers.capacity, or drivers.parameters.tau",
    "vehicle.standstill_gap": "drivers.parameters.minGap",
    "vehicle.max_accel": "drivers.parameters.accel",
    "vehicle.max_brake": "drivers.parameters.decel",
    "vehicle.trucks": "fleet.trucks",
    "road.trucks": "fleet.trucks",
    "drivers.trucks": "fleet.trucks",
    "demand.trucks": "fleet.trucks",
    "demand.rate": "demand.flow, in veh/h",
    "fleet.human_model": "drivers.model",
    "fleet.human_parameters": "drivers.parameters",
    "network.ramps": "policy.unmetered to leave on-ramps open",
}


class FreewayScenario(MultiLaneScenario):
    """It has no SUMO files of its own until it is run or built."""

    road_kind = "freeway"

    def _read(self) -> None:
        _refuse_other_roads_keys(self.document)
        self.keys = keys = self._validate(FreewayFile)
        with self._doubting_bare_numbers(keys.road.length):
            road, run = road_of(keys), keys.run
        self.seed = SEED if run.seed is None else run.seed
        self.step, self.duration = run.step or usual_step(keys.drivers, road), run.duration
        self._keep_run_keys(keys.network, run, len(road.on_ramps))
        self.drivers = choose_drivers(keys.drivers, road, keys.fleet.trucks, self.step)
        if self.drivers.zoned:
            road = cut_at_bottlenecks(road, self.drivers.diagram.capacity)
        warm_up = run.warm_up or 0.0
        span = warm_up + (self.duration or DEFAULT_DURATION)
        self._traffic = traffic = read_traffic(keys.demand, road, self.folder, span)
        if warm_up % FLOW_PERIOD or warm_up >= traffic.demand.span:
            raise InputError(
                f"run.warm_up is {warm_up:g} s; use whole minutes, and fewer than the "
                f"{traffic.demand.span / 60:g} of the demand, whose beginning it takes"
            )
        if warm_up and round(FLOW_PERIOD * 1000) % round(self.step * 1000):
            raise InputError(
                f"run.step is {self.step:g} s; with run.warm_up, use one that divides a minute, as 0.5"
            )
        demand = replace(traffic.demand, flows=traffic.demand.flows * (self.scale or 1), trucks=keys.fleet.trucks)
        if (trips := demand.expected(span if self.duration else demand.span)) > MAX_TRIPS:
            cure = "set demand.from and demand.to" if traffic.counts else "lower run.duration"
            raise InputError(f"demand has about {trips:,.0f} vehicles, and the limit is {MAX_TRIPS:,}; {cure}")
        if not self.duration and demand.span >= self.longest_run:
            raise InputError(
                f"demand.file spans {demand.span / 86400:,.1f} days, and a run may last "
                f"{self.longest_run / 86400:.3g}; set demand.from and demand.to, or run.duration"
            )
        drivers, self.counts = self.drivers.drivers, traffic.counts
        self._start_with(self.counts)
        if self.start is not None and run.start is None:
            self.start = (self.start + warm_up) % DAY
        road = with_closures(road, keys, self.start, warm_up)
        places = () if keys.calibration else traffic.places  # a fitted demand is no count to check a run against
        self.setup = FreewaySetup(
            road, drivers, demand, self.seed, self.step, self.duration, places, warm_up, self.drivers.zoned
        )

    def site(self) -> Site:
        return freeway_site(self.setup, self.rules).site()

    def notes(self) -> list[str]:
        weaves = (f"on-ramp {on} and off-ramp {off} share a weaving lane" for on, off in self.setup.road.weaves)
        return [*weaves, self.drivers.note(), *self._traffic.notes, *self.assumptions()]

    def assumptions(self) -> list[str]:
        return (
            [f"the model assumes: {it}" for it in self.keys.calibration.assumptions]
            if self.keys.calibration
            else []
        )

    def fit_warnings(self, engine: str = "libsumo") -> list[str]:
        if not (fit := self.keys.calibration):
            return []
        if (faults := fit.cells if engine == "cells" else fit.sumo) is None:
            cure = "use --engine cells, or run rampmeter calibrate without that option"
            faults = [f"it was fitted in the cell engine, and never carried into SUMO; {cure}"]
        return [poor_fit_warning(fit.corridor, faults)] if faults else []

    def warnings(self) -> list[str]:
        doubts = [
            f"{place} is {value:g} m, right at the entry; {LENGTH.respell(value, ('km', 'mi'))}"
            for place, _, value in self.quantities
            if place.startswith("demand.") and place.endswith(".position") and not isinstance(value, str)
            if 0 < value <= self.setup.road.length / 1000
        ]
        setup = self.setup
        doubts += [
            f"road.closures entry {number} begins after {'the run' if self.duration else 'the demand'} has ended; "
            "check its from, which is a time of day, or the time since any warm-up"
            for number, closure in enumerate(setup.road.closures, 1)
            if setup.warm_up + closure.begins >= setup.end
        ]
        beyond = beyond_reach(setup.zoned, setup.road, setup.demand) if setup.zoned else []
        return [*self.drivers.warnings, *beyond, *self._traffic.warnings, *doubts]

    def filled(self) -> dict[str, Any]:
        document = self.keys.model_dump(by_alias=True, exclude_none=True)
        if counts := self.counts:
            document["demand"] |= counts.settled
        document["drivers"] = self.drivers.filled()
        document["policy"] = dict(self._policy_section)
        document["run"] |= {"seed": self.seed, "step": self.step}
        return document

    def _save_files(self, document: dict[str, Any], folder: Path) -> None:
        if counts := self.counts:
            counts.save(document["demand"], folder)


def _refuse_other_roads_keys(document: Any) -> None:
    for place, instead in _ELSEWHERE.items():
        section, key = place.split(".")
        if isinstance(document.get(section), dict) and key in document[section]:
            raise InputError(f"{place} is not a key of a freeway; use {instead}")
