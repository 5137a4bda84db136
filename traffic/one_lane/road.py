"""The road: one lane, its ramps, and the slots that move along it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count, pairwise
from typing import Any

from ..errors import InputError
from ..motion import distance_to_reach, time_to_cover, time_to_free_speed, track
from ..tolerance import EPSILON
from ..vehicle import Vehicle, is_safe, safety_margin, sight

MIN_PIECE = 1.0  # m: the shortest ramp, and the least distance between two junctions


@dataclass(frozen=True)
class OnRamp:
    """A metered on-ramp. Times count from a vehicle's release."""

    number: int
    position: float  # the merge point
    length: float  # from the meter to the merge point; 0 for the entry of a straight road
    storage: int | None  # vehicles
    release_speed: float
    merge_time: float
    merge_speed: float
    cruise_time: float  # when the vehicle has both merged and reached the free speed
    cruise_position: float  # where that is. On a ring it may exceed the road's length
    slot_origin: float  # m: where the vehicle's slot is at its release. It may be negative
    phase: float  # s: releases happen at multiples of τ plus this
    slots_ahead: int  # that must be free of cruising vehicles, beside the target slot
    slots_behind: int

    @property
    def merge_headway(self) -> int:
        """τ_i / τ: the least headway of two mainline vehicles between which one can merge."""
        return self.slots_ahead + self.slots_behind + 2


@dataclass(frozen=True)
class RampPlan:
    """An on-ramp as a user states it. With neither length nor merge speed it is just long enough."""

    position: float
    length: float | None = None
    merge_speed: float | None = None
    storage: int | None = None


@dataclass(frozen=True)
class Road:
    """On a straight road the entry is the first on-ramp, and the end is the last off-ramp."""

    is_ring: bool
    length: float
    vehicle: Vehicle
    on_ramps: tuple[OnRamp, ...]
    off_ramps: tuple[float, ...]
    slot_spacing: float  # m; d in the paper

    @property
    def slot_time(self) -> float:
        """The slot step τ, in s: the time between two slots passing a point."""
        return self.slot_spacing / self.vehicle.free_speed

    @property
    def slots(self) -> int:
        return math.floor(self.length / self.slot_spacing + EPSILON)

    @property
    def capacity(self) -> float:
        """One vehicle in each slot, in veh/h."""
        return 3600 / self.slot_time

    @property
    def is_stretched(self) -> bool:
        """Whether the slots had to be spread to close the ring."""
        return self.slot_spacing > least_slot_spacing(self.vehicle) + EPSILON

    def distance(self, start: float, end: float) -> float:
        """The way downstream: a whole lap from a point on a ring to itself, infinite if there is none."""
        if self.is_ring:
            return (end - start - EPSILON) % self.length + EPSILON
        return end - start if end > start + EPSILON else math.inf

    def merging_reach(self, ramp: OnRamp) -> float:
        """How far upstream of the merge point a vehicle can be, and still matter to a release."""
        return ramp.position - ramp.slot_origin + sight(self.vehicle)

    def outline(self) -> dict[str, Any]:
        """What a run's summary says of the road."""
        keys = "number", "position", "length", "storage"
        return {
            "shape": "ring" if self.is_ring else "straight",
            "length": self.length,
            "free_speed": self.vehicle.free_speed,
            "tau": self.slot_time,
            "capacity": self.capacity,
            "on_ramps": [{key: getattr(ramp, key) for key in keys} for ramp in self.on_ramps],
            "off_ramps": list(self.off_ramps),
        }


def least_slot_spacing(vehicle: Vehicle) -> float:
    return vehicle.headway * vehicle.free_speed + vehicle.standstill_gap + vehicle.length


def lay_out(
    is_ring: bool, length: float, on_ramps: Sequence[RampPlan], off_ramps: Sequence[float], vehicle: Vehicle
) -> Road:
    """Work out a road's geometry, or refuse it."""
    _check_positions(is_ring, length, [plan.position for plan in on_ramps], off_ramps)
    spacing = least_slot_spacing(vehicle)
    if length < 2 * spacing:
        raise InputError(f"road.length is {length:g} m, which holds no two slots; use at least {2 * spacing:g}")
    if is_ring:
        spacing = length / math.floor(length / spacing + EPSILON)
    ramps = [_on_ramp(number, plan, vehicle, spacing) for number, plan in enumerate(on_ramps, 1)]
    if not is_ring:
        speed = vehicle.free_speed
        ramps.insert(0, OnRamp(0, 0.0, 0.0, None, speed, 0.0, speed, 0.0, 0.0, 0.0, 0.0, 0, 0))
        off_ramps = [*off_ramps, length]
    road = Road(is_ring, length, vehicle, tuple(ramps), tuple(off_ramps), spacing)
    _check_spacing(road)
    return road


def _on_ramp(number: int, plan: RampPlan, vehicle: Vehicle, spacing: float) -> OnRamp:
    length = _ramp_length(number, plan, vehicle)
    merge_time = time_to_cover(vehicle, 0.0, 0.0, length)
    cruise_time = max(merge_time, time_to_free_speed(vehicle, 0.0, 0.0))
    cruise_position = plan.position - length + track(vehicle, 0.0, 0.0, cruise_time)[0]
    slot_origin = cruise_position - vehicle.free_speed * cruise_time
    offset = (slot_origin + EPSILON) % spacing - EPSILON
    ahead, behind = _slots_needed(vehicle, merge_time, cruise_time, spacing)
    return OnRamp(
        number=number,
        position=plan.position,
        length=length,
        storage=plan.storage,
        release_speed=0.0,
        merge_time=merge_time,
        merge_speed=track(vehicle, 0.0, 0.0, merge_time)[1],
        cruise_time=cruise_time,
        cruise_position=cruise_position,
        slot_origin=slot_origin,
        phase=max(offset, 0.0) / vehicle.free_speed,
        slots_ahead=ahead,
        slots_behind=behind,
    )


def _ramp_length(number: int, plan: RampPlan, vehicle: Vehicle) -> float:
    place = f"road.on_ramps entry {number}"
    if plan.length is not None and plan.merge_speed is not None:
        raise InputError(f"{place} has both length and merge_speed; each fixes the other, so keep one")
    if (plan.merge_speed or 0) > vehicle.free_speed:
        cure = f"use a merge_speed of at most {vehicle.free_speed:g}"
        raise InputError(f"{place} merges above the free speed; {cure}")
    length = plan.length or distance_to_reach(vehicle, plan.merge_speed or vehicle.free_speed)
    if length < MIN_PIECE:
        raise InputError(f"{place} is {length:.2g} m long; raise length or merge_speed to make it {MIN_PIECE:g} m")
    return length


@cache
def _slots_needed(vehicle: Vehicle, merge_time: float, cruise_time: float, spacing: float) -> tuple[int, int]:
    """How many slots ahead of its own, and behind it, a merging vehicle would make unsafe."""
    free_speed = vehicle.free_speed
    cruise_distance = track(vehicle, 0.0, 0.0, cruise_time)[0]
    path = []  # how far the vehicle is ahead of its slot, and its speed
    for sample in range(1001):
        time = merge_time + (cruise_time - merge_time) * sample / 1000
        distance, speed, _ = track(vehicle, 0.0, 0.0, time)
        path.append((distance - cruise_distance + free_speed * (cruise_time - time), speed))

    def safe_behind(slot: int) -> bool:
        return all(is_safe(safety_margin(vehicle, slot * spacing - lead, v, free_speed)) for lead, v in path)

    def safe_ahead_of(slot: int) -> bool:
        return all(is_safe(safety_margin(vehicle, slot * spacing + lead, free_speed, v)) for lead, v in path)

    return next(filter(safe_behind, count(1))) - 1, next(filter(safe_ahead_of, count(1))) - 1


def _check_positions(is_ring: bool, length: float, merges: Sequence[float], exits: Sequence[float]) -> None:
    first, last = (0.0, length - EPSILON) if is_ring else (MIN_PIECE, length - MIN_PIECE)
    junctions = []
    for key, positions in ("on_ramps", merges), ("off_ramps", exits):
        if is_ring and not positions:
            raise InputError(f"road.{key} is empty; a ring needs at least one")
        if sorted(positions) != list(positions):
            raise InputError(f"road.{key} is out of order; list them by position, as demand.routing does")
        for number, position in enumerate(positions, 1):
            name = f"road.{key} entry {number}"
            if not first <= position <= last:
                span = f"0 to below {length:g}" if is_ring else f"{first:g} to {last:g} (both ends are implied)"
                raise InputError(f"{name} is at {position:g} m, off the road; use a position from {span}")
            junctions.append((position, name))
    junctions.sort()
    if is_ring:
        junctions.append((junctions[0][0] + length, junctions[0][1]))
    for (here, name), (there, other) in pairwise(junctions):
        if there - here < MIN_PIECE - EPSILON:
            raise InputError(f"{name} and {other} are too close; put them at least {MIN_PIECE:g} m apart")


def _check_spacing(road: Road) -> None:
    """A ramp must see every slot it needs already claimed upstream, and their vehicles cruising by the merge."""
    ramps = road.on_ramps
    for upstream, ramp in pairwise((*ramps, ramps[0]) if road.is_ring else ramps):
        actual = road.distance(upstream.position, ramp.position)
        last_slot = ramp.slot_origin - ramp.position - ramp.slots_behind * road.slot_spacing
        follower = last_slot - road.slot_spacing + road.vehicle.free_speed * ramp.merge_time
        needed = max(upstream.slot_origin + MIN_PIECE - last_slot, upstream.cruise_position - follower)
        needed -= upstream.position
        if upstream is ramp:  # alone on a ring, it must also not meet the same slot ahead and behind
            needed = max(needed, (ramp.merge_headway + 1) * road.slot_spacing)
        if actual < needed - EPSILON:
            name = f"on-ramp {upstream.number}" if upstream.number else "the entry"
            raise InputError(
                f"road.on_ramps: on-ramp {ramp.number} is {actual:g} m after {name}, too close for each to keep "
                f"to its own slots; put them at least {math.ceil(needed - EPSILON)} m apart"
            )
