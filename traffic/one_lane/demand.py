"""Who arrives when, and where they are bound."""

import math
from dataclasses import dataclass

import numpy as np

from ..randomness import RandomStream, uniforms
from ..routing import checked_routing
from ..tolerance import EPSILON
from .road import Road

# One row for each vehicle, in order of arrival. Ramps and exits are indices into the road's tuples.
ARRIVAL = np.dtype([("step", "i4"), ("ramp", "i2"), ("exit", "i2"), ("connected", "?"), ("human", "?")])


@dataclass(frozen=True, eq=False)
class Demand:
    """Arrival rates, constant within each period. The last period never ends."""

    starts: np.ndarray  # s, of each period; the first is 0
    rates: np.ndarray  # λ[period, ramp]: the chance of an arrival in a slot step
    routing: np.ndarray  # R[ramp, exit]

    def exit_thresholds(self) -> np.ndarray:
        """A vehicle takes the first exit whose threshold, in its ramp's row, exceeds its random number."""
        totals = self.routing.cumsum(axis=1)
        return totals / totals[:, -1:]


@dataclass(frozen=True)
class Fleet:
    """Who drives, and who reports to the meters."""

    connected: float = 1.0  # share of the automated vehicles
    human: float = 0.0  # share of all vehicles
    humans_connected: bool = False
    human_type: tuple[tuple[str, str | float], ...] = ()  # attributes of their SUMO vehicle type
    dead_band: float = 0.0  # share of the free speed that traffic may lack and still count as undisturbed

    def draw(self, seed: int, source: int, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Which of the first `count` vehicles from a source are connected, and which are human."""
        human = uniforms(seed, RandomStream.HUMAN, source, count) < self.human
        connected = uniforms(seed, RandomStream.CONNECTED, source, count) < self.connected
        return np.where(human, self.humans_connected, connected), human


def steps_before(road: Road, time: float) -> int:
    """How many slot steps begin before `time`. It is also the first step at or after that time."""
    return max(math.ceil((time - EPSILON) / road.slot_time), 0)


def draw_arrivals(road: Road, demand: Demand, fleet: Fleet, seed: int, idle: float, end: float) -> np.ndarray:
    """Every arrival from `idle` until before `end`. A vehicle's id is its row."""
    steps = np.arange(steps_before(road, end))
    period = np.searchsorted([steps_before(road, start) for start in demand.starts], steps, side="right") - 1
    is_open = steps >= steps_before(road, idle)
    by_ramp = []
    for ramp, thresholds in enumerate(demand.exit_thresholds()):
        comes = uniforms(seed, RandomStream.ARRIVAL, ramp, len(steps)) < demand.rates[period, ramp]
        rows = np.empty(np.count_nonzero(comes & is_open), ARRIVAL)
        rows["step"], rows["ramp"] = steps[comes & is_open], ramp
        rows["exit"] = thresholds.searchsorted(uniforms(seed, RandomStream.EXIT, ramp, len(rows)), side="right")
        rows["connected"], rows["human"] = fleet.draw(seed, ramp, len(rows))
        by_ramp.append(rows)
    arrivals = np.concatenate(by_ramp)
    return arrivals[np.argsort(arrivals["step"], kind="stable")]


def trip_lengths(road: Road) -> np.ndarray:
    """[ramp, exit]: the way from the merge point to the exit, infinite where the exit lies upstream."""
    return np.array([[road.distance(ramp.position, end) for end in road.off_ramps] for ramp in road.on_ramps])


def ramps_passed(road: Road) -> np.ndarray:
    """[ramp, exit]: how many other on-ramps the trip passes."""
    ways = np.array([[road.distance(a.position, b.position) for b in road.on_ramps] for a in road.on_ramps])
    return (trip_lengths(road)[:, :, np.newaxis] > ways[:, np.newaxis, :]).sum(axis=2)


def routing_matrix(road: Road, rows: list[list[float]] | None) -> np.ndarray:
    numbers = [ramp.number for ramp in road.on_ramps]
    return checked_routing(np.isfinite(trip_lengths(road)), numbers, road.is_ring, rows)
