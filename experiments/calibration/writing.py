"""A fitted model as a scenario file and a table of demand, laid out for a person to read and edit."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ...traffic.freeway.diagram import LEAST_CAPACITY, MOST_CAPACITY
from ...traffic.freeway.road import FreewayOffRamp, FreewayOnRamp
from ...traffic.freeway.trips import reaching_exits
from ...traffic.record import FORMAT
from ...traffic.units import DAY, METRIC, SI, Units, clock, name_of
from .fitting import Fit
from .geometry import Geometry, choose_lanes, zone_start
from .typical import TypicalDay

DEMAND_FILE = "demand.csv"
_SOURCES = {
    "measured": "measured",
    "estimated": "not counted: estimated from the stations around it",
    "inferred": "not listed: inferred from the stations around it",
}


@dataclass(frozen=True, eq=False)
class Model:
    day: TypicalDay
    geometry: Geometry
    fit: Fit
    units: Units

    @cached_property
    def lanes(self) -> list[int]:
        """By zone."""
        return choose_lanes(self.day, self.geometry, self.fit.values.capacity)

    @cached_property
    def exit_flows(self) -> np.ndarray:
        """veh/h [interval, off-ramp], which a scenario reads back as the fitted shares."""
        values, leaving = self.fit.values, np.zeros(self.fit.values.exit_shares.shape)
        for _ in leaving.T:  # what reaches an exit depends on those before it
            leaving = values.exit_shares * reaching_exits(
                self.geometry.freeway, values.flows, leaving, self.day.interval
            )
        return leaving

    @property
    def columns(self) -> tuple[list[str], list[str]]:
        """Of the demand's file: for the origins, and for the exits."""
        road = self.geometry.freeway
        origins = ["entry", *(f"on {number}" for number in range(1, len(road.origins)))]
        return origins, [f"off {number}" for number in range(1, len(road.exits))]

    def mean_ramp_flows(self) -> list[float]:
        """veh/h after the warm-up, for each ramp in driving order."""
        studied = slice(round(self.fit.warm_up / self.day.interval), None)
        on, off = (
            iter(it[studied].mean(axis=0).tolist()) for it in (self.fit.values.flows[:, 1:], self.exit_flows)
        )
        return [next(on if ramp.is_on else off) for ramp in self.geometry.ramps]

    def demand_text(self) -> str:
        flows, interval = np.hstack([self.fit.values.flows, self.exit_flows]), self.day.interval
        seconds = interval * np.arange(len(flows))
        is_clock = len(flows) * interval < DAY
        times = [
            clock(self.day.days.start - self.fit.warm_up + it) if is_clock else f"{it / 60:g}" for it in seconds
        ]
        rows = ([time, *(f"{flow:.0f}" for flow in row)] for time, row in zip(times, flows, strict=True))
        header = ["time" if is_clock else "time (min)", *self.columns[0], *self.columns[1]]
        return "".join(",".join(row) + "\n" for row in (header, *rows))

    def scenario_text(self, trims: Sequence[float] | None = None, record: Mapping[str, Any] | None = None) -> str:
        """`trims` are by zone, and `record` is the table [calibration]."""
        road, diagram, (origins, exits) = self.geometry.freeway, self.fit.values.diagram, self.columns
        sources = {ramp.name: _SOURCES[ramp.source] for ramp in self.geometry.ramps}
        on_ramps, off_ramps = (
            [
                f"{_inline(_ramp(it))},  # {column}: {sources[it.name or '']}"
                for it, column in zip(ramps, names, strict=True)
            ]
            for ramps, names in ((road.on_ramps, origins[1:]), (road.off_ramps, exits))
        )
        stations = [f"{_inline({'name': it.name, 'position': it.position})}," for it in road.stations]
        capacities = self.fit.values.capacity / self.lanes
        return "\n".join(
            [
                "# A typical day, fitted by rampmeter calibrate. calibration.html says how well it fits.",
                "# Positions are m from the entry. A section's capacity is in veh/h a lane.",
                "# A trim corrects the capacity in SUMO alone. The demand begins with the warm-up.",
                f"format = {FORMAT}",
                *_table("calibration", record or {"corridor": ""}),
                *_table("road", {"shape": "freeway", "length": road.length, "lanes": self.lanes[0]}),
                *_array("on_ramps", on_ramps),
                *_array("off_ramps", off_ramps),
                *_array("sections", [f"{_inline(it)}," for it in self._sections(trims)]),
                *_array("stations", stations),
                *_table("vehicle", {"free_speed": self._speed(road.free_speed)}),
                *_table(
                    "drivers",
                    {
                        "capacity": _lane_capacity(np.median(capacities)),
                        "capacity_drop": round(diagram.drop, 3),
                        "wave_speed": self._speed(diagram.wave_speed),
                        "speed_at_capacity": round(diagram.speed_at_capacity, 3),
                    },
                ),
                *_table("demand", {"file": DEMAND_FILE, "unit": "veh/h", "columns": origins, "exits": exits}),
                *_table("policy", {"name": "none"}),
                *_table(
                    "run",
                    {
                        "start": clock(self.day.days.start - self.day.lead),
                        "warm_up": f"{(self.fit.warm_up - self.day.lead) / 60:g} min",
                        "units": name_of(self.units),
                    },
                ),
                "",
            ]
        )

    def _sections(self, trims: Sequence[float] | None) -> list[dict[str, Any]]:
        values, sections = self.fit.values, []
        for at, (before, lanes) in enumerate(pairwise([self.lanes[0], *self.lanes])):
            section: dict[str, Any] = {"position": zone_start(self.geometry.freeway, at, lanes - before)}
            section |= {} if lanes == before else {"lanes": lanes}
            section |= {"capacity": _lane_capacity(values.capacity[at] / lanes)}
            section |= {"free_speed": self._speed(values.free_speed[at])}
            sections.append(section | ({} if trims is None else {"trim": round(trims[at], 3)}))
        return sections

    def _speed(self, speed: float) -> str:
        unit = (METRIC if self.units == SI else self.units).speed
        return f"{np.floor(10 * speed / unit.size) / 10:g} {unit.name}"


def _lane_capacity(capacity: Any) -> int:
    return round(float(np.clip(capacity, LEAST_CAPACITY, MOST_CAPACITY)))


def _ramp(ramp: FreewayOnRamp | FreewayOffRamp) -> dict[str, Any]:
    """Its name and place, and what differs from the defaults."""
    usual = vars(type(ramp)(-1))
    return {"name": ramp.name} | {key: value for key, value in vars(ramp).items() if value != usual[key]}


def _value(value: Any) -> str:
    """In TOML, whose strings and lists are JSON's. What cannot be printed becomes a space."""
    if isinstance(value, str):
        return json.dumps("".join(it if it.isprintable() else " " for it in value), ensure_ascii=False)
    if isinstance(value, list):
        items = [_value(it) for it in value]
        is_long = any(len(it) > 30 for it in items)
        return "[\n" + "".join(f"    {it},\n" for it in items) + "]" if is_long else f"[{', '.join(items)}]"
    return f"{value:.10g}"


def _inline(table: Mapping[str, Any]) -> str:
    return "{ " + ", ".join(f"{key} = {_value(value)}" for key, value in table.items()) + " }"


def _table(name: str, table: Mapping[str, Any]) -> list[str]:
    return ["", f"[{name}]", *(f"{key} = {_value(value)}" for key, value in table.items())]


def _array(name: str, lines: Sequence[str]) -> list[str]:
    return [f"{name} = [", *(f"    {line}" for line in lines), "]"] if lines else []
