"""The moving vehicles, as one array that compiled code can walk.

Cars are kept sorted by `position`, a mainline coordinate. A car on a ramp is projected onto the mainline,
as far before the merge point as it has still to go.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...compiled import jitable, kernel
from ...vehicle import Vehicle, sight
from ..road import Road

TRACKING, SAFETY, HUMAN = range(3)  # in the order of the record's MODE_NAMES
NOBODY = -1

Car = Any  # one record of CAR
CAR = np.dtype(
    [
        ("id", "i8"),
        ("position", "f8"),  # of the front bumper
        ("speed", "f8"),
        ("accel", "f8"),
        ("past_merge", "f8"),  # negative on its ramp, infinite for a car that started on the road
        ("to_exit", "f8"),
        ("odometer", "f8"),  # since SUMO took it over
        ("released", "f8"),  # s
        ("delay", "f8"),  # s for which a car released between two steps still stands
        ("ramp", "i4"),  # where it came from, or NOBODY
        ("mode", "i4"),
        ("connected", "?"),
        ("on_profile", "?"),  # it has tracked ever since its release
        ("in_meter", "?"),  # released, but not yet clear of the car before it, and so not yet in SUMO
        ("is_unsafe", "?"),
        # What it sees, renewed each step.
        ("may_track", "?"),
        ("merges_behind", "?"),  # its virtual leader comes from the other lane
        ("leader", "i4"),
        ("virtual_leader", "i4"),
        ("merge", "i4"),  # the ramp at which it has that virtual leader
        ("spacing", "f8"),  # to its leader, front to front
        ("margin", "f8"),
        ("virtual_spacing", "f8"),
        ("virtual_margin", "f8"),  # predicted, at merge_time
        ("virtual_speed", "f8"),  # of the virtual leader, then
        ("merge_time", "f8"),  # t_m
        # What it will do in this step.
        ("next_mode", "i4"),
        ("next_speed", "f8"),
        ("next_accel", "f8"),
        ("advance", "f8"),
        # Its worst shortfalls since a policy last asked.
        ("shortfall", "f8"),
        ("virtual_shortfall", "f8"),
    ],
    align=True,
)

Ramp = Any  # one record of RAMP
_RAMP_FIELDS = "position", "length", "release_speed", "merge_time", "cruise_time", "reach", "runout"
RAMP = np.dtype([(name, "f8") for name in _RAMP_FIELDS])


class Course(NamedTuple):
    """What compiled code needs to know of a run besides its cars and ramps."""

    vehicle: Vehicle
    lap: float  # the length of a ring, and infinite on a straight road
    step: float  # s
    calm_speed: float  # with a dead band, a car above this speed is not disturbed; infinite without one
    human_brake: float  # m/s² to expect of a human leader


def ramp_array(road: Road) -> np.ndarray:
    """`reach` and `runout` bound the merging area, before and after the merge point."""
    ramps = np.zeros(len(road.on_ramps), RAMP)
    for name in _RAMP_FIELDS[:-2]:  # all but `reach` and `runout`
        ramps[name] = [getattr(ramp, name) for ramp in road.on_ramps]
    ramps["reach"] = [road.merging_reach(ramp) for ramp in road.on_ramps]
    ramps["runout"] = [ramp.cruise_position - ramp.position + sight(road.vehicle) for ramp in road.on_ramps]
    return ramps


@jitable
def neighbour(cars: np.ndarray, index: int, places: int, lap: float) -> tuple[int, float]:
    """The car so many places ahead (or behind, if negative), and the signed spacing; infinite if none."""
    other = index + places
    if abs(places) >= len(cars):
        return index, math.inf * places
    if other >= len(cars):
        return other - len(cars), cars[other - len(cars)].position + lap - cars[index].position
    if other < 0:
        return other + len(cars), cars[other + len(cars)].position - lap - cars[index].position
    return other, cars[other].position - cars[index].position


@jitable
def count_before(cars: np.ndarray, position: float) -> int:
    low, high = 0, len(cars)
    while low < high:
        middle = (low + high) // 2
        if cars[middle].position < position:
            low = middle + 1
        else:
            high = middle
    return low


@jitable
def move(car: Car, distance: float, lap: float) -> None:
    car.position += distance
    if car.position >= lap:
        car.position -= lap
    car.past_merge += distance
    car.to_exit -= distance
    car.odometer += distance


@jitable
def restore_order(cars: np.ndarray) -> None:
    """An insertion sort, as between two steps almost nobody changes place."""
    for index in range(1, len(cars)):
        if cars[index].position < cars[index - 1].position:
            held = cars[index : index + 1].copy()
            place = count_before(cars[:index], held[0].position)
            for later in range(index, place, -1):
                cars[later] = cars[later - 1]
            cars[place] = held[0]


@kernel
def adopt_readings(cars: np.ndarray, course: Course, odometers: np.ndarray, speeds: np.ndarray) -> None:
    """Take over what SUMO reports for the cars that are in it, given in their present order."""
    reading = 0
    for car in cars:
        if not car.in_meter:
            move(car, odometers[reading] - car.odometer, course.lap)
            if car.mode == HUMAN:
                car.accel = (speeds[reading] - car.speed) / course.step
            car.speed = speeds[reading]
            reading += 1
    restore_order(cars)
