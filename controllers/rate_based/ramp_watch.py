"""The two rates that `auto` weighs at a ramp, in veh/h: to protect the merge, and to limit the queue."""

import math

from ...traffic.observation import Observation
from .merge_watch import PERIOD, MergeWatch

OFF = math.inf  # the rate of a meter that holds nobody
LEAST_RATE = 200.0
LEAST_DEMAND = 300.0  # below it, even the least rate takes too little from a merge to be worth the stops

# Speeds, as multiples of the merge's critical speed.
CLOSED, OPEN = 0.6, 1.4  # between them, the rate rises from 0 to the meter's capacity
FAILING = 1.15  # below it, the meter comes on
RECOVERED, FREE = 1.3, 1.65  # above the first it goes off once the queue is short; above the second, at once

SHORT_QUEUE = 12  # vehicles, which a merge that has just recovered can take in one go
STEERING_TIME = 30.0  # s in which a queue is to reach the length that is wanted
ARRIVAL_SMOOTHING = 0.15  # the weight of the latest period


class RampWatch:
    """One ramp's queue, and whether its merge needs protecting."""

    def __init__(self, merge: MergeWatch, capacity: float, storage: int | None) -> None:
        self.merge, self.capacity, self.storage = merge, capacity, storage
        self.is_protecting = False
        self.queue = self._arrived = 0
        self.arrival_rate = 0.0

    @property
    def fullness(self) -> float:
        return self.queue / self.storage if self.storage else 0.0

    def update(self, observation: Observation, index: int) -> None:
        arrivals = observation.arrived[index] - self._arrived
        self.arrival_rate += ARRIVAL_SMOOTHING * (arrivals * 3600 / PERIOD - self.arrival_rate)
        self.queue, self._arrived = observation.queues[index], observation.arrived[index]
        self.merge.update(observation.stations(index))
        self.is_protecting = not self._may_stop() if self.is_protecting else self._must_begin()

    def _must_begin(self) -> bool:
        merge = self.merge
        is_failing = max(merge.speed, merge.speed_before) < FAILING * merge.critical_speed
        return is_failing and merge.is_bottleneck and self.arrival_rate >= LEAST_DEMAND

    def _may_stop(self) -> bool:
        speed = self.merge.speed / self.merge.critical_speed
        is_done = self.queue < SHORT_QUEUE and (speed > RECOVERED or self.arrival_rate < LEAST_RATE)
        return is_done or speed > FREE or self.merge.is_blocked

    def rate_for_merge(self) -> float:
        """In proportion to the coming speed: half the meter's capacity at the critical speed."""
        if not self.is_protecting:
            return OFF
        speed = self.merge.coming_speed / self.merge.critical_speed
        return self.capacity * min((speed - CLOSED) / (OPEN - CLOSED), 1.0)

    def rate_to_fill(self, share: float) -> float:
        """The rate that steers the queue to this share of the storage. Without a storage there is none."""
        if self.storage is None:
            return -math.inf
        return self.arrival_rate - (share * self.storage - self.queue) * 3600 / STEERING_TIME
