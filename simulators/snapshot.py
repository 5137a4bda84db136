"""The observation that a stepped run gives its caller."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import wraps
from typing import Any, Protocol

from ..controllers.meters import Traffic
from ..traffic.errors import RunError
from ..traffic.observation import Reading, Stations, VehicleObservation


class Observed(Traffic, Protocol):
    def without_side_effects(self, time: float) -> AbstractContextManager[None]:
        """Questions asked within leave no trace: they count as no messages, and change no state."""
        ...


def _on_request(question: str) -> Any:
    """The method of `VehicleObservation` with this name, which asks the traffic until the simulation moves on."""

    @wraps(getattr(VehicleObservation, question))
    def ask(self: "Snapshot", *arguments: int, **named: int) -> Any:
        if not self._is_current():
            raise RunError(
                f"{question}() needs the vehicles as they were at {self.time:g} s, and the simulation "
                "has moved on; ask before the next advance()"
            )
        with self._traffic.without_side_effects(self.time):
            return getattr(self._traffic, question)(*arguments, **named)

    return ask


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

    leader_margin = _on_request("leader_margin")
    merge_margin = _on_request("merge_margin")
    roadside_margin = _on_request("roadside_margin")
    sensed_leader_margin = _on_request("sensed_leader_margin")
    sensed_merge_margin = _on_request("sensed_merge_margin")
    stream = _on_request("stream")
    ramps_passed = _on_request("ramps_passed")
    disturbance = _on_request("disturbance")
    is_free_flow = _on_request("is_free_flow")

    def __repr__(self) -> str:
        return f"<Observation at {self.time:g} s: queues {self.queues}>"
