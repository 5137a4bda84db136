"""The vehicle, and the distance at which it is safe behind another."""

from typing import NamedTuple

from .compiled import jitable

# Vehicles in neighbouring slots sit exactly at the safety distance, so every comparison allows this much.
GAP_TOLERANCE = 0.05  # m
SPEED_TOLERANCE = 0.05  # m/s


class Vehicle(NamedTuple):
    """What all automated vehicles have in common. Every value is a float."""

    length: float = 4.5  # L, m
    headway: float = 1.5  # h, s
    standstill_gap: float = 4.0  # S0, m
    free_speed: float = 15.0  # V, m/s
    max_accel: float = 2.5  # a, m/s²
    max_brake: float = 4.0  # b, m/s²
    max_jerk: float = 2.0  # J, m/s³


@jitable
def braking_distance(vehicle: Vehicle, speed: float) -> float:
    return speed * speed / (2 * vehicle.max_brake)


@jitable
def safety_distance(vehicle: Vehicle, speed: float, leader_speed: float) -> float:
    """S: the least safe gap, bumper to bumper. The floor keeps it positive behind a fast leader."""
    closing = braking_distance(vehicle, speed) - braking_distance(vehicle, leader_speed)
    return vehicle.standstill_gap + max(vehicle.headway * speed + closing, 0.0)


@jitable
def safety_margin(vehicle: Vehicle, spacing: float, speed: float, leader_speed: float) -> float:
    """y − S, for front bumpers that are `spacing` apart."""
    return spacing - vehicle.length - safety_distance(vehicle, speed, leader_speed)


@jitable
def is_safe(margin: float) -> bool:
    return margin >= -GAP_TOLERANCE


@jitable
def sight(vehicle: Vehicle) -> float:
    """The spacing beyond which a leader is safe, whatever the two speeds."""
    return vehicle.length + safety_distance(vehicle, vehicle.free_speed, 0.0)
