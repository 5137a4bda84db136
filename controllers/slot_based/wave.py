"""Wave, a policy of our own. docs/automated.md defines it."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...traffic.observation import Observation, Site
from ..policy import Condition, Policy
from .planning import Planned
from .sensing import ClockOnSlots, MergingTraffic, SensedLeader, SensedMerge


class Wave(Policy):
    """Send vehicles past short ramps in waves, so that the free slots come in runs that those ramps can use.

    Near a human driver there are no slots to keep to. There a vehicle waits a little for a gap at real speeds.
    """

    gap_based = True

    def __init__(self, site: Site, settings: Any) -> None:
        super().__init__(site, settings)
        self.traffic = MergingTraffic(site)
        self.plan = Planned(site)

    def conditions(self) -> Sequence[Condition]:
        return (
            ClockOnSlots(self.site, self.traffic),  # M1
            SensedLeader(),  # M3
            SensedMerge(self.site, self.traffic, self.plan.accounts),  # M4
            self.plan,  # in place of M2
        )

    def update(self, observation: Observation) -> None:
        self.traffic.look(observation)
        self.plan.revise(round(observation.time / self.site.slot_time), observation, self.traffic.on_slots)

    def signals(self) -> Mapping[str, Sequence[float]]:
        return {"price": self.plan.prices, "on_slots": self.traffic.on_slots}
