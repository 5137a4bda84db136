"""The paper's release conditions, M1 to M6."""

import math
from collections.abc import Sequence

from ...traffic.observation import Observation, Site
from ...traffic.tolerance import EPSILON
from ...traffic.vehicle import is_safe
from ..policy import Condition


class OnSlotClock(Condition):
    """M1: it is one of the ramp's release times, which are one slot step τ apart.

    Args:
        site: The policy's `self.site`.
    """

    name = "slot_clock"

    def __init__(self, site: Site) -> None:
        self.site = site

    def earliest(self, ramp: int, time: float) -> float:
        phase, slot_time = self.site.phases[ramp], self.site.slot_time
        return math.ceil((time - phase - EPSILON) / slot_time) * slot_time + phase

    def allows(self, ramp: int, observation: Observation) -> bool:
        return self.earliest(ramp, observation.time) <= observation.time + EPSILON


class Quota(Condition):
    """M2: the ramp has not yet released all who were waiting when the cycle began.

    Args:
        site: The policy's `self.site`.

    Example:
        ```python
        class EveryHalfMinute(Policy):
            period = 30.0  # s, of a cycle

            def conditions(self):
                self.quota = Quota(self.site)
                return [self.quota, SafeBehindLeader(), SafeMerge()]

            def update(self, observation):
                self.quota.refill(observation.queues)

        run("ring", policy=EveryHalfMinute, duration=120)
        ```
    """

    name = "quota"

    def __init__(self, site: Site) -> None:
        self.left = [0] * len(site.ramps)

    def refill(self, queues: Sequence[int]) -> None:
        """Begin a cycle, in which each ramp may release as many vehicles as `queues` gives for it."""
        self.left = list(queues)

    def allows(self, ramp: int, observation: Observation) -> bool:
        return self.left[ramp] > 0

    def released(self, ramp: int, time: float) -> None:
        self.left[ramp] = max(self.left[ramp] - 1, 0)


class SafeBehindLeader(Condition):
    """M3: the gap to the leader is safe."""

    name = "leader"

    def allows(self, ramp: int, observation: Observation) -> bool:
        return is_safe(observation.leader_margin(ramp))


class SafeMerge(Condition):
    """M4: both gaps are predicted safe, from merging to the end of the acceleration lane."""

    name = "merge"

    def allows(self, ramp: int, observation: Observation) -> bool:
        return is_safe(observation.merge_margin(ramp))


class Pause(Condition):
    """M5: enough time has passed since the ramp's last release.

    Args:
        site: The policy's `self.site`.

    Attributes:
        seconds: The pause of each ramp (the paper's g), which the policy sets. It is 0 at first.
    """

    name = "pause"

    def __init__(self, site: Site) -> None:
        self.seconds = [0.0] * len(site.ramps)
        self.last_release = [-math.inf] * len(site.ramps)

    def allows(self, ramp: int, observation: Observation) -> bool:
        return observation.time >= self.last_release[ramp] + self.seconds[ramp] - EPSILON

    def released(self, ramp: int, time: float) -> None:
        self.last_release[ramp] = time


class ExtraGap(Condition):
    """M6: M3 and M4 hold with f metres to spare."""

    name = "extra_gap"

    def __init__(self) -> None:
        self.metres = 0.0

    def allows(self, ramp: int, observation: Observation) -> bool:
        margins = observation.leader_margin, observation.merge_margin
        return all(is_safe(margin(ramp) - self.metres) for margin in margins)
