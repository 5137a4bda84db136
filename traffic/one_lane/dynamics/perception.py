"""What each car sees: its leader, and near a merge its virtual leader, which it will follow once it has merged."""

import math

import numpy as np

from ...compiled import jitable
from ...vehicle import GAP_TOLERANCE, Vehicle, safety_margin, sight
from .prediction import (
    AREA,
    Motion,
    as_tracking,
    margin_at,
    merging_area,
    motion_of,
    nearest_at,
    predict,
    time_to_cruise,
    time_to_merge,
    worst_margin,
)
from .state import NOBODY, SAFETY, Car, Course, neighbour

# Going back to tracking takes a little more room than staying in it, so that rounding cannot flip the mode.
RESUME_MARGIN = -GAP_TOLERANCE / 2


@jitable
def is_beyond_exit(vehicle: Vehicle, car: Car, other: Car, spacing: float) -> bool:
    """Whether `car` leaves the road before the place at which `other` takes it up."""
    return spacing - min(vehicle.length, other.past_merge) >= car.to_exit


@jitable
def in_convoy(car: Car, leader: Car) -> bool:
    """Two cars on the same profile from the same meter, at least τ apart, can never meet."""
    return car.on_profile and leader.on_profile and car.ramp == leader.ramp


@jitable
def look_around(cars: np.ndarray, ramps: np.ndarray, course: Course) -> None:
    """Renew every car's leader, virtual leader and margins."""
    for index in range(len(cars)):
        _find_leader(cars, index, course)
    room = np.empty(2 * len(cars), AREA)
    for merge in range(len(ramps)):
        if ramps[merge].length > 0:
            area = merging_area(cars, ramps[merge], course.lap, 1.0, room)
            for place in range(len(area)):
                if area[place].offset < 0:
                    _find_virtual_leader(course.vehicle, cars, area, place, merge)


@jitable
def _find_leader(cars: np.ndarray, index: int, course: Course) -> None:
    car, vehicle = cars[index], course.vehicle
    car.leader, car.spacing, car.margin = NOBODY, math.inf, math.inf
    car.virtual_leader, car.virtual_margin, car.merges_behind = NOBODY, math.inf, False
    is_on_ramp = car.past_merge < 0
    horizon = sight(vehicle) if is_on_ramp else car.to_exit + vehicle.length
    for places in range(1, len(cars)):
        other, spacing = neighbour(cars, index, places, course.lap)
        if spacing >= horizon:
            break
        ahead = cars[other]
        # A car from the same ramp may also be ending its lap of the ring, beside that ramp.
        went_before = ahead.ramp == car.ramp and ahead.past_merge - spacing < vehicle.length
        is_in_lane = went_before if is_on_ramp else ahead.past_merge >= 0
        if is_in_lane and not is_beyond_exit(vehicle, car, ahead, spacing):
            margin = safety_margin(vehicle, spacing, car.speed, ahead.speed)
            if margin < car.margin:
                car.leader, car.spacing, car.margin = other, spacing, margin
            # A leader that is about to exit does not brake for what lies beyond, so look past it.
            horizon = min(horizon, sight(vehicle))
            if ahead.to_exit > horizon:
                break
    car.may_track = car.mode == SAFETY and (car.leader == NOBODY or _could_track(vehicle, car, cars[car.leader]))


@jitable
def _could_track(vehicle: Vehicle, car: Car, leader: Car) -> bool:
    """Whether the gap is predicted to stay safe all the way to the free speed."""
    ego, ahead = as_tracking(car), motion_of(leader)
    end = max(time_to_cruise(vehicle, ego), time_to_cruise(vehicle, ahead))
    return (
        min(car.margin, margin_at(vehicle, ego, ahead, car.spacing, end)) >= RESUME_MARGIN  # a quick refusal
        and worst_margin(vehicle, ego, ahead, car.spacing, 0.0, end) >= RESUME_MARGIN
    )


@jitable
def _find_virtual_leader(vehicle: Vehicle, cars: np.ndarray, area: np.ndarray, place: int, merge: int) -> None:
    """A car in several merging areas keeps the virtual leader to which its margin is the worst."""
    car: Car = cars[area[place].car]
    offset = area[place].offset
    ahead, time, margin, speed = _foresee(vehicle, cars, area, place, motion_of(car))
    if margin < car.virtual_margin:
        leader: Car = cars[area[ahead].car]
        car.virtual_leader, car.virtual_spacing, car.merge = area[ahead].car, area[ahead].offset - offset, merge
        car.virtual_margin, car.virtual_speed, car.merge_time = margin, speed, time
        car.merges_behind = (car.ramp == merge and car.past_merge < 0) != (leader.ramp == merge)
    if car.may_track:
        car.may_track = _foresee(vehicle, cars, area, place, as_tracking(car))[2] >= RESUME_MARGIN


@jitable
def _foresee(
    vehicle: Vehicle, cars: np.ndarray, area: np.ndarray, place: int, motion: Motion
) -> tuple[int, float, float, float]:
    """The virtual leader's place in the area, t_m, and the margin and the leader's speed at t_m."""
    own, offset = area[place].car, area[place].offset
    time = time_to_merge(vehicle, motion, -offset)
    ahead, _ = nearest_at(vehicle, cars, area, time, own, False)
    if ahead == NOBODY or is_beyond_exit(vehicle, cars[own], cars[area[ahead].car], area[ahead].offset - offset):
        return NOBODY, time, math.inf, 0.0
    distance, speed = predict(vehicle, motion_of(cars[area[ahead].car]), time)
    margin = safety_margin(vehicle, area[ahead].offset + distance, predict(vehicle, motion, time)[1], speed)
    return ahead, time, margin, speed
