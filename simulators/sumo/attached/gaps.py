"""The paper's gaps and disturbance, from the positions and speeds that SUMO reports."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....networks.attached import AttachedRamp, Stretch
from ....traffic.compiled import kernel
from ....traffic.motion import time_to_cover, time_to_free_speed, track
from ....traffic.one_lane.dynamics.prediction import AREA, CREEP_SPEED, Motion, release_margin
from ....traffic.one_lane.dynamics.state import CAR, SAFETY, TRACKING
from ....traffic.vehicle import Vehicle, safety_margin, sight
from .meter import Head

_SPEEDING_UP = 0.3  # m/s²: above it a slow vehicle is taken to be tracking, not following


def read_lanes(
    api: Any, lanes: Sequence[Stretch], ahead_of: str = ""
) -> tuple[list[str], list[float], list[float]]:
    """The ids, metres past the merge point and speeds of the vehicles on a chain of lanes, rearmost first.

    On the lane of the vehicle `ahead_of`, it and the queue behind it are left out.
    """
    ids: list[str] = []
    offsets: list[float] = []
    position = api.vehicle.getLanePosition
    for lane in lanes:
        if found := api.lane.getLastStepVehicleIDs(lane.lane):
            if ahead_of in found:
                found = found[found.index(ahead_of) + 1 :]
            ids += found
            offsets += [lane.offset + position(id) for id in found]
    return ids, offsets, list(map(api.vehicle.getSpeed, ids))


class Gaps:
    """What one ramp's meter sees: its own lanes past the line, and the mainline lane beside them."""

    def __init__(
        self, api: Any, ramp: AttachedRamp, vehicle: Vehicle, section: Sequence[Stretch], dead_band: float
    ) -> None:
        self.api, self.ramp, self.vehicle, self.section, self.dead_band = api, ramp, vehicle, section, dead_band
        # From each metered lane to the end of its acceleration lane, and where the stop line lies on that way.
        self._paths, self._lines = [], []
        for lane in ramp.lanes:
            length = api.lane.getLength(lane.lane)
            own = Stretch(lane.lane, (lane.path[0].offset if lane.path else 0.0) - length, length)
            self._paths.append((own, *lane.path) if lane.stop_line < length else lane.path)
            self._lines.append(own.offset + lane.stop_line)

    def leader_margin(self, head: Head) -> float:
        """M3."""
        offsets, speeds = self._ahead_of(head)
        if not offsets:
            return math.inf
        spacing = offsets[0] - self._offset(head)
        return safety_margin(self.vehicle, spacing, self.api.vehicle.getSpeed(head.id), speeds[0])

    def merge_margin(self, head: Head, at_merge_only: bool) -> float:
        """M4. Those released before count too, or two vehicles would be sent into one gap."""
        path = self.ramp.lanes[head.lane].path
        _, offsets, speeds = read_lanes(self.api, self.ramp.mainline)
        own_offsets, own_speeds = self._ahead_of(head)
        others = np.array([offsets + own_offsets, speeds + own_speeds])
        lane_end = max(path[-1].offset + path[-1].length, 0.0) if path else 0.0
        ego = self._offset(head), self.api.vehicle.getSpeed(head.id)
        return _merge_margin(self.vehicle, others, len(offsets), *ego, lane_end, at_merge_only)

    def stream_speed(self) -> float:
        """The mean speed on the mainline from the stop line on, over the free speed; 1 if nobody is there."""
        _, offsets, speeds = read_lanes(self.api, self.ramp.mainline)
        line = min(self._lines)
        beside = [speed for offset, speed in zip(offsets, speeds, strict=True) if offset >= line]
        return sum(beside) / len(beside) / self.vehicle.free_speed if beside else 1.0

    def disturbance(self) -> list[float]:
        """The four sums of a `Disturbance` over the section.

        Drivers never hold the free speed or the safety distance exactly. So a vehicle counts only if it is
        slower, by more than the dead band, than it would be on an empty road, and is not speeding up.
        """
        api, vehicle, dead_band, sums = self.api, self.vehicle, self.dead_band, [0.0] * 4
        ids, offsets, speeds = read_lanes(api, self.section)
        calm, in_sight = (1 - dead_band) * vehicle.free_speed, sight(vehicle)
        for index, (id, speed) in enumerate(zip(ids, speeds, strict=True)):
            if speed >= calm or speed >= (1 - dead_band) * api.vehicle.getAllowedSpeed(id):
                continue
            if (accel := api.vehicle.getAcceleration(id)) > _SPEEDING_UP:
                continue
            sums[0] += vehicle.free_speed - speed
            sums[1] += abs(accel)
            if index + 1 < len(ids) and (spacing := offsets[index + 1] - offsets[index]) < in_sight:
                sums[2] += abs(spacing - vehicle.length - vehicle.headway * speed - vehicle.standstill_gap)
                sums[3] += max(-safety_margin(vehicle, spacing, speed, speeds[index + 1]), 0.0)
        return sums

    def load_kernel(self) -> None:
        _merge_margin(self.vehicle, np.empty((2, 0)), 0, -1.0, 0.0, 0.0, False)

    def _offset(self, head: Head) -> float:
        return self._lines[head.lane] - head.distance

    def _ahead_of(self, head: Head) -> tuple[list[float], list[float]]:
        return read_lanes(self.api, self._paths[head.lane], head.id)[1:]


@kernel
def _merge_margin(
    vehicle: Vehicle,
    others: np.ndarray,
    on_mainline: int,
    offset: float,
    speed: float,
    lane_end: float,
    at_merge_only: bool,
) -> float:
    """`others` has a row of offsets and one of speeds, with the mainline's vehicles first.

    A driver is taken to merge on reaching the free speed, but within the acceleration lane.
    """
    cruise_time = time_to_free_speed(vehicle, speed, 0.0)
    point = min(max(offset + track(vehicle, speed, 0.0, cruise_time)[0], 0.0), lane_end)
    merge_time = time_to_cover(vehicle, speed, 0.0, point - offset)
    cars, area = np.zeros(others.shape[1], CAR), np.empty(others.shape[1], AREA)
    for index in range(len(cars)):
        cars[index].speed = others[1, index]
        cars[index].mode = TRACKING if index >= on_mainline and others[1, index] > CREEP_SPEED else SAFETY
        area[index].car, area[index].offset = index, others[0, index] - point
    span = merge_time, merge_time if at_merge_only else max(merge_time, cruise_time)
    return release_margin(vehicle, cars, area, Motion(speed, 0.0, True, 0.0), offset - point, span, False)
