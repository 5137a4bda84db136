"""How closely the vehicles of one ramp can follow each other on to the mainline."""

from functools import cache
from itertools import count

from ...motion import track
from ...vehicle import Vehicle, is_safe, safety_margin
from ..road import OnRamp, Road


def platoon_gap(road: Road, ramp: OnRamp) -> int:
    """The slots that must stay empty between two vehicles of this ramp.

    None, unless vehicles are so sluggish, and the ramp so short, that they are still bunched when they merge.
    """
    if ramp.merge_time >= ramp.cruise_time:
        return 0
    return _gap(road.vehicle, ramp.merge_time, ramp.cruise_time, road.slot_time)


@cache
def _gap(vehicle: Vehicle, merge_time: float, cruise_time: float, slot_time: float) -> int:
    def is_safe_at(time: float, head_start: float) -> bool:
        place, speed, _ = track(vehicle, 0.0, 0.0, time)
        leader_place, leader_speed, _ = track(vehicle, 0.0, 0.0, time + head_start)
        return is_safe(safety_margin(vehicle, leader_place - place, speed, leader_speed))

    times = [merge_time + (cruise_time - merge_time) * sample / 200 for sample in range(201)]
    return next(steps for steps in count(1) if all(is_safe_at(time, steps * slot_time) for time in times)) - 1
