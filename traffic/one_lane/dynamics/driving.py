"""How automated cars drive: speed tracking, safety mode, and the switch between them."""

import math

import numpy as np

from ...compiled import jitable, kernel
from ...motion import track
from ...vehicle import Vehicle, is_safe, safety_margin
from .avoidance import safe_speed
from .perception import RESUME_MARGIN, in_convoy, look_around
from .state import HUMAN, NOBODY, SAFETY, TRACKING, Car, Course, Ramp, move, restore_order


@jitable
def following_accel(vehicle: Vehicle, margin: float, speed: float, leader_speed: float, time_left: float) -> float:
    """The constant time headway law. `time_left` is t_m for a virtual leader, and 0 for a leader.

    Behind a steady leader it makes the margin y − S decay with the time constant h. Linearised, a car's speed
    is its leader's through the filter 1 / (hs + 1), whose gain never exceeds 1: platoons are string stable.
    A margin predicted for t_m is made up over half the time until then, which keeps far merges gentle.
    """
    correction = margin / (vehicle.headway + time_left / 2)
    return (leader_speed - speed + correction) / (vehicle.headway + speed / vehicle.max_brake)


@kernel
def drive(
    cars: np.ndarray, ramps: np.ndarray, course: Course, ids: np.ndarray, speeds: np.ndarray
) -> tuple[int, int, int, int, int]:
    """Plan one step, and move the cars as SUMO will.

    Fills `ids` and `speeds` with the commands for SUMO, and the far end of `ids` with the ids of the cars
    that it must insert. Returns how many commands and insertions there are, how many cars are in safety mode
    and how many are human, and how many gaps have just become unsafe.
    """
    look_around(cars, ramps, course)
    violations = disturbed = humans = 0
    for car in cars:
        violations += _judge_gaps(cars, car, course)
        disturbed += car.mode == SAFETY
        humans += car.mode == HUMAN
    for index in range(len(cars)):
        _plan(cars, index, course, disturbed + humans > 0)
    commands = 0
    for car in cars:
        if car.next_speed != car.speed and not car.in_meter:
            ids[commands], speeds[commands] = car.id, car.next_speed
            commands += 1
        disturbed += car.next_mode == SAFETY and car.mode != SAFETY
    insertions = 0
    for car in cars:
        if car.in_meter and _leave_meter(cars, ramps, car, course):
            insertions += 1
            ids[-insertions] = car.id
    for car in cars:
        move(car, car.advance, course.lap)
        car.speed, car.accel, car.mode, car.delay = car.next_speed, car.next_accel, car.next_mode, 0.0
        car.on_profile = car.on_profile and car.mode == TRACKING
    restore_order(cars)
    return commands, insertions, disturbed, humans, violations


@jitable
def _judge_gaps(cars: np.ndarray, car: Car, course: Course) -> bool:
    """Note the shortfalls, and leave tracking mode at an unsafe gap. True if a real gap has just become one."""
    is_unsafe = not is_safe(car.margin) and not in_convoy(car, cars[car.leader])
    will_be_unsafe = not is_safe(car.virtual_margin)
    if is_disturbed(car, course):
        if is_unsafe:
            car.shortfall = max(car.shortfall, -car.margin)
        if will_be_unsafe:
            car.virtual_shortfall = max(car.virtual_shortfall, -car.virtual_margin)
    if car.mode == TRACKING and (is_unsafe or will_be_unsafe):
        car.mode = SAFETY
    was_unsafe, car.is_unsafe = car.is_unsafe, is_unsafe and not car.in_meter and car.mode != HUMAN
    return car.is_unsafe and not was_unsafe


@jitable
def is_disturbed(car: Car, course: Course) -> bool:
    """Whether what the car lacks lies outside the dead band, if there is one. Pulling away is always inside."""
    return course.calm_speed == math.inf or (car.speed < course.calm_speed and car.accel <= 0 <= car.past_merge)


@jitable
def _plan(cars: np.ndarray, index: int, course: Course, needs_care: bool) -> None:
    """Choose the car's next mode and speed. `needs_care` is false while all cars track, and none can crash."""
    car, vehicle, step = cars[index], course.vehicle, course.step
    if car.mode == HUMAN:  # a guess, until SUMO reports
        car.next_mode, car.next_speed, car.next_accel, car.advance = HUMAN, car.speed, car.accel, car.speed * step
        return
    distance, speed, accel = track(vehicle, car.speed, car.accel, step - car.delay)
    limit = safe_speed(cars, index, course) if needs_care else math.inf
    car.next_mode = TRACKING if (car.mode == TRACKING or car.may_track) and speed <= limit else SAFETY
    if car.next_mode == SAFETY:
        careful = max(min(car.speed + _safety_accel(cars, car, course) * step, limit), 0.0)
        if careful < speed:  # following is never brisker than tracking, which also keeps it below the free speed
            speed, accel = careful, (careful - car.speed) / step
    car.next_speed, car.next_accel = speed, accel
    car.advance = distance if car.in_meter and car.next_mode == TRACKING else (car.speed + speed) / 2 * step


@jitable
def _safety_accel(cars: np.ndarray, car: Car, course: Course) -> float:
    vehicle = course.vehicle
    accel = vehicle.max_accel
    if car.leader != NOBODY:
        leader: Car = cars[car.leader]
        accel = min(accel, following_accel(vehicle, car.margin, car.speed, leader.speed, 0.0))
    if car.merges_behind:  # a virtual leader in its own lane is its leader, or further on
        merging = following_accel(vehicle, car.virtual_margin, car.speed, car.virtual_speed, car.merge_time)
        accel = min(accel, merging)
    change = vehicle.max_jerk * course.step
    return max(min(accel, car.accel + change), car.accel - change, -vehicle.max_brake)


@jitable
def _leave_meter(cars: np.ndarray, ramps: np.ndarray, car: Car, course: Course) -> bool:
    """Hand a car to SUMO once it ends the step safe behind the one before it."""
    ramp: Ramp = ramps[car.ramp]
    if car.leader != NOBODY and car.mode != HUMAN and ramp.length > 0:
        leader: Car = cars[car.leader]
        spacing = car.spacing + leader.advance - car.advance
        margin = safety_margin(course.vehicle, spacing, car.next_speed, leader.next_speed)
        if margin < RESUME_MARGIN and car.past_merge + car.advance < 0:
            return False
    if car.mode != HUMAN:
        # SUMO's steps cut the rest of the trapezoid short by this much.
        car.advance += max(car.next_accel, 0.0) * course.step**2 / 12
    car.in_meter, car.odometer = False, -car.advance
    return True
