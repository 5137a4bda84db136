"""From a freeway's [drivers] section to SUMO's parameters."""

from dataclasses import dataclass, replace
from statistics import mode
from typing import Any

from ...networks.freeway import zoned
from ...networks.freeway.driver_fit import USUAL_DROP, Aim, calibrate, usual_capacity, within_reach
from ...networks.freeway.drivers import Drivers, given_drivers
from ...networks.freeway.stretches import Stretch, stretches
from ...networks.freeway.zoned import ZonedDrivers, zoned_drivers
from ...networks.one_lane.drivers import check_parameters
from ...traffic.errors import InputError
from ...traffic.freeway.diagram import LEAST_CAPACITY, MOST_CAPACITY, Diagram
from ...traffic.freeway.road import Freeway
from ...traffic.freeway.trips import FreewayDemand
from .schema import STEP, DriversSection

_DIAGRAM_KEYS = "capacity", "capacity_drop", "wave_speed", "speed_at_capacity"
_DROP_SLACK = 0.04  # by which a merge's drop may fall short without a warning
_LANE_USE = 0.85  # of the flow of an unbroken file of vehicles, which merging and changing lanes leave


@dataclass(frozen=True)
class Choice:
    drivers: Drivers
    aim: Aim | None  # None if the user gave the parameters
    diagram: Diagram  # the same drivers, for the cell engine
    warnings: tuple[str, ...] = ()
    zoned: ZonedDrivers | None = None  # if they change along the road; `drivers` are then typical of them

    def filled(self) -> dict[str, Any]:
        if family := self.zoned:
            keys = dict(zip(_DIAGRAM_KEYS, self.diagram, strict=True))
            common = {"model": family.common.model, "parameters": dict(family.common.parameters)}
            return keys | {
                "fitted": {"aim": [*self.diagram, family.trucks], **common, "headroom": family.headroom}
            }
        given = {"model": self.drivers.model, "parameters": dict(self.drivers.parameters)}
        if self.aim is None:
            return given
        stated = {"capacity": self.aim.capacity, "capacity_drop": self.aim.drop}
        return stated | {"fitted": {"aim": [*map(float, self.aim)], **given}}

    def note(self) -> str:
        if self.zoned:
            return (
                f"drivers: {self.drivers.model} with each section's own gaps, for a drop of "
                f"{100 * self.diagram.drop:.3g} % and waves at {3.6 * self.diagram.wave_speed:.3g} km/h"
            )
        values = ", ".join(f"{name}={value:g}" for name, value in self.drivers.parameters.items())
        if self.aim is None:
            return f"drivers: SUMO's {self.drivers.model} with {values or 'its defaults'}"
        return (
            f"drivers: {self.drivers.model} with {values}, for {self.aim.capacity:g} veh/h a lane and a drop of "
            f"{100 * self.aim.drop:.3g} % at a merge on a {self.aim.lanes}-lane road"
        )


def usual_step(section: DriversSection, road: Freeway) -> float:
    """In s."""
    return zoned.STEP if _diagram_key(section, road) else STEP


def _diagram_key(section: DriversSection, road: Freeway) -> str | None:
    """A key of the scenario that only drivers who follow a diagram can meet."""
    if any(zone.capacity or zone.trim != 1 for zone in road.zones):
        return "a capacity or trim in road.sections"
    return next((f"drivers.{key}" for key in ("wave_speed", "speed_at_capacity") if getattr(section, key)), None)


def choose_drivers(section: DriversSection, road: Freeway, trucks: float, step: float) -> Choice:
    if section.model is not None or section.parameters is not None:
        for key in "capacity", "capacity_drop":
            if getattr(section, key) is not None:
                raise InputError(
                    f"drivers has {key} and SUMO's own model or parameters, which would change it; keep one kind"
                )
        if key := _diagram_key(section, road):
            raise InputError(
                f"drivers has SUMO's own model or parameters, which cannot follow {key}; remove one or the other"
            )
        drivers = given_drivers(section.model or "Krauss", section.parameters or {}, step)
        return Choice(drivers, None, _diagram(section, _guessed_capacity(drivers, road, trucks), USUAL_DROP))
    drop = USUAL_DROP if section.capacity_drop is None else section.capacity_drop
    if drop >= 1:
        raise InputError(f"drivers.capacity_drop is {drop:g}; give a share, such as {drop / 100:g} for {drop:g} %")
    lanes = mode(len(road.segment_at(ramp.position).through) for ramp in road.on_ramps)
    capacity = section.capacity or usual_capacity(road.free_speed, trucks)
    aim = Aim(capacity, drop, lanes, road.free_speed, trucks, step)
    if _diagram_key(section, road):
        return _zoned_choice(section, road, aim)
    if (fitted := section.fitted) and fitted.aim == list(aim):
        return Choice(
            given_drivers(fitted.model, fitted.parameters, step, "drivers.fitted"),
            aim,
            _diagram(section, capacity, drop),
        )
    met = within_reach(aim, keep_capacity=bool(section.capacity), keep_drop=section.capacity_drop is not None)
    warning = (
        f"drivers: SUMO cannot give {aim.capacity:g} veh/h with a drop of {100 * aim.drop:.3g} % on this road, so "
        f"the default gave way, to {met.capacity:g} veh/h and {100 * met.drop:.3g} %"
    )
    return Choice(calibrate(met), met, _diagram(section, met.capacity, met.drop), (warning,) if met != aim else ())


def _zoned_choice(section: DriversSection, road: Freeway, aim: Aim) -> Choice:
    limits = (
        ("drivers.capacity", aim.capacity, LEAST_CAPACITY, MOST_CAPACITY),
        ("drivers.capacity_drop", aim.drop, 0, zoned.MOST_DROP),
        ("fleet.trucks", aim.trucks, 0, zoned.MOST_TRUCKS),
    )
    for key, value, low, high in limits:
        if not low <= value <= high:
            raise InputError(
                f"{key} is {value:g}; with {_diagram_key(section, road)}, use a value from {low:g} to {high:g}"
            )
    if aim.step != zoned.STEP:
        raise InputError(f"run.step is {aim.step:g}; with {_diagram_key(section, road)}, use {zoned.STEP:g}")
    diagram = _diagram(section, aim.capacity, aim.drop)
    family = zoned_drivers(diagram, aim.trucks)
    if (fitted := section.fitted) and fitted.headroom and fitted.aim == [*diagram, aim.trucks]:
        check_parameters(fitted.parameters, zoned.LIMITS, aim.step, "drivers.fitted.parameters")
        common = Drivers(family.common.model, {**family.common.parameters, **fitted.parameters})
        family = replace(family, common=common, headroom=fitted.headroom)
    typical = family.at(Stretch(aim.capacity, road.free_speed, aim.lanes))
    return Choice(typical, aim, diagram, zoned=family)


def beyond_reach(family: ZonedDrivers, road: Freeway, demand: FreewayDemand) -> list[str]:
    """Warnings of what SUMO's drivers cannot do. The cell engine can, so such a road is not refused."""
    along = list(zip(road.segments, stretches(road, family.diagram.capacity, demand), strict=True))
    warnings = [
        f"drivers: from {segment.start:g} m, SUMO's cannot carry {it.capacity:.0f} veh/h a lane; "
        "lower that capacity or its trim"
        for index, (segment, it) in enumerate(along)
        if not family.can_carry(it) and (index == 0 or it != along[index - 1][1])
    ]
    merges = [(family.drop_at(it), segment.start) for segment, it in along if segment.start in road.origins[1:]]
    if short := [it for it in merges if it[0] < family.diagram.drop - _DROP_SLACK]:
        warnings.append(
            f"drivers: at {', '.join(f'{at:g}' for _, at in short)} m, SUMO's show a drop as low as "
            f"{100 * min(short)[0]:.0f} % and not {100 * family.diagram.drop:.3g} %; expect less of a meter"
        )
    return warnings


def _diagram(section: DriversSection, capacity: float, drop: float) -> Diagram:
    return Diagram(
        capacity, drop, **section.model_dump(include={"wave_speed", "speed_at_capacity"}, exclude_none=True)
    )


def _guessed_capacity(drivers: Drivers, road: Freeway, trucks: float) -> float:
    """In veh/h a lane, from the spacing that SUMO's parameters keep at the usual speed at capacity."""
    speed = Diagram(0, 0).speed_at_capacity * road.free_speed
    spacings = [it["length"] + it["minGap"] + speed * it["tau"] for it in (drivers.car, drivers.truck)]
    return round(_LANE_USE * 3600 * speed / ((1 - trucks) * spacings[0] + trucks * spacings[1]), -1)
