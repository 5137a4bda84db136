"""The conditions of a rate-based meter: its timer, and the safety filter."""

import math
from collections.abc import Sequence

from ...traffic.observation import Observation
from ...traffic.tolerance import EPSILON
from ...traffic.vehicle import is_safe
from ..policy import Condition

FOLLOW_WITHIN = 3.0  # s after a release in which the next vehicle can still share its green
_WAIT_CHECK = 1.0  # s between looks at how long the head has waited


class RateTimer(Condition):
    """3600 / r seconds have passed for each vehicle of the ramp's last green.

    A release that waits for the signal or the vehicle counts from when it was allowed, up to one headway
    back. Otherwise every such wait would lower the rate. An empty queue earns no such credit.
    """

    name = "rate"

    def __init__(self, ramps: int, per_green: int = 1) -> None:
        self.headways = [0.0] * ramps  # s
        self.last_release = [-math.inf] * ramps
        self.allowed_since = [math.inf] * ramps
        self.per_green = per_green
        self._in_green = [1] * ramps  # vehicles that the last green let go
        self._green_until = [-math.inf] * ramps

    def due(self, ramp: int, time: float) -> float:
        """When the rate next allows a release, in s; not before `time`."""
        if time <= self._green_until[ramp]:
            return time
        return max(time, self.last_release[ramp] + self._in_green[ramp] * self.headways[ramp])

    def earliest(self, ramp: int, time: float) -> float:
        return self.due(ramp, time)

    def allows(self, ramp: int, observation: Observation) -> bool:
        if observation.time <= self._green_until[ramp]:  # a green that goes unused earns no credit
            return True
        is_due = self.due(ramp, observation.time) <= observation.time + EPSILON
        self.allowed_since[ramp] = min(self.allowed_since[ramp], observation.time) if is_due else math.inf
        return is_due

    def forfeit(self, ramp: int) -> None:
        """Give no credit for the wait so far, which was the policy's own choice."""
        self.allowed_since[ramp] = math.inf

    def released(self, ramp: int, time: float) -> None:
        if time <= self._green_until[ramp]:
            self._in_green[ramp] += 1
        else:
            self._in_green[ramp] = 1
            self.last_release[ramp] = max(min(self.allowed_since[ramp], time), time - self.headways[ramp])
        has_room = self._in_green[ramp] < self.per_green and self.headways[ramp] > 0
        self._green_until[ramp] = time + FOLLOW_WITHIN if has_room else -math.inf
        self.allowed_since[ramp] = math.inf


class WaitLimitedTimer(RateTimer):
    """A timer that also lets go whoever has waited too long, as fast as the meter can."""

    def __init__(self, capacities: Sequence[float], per_green: int, longest_wait: float) -> None:
        super().__init__(len(capacities), per_green)
        self.longest_wait = longest_wait  # s
        self._least_headways = [3600 / capacity for capacity in capacities]

    def earliest(self, ramp: int, time: float) -> float:
        return min(self.due(ramp, time), max(self._soonest(ramp), time + _WAIT_CHECK))

    def allows(self, ramp: int, observation: Observation) -> bool:
        return super().allows(ramp, observation) or (
            self._soonest(ramp) <= observation.time + EPSILON and observation.head_wait(ramp) >= self.longest_wait
        )

    def _soonest(self, ramp: int) -> float:
        return self.last_release[ramp] + self._in_green[ramp] * self._least_headways[ramp]


class SafetyFilter(Condition):
    """Both gaps are predicted safe at the moment of merging, by roadside sensors that see every vehicle."""

    name = "safety_filter"

    def __init__(self, timer: RateTimer, is_on: Sequence[bool]) -> None:
        self.timer, self.is_on = timer, is_on

    def allows(self, ramp: int, observation: Observation) -> bool:
        if not self.is_on[ramp] or is_safe(observation.roadside_margin(ramp)):
            return True
        self.timer.forfeit(ramp)
        return False
