"""Speed tracking: the jerk-limited trapezoid of acceleration that takes a vehicle to the free speed."""

import math

from .compiled import jitable
from .vehicle import Vehicle


@jitable
def _trapezoid(vehicle: Vehicle, speed: float, accel: float) -> tuple[float, float, float, float]:
    """The starting acceleration, and how long the acceleration then rises, stays level and falls."""
    jerk = vehicle.max_jerk
    missing = vehicle.free_speed - speed
    if missing <= 0.0:
        return 0.0, 0.0, 0.0, 0.0
    # Beyond these bounds the jerk limit would carry the vehicle past the free speed, or backwards.
    accel = max(min(accel, vehicle.max_accel, math.sqrt(2 * jerk * missing)), -math.sqrt(2 * jerk * speed))
    peak = min(vehicle.max_accel, math.sqrt(jerk * missing + accel * accel / 2))
    level = (missing - (2 * peak * peak - accel * accel) / (2 * jerk)) / peak
    return accel, max(peak - accel, 0.0) / jerk, max(level, 0.0), peak / jerk


@jitable
def track(vehicle: Vehicle, speed: float, accel: float, duration: float) -> tuple[float, float, float]:
    """Distance covered, speed and acceleration after tracking for `duration`."""
    if speed >= vehicle.free_speed:
        return vehicle.free_speed * duration, vehicle.free_speed, 0.0
    accel, rise, level, fall = _trapezoid(vehicle, speed, accel)
    distance = 0.0
    for span, jerk in ((rise, vehicle.max_jerk), (level, 0.0), (fall, -vehicle.max_jerk)):
        time = min(span, duration)
        distance += time * (speed + time * (accel / 2 + time * jerk / 6))
        speed += time * (accel + time * jerk / 2)
        accel += time * jerk
        if duration < span:
            return distance, min(max(speed, 0.0), vehicle.free_speed), accel
        duration -= span
    return distance + vehicle.free_speed * duration, vehicle.free_speed, 0.0


@jitable
def time_to_free_speed(vehicle: Vehicle, speed: float, accel: float) -> float:
    _, rise, level, fall = _trapezoid(vehicle, speed, accel)
    return rise + level + fall


@jitable
def time_to_cover(vehicle: Vehicle, speed: float, accel: float, distance: float) -> float:
    """How long a tracking vehicle needs for `distance`."""
    if distance <= 0.0:
        return 0.0
    # Newton's method from the end of the trapezoid, where the distance is convex or straight in time.
    time = time_to_free_speed(vehicle, speed, accel)
    for _ in range(60):
        covered, speed_then, _ = track(vehicle, speed, accel, time)
        if abs(covered - distance) < 1e-9:
            break
        time = max(time - (covered - distance) / max(speed_then, 1e-3), 0.0)
    return time


def distance_to_reach(vehicle: Vehicle, speed: float) -> float:
    """How far a vehicle has gone from rest when it reaches `speed`."""
    early, late = 0.0, time_to_free_speed(vehicle, 0.0, 0.0)
    while speed < vehicle.free_speed and late - early > 1e-12:
        middle = (early + late) / 2
        early, late = (middle, late) if track(vehicle, 0.0, 0.0, middle)[1] < speed else (early, middle)
    return track(vehicle, 0.0, 0.0, late)[0]
