"""The observation that a stepped run gives its caller."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

from ..controllers.meters import Traffic
from ..traffic.errors import RunError
from ..traffic.observation import Disturbance, Reading, Stations, Stream


class Observed(Traffic, Protocol):
    def without_side_effects(self, time: float) -> AbstractContextManager[None]:
        """Questions asked within leave no trace: they count as no messages, and change no state."""
        ...


class Snapshot:
    """Implements `Observation`. Queues and detectors are copied at once, and gaps worked out on request."""

    def __init__(self, traffic: Observed, time: float, is_current: Callable[[], bool]) -> None:
        self._traffic, self._is_current = traffic, is_current
        self.time, self.queues, self.arrived = time, list(traffic.queues), list(traffic.arrived)
        ramps = range(len(self.queues))
        with traffic.without_side_effects(time):
            self._occupancy = [traffic.occupancy(ramp) for ramp in ramps]
            self._stations = [traffic.stations(ramp) for ramp in ramps]
            self._head_waits = [traffic.head_wait(ramp) for ramp in ramps]

    def poll_queues(self) -> Sequence[int]:
        return self.queues

    def occupancy(self, ramp: int) -> float:
        return self._occupancy[ramp]

    def stations(self, ramp: int) -> Stations[Reading]:
        return self._stations[ramp]

    def head_wait(self, ramp: int) -> float:
        return self._head_waits[ramp]

    def leader_margin(self, ramp: int) -> float:
        return self._ask(self._traffic.leader_margin, ramp)

    def merge_margin(self, ramp: int) -> float:
        return self._ask(self._traffic.merge_margin, ramp)

    def roadside_margin(self, ramp: int) -> float:
        return self._ask(self._traffic.roadside_margin, ramp)

    def sensed_leader_margin(self, ramp: int) -> float:
        return self._ask(self._traffic.sensed_leader_margin, ramp)

    def sensed_merge_margin(self, ramp: int) -> float:
        return self._ask(self._traffic.sensed_merge_margin, ramp)

    def stream(self, ramp: int) -> Stream:
        return self._ask(self._traffic.stream, ramp)

    def ramps_passed(self, ramp: int) -> int | None:
        return self._ask(self._traffic.ramps_passed, ramp)

    def disturbance(self, listeners: int = 1) -> Disturbance:
        return self._ask(self._traffic.disturbance, listeners)

    def is_free_flow(self) -> bool:
        return self._ask(self._traffic.is_free_flow)

    def _ask(self, question: Callable[..., Any], *arguments: int) -> Any:
        if not self._is_current():
            raise RunError(
                f"{question.__name__}() needs the vehicles as they were at {self.time:g} s, and the simulation "
                "has moved on; ask before the next advance()"
            )
        with self._traffic.without_side_effects(self.time):
            return question(*arguments)

    def __repr__(self) -> str:
        return f"<Observation at {self.time:g} s: queues {self.queues}>"
