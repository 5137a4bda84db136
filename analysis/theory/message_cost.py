"""Messages from vehicles to meters: the paper's worst cases, beside what a run counted."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...traffic.record import RunRecord

if TYPE_CHECKING:
    from ...traffic.one_lane.road import Road

_ROUNDING = 1e-6  # of a slot


class MessageCost(NamedTuple):
    """Messages per τ. Either is NaN where the engine counts none, or the policy has no formula."""

    counted: float
    worst_case: float


def worst_case_messages(road: "Road", update_steps: int = 2, queue_reports: float = 0.0) -> dict[str, float]:
    """The most messages from vehicles to meters that each of the paper's six policies needs, per slot step τ.

    Args:
        road: A one-lane road, with a vehicle on every slot.
        update_steps: Slot steps between two updates of the pause (the paper's T_per).
        queue_reports: Queued vehicles that report at the start of a cycle, per slot step (the paper's c).

    Example:
        ```python
        worst_case_messages(load_scenario("ring").setup.road)["drr"]
        ```
    """
    ramps, tau = road.on_ramps, road.slot_time
    # Vehicles leave a meter τ apart, so a lane holds as many as there are steps in the time spent on it.
    everyone = road.slots + sum(_whole(ramp.cruise_time / tau) for ramp in ramps)  # n_c + n_a
    merging = sum(  # n_m. The entry of a straight road has no merge
        _whole(road.merging_reach(ramp) / road.slot_spacing) + _whole(ramp.merge_time / tau)
        for ramp in ramps
        if ramp.length
    )
    return {
        "greedy": merging,
        "fcq": merging + queue_reports,
        "renewal": everyone + queue_reports,
        "drr": len(ramps) * everyone / update_steps + merging + queue_reports,
        "disdrr": everyone / update_steps + merging + queue_reports,
        "dsg": len(ramps) * everyone + queue_reports,
    }


def message_cost(record: RunRecord, road: "Road", cycle: int = 13, update_steps: int = 2) -> MessageCost:
    """The messages per slot step τ that a run counted, beside its policy's worst case.

    A jam holds more vehicles than there are slots, so a congested run can exceed its worst case.

    Args:
        record: A run on a one-lane road. The worst case takes the queued vehicles' reports from it.
        road: The road of that run.
        cycle: The policy's `cycle`, in slot steps.
        update_steps: The policy's `update_steps`.

    Example:
        ```python
        counted, worst_case = message_cost(record, load_scenario("ring").setup.road)
        ```
    """
    counted = record.summary.get("messages_per_step")
    formulas = worst_case_messages(road, update_steps, _queue_reports(record, road.slot_time, cycle))
    formulas["wave"] = formulas["greedy"] + len(road.on_ramps)  # n_m + m: each head of a queue tells its exit
    return MessageCost(math.nan if counted is None else counted, formulas.get(record.summary["policy"], math.nan))


def _queue_reports(record: RunRecord, slot_time: float, cycle: int) -> float:
    trips, steps = record.trips, max(_whole(record.summary["duration"] / slot_time), 1)
    if trips.empty and record.summary["arrived"]:  # the engine did not follow single vehicles
        return math.nan
    if record.summary["policy"] == "renewal":  # whoever reports goes in that cycle, so nobody reports twice
        return len(trips) / steps
    if cycle == 1:
        return 0.0
    starts = np.arange(0, steps, cycle)
    joined = np.searchsorted(np.sort(trips["arrived"]), (starts + _ROUNDING) * slot_time)
    gone = np.searchsorted(np.sort(trips["released"].dropna()), (starts - _ROUNDING) * slot_time)
    return float((joined - gone).sum() / steps)


def _whole(slots: float) -> int:
    return math.ceil(slots - _ROUNDING)
