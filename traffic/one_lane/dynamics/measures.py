"""What the meters and the record learn from all the cars together."""

import numpy as np

from ...compiled import jitable, kernel
from ...record import ENCOUNTER_HORIZON
from ...vehicle import Vehicle, is_safe, sight
from .driving import is_disturbed
from .perception import in_convoy, look_around
from .prediction import motion_of, time_to_cruise, worst_margin
from .state import NOBODY, TRACKING, Car, Course

_PAIR = [("ramp", "i4"), ("is_merging", "?"), ("follower", "i8"), ("leader", "i8")]
ENCOUNTER = np.dtype([*_PAIR, ("gap", "f8"), ("closing_speed", "f8")])


@jitable
def section_of(car: Car, ramps: np.ndarray) -> int:
    """The car's ramp while it is on it, and then the last ramp that it has passed."""
    if car.past_merge < 0:
        return car.ramp
    section = len(ramps) - 1
    while section >= 0 and ramps[section].position > car.position:
        section -= 1
    return section % len(ramps)


@kernel
def disturbance(cars: np.ndarray, ramps: np.ndarray, course: Course) -> tuple[np.ndarray, int]:
    """The rows of a `Disturbance`, and how many cars reported."""
    vehicle = course.vehicle
    sums = np.zeros((4, len(ramps)))
    look_around(cars, ramps, course)
    reporting = 0
    for car in cars:
        shortfall = car.shortfall + car.virtual_shortfall
        reporting += car.connected
        if car.connected and shortfall > 0:
            sums[3, section_of(car, ramps)] += shortfall
        if car.connected and car.mode != TRACKING and is_disturbed(car, course):
            section = section_of(car, ramps)
            sums[0, section] += abs(car.speed - vehicle.free_speed)
            sums[1, section] += abs(car.accel)
            if car.spacing < sight(vehicle):
                gap = car.spacing - vehicle.length
                sums[2, section] += abs(gap - vehicle.headway * car.speed - vehicle.standstill_gap)
    return sums, reporting


@kernel
def is_free_flow(cars: np.ndarray, ramps: np.ndarray, course: Course, connected_only: bool) -> bool:
    """Everyone tracks, and no gap is, or is predicted to become, unsafe."""
    look_around(cars, ramps, course)
    for car in cars:
        if (connected_only and not car.connected) or not is_disturbed(car, course):
            continue
        if car.mode != TRACKING:
            return False
        if car.leader != NOBODY and not _stays_safe(course.vehicle, car, cars[car.leader], car.spacing, 0.0):
            return False
        if car.virtual_leader != NOBODY:
            leader = cars[car.virtual_leader]
            if not _stays_safe(course.vehicle, car, leader, car.virtual_spacing, car.merge_time):
                return False
    return True


@jitable
def _stays_safe(vehicle: Vehicle, car: Car, leader: Car, spacing: float, start: float) -> bool:
    own, leaders = motion_of(car), motion_of(leader)
    end = max(time_to_cruise(vehicle, own), time_to_cruise(vehicle, leaders))
    return in_convoy(car, leader) or is_safe(worst_margin(vehicle, own, leaders, spacing, start, end))


@kernel
def encounters(cars: np.ndarray, ramps: np.ndarray, course: Course) -> np.ndarray:
    """The pairs in merging areas that would collide within the horizon if both kept their speeds.

    A following pair is a car and its leader. A merging pair is a car and a virtual leader from the other lane
    that is already ahead of it, with the gap taken along the mainline.
    """
    look_around(cars, ramps, course)
    found = np.empty(2 * len(cars), ENCOUNTER)
    count = 0
    for car in cars:
        if car.in_meter:
            continue
        if car.leader != NOBODY:
            merge = _nearest_merge(car, ramps, course)
            count += _fill_encounter(found[count], course.vehicle, car, cars[car.leader], car.spacing, merge)
        if car.merges_behind and car.virtual_leader != car.leader:
            leader = cars[car.virtual_leader]
            if _fill_encounter(found[count], course.vehicle, car, leader, car.virtual_spacing, car.merge):
                found[count].is_merging = True
                count += 1
    return found[:count]


@jitable
def _fill_encounter(row: Car, vehicle: Vehicle, car: Car, leader: Car, spacing: float, ramp: int) -> bool:
    """Write the pair into `row`, and return whether it is close enough to keep."""
    row.ramp, row.is_merging, row.follower, row.leader = ramp, False, car.id, leader.id
    row.gap, row.closing_speed = spacing - vehicle.length, car.speed - leader.speed
    return ramp != NOBODY and not leader.in_meter and 0 < row.gap <= ENCOUNTER_HORIZON * row.closing_speed


@jitable
def _nearest_merge(car: Car, ramps: np.ndarray, course: Course) -> int:
    """The ramp with the nearest merge point, among those in whose merging area the car is."""
    if car.past_merge < 0:
        return car.ramp
    last = section_of(car, ramps)
    following = (last + 1) % len(ramps)
    past, before = car.position - ramps[last].position, ramps[following].position - car.position
    past, before = past if past >= 0 else past + course.lap, before if before > 0 else before + course.lap
    is_after, is_before = past <= ramps[last].runout and ramps[last].length > 0, before <= ramps[following].reach
    if is_before and (before < past or not is_after):
        return following
    return last if is_after else NOBODY
