"""What sensors along a merging area tell a meter. They see every car, but not where it will exit."""

import math

import numpy as np

from ...compiled import jitable, kernel
from ...motion import time_to_cover, track
from ...vehicle import Vehicle, safety_margin
from .prediction import AREA, CREEP_SPEED, Motion, count_reporting, merging_area, release_margin
from .state import HUMAN, Car, Course, Ramp

HUMAN_ALLOWANCE = 1.0  # s of extra headway in front of a human, with less of which an automated car gives way


@kernel
def stream(cars: np.ndarray, ramps: np.ndarray, course: Course, index: int) -> tuple[float, float]:
    """The share of humans in the merging area, and the mainline's speed beside the ramp over the free speed."""
    ramp, free_speed = ramps[index], course.vehicle.free_speed
    area = _sensed_area(cars, ramp, course, 1.0)
    speed = _mean_speed(cars, area, -ramp.length, ramp.runout, free_speed)
    return _human_share(cars, area, ramp), speed / free_speed


@kernel
def merge_margin(
    cars: np.ndarray, ramps: np.ndarray, course: Course, index: int, delay: float
) -> tuple[float, int]:
    """M4 among all cars for a release from ramp `index` after `delay`, and how many of them report their exit."""
    ramp = ramps[index]
    if ramp.length == 0:  # the entry of a straight road merges with nobody
        return math.inf, 0
    area = _sensed_area(cars, ramp, course, 2.0)
    reporting = count_reporting(cars, area, ramp)
    if _human_share(cars, area, ramp) > 0:
        return _margin_in_stream(course.vehicle, cars, area, ramp, index, delay), reporting
    ego, span = Motion(0.0, 0.0, True, delay), (delay + ramp.merge_time, delay + ramp.cruise_time)
    return release_margin(course.vehicle, cars, area, ego, -ramp.length, span, False), reporting


@jitable
def _sensed_area(cars: np.ndarray, ramp: Ramp, course: Course, scale: float) -> np.ndarray:
    """The merging area. A car that does not report its exit must be expected to stay on the road."""
    sensed = cars.copy()
    for car in sensed:
        if not car.connected:
            car.to_exit = math.inf
    return merging_area(sensed, ramp, course.lap, scale, np.empty(2 * len(cars), AREA))


@jitable
def _human_share(cars: np.ndarray, area: np.ndarray, ramp: Ramp) -> float:
    count = humans = 0
    for member in area:
        car: Car = cars[member.car]
        if -ramp.reach <= member.offset <= ramp.runout:
            count, humans = count + 1, humans + (car.mode == HUMAN)
    return humans / max(count, 1)


@jitable
def _mean_speed(cars: np.ndarray, area: np.ndarray, start: float, end: float, if_empty: float) -> float:
    """Of the cars on the mainline from `start` to `end`, in metres past the merge point."""
    count, total = 0, 0.0
    for member in area:
        car: Car = cars[member.car]
        if car.past_merge >= 0 and start <= member.offset <= end:
            count, total = count + 1, total + car.speed
    return total / count if count else if_empty


@jitable
def _margin_in_stream(
    vehicle: Vehicle, cars: np.ndarray, area: np.ndarray, ramp: Ramp, index: int, delay: float
) -> float:
    """The worst margin at the moment of merging, for a car that speeds up only to the speed of the stream.

    Everybody else keeps their speed. Those who have just left the same meter are the concern of M3.
    """
    pace = max(_mean_speed(cars, area, -ramp.reach, ramp.runout, vehicle.free_speed), CREEP_SPEED)
    length, headway, standstill_gap, _, max_accel, max_brake, max_jerk = vehicle
    paced = Vehicle(length, headway, standstill_gap, pace, max_accel, max_brake, max_jerk)
    on_ramp = time_to_cover(paced, 0.0, 0.0, ramp.length)
    speed, worst = track(paced, 0.0, 0.0, on_ramp)[1], math.inf
    for member in area:
        car: Car = cars[member.car]
        if car.ramp == index and car.past_merge < ramp.runout:
            continue
        offset = member.offset + car.speed * (delay + on_ramp)
        if offset > 0:
            worst = min(worst, safety_margin(vehicle, offset, speed, car.speed))
        else:
            allowance = HUMAN_ALLOWANCE * car.speed if car.mode == HUMAN else 0.0
            worst = min(worst, safety_margin(vehicle, -offset, car.speed, speed) - allowance)
    return worst
