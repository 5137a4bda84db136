"""A one-lane road as its meters see it: the queues, and what the cars report."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ....controllers.policy import Condition, Policy
from ....networks.one_lane.layout import control_loop
from ....traffic.observation import Disturbance, Observation, Reading, Stations, Stream
from ....traffic.one_lane.demand import ramps_passed
from ....traffic.one_lane.dynamics import measures, prediction, roadside
from ....traffic.one_lane.dynamics.avoidance import stopping_margin
from ....traffic.one_lane.dynamics.state import Car
from ....traffic.one_lane.setup import Setup
from ....traffic.tolerance import EPSILON
from ....traffic.vehicle import is_safe
from ..detectors import Detectors, Updates
from .cars import Cars

FULL_RING = 0.75  # of the vehicles that would fit at a standstill


class OneLaneTraffic:
    """Implements `Traffic`."""

    def __init__(self, setup: Setup, cars: Cars, policy: Policy, detectors: Detectors) -> None:
        self.road, self.cars, self._policy, self._detectors = setup.road, cars, policy, detectors
        self.time = 0.0
        self.trips = setup.arrivals()
        self.released = np.full(len(self.trips), np.nan)
        self.exited = np.full(len(self.trips), np.nan)
        self.joined = 0  # trips so far
        self.finished = 0
        self.messages = 0
        self.queues = [0] * len(self.road.on_ramps)
        self.arrived = [0] * len(self.road.on_ramps)
        self._waiting: list[deque[int]] = [deque() for _ in self.road.on_ramps]
        self._steps, self._ramps = self.trips["step"], self.trips["ramp"]
        self._left_shortfall = np.zeros(len(self.road.on_ramps))  # of cars that have exited
        self._passed = ramps_passed(self.road)
        self._loops = [control_loop(ramp) for ramp in self.road.on_ramps]
        self.updates = Updates(policy.period, setup.step)
        self._measured = [0.0] * len(self._loops)  # % occupancy, in the loops' last interval
        self._occupancy = self._measured  # as of the policy's last update

    def after_step(self, steps: int) -> None:
        """Read the detectors when an interval has just ended, and show their values from the next update on."""
        has_interval_ended, is_update_next = self.updates.after_step(steps, self.cars.time)
        if has_interval_ended:
            self._measured = self.cars.session.occupancies(self._loops, self._policy.period)
            self._detectors.read(self.cars.time)
        if is_update_next:
            self._occupancy = self._measured
            self._detectors.show()

    def end_update(self, count: int) -> None:
        if count % self._policy.disturbance_window == 0:
            self.cars.forget_shortfalls()
            self._left_shortfall[:] = 0

    @contextmanager
    def without_side_effects(self, time: float) -> Iterator[None]:
        before, self.time = (self.time, self.messages), time
        try:
            with self.cars.restored():
                yield
        finally:
            self.time, self.messages = before

    def time_spent(self, now: float) -> float:
        so_far = slice(self.joined)
        return float((np.fmin(self.exited[so_far], now) - self._steps[so_far] * self.road.slot_time).sum())

    def begin_slot_step(self, step: int) -> None:
        while self.joined < len(self.trips) and self._steps[self.joined] == step:
            ramp = int(self._ramps[self.joined])
            self._waiting[ramp].append(self.joined)
            self.queues[ramp] += 1
            self.arrived[ramp] += 1
            self.joined += 1

    def release(self, ramp: int) -> None:
        id = self._waiting[ramp].popleft()
        self.queues[ramp] -= 1
        self.released[id] = self.time
        _, _, exit, connected, human = self.trips[id].item()
        self.cars.release(id, ramp, exit, self.time, connected, human)

    def note_exit(self, car: Car) -> None:
        """SUMO tells the step in which a car left; how far it overshot the off-ramp tells the instant."""
        if car["id"] >= 0:
            overshoot = -car["to_exit"] / max(car["speed"], EPSILON)
            self.exited[car["id"]] = self.cars.time - min(max(overshoot, 0.0), self.cars.course.step)
            self.finished += 1
        if car["connected"] and (shortfall := car["shortfall"] + car["virtual_shortfall"]):
            exit_position = (car["position"] + car["to_exit"]) % self.cars.course.lap
            self._left_shortfall[self.cars.ramps["position"].searchsorted(exit_position) - 1] += shortfall

    def poll_queues(self) -> Sequence[int]:
        self.messages += sum(self.queues)
        return self.queues

    def leader_margin(self, ramp: int) -> float:
        return self._leader_margin(ramp, self.time - self.road.slot_time + EPSILON, everyone=False)

    def room_margin(self, ramp: int) -> float:
        """As the driver at the meter sees it. A human needs a real gap, even behind a car that tracks."""
        if not self.trips[self._waiting[ramp][0]]["human"]:
            return self.sensed_leader_margin(ramp)
        behind = stopping_margin(*self.cars.on_road(), ramp)
        return min(self._leader_margin(ramp, -math.inf, everyone=True), behind)

    def _leader_margin(self, ramp: int, trusted_until: float, everyone: bool) -> float:
        return prediction.leader_margin(
            *self.cars.on_road(), ramp, self.time - self.cars.time, trusted_until, everyone
        )

    def merge_margin(self, ramp: int) -> float:
        margin, reporting = prediction.merge_margin(*self.cars.on_road(), ramp, self.time - self.cars.time, False)
        self.messages += reporting
        return margin

    def roadside_margin(self, ramp: int) -> float:
        return prediction.merge_margin(*self.cars.on_road(), ramp, self.time - self.cars.time, True)[0]

    def sensed_leader_margin(self, ramp: int) -> float:
        return self._leader_margin(ramp, self.time - self.road.slot_time + EPSILON, everyone=True)

    def sensed_merge_margin(self, ramp: int) -> float:
        margin, reporting = roadside.merge_margin(*self.cars.on_road(), ramp, self.time - self.cars.time)
        self.messages += reporting
        return margin

    def stream(self, ramp: int) -> Stream:
        return Stream(*roadside.stream(*self.cars.on_road(), ramp))

    def ramps_passed(self, ramp: int) -> int | None:
        if not self._waiting[ramp] or not (head := self.trips[self._waiting[ramp][0]])["connected"]:
            return None
        self.messages += 1
        return int(self._passed[ramp][head["exit"]])

    def disturbance(self, listeners: int = 1) -> Disturbance:
        (speed, accel, spacing, shortfall), reporting = measures.disturbance(*self.cars.on_road())
        shortfall += self._left_shortfall
        self.messages += listeners * reporting
        return Disturbance(speed, accel, spacing, shortfall)

    def is_free_flow(self) -> bool:
        self.messages += int(self.cars.array["connected"].sum())
        return measures.is_free_flow(*self.cars.on_road(), True)

    def occupancy(self, ramp: int) -> float:
        return self._occupancy[ramp]

    def stations(self, ramp: int) -> Stations[Reading]:
        return self._detectors.stations(ramp)

    def head_wait(self, ramp: int) -> float:
        waiting = self._waiting[ramp]
        return max(self.time - float(self._steps[waiting[0]]) * self.road.slot_time, 0.0) if waiting else 0.0

    def interlocks(self, setup: Setup) -> tuple[Condition, ...]:
        if not self.road.is_ring:
            return (RoomOnRamp(self),)
        vehicle = self.road.vehicle
        human_gap = float(dict(setup.fleet.human_type)["minGap"]) if setup.fleet.human else 0.0
        standing = self.road.length / (vehicle.length + max(vehicle.standstill_gap, human_gap))
        return RoomOnRing(self.cars, FULL_RING * standing), RoomOnRamp(self)


class RoomOnRamp(Condition):
    """No policy can release a car into the one before it, or a human in front of one that cannot stop."""

    name = "ramp_full"

    def __init__(self, traffic: OneLaneTraffic) -> None:
        self.traffic = traffic

    def allows(self, ramp: int, observation: Observation) -> bool:
        return is_safe(self.traffic.room_margin(ramp))


class RoomOnRing(Condition):
    """A ring that filled up would stand for ever, as nobody could reach an exit."""

    name = "ring_full"

    def __init__(self, cars: Cars, most: float) -> None:
        self.cars, self.most = cars, most

    def allows(self, ramp: int, observation: Observation) -> bool:
        return len(self.cars.array) < self.most or self.cars.is_calm  # free flow is never refused
