"""What binds or overrides every policy on an attached road."""

import math
from collections.abc import Sequence

from ....controllers.policy import Condition, Policy
from ....controllers.rate_based.timed import MeterSettings
from ....traffic.observation import Observation
from .traffic import AttachedTraffic


def waits_for_gaps(policy: Policy) -> bool:
    return policy.gap_based or (isinstance(policy.settings, MeterSettings) and policy.settings.safety_filter)


def overrides_for(policy: Policy, traffic: AttachedTraffic) -> list[Condition]:
    """Only waiting for gaps can starve a ramp. A rate has a floor, and queue control guards the storage."""
    rules = traffic.site.rules
    overrides: list[Condition] = []
    if waits_for_gaps(policy) and rules.storage_share:
        overrides.append(StorageFull([rules.storage_share * (size or 0) for size in policy.site.storage]))
    if waits_for_gaps(policy) and rules.longest_wait:
        overrides.append(WaitedTooLong(traffic, rules.longest_wait))
    return overrides


class AtTheLine(Condition):
    """A vehicle has come up to a meter that is on."""

    name = "not_at_line"

    def __init__(self, traffic: AttachedTraffic) -> None:
        self.traffic = traffic

    def earliest(self, ramp: int, time: float) -> float:
        return math.inf if self.traffic.meters[ramp].is_off else time

    def allows(self, ramp: int, observation: Observation) -> bool:
        return not self.traffic.meters[ramp].is_off and self.traffic.head(ramp) is not None


class StorageFull(Condition):
    name = "storage"

    def __init__(self, most: Sequence[float]) -> None:
        self.most = most

    def allows(self, ramp: int, observation: Observation) -> bool:
        return observation.queues[ramp] >= self.most[ramp]


class WaitedTooLong(Condition):
    name = "longest_wait"

    def __init__(self, traffic: AttachedTraffic, seconds: float) -> None:
        self.traffic, self.seconds = traffic, seconds

    def allows(self, ramp: int, observation: Observation) -> bool:
        head = self.traffic.head(ramp)
        return head is not None and observation.time - head.due >= self.seconds
