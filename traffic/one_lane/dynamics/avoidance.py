"""The last line of defence: never go so fast that braking could not avoid a crash.

A car's *stop point* is where it would stand if it braked now. Braking never moves it back, so a car that
keeps its stop point behind those of the cars before it is safe whatever they do. At a merge, cars pass in the
order of their stop points. One whose turn has not come keeps its own before the merge point, and waits there.
"""

import math

import numpy as np

from ...compiled import jitable, kernel
from ...vehicle import Vehicle, braking_distance
from .perception import is_beyond_exit
from .prediction import AREA, merging_area
from .state import HUMAN, TRACKING, Car, Course, neighbour

MERGE_CLEARANCE = 0.25  # m before the merge point, at which a car waits
LAST_CLEARANCE = 0.1  # m: only to keep this much may a car brake harder than max_brake
EMERGENCY_BRAKE = 9.0  # m/s², as in SUMO
HUMAN_REACTION = 1.5  # s that a human driver is given to notice a merging car


@jitable
def safe_speed(cars: np.ndarray, index: int, course: Course) -> float:
    """The highest speed that the car may have at the end of the step, so as to hit nobody near it.

    It looks ahead as far as it could travel before standing. It also looks behind, since at a merge a faster car
    that is still behind may have the first turn. Each of those cars leaves it some room; the least counts.
    """
    car, vehicle = cars[index], course.vehicle
    ahead = braking_distance(vehicle, car.speed) + 2 * vehicle.free_speed * course.step
    ahead += vehicle.length + vehicle.standstill_gap
    behind = braking_distance(vehicle, vehicle.free_speed) + vehicle.free_speed * HUMAN_REACTION
    room, last_room = math.inf, math.inf
    for direction in (1, -1):
        for places in range(1, len(cars)):
            other, spacing = neighbour(cars, index, direction * places, course.lap)
            if not -behind < spacing < ahead:
                break
            # Two tracking cars need no check: prediction has found their merge safe. One from a ramp is often
            # overtaken by the other on the way, which would look like a conflict here.
            if car.mode != TRACKING or cars[other].mode != TRACKING:
                wanted, needed = _room_left_by(car, cars[other], spacing, course)
                room, last_room = min(room, wanted), min(last_room, needed)
    if room == math.inf:
        return math.inf
    # Brake normally for the room that is wanted, and as in an emergency only for the room that is needed.
    emergency = max(EMERGENCY_BRAKE, vehicle.max_brake)
    return min(
        max(_speed_to_stop_in(vehicle, car.speed, room, course.step), car.speed - vehicle.max_brake * course.step),
        max(_speed_to_stop_in(vehicle, car.speed, last_room, course.step), car.speed - emergency * course.step),
    )


@jitable
def _room_left_by(car: Car, other: Car, spacing: float, course: Course) -> tuple[float, float]:
    """How far ahead the car's stop point may lie because of `other`, which is `spacing` ahead (negative: behind).

    The first value is what it wants, with half a standstill gap to spare. The second is what it needs in order not
    to touch. Both are infinite if `other` is no obstacle.
    """
    vehicle = course.vehicle
    to_merge = max(-car.past_merge, spacing - other.past_merge)  # m until the two share a lane
    if is_beyond_exit(vehicle, car, other, spacing) or to_merge - spacing >= other.to_exit:
        return math.inf, math.inf  # one of them exits before they could meet
    brake = course.human_brake if other.mode == HUMAN else vehicle.max_brake
    to_rear = spacing + other.speed**2 / (2 * brake) - vehicle.length  # m to its rear bumper, if it braked now
    wanted, needed = to_rear - vehicle.standstill_gap / 2, to_rear - LAST_CLEARANCE
    shares_ramp = car.ramp == other.ramp and car.past_merge < 0
    if to_merge <= 0 or (shares_ramp and not car.in_meter):  # in one lane, where only a car ahead matters
        return (wanted, needed) if spacing > 0 else (math.inf, math.inf)
    if not (spacing > 0 if shares_ramp else _goes_first(vehicle, other, car, spacing, to_merge)):
        return math.inf, math.inf  # it is the other that must give way
    # Give way: be able to stop before the merge point. Once the other is wholly ahead, following it will do too.
    is_past = spacing >= vehicle.length
    waiting = to_merge - MERGE_CLEARANCE
    return max(wanted, waiting) if is_past else waiting, max(needed, to_merge - LAST_CLEARANCE)


@jitable
def _goes_first(vehicle: Vehicle, other: Car, car: Car, spacing: float, to_merge: float) -> bool:
    """Whether `other` takes the merge before `car`: if it is there already, or its stop point is further on."""
    own, others = braking_distance(vehicle, car.speed), spacing + braking_distance(vehicle, other.speed)
    if other.mode == HUMAN and own < to_merge:
        # SUMO's drivers take turns by position, and need time to react: give way while that is still possible.
        return spacing > 0 or others + other.speed * HUMAN_REACTION > own
    return spacing >= to_merge or others > own or (others == own and other.id < car.id)


@jitable
def _speed_to_stop_in(vehicle: Vehicle, speed: float, room: float, step: float) -> float:
    """The highest speed v at the end of the step from which the car still stands within `room` metres of here.

    It solves (speed + v) / 2 · step + v² / (2 · max_brake) = room: the way in this step, and the braking after it.
    """
    half = vehicle.max_brake * step / 2
    return math.sqrt(half * half + 2 * vehicle.max_brake * max(room - speed * step / 2, 0.0)) - half


@kernel
def stopping_margin(cars: np.ndarray, ramps: np.ndarray, course: Course, index: int) -> float:
    """The metres that mainline cars would have to spare if a human left this ramp's meter now; unsafe below 0.

    SUMO gives the right of way to whoever is nearer the merge point, so every car that is further from it than the
    meter is must be able to stop before it. Only a ramp shorter than a braking distance can make that impossible.
    """
    ramp, least = ramps[index], math.inf
    for member in merging_area(cars, ramp, course.lap, 1.0, np.empty(2 * len(cars), AREA)):
        car: Car = cars[member.car]
        stop = member.offset + 2 * car.speed * course.step + braking_distance(course.vehicle, car.speed)
        if ramp.length and member.offset < -ramp.length:
            least = min(least, -stop - MERGE_CLEARANCE)
    return least
