"""Queues, quotas and releases, step by step."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...traffic.compiled import jitable, kernel
from ...traffic.one_lane.demand import Demand, trip_lengths
from ...traffic.one_lane.road import Road
from ...traffic.randomness import RandomStream, stream_key, uniform
from . import wave
from .slot_buffers import SlotBuffers, build_buffers

# What a ramp does at its release time. The first four values count how many of these hold: somebody waits, the
# ramp has quota, the slots are free. Under `wave` the plan can then still refuse.
EMPTY, NO_QUOTA, NO_GAP, RELEASED, NOT_PLANNED = range(5)
_UNTIL_SPENT = 0  # stands for the cycle of Renewal, which lasts until every quota is spent
_WORK_AT_ONCE = 200_000  # steps times ramps. Python can hear Ctrl-C only between calls of compiled code

METER = np.dtype(
    [
        ("arrival_key", "u8"),  # of the ramp's streams of random numbers
        ("exit_key", "u8"),
        ("rate", "f8"),  # the chance of an arrival in a step
        ("queue", "i8"),
        ("quota", "i8"),
        ("released", "i8"),
        ("queue_sum", "i8"),  # over the steps of one call of `advance`
        ("is_planned", "?"),  # `wave` lets the head of the queue go in this step
    ]
)


class _Routes(NamedTuple):
    thresholds: np.ndarray  # [ramp, exit]: see Demand.exit_thresholds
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
        self._cycle = {"greedy": 1, "wave": 1, "renewal": _UNTIL_SPENT}.get(policy_name, cycle)
        self._buffers = build_buffers(road, np.asarray(starts), np.asarray(ways))
        self._plan = wave.empty_plan(road, self._buffers.layout["lag"]) if policy_name == "wave" else None
        self._routes = _Routes(demand.exit_thresholds(), trip_lengths(road))
        self._order = np.argsort([ramp.phase for ramp in road.on_ramps], kind="stable").astype(np.uint64)
        self._meters = np.zeros(len(ramps), METER)
        self._meters["arrival_key"] = [stream_key(seed, RandomStream.ARRIVAL, ramp) for ramp in ramps]
        self._meters["exit_key"] = [stream_key(seed, RandomStream.EXIT, ramp) for ramp in ramps]

    def advance(self, steps: int, rates: np.ndarray | float, outcomes: np.ndarray | None = None) -> np.ndarray:
        """Take so many steps at these arrival rates, and return each ramp's mean queue over them.

        `outcomes`, an int8 array [step, ramp], receives what each ramp did.
        """
        meters = self._meters
        meters["rate"], meters["queue_sum"] = rates, 0
        log = np.empty((0, 0), np.int8) if outcomes is None else outcomes
        state, at_once = (meters, self._buffers, self._routes, self._plan), max(_WORK_AT_ONCE // len(meters), 1)
        for done in range(0, max(steps, 1), at_once):
            part = min(at_once, steps - done)
            _advance(*state, self._order, self._cycle, self.step, part, log[done:])
            self.step += part
        return meters["queue_sum"] / max(steps, 1)


@kernel
def _advance(
    meters: Any,  # METER[ramp]
    buffers: SlotBuffers,
    routes: _Routes,
    plan: wave.WavePlan | None,
    order: np.ndarray,
    cycle: int,
    first: int,
    steps: int,
    log: np.ndarray,
) -> None:
    """Take `steps` steps from step `first`. In each, the ramps decide in `order`, that of their release times.

    Three things are written for speed. Conditions are added and multiplied as 0 or 1, because an `if` on a random
    event makes the processor guess wrong. Indices are unsigned, so that numba need not check for negative ones.
    And numba compiles a version of its own for `plan=None`, without the lines that only `wave` needs.
    """
    layout, cells, is_own, harmless = buffers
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
        if plan is not None:
            for ramp in range(len(meters)):
                wave.begin_step(plan, ramp, step, meters[ramp]["queue"])
            for ramp in range(len(meters)):
                meter = meters[ramp]
                meter["is_planned"] = wave.may_go(plan, ramp, step, _exit(meter, thresholds, ramp))

        for ramp in order:
            meter, buffer = meters[ramp], layout[ramp]
            target = _cell(buffer, step)
            is_free = cells[target] <= 0.0
            for slot in range(1, buffer["behind"] + 1):
                is_free &= cells[_cell(buffer, step + slot)] <= 0.0
            for slot in range(1, buffer["ahead"] + 1):
                cell = _cell(buffer, step - slot)
                is_free &= cells[cell] <= harmless[ramp, slot, is_own[cell]]
            goes = is_free & (meter["quota"] > 0)
            outcome, off_ramp = (meter["queue"] > 0) + (meter["quota"] > 0) + goes, _exit(meter, thresholds, ramp)
            if plan is not None and goes:
                if meter["is_planned"]:
                    wave.note_release(plan, np.int64(ramp), step, off_ramp)
                else:
                    goes, outcome = False, NOT_PLANNED
            if len(log):
                log[step - first, ramp] = outcome

            # Fill the slot, and hand it on to the next ramp's buffer with less of its way left.
            way = max(cells[target], goes * lengths[ramp, off_ramp])
            cells[target], is_own[target] = way, goes
            cells[_cell(layout[buffer["next"]], step + buffer["lag"])] = way - buffer["way"]

            meter["released"] += goes
            meter["quota"] -= goes
            meter["queue"] -= goes
            meter["queue_sum"] += meter["queue"]


@jitable
def _exit(meter: Any, thresholds: np.ndarray, ramp: Any) -> np.uint64:
    """The off-ramp for which the head of the queue is bound."""
    draw, off_ramp = uniform(meter["exit_key"], np.uint64(meter["released"])), np.uint64(0)
    for earlier in range(thresholds.shape[1] - 1):
        off_ramp += np.uint64(thresholds[ramp, earlier] <= draw)
    return off_ramp


@jitable
def _cell(buffer: Any, step: Any) -> np.uint64:
    """Where the slot that the buffer's ramp may fill in this step is stored."""
    return np.uint64(buffer["first"] + (step & buffer["mask"]))
