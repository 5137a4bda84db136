"""The rule of `wave` on slots. docs/automated.md defines it; SUMO runs have their own in controllers/.

The meters keep a ledger with a row for each on-ramp and a column for each step. A release marks, at every
ramp that the vehicle will pass, the step in which it passes and the release times that it closes there.
"""

from typing import Any, NamedTuple

import numpy as np

from ...traffic.compiled import jitable_in_place
from ...traffic.one_lane.demand import ramps_passed
from ...traffic.one_lane.road import Road

ARRIVAL_MEMORY = 256  # steps over which an arrival rate is averaged
ROUTE_MEMORY = 64  # releases over which a share is averaged
USEFUL_STRETCH = 5  # clear slots in a row that are enough for a wave
PATIENCE = 60  # steps at the head of a queue, after which a vehicle is overdue
ROUNDING = 1e-9  # vehicles

PLANNER = np.dtype(
    [
        ("ahead", "i8"),  # slots that a release needs free, beside its own
        ("behind", "i8"),
        ("feeds_short_ramp", "?"),  # the next ramp needs more than one slot for a release
        ("rate", "f8"),  # arrivals per step, as seen so far
        ("queue", "i8"),  # after the arrivals of this step
        ("waited", "i8"),  # steps for which the head of the queue has been there
        ("released", "i8"),
    ]
)


class WavePlan(NamedTuple):
    """A hop counts on-ramps downstream: hop 1 from a ramp is the next ramp."""

    ramps: np.ndarray  # PLANNER[ramp]
    lags: np.ndarray  # [ramp, hop]: steps from a release until its slot is the target there
    hops: np.ndarray  # [ramp, exit]: how many on-ramps the trip passes
    shares: np.ndarray  # [ramp, hop]: of the ramp's recent vehicles, those that went so far
    is_passed: np.ndarray  # [ramp, step], circular: a vehicle from upstream is in the ramp's target slot
    is_closed: np.ndarray  # [ramp, step], circular: such a vehicle forbids a release


def empty_plan(road: Road, lags_to_next: np.ndarray) -> WavePlan:
    """The plan at time 0. `lags_to_next` has the steps that a slot takes from each ramp to the next."""
    on_ramps, count = road.on_ramps, len(road.on_ramps)
    ramps = np.zeros(count, PLANNER)
    ramps["ahead"] = [ramp.slots_ahead for ramp in on_ramps]
    ramps["behind"] = [ramp.slots_behind for ramp in on_ramps]
    ramps["feeds_short_ramp"] = np.roll(ramps["ahead"] + ramps["behind"], -1) > 0
    lags = np.array([np.append(0, np.roll(lags_to_next, -ramp)[:-1].cumsum()) for ramp in range(count)])
    # The ledger reaches from the longest look back to the end of a wave at the farthest ramp.
    widest = int((ramps["ahead"] + ramps["behind"]).max())
    columns = 1 << (USEFUL_STRETCH + int(lags.max()) + PATIENCE + 2 * widest + 2).bit_length()
    is_passed, is_closed = np.zeros((2, count, columns), bool)
    shares = np.zeros((count, count))
    shares[:, 1:2] = 1  # until a vehicle has gone, all are taken to pass the next ramp and no other
    return WavePlan(ramps, lags, ramps_passed(road), shares, is_passed, is_closed)


@jitable_in_place
def begin_step(plan: WavePlan, ramp: int, step: int, queue: int) -> None:
    """Note the ramp's arrivals, and wipe the column of the ledger that has dropped out of sight."""
    planner = plan.ramps[ramp]
    planner["rate"] += (queue - planner["queue"] - planner["rate"]) / ARRIVAL_MEMORY
    planner["waited"] += planner["queue"] > 0
    planner["queue"] = queue
    stale = _column(plan, step - USEFUL_STRETCH - 1)
    plan.is_passed[ramp, stale] = plan.is_closed[ramp, stale] = False


@jitable_in_place
def note_release(plan: WavePlan, ramp: Any, step: int, off_ramp: Any) -> None:
    planner, count, hops = plan.ramps[ramp], len(plan.ramps), plan.hops[ramp, off_ramp]
    planner["queue"] -= 1
    planner["released"] += 1
    planner["waited"] = -1 if planner["queue"] else 0  # the next step adds one if somebody is left
    for hop in range(1, count):
        plan.shares[ramp, hop] += ((hop <= hops) - plan.shares[ramp, hop]) / min(planner["released"], ROUTE_MEMORY)
    for hop in range(1, hops + 1):
        other, due = (ramp + hop) % count, step + plan.lags[ramp, hop]
        plan.is_passed[other, _column(plan, due)] = True
        for closed in range(due - plan.ramps[other]["behind"], due + plan.ramps[other]["ahead"] + 1):
            plan.is_closed[other, _column(plan, closed)] = True


@jitable_in_place
def may_go(plan: WavePlan, ramp: int, step: int, off_ramp: Any) -> bool:
    """Whether the plan lets the head of this ramp's queue go in this step."""
    planner, hops = plan.ramps[ramp], plan.hops[ramp, off_ramp]
    if not planner["queue"] or plan.is_passed[ramp, _column(plan, step)]:  # nobody could go anyway
        return False
    for hop in range(1, hops + 1):
        if _is_kept_free(plan, (ramp + hop) % len(plan.ramps), step, plan.lags[ramp, hop], planner["waited"]):
            return False
    return planner["waited"] >= PATIENCE or _price(plan, ramp, step, hops) <= planner["queue"] + ROUNDING


@jitable_in_place
def _is_kept_free(plan: WavePlan, other: int, step: int, lag: int, own_wait: int) -> bool:
    """Whether the slot that reaches `other` in `lag` steps is needed for an overdue vehicle there."""
    planner = plan.ramps[other]
    if planner["waited"] < PATIENCE or planner["waited"] <= own_wait:
        return False
    first_open = step
    while plan.is_closed[other, _column(plan, first_open)]:
        first_open += 1
    return -planner["behind"] <= first_open - step - lag <= planner["ahead"]


@jitable_in_place
def _price(plan: WavePlan, ramp: int, step: int, hops: int) -> float:
    """What the release costs the ramps downstream, in waiting vehicles."""
    count, wave, price = len(plan.ramps), 1, 0.0
    while wave < min(plan.ramps[ramp]["queue"], PATIENCE) and not plan.is_closed[ramp, _column(plan, step + wave)]:
        wave += 1
    for hop in range(1, hops + 1):
        other, due = (ramp + hop) % count, step + plan.lags[ramp, hop]
        planner = plan.ramps[other]
        first, last = due - planner["behind"], due + wave + planner["ahead"]
        waste = _count_open(plan, other, first, last) - wave if last - first > wave else 0
        if waste > 0:
            price += plan.shares[ramp, hop] * _backlog(plan, other, step, first) * waste / wave
        if hop == hops and planner["feeds_short_ramp"]:
            clear = 0
            while clear < USEFUL_STRETCH and not plan.is_passed[other, _column(plan, due - clear - 1)]:
                clear += 1
            waiting = min(_backlog(plan, other, step, first), float(plan.ramps[(other + 1) % count]["queue"]))
            price += plan.shares[ramp, hop] * waiting * clear / USEFUL_STRETCH
    return price


@jitable_in_place
def _backlog(plan: WavePlan, ramp: int, step: int, then: int) -> float:
    """The queue to expect at step `then`, if the ramp uses every open release time until then."""
    planner = plan.ramps[ramp]
    return max(planner["queue"] + planner["rate"] * (then - step) - _count_open(plan, ramp, step, then), 0.0)


@jitable_in_place
def _count_open(plan: WavePlan, ramp: int, first: int, end: int) -> int:
    closed = 0
    for step in range(first, end):
        closed += plan.is_closed[ramp, _column(plan, step)]
    return end - first - closed


@jitable_in_place
def _column(plan: WavePlan, step: int) -> np.uint64:
    return np.uint64(step & (plan.is_closed.shape[1] - 1))
