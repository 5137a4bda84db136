"""Queues, quotas and releases, step by step."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...traffic.compiled import jitable, kernel
from ...traffic.demand import Demand, trip_lengths
from ...traffic.randomness import Stream, stream_key, uniform
from ...traffic.road import Road
from .belts import Belts, build_belts

# What a ramp does at its release time. Each value is one more condition met.
EMPTY, NO_QUOTA, NO_GAP, RELEASED = range(4)
_UNTIL_SPENT = 0  # the cycle of Renewal

METER = np.dtype(
    [
        ("arrival_key", "u8"),
        ("exit_key", "u8"),
        ("rate", "f8"),
        ("queue", "i8"),
        ("quota", "i8"),
        ("released", "i8"),
        ("queue_sum", "i8"),  # over the steps of the last call
    ]
)


class _Routes(NamedTuple):
    thresholds: np.ndarray  # [ramp, exit]
    lengths: np.ndarray  # [ramp, exit], m


class SlotModel:
    """A road in free flow. Its memory does not grow with the steps taken: a queue is only a count.

    `starts` are the positions of vehicles on slots at time 0, and `ways` the metres that they have to go.
    """

    def __init__(
        self,
        road: Road,
        demand: Demand,
        seed: int,
        policy_name: str,
        cycle: int,
        starts: Sequence[float] | np.ndarray = (),
        ways: Sequence[float] | np.ndarray = (),
    ) -> None:
        ramps = range(len(road.on_ramps))
        self.step = 0
        self._cycle = {"greedy": 1, "renewal": _UNTIL_SPENT}.get(policy_name, cycle)
        self._belts = build_belts(road, np.asarray(starts), np.asarray(ways))
        self._routes = _Routes(demand.exit_thresholds(), trip_lengths(road))
        self._order = np.argsort([ramp.phase for ramp in road.on_ramps], kind="stable").astype(np.uint64)
        self._meters = np.zeros(len(ramps), METER)
        self._meters["arrival_key"] = [stream_key(seed, Stream.ARRIVAL, ramp) for ramp in ramps]
        self._meters["exit_key"] = [stream_key(seed, Stream.EXIT, ramp) for ramp in ramps]

    def advance(self, steps: int, rates: np.ndarray | float, outcomes: np.ndarray | None = None) -> np.ndarray:
        """Take so many steps at these arrival rates, and return each ramp's mean queue over them.

        `outcomes`, an int8 array [step, ramp], receives what each ramp did.
        """
        meters = self._meters
        meters["rate"], meters["queue_sum"] = rates, 0
        log = np.empty((0, 0), np.int8) if outcomes is None else outcomes
        _advance(meters, self._belts, self._routes, self._order, self._cycle, self.step, steps, log)
        self.step += steps
        return meters["queue_sum"] / max(steps, 1)


@kernel
def _advance(
    meters: Any,  # METER[ramp]
    belts: Belts,
    routes: _Routes,
    order: np.ndarray,
    cycle: int,
    first: int,
    steps: int,
    log: np.ndarray,
) -> None:
    """Conditions are counted as 0 or 1 where they could be branched on: random branches cost most here.

    Indices are unsigned where that is easy, so that numba does not test for an index from the end.
    """
    layout, cells, is_own, harmless = belts
    thresholds, lengths = routes
    next_cycle = first + -first % max(cycle, 1)
    for step in range(first, first + steps):
        quotas = 0
        for ramp in range(len(meters)):
            meter = meters[ramp]
            meter["queue"] += uniform(meter["arrival_key"], np.uint64(step)) < meter["rate"]
            quotas += meter["quota"]
        if quotas == 0 if cycle == _UNTIL_SPENT else step == next_cycle:
            next_cycle += cycle
            for ramp in range(len(meters)):
                meters[ramp]["quota"] = meters[ramp]["queue"]

        for ramp in order:
            meter, belt = meters[ramp], layout[ramp]
            target = _cell(belt, step)
            is_free = cells[target] <= 0.0
            for slot in range(1, belt["behind"] + 1):
                is_free &= cells[_cell(belt, step + slot)] <= 0.0
            for slot in range(1, belt["ahead"] + 1):
                cell = _cell(belt, step - slot)
                is_free &= cells[cell] <= harmless[ramp, slot, is_own[cell]]
            goes = is_free & (meter["quota"] > 0)
            if len(log):
                log[step - first, ramp] = (meter["queue"] > 0) + (meter["quota"] > 0) + goes

            draw, off_ramp = uniform(meter["exit_key"], np.uint64(meter["released"])), np.uint64(0)
            for earlier in range(thresholds.shape[1] - 1):
                off_ramp += np.uint64(thresholds[ramp, earlier] <= draw)
            way = max(cells[target], goes * lengths[ramp, off_ramp])
            cells[target], is_own[target] = way, goes
            cells[_cell(layout[belt["next"]], step + belt["lag"])] = way - belt["way"]

            meter["released"] += goes
            meter["quota"] -= goes
            meter["queue"] -= goes
            meter["queue_sum"] += meter["queue"]


@jitable
def _cell(belt: Any, step: Any) -> np.uint64:
    return np.uint64(belt["first"] + (step & belt["mask"]))
