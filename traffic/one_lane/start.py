"""The vehicles that are on the road at time 0."""

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..randomness import RandomStream
from ..tolerance import EPSILON
from ..vehicle import safety_distance
from .demand import Demand, Fleet
from .road import Road

# One row for each vehicle, by position. The vehicle in row n has the id −1 − n.
STARTER = np.dtype([("position", "f8"), ("speed", "f8"), ("exit", "i2"), ("connected", "?"), ("human", "?")])


@dataclass(frozen=True)
class Start:
    vehicles: int = 0
    speed: float = 0.0  # of every vehicle, or the highest of a random start
    is_random: bool = False
    idle: float = 0.0  # s in which nobody arrives, and nobody leaves a ring


def steady_speed(road: Road, vehicles: int) -> float:
    """The highest speed at which so many evenly spread vehicles are safe."""
    vehicle = road.vehicle
    slack = road.length / max(vehicles, 1) - vehicle.length - vehicle.standstill_gap
    return min(max(slack, 0.0) / vehicle.headway, vehicle.free_speed)


def check_start(road: Road, start: Start) -> None:
    vehicle = road.vehicle
    most = math.ceil(road.length / (vehicle.length + vehicle.standstill_gap) - EPSILON) - 1
    if start.vehicles > most:
        raise InputError(
            f"start.vehicles: {start.vehicles} vehicles do not fit on {road.length:g} m with room to move; "
            f"use at most {most}"
        )
    if start.speed > vehicle.free_speed:
        raise InputError(f"start.speed is above the free speed; use at most {vehicle.free_speed:g}")


def place_vehicles(road: Road, demand: Demand, fleet: Fleet, start: Start, seed: int) -> np.ndarray:
    starters = np.zeros(start.vehicles, STARTER)
    if not start.vehicles:
        return starters
    random = np.random.default_rng([seed, RandomStream.START])
    if start.is_random:
        starters["position"], starters["speed"] = _scatter(road, start, random)
        starters.sort(order="position")
    else:
        starters["position"] = np.arange(start.vehicles) * road.length / start.vehicles
        starters["speed"] = start.speed
    starters["exit"] = [_draw_exit(road, demand, position, random) for position in starters["position"]]
    starters["connected"], starters["human"] = fleet.draw(seed, len(road.on_ramps), start.vehicles)
    return starters


def _scatter(road: Road, start: Start, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Random speeds, scaled down until their safety distances fit; the road left over is shared at random."""
    speeds = random.uniform(0, start.speed, start.vehicles)
    while True:
        pairs = zip(speeds, np.roll(speeds, -1), strict=True)
        spacings = road.vehicle.length + np.array([safety_distance(road.vehicle, *pair) for pair in pairs])
        if (spare := road.length - spacings.sum()) >= 0:
            break
        speeds *= 0.9
    shifts = np.sort(random.uniform(0, spare, start.vehicles))
    turn = random.uniform(0, road.length) if road.is_ring else 0.0
    return (spacings.cumsum() - spacings + shifts + turn) % road.length, speeds


def _draw_exit(road: Road, demand: Demand, position: float, random: np.random.Generator) -> int:
    """By the routing of the nearest on-ramp upstream, among the exits not yet passed; or else the next."""
    behind = [road.distance(ramp.position, position + 2 * EPSILON) for ramp in road.on_ramps]
    ramp = int(np.argmin(behind))
    ways = np.array([road.distance(road.on_ramps[ramp].position, end) for end in road.off_ramps])
    shares = demand.routing[ramp] * (ways > behind[ramp])
    if shares.any():
        return int(random.choice(len(shares), p=shares / shares.sum()))
    return int(np.argmin([road.distance(position, end) for end in road.off_ramps]))
