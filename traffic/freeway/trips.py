"""Who enters a freeway when, and where they leave it."""

import math
from dataclasses import dataclass

import numpy as np

from ..randomness import RandomStream, uniforms
from .road import Freeway

MAX_TRIPS = 1_000_000
PACE = 0.9  # of the free speed: how fast demand is taken to move from one count to the next
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples fill the span from 0 to 1 most evenly

# One row for each vehicle, in order of departure. On-ramps and exits go by their numbers.
TRIP = np.dtype([("time", "f8"), ("on_ramp", "i2"), ("exit", "i2"), ("truck", "?")])


@dataclass(frozen=True, eq=False)
class FreewayDemand:
    """Flows in equal intervals, after which nobody comes. It has either `routing` or `exit_shares`."""

    flows: np.ndarray  # veh/h [interval, on-ramp], the entry first
    interval: float  # s
    is_counted: bool  # whether each interval gets just its number of vehicles, and not a random one
    trucks: float = 0.0  # share of the vehicles
    routing: np.ndarray | None = None  # shares [on-ramp, exit]
    exit_shares: np.ndarray | None = None  # [interval, off-ramp]: of those who reach an off-ramp, who takes it

    @property
    def span(self) -> float:
        return self.interval * len(self.flows)

    def expected(self, end: float) -> float:
        """How many vehicles come before `end`."""
        seconds = np.clip(end - self.interval * np.arange(len(self.flows)), 0, self.interval)
        return float(seconds @ self.flows.sum(axis=1)) / 3600


def draw_trips(road: Freeway, demand: FreewayDemand, seed: int, end: float) -> np.ndarray:
    """Every trip before `end` seconds. A shorter run has the first trips of a longer one."""
    by_ramp = []
    for ramp in range(len(road.origins)):
        if demand.is_counted:
            times = _counted_times(demand, ramp, seed, end, is_even=bool(road.zones) and not ramp).round(2)
        else:
            times = _poisson_times(demand, ramp, seed, end).round(2)
        rows = np.empty(np.count_nonzero(times < end), TRIP)
        rows["time"], rows["on_ramp"] = times[: len(rows)], ramp
        chances = uniforms(seed, RandomStream.EXIT, ramp, len(rows))
        if demand.is_counted and road.zones:
            # Spread evenly, so that exits too get their counts. A queue of hours would add up their chance.
            chances = (chances[:1] + _GOLDEN * np.arange(len(rows))) % 1
        rows["exit"] = _exits(road, demand, ramp, rows["time"], chances)
        rows["truck"] = uniforms(seed, RandomStream.HUMAN, ramp, len(rows)) < demand.trucks
        by_ramp.append(rows)
    trips = np.concatenate(by_ramp)
    return trips[np.argsort(trips["time"], kind="stable")]


def _totals(demand: FreewayDemand, ramp: int, end: float) -> np.ndarray:
    """The vehicles that are due by the start of each interval, as far as the one that holds `end`."""
    flows = demand.flows[: math.ceil(end / demand.interval), ramp]
    return np.concatenate([[0.0], flows.cumsum()]) * demand.interval / 3600


def _counted_times(demand: FreewayDemand, ramp: int, seed: int, end: float, is_even: bool) -> np.ndarray:
    """At random within each interval. A count holds its own chance variation, to which nothing is added.

    If `is_even`, each has its own part of the interval. A mainline near capacity has no room for bursts.
    """
    counts = np.diff(_totals(demand, ramp, end).round()).astype(int)
    intervals = np.repeat(np.arange(len(counts)), counts)
    into = uniforms(seed, RandomStream.ARRIVAL, ramp, len(intervals))
    if is_even:
        into = (np.arange(len(into)) - (counts.cumsum() - counts)[intervals] + into) / counts[intervals]
    return np.sort(intervals + into) * demand.interval


def _poisson_times(demand: FreewayDemand, ramp: int, seed: int, end: float) -> np.ndarray:
    totals = _totals(demand, ramp, end)
    enough = int(totals[-1] + 10 * math.sqrt(totals[-1])) + 20  # ten standard deviations over the mean
    due = -np.log1p(-uniforms(seed, RandomStream.ARRIVAL, ramp, enough)).cumsum()
    return np.interp(due[due < totals[-1]], totals, demand.interval * np.arange(len(totals)))


def _exits(road: Freeway, demand: FreewayDemand, ramp: int, times: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """A vehicle takes the first exit by which the share of its like that has left exceeds its random number."""
    if demand.exit_shares is None:
        assert demand.routing is not None
        left = demand.routing[ramp].cumsum()
        return np.searchsorted(left / left[-1], chances, side="right") + 1
    exits, staying = np.ones(len(times), int), np.ones(len(times))
    for shares, off_ramp in zip(demand.exit_shares.T, road.off_ramps, strict=True):
        if (distance := off_ramp.position - road.origins[ramp]) > 0:
            intervals = (times + distance / (PACE * road.free_speed)) // demand.interval
            staying *= 1 - shares[np.minimum(intervals.astype(int), len(shares) - 1)]
        exits += chances >= 1 - staying
    return exits


def reaching_exits(road: Freeway, flows: np.ndarray, exit_flows: np.ndarray, interval: float) -> np.ndarray:
    """The flow that reaches each off-ramp [interval, off-ramp], given what entered and left upstream.

    Counts take time to travel. Before the first interval, traffic is taken to have been as it is then.
    """
    reaching = np.zeros_like(exit_flows)
    entering = [(position, True, number) for number, position in enumerate(road.origins)]
    leaving = [(ramp.position, False, index) for index, ramp in enumerate(road.off_ramps)]
    sources: list[tuple[float, np.ndarray]] = []
    for position, enters, index in sorted(entering + leaving):
        if enters:
            sources.append((position, flows[:, index]))
            continue
        delays = ((position - start) / (PACE * road.free_speed) / interval for start, _ in sources)
        reaching[:, index] = sum(_delayed(flow, delay) for (_, flow), delay in zip(sources, delays, strict=True))
        reaching[:, index] = np.maximum(reaching[:, index], 0)
        sources.append((position, -np.minimum(exit_flows[:, index], reaching[:, index])))
    return reaching


def _delayed(flow: np.ndarray, intervals: float) -> np.ndarray:
    steps = np.arange(len(flow))
    return np.interp(steps - intervals, steps, flow)
