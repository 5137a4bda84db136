"""What a policy may know. Wherever a policy names a ramp, it does so by its index, from 0."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

Value = TypeVar("Value")
HUMAN_DEAD_BAND = 0.25  # a human within this share of the free speed counts as undisturbed


class Station(NamedTuple):
    """Roadside detectors that watch one stretch of every through lane."""

    start: float  # m past the merge point; negative before it
    end: float
    lanes: int
    speed_limit: float  # m/s


class Reading(NamedTuple):
    """What a station measured in one period. Each array has an entry for each lane, from the kerb.

    All are NaN until the first period has ended.
    """

    flow: np.ndarray  # veh/h, in the middle of the stretch
    speed: np.ndarray  # m/s, the mean over the time that vehicles spent on the stretch; NaN if none did
    occupancy: np.ndarray  # % of the stretch that vehicles covered


def mean_speed(reading: Reading, station: Station, *, capped: bool = True) -> float:
    """The mean over the vehicles of all lanes, in m/s; if `capped`, at most the speed limit.

    A station that nobody passed, or that has yet to measure, gives its speed limit.
    """
    total = covered = 0.0
    for speed, occupancy in zip(reading.speed.tolist(), reading.occupancy.tolist(), strict=True):
        if speed >= 0:  # NaN where nobody drove
            total, covered = total + speed * occupancy, covered + occupancy
    mean = total / covered if covered else station.speed_limit
    return min(mean, station.speed_limit) if capped else mean


class Stations(NamedTuple, Generic[Value]):
    """One value for each of the three stations of a merge."""

    upstream: Value  # before the ramp joins
    along: Value  # beside the acceleration lane
    downstream: Value  # past its end


class SlotNeeds(NamedTuple):
    """How a ramp of a one-lane road lies among the slots."""

    ahead: int  # slots that a release needs free of mainline vehicles, ahead of its own
    behind: int
    steps_to_next: int  # from a slot being this ramp's target until it is the next ramp's; 0 if there is none


class Stream(NamedTuple):
    """The traffic near a merge, as roadside sensors see it."""

    human_share: float  # of the vehicles in the merging area; 0 if it is empty. Always 1 off a one-lane road
    speed: float  # the mean on the mainline beside and just past the ramp, over the free speed; 1 if it is empty


@dataclass(frozen=True)
class Site:
    """What never changes in a run. Each tuple has one entry for each metered ramp, in driving order.

    Attributes:
        ramps: The numbers that results show. In code, a ramp is its index in this tuple.
        slot_time: The slot step τ, in s.
        phases: A ramp's release times are the multiples of τ plus its phase, in s.
        capacities: What each meter can release, in veh/h.
        storage: The vehicles that fit in each queue, or None if that is not stated.
        downstream: The index of the next ramp, or None.
        stations: The `upstream`, `along` and `downstream` station of each merge, each with its `start` and
            `end` in m past the merge point, its `lanes`, and its `speed_limit` in m/s.
        slot_needs: The slots `ahead` of its own and `behind` it that a release needs free, and the `steps_to_next`
            ramp that a slot takes. Empty on a freeway or an attached road, which have no slots.
    """

    ramps: tuple[int, ...]
    slot_time: float
    phases: tuple[float, ...]
    capacities: tuple[float, ...]
    storage: tuple[int | None, ...]
    downstream: tuple[int | None, ...]
    stations: tuple[Stations[Station], ...] = ()
    slot_needs: tuple[SlotNeeds, ...] = ()


class Disturbance(NamedTuple):
    """Sums over connected vehicles, one for the section that begins at each ramp. All 0 in free flow."""

    speed: np.ndarray  # |v − V| in safety mode
    accel: np.ndarray  # |acceleration| in safety mode
    spacing: np.ndarray  # |y − (hv + S0)| in safety mode
    shortfall: np.ndarray  # worst S − y, plus worst predicted, in the policy's `disturbance_window`


class DetectorObservation(Protocol):
    """What queues and roadside detectors show now. Any engine can answer these. A `ramp` is an index, from 0.

    Attributes:
        time: Seconds since the start.
        queues: The vehicles waiting at each meter.
        arrived: The vehicles that have joined each queue so far.
    """

    time: float
    queues: list[int]
    arrived: list[int]

    def poll_queues(self) -> Sequence[int]:
        """The queue lengths, at the cost of one message from each vehicle in them."""
        ...

    def occupancy(self, ramp: int) -> float:
        """The occupancy in %, at the loop downstream of the merge, over the policy's last period."""
        ...

    def stations(self, ramp: int) -> Stations[Reading]:
        """The merge's detectors over the policy's last period. A policy must set `reads_stations` to ask.

        Returns:
            The readings `upstream` of the merge, `along` it and `downstream`. Each has `flow` in veh/h, `speed`
                in m/s and `occupancy` in %, as arrays by lane from the kerb. All are NaN in the first period, and
                so is the speed of an empty lane.
        """
        ...

    def head_wait(self, ramp: int) -> float:
        """The seconds that the head of the queue has lost there so far; 0 if nobody waits."""
        ...


class VehicleObservation(Protocol):
    """The questions that only an engine with single vehicles can answer. A `ramp` is an index, from 0.

    A margin is a gap less its safety distance, in metres, and is infinite where there is no other vehicle.
    """

    def leader_margin(self, ramp: int) -> float:
        """The margin from the head of the queue to its leader, among connected vehicles."""
        ...

    def merge_margin(self, ramp: int) -> float:
        """The worst margin predicted if the head of the queue went now, among connected vehicles.

        It covers the virtual leader and follower, from merging to the end of the acceleration lane.
        """
        ...

    def roadside_margin(self, ramp: int) -> float:
        """As `merge_margin`, but among all vehicles, and at the moment of merging only."""
        ...

    def sensed_leader_margin(self, ramp: int) -> float:
        """As `leader_margin`, but among all vehicles."""
        ...

    def sensed_merge_margin(self, ramp: int) -> float:
        """As `merge_margin`, but among all vehicles. Near a human: at real speeds, and only on merging."""
        ...

    def stream(self, ramp: int) -> Stream:
        """The `human_share` of the merging area, and the mainline's `speed` there as a share of the free speed."""
        ...

    def ramps_passed(self, ramp: int) -> int | None:
        """How many on-ramps the head of the queue will pass before its exit. None unless it reports that."""
        ...

    def disturbance(self, listeners: int = 1) -> Disturbance:
        """How far traffic is from free flow. Each connected vehicle sends a message to `listeners` meters."""
        ...

    def is_free_flow(self) -> bool:
        """Whether no connected vehicle is disturbed, or predicted to be."""
        ...


class Observation(DetectorObservation, VehicleObservation, Protocol):
    """The traffic now: everything in `DetectorObservation` and in `VehicleObservation`.

    Asking twice gives the same answer.
    """
