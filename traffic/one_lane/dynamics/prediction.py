"""Predict merges from positions and speeds: a tracking car keeps tracking, and any other keeps its speed."""

import math
from typing import NamedTuple

import numpy as np

from ...compiled import jitable, kernel
from ...motion import time_to_cover, time_to_free_speed, track
from ...tolerance import EPSILON
from ...vehicle import Vehicle, safety_margin
from .state import NOBODY, TRACKING, Car, Course, Ramp, count_before

CREEP_SPEED = 1.0  # m/s: a slower car plans its own merge as if at this speed, so that t_m stays finite
SAMPLE_TIME = 0.05  # s between the instants at which a predicted gap is checked

# The cars of a merging area: each one's index, and its position relative to the merge point.
AREA = np.dtype([("car", "i8"), ("offset", "f8")])


class Motion(NamedTuple):
    speed: float
    accel: float
    is_tracking: bool
    delay: float  # s before it starts to move


@jitable
def motion_of(car: Car) -> Motion:
    return Motion(car.speed, car.accel, car.mode == TRACKING, car.delay)


@jitable
def as_tracking(car: Car) -> Motion:
    return Motion(car.speed, car.accel, True, car.delay)


@jitable
def predict(vehicle: Vehicle, motion: Motion, time: float) -> tuple[float, float]:
    """The distance covered by `time`, and the speed then."""
    if not motion.is_tracking or motion.speed >= vehicle.free_speed:
        return motion.speed * (time - motion.delay), motion.speed
    distance, speed, _ = track(vehicle, motion.speed, motion.accel, max(time - motion.delay, 0.0))
    return distance, speed


@jitable
def time_to_merge(vehicle: Vehicle, motion: Motion, distance: float) -> float:
    """t_m: the seconds until the car has covered the `distance` to the merge point."""
    if not motion.is_tracking or motion.speed >= vehicle.free_speed:
        return motion.delay + distance / max(motion.speed, CREEP_SPEED)
    return motion.delay + time_to_cover(vehicle, motion.speed, motion.accel, distance)


@jitable
def time_to_cruise(vehicle: Vehicle, motion: Motion) -> float:
    return motion.delay + time_to_free_speed(vehicle, motion.speed, motion.accel)


@jitable
def margin_at(vehicle: Vehicle, follower: Motion, leader: Motion, spacing: float, time: float) -> float:
    """y − S at `time`, for two cars whose front bumpers are `spacing` apart now."""
    own, speed = predict(vehicle, follower, time)
    leaders, leader_speed = predict(vehicle, leader, time)
    return safety_margin(vehicle, spacing + leaders - own, speed, leader_speed)


@jitable
def worst_margin(
    vehicle: Vehicle, follower: Motion, leader: Motion, spacing: float, start: float, end: float
) -> float:
    worst = margin_at(vehicle, follower, leader, spacing, start)
    samples = math.ceil((end - start - EPSILON) / SAMPLE_TIME)
    for sample in range(1, samples + 1):
        worst = min(worst, margin_at(vehicle, follower, leader, spacing, start + (end - start) * sample / samples))
    return worst


@jitable
def merging_area(cars: np.ndarray, ramp: Ramp, lap: float, scale: float, room: np.ndarray) -> np.ndarray:
    """The cars near a merge point that will pass it or have passed it, from the rearmost on.

    `scale` widens the area. `room` is an AREA array twice as long as `cars`, as on a short ring a car can be
    both before and after the merge point.
    """
    first, last = -min(scale * ramp.reach, lap), min(scale * ramp.runout, lap - EPSILON)
    found = 0
    for turn in range(-1, 2) if lap < math.inf else range(1):
        shift = (turn * lap if turn else 0.0) - ramp.position
        for index in range(count_before(cars, first - shift), count_before(cars, last - shift)):
            car = cars[index]
            offset = car.position + shift
            joins_by_then = car.past_merge >= min(offset, 0.0) - EPSILON
            if joins_by_then and car.to_exit > -offset and found < len(room):
                room[found].car, room[found].offset = index, offset
                found += 1
    return room[:found]


@jitable
def nearest_at(
    vehicle: Vehicle, cars: np.ndarray, area: np.ndarray, time: float, own: int, connected_only: bool
) -> tuple[int, int]:
    """Who will be next after the merge point at `time`, and who next before it, as places in the area."""
    ahead, behind, least, greatest = NOBODY, NOBODY, math.inf, -math.inf
    for place in range(len(area)):
        car: Car = cars[area[place].car]
        if area[place].car == own or (connected_only and not car.connected):
            continue
        offset = area[place].offset + predict(vehicle, motion_of(car), time)[0]
        if 0 < offset < least:
            ahead, least = place, offset
        elif greatest < offset <= 0:
            behind, greatest = place, offset
    return ahead, behind


@jitable
def release_margin(
    vehicle: Vehicle,
    cars: np.ndarray,
    area: np.ndarray,
    ego: Motion,
    offset: float,
    span: tuple[float, float],
    connected_only: bool,
) -> float:
    """The worst margin to the virtual leader and follower over a span of time that begins with the merge."""
    ahead, behind = nearest_at(vehicle, cars, area, span[0], NOBODY, connected_only)
    worst = math.inf
    if ahead != NOBODY:
        worst = worst_margin(vehicle, ego, motion_of(cars[area[ahead].car]), area[ahead].offset - offset, *span)
    if behind != NOBODY:
        follower = motion_of(cars[area[behind].car])
        worst = min(worst, worst_margin(vehicle, follower, ego, offset - area[behind].offset, *span))
    return worst


@jitable
def count_reporting(cars: np.ndarray, area: np.ndarray, ramp: Ramp) -> int:
    """The connected cars within the ramp's own merging area, which may be narrower than `area`."""
    reporting = 0
    for member in area:
        car: Car = cars[member.car]
        reporting += car.connected and -ramp.reach <= member.offset <= ramp.runout
    return reporting


@kernel
def merge_margin(
    cars: np.ndarray, ramps: np.ndarray, course: Course, index: int, delay: float, roadside: bool
) -> tuple[float, int]:
    """The margin of a release from ramp `index` after `delay`, and how many cars report to its meter.

    Roadside sensors see every car, and judge the moment of merging only.
    """
    ramp = ramps[index]
    if ramp.length == 0:  # the entry of a straight road merges with nobody
        return math.inf, 0
    # Twice the area, so that a margin is right also for policies that ask for more than a safe gap.
    area = merging_area(cars, ramp, course.lap, 2.0, np.empty(2 * len(cars), AREA))
    ego = Motion(0.0, 0.0, True, delay)
    span = delay + ramp.merge_time, delay + (ramp.merge_time if roadside else ramp.cruise_time)
    margin = release_margin(course.vehicle, cars, area, ego, -ramp.length, span, not roadside)
    return margin, count_reporting(cars, area, ramp)


@kernel
def leader_margin(
    cars: np.ndarray,
    ramps: np.ndarray,
    course: Course,
    index: int,
    delay: float,
    trusted_until: float,
    everyone: bool,
) -> float:
    """The margin of a release from ramp `index` after `delay`, to its leader.

    A leader that left this meter by `trusted_until` and has tracked ever since counts as safe.
    """
    ramp = ramps[index]
    nearest, least = NOBODY, math.inf
    for other in range(len(cars)):
        car = cars[other]
        # On a ramp the leader is the car released before; at the entry it is the next on the road.
        is_on_road = ramp.length == 0 and car.past_merge >= 0
        if (everyone or car.connected) and (is_on_road or car.ramp == index):
            spacing = car.position if is_on_road else car.past_merge + ramp.length
            if spacing < least:
                nearest, least = other, spacing
    if nearest == NOBODY:
        return math.inf
    leader = cars[nearest]
    if leader.ramp == index and leader.on_profile and leader.released <= trusted_until:
        return math.inf
    distance, speed = predict(course.vehicle, motion_of(leader), delay)
    return safety_margin(course.vehicle, least + distance, ramp.release_speed, speed)
