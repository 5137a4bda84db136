"""M1, M3 and M4 for `wave`: among all vehicles, and relaxed where human drivers keep traffic off the slots."""

import math
from collections.abc import Sequence

from ...traffic.observation import Observation, Site, Stream
from ...traffic.vehicle import is_safe
from ..policy import Condition
from .conditions import OnSlotClock
from .ledger import Account

GAP_PATIENCE = 20.0  # s for which a vehicle waits for a gap among human drivers
CRAWLING = 0.5  # of the free speed: in a slower stream drivers take turns, and no gap will come
MOSTLY_HUMAN = 2 / 3  # of the vehicles in a merging area
DRAIN_STEPS = 100  # over which evenly spaced releases work off a queue, besides keeping up with the arrivals


class MergingTraffic:
    """What the roadside sensors of each merge showed at the start of the step."""

    def __init__(self, site: Site) -> None:
        self.streams = [Stream(human_share=0.0, speed=1.0)] * len(site.ramps)
        self.on_slots = [True] * len(site.ramps)

    def look(self, observation: Observation) -> None:
        self.streams = [observation.stream(ramp) for ramp in range(len(self.streams))]
        self.on_slots = [stream.human_share == 0 for stream in self.streams]


class ClockOnSlots(OnSlotClock):
    """M1, where traffic is on slots."""

    def __init__(self, site: Site, traffic: MergingTraffic) -> None:
        super().__init__(site)
        self.traffic = traffic

    def earliest(self, ramp: int, time: float) -> float:
        return super().earliest(ramp, time) if self.traffic.on_slots[ramp] else time


class SensedLeader(Condition):
    """M3, among all vehicles."""

    name = "leader"

    def allows(self, ramp: int, observation: Observation) -> bool:
        return is_safe(observation.sensed_leader_margin(ramp))


class SensedMerge(Condition):
    """M4, among all vehicles. Off slots no plan can make a gap, so there a vehicle may have to go without one."""

    name = "merge"

    def __init__(self, site: Site, traffic: MergingTraffic, accounts: Sequence[Account]) -> None:
        self.slot_time, self.traffic, self.accounts = site.slot_time, traffic, accounts
        self.last_release = [-math.inf] * len(site.ramps)

    def allows(self, ramp: int, observation: Observation) -> bool:
        return self._needs_no_gap(ramp, observation) or is_safe(observation.sensed_merge_margin(ramp))

    def _needs_no_gap(self, ramp: int, observation: Observation) -> bool:
        stream = self.traffic.streams[ramp]
        if self.traffic.on_slots[ramp] or (
            stream.speed >= CRAWLING and observation.head_wait(ramp) < GAP_PATIENCE
        ):
            return False
        if stream.human_share <= MOSTLY_HUMAN:
            return True
        # Human drivers cope better with single vehicles, evenly spaced, than with a bunch.
        per_step = self.accounts[ramp].rate + observation.queues[ramp] / DRAIN_STEPS
        return observation.time - self.last_release[ramp] >= self.slot_time / per_step

    def released(self, ramp: int, time: float) -> None:
        self.last_release[ramp] = time
