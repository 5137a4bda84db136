"""What a policy may know. Wherever a policy names a ramp, it does so by its index, from 0."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np


@dataclass(frozen=True)
class Site:
    """What never changes in a run. Each tuple has one entry for each metered ramp, in driving order."""

    ramps: tuple[int, ...]  # the numbers that users see
    slot_time: float  # τ, s
    phases: tuple[float, ...]  # s: ramp i's release times are kτ + phases[i]
    capacities: tuple[float, ...]  # veh/h that each meter can release
    storage: tuple[int | None, ...]  # vehicles
    downstream: tuple[int | None, ...]  # index of the next ramp, if any


class Disturbance(NamedTuple):
    """Sums over connected vehicles, one for the section that begins at each ramp. All 0 in free flow."""

    speed: np.ndarray  # |v − V| in safety mode
    accel: np.ndarray  # |acceleration| in safety mode
    spacing: np.ndarray  # |y − (hv + S0)| in safety mode
    shortfall: np.ndarray  # worst S − y, plus worst predicted, since the disturbance was last asked for


class Observation(Protocol):
    """The traffic now. A margin is a gap less its safety distance, y − S, in metres; infinite with no gap."""

    time: float  # s
    queues: list[int]  # vehicles waiting at each meter
    arrived: list[int]  # vehicles that have joined each queue so far

    def poll_queues(self) -> Sequence[int]:
        """The queue lengths, at the cost of one message from each vehicle in them."""
        ...

    def leader_margin(self, ramp: int) -> float:
        """Of the head of the queue to its leader, among connected vehicles."""
        ...

    def merge_margin(self, ramp: int) -> float:
        """The worst predicted if the head of the queue went now, among connected vehicles.

        It covers the virtual leader and follower, from merging to the end of the acceleration lane.
        """
        ...

    def roadside_margin(self, ramp: int) -> float:
        """As `merge_margin`, but among all vehicles, and at the moment of merging only."""
        ...

    def disturbance(self, listeners: int = 1) -> Disturbance:
        """Each connected vehicle reports to so many meters."""
        ...

    def is_free_flow(self) -> bool:
        """Whether no connected vehicle is disturbed, or predicted to be."""
        ...

    def occupancy(self, ramp: int) -> float:
        """In %, at the loop downstream of the merge, over the policy's last period."""
        ...
