"""The list of measures: the figures of one run that sweeps compare and pages show."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ...traffic.record import DECIMALS, RunRecord
from .safety import KINDS, UNSAFE_TIME, time_to_collision_statistics


class Measure(NamedTuple):
    title: str
    unit: str
    # From a record, with None or NaN for what it does not hold. By default, the summary's key of the same name.
    compute: Callable[[RunRecord], Any] | None = None


def _over_ramps(combine: Callable[[list[float]], float], values: list[Any]) -> float | None:
    """Unknown if any ramp's value is, since that ramp may be the worst."""
    return combine(values) if values and None not in values else None


def _spillback_time(record: RunRecord) -> float | None:
    """A ramp with no stated storage has no such time, and is left out."""
    return _over_ramps(sum, [time for time in record.summary["time_over_storage"] if time is not None])


def _of_pairs(title: str, statistic: str, kind: str) -> Measure:
    return Measure(f"{title}, {kind}", "s", lambda record: time_to_collision_statistics(record)[statistic][kind])


_EXPOSED = f"Time-exposed TTC under {UNSAFE_TIME:g} s"

# Add a measure here. It becomes a column of results.csv, in this order, and appears in `compare` and the pages.
MEASURES = {
    "mean_travel_time": Measure("Mean travel time", "s"),
    "waiting": Measure("Still waiting", "veh"),
    "total_time_spent": Measure("Total time spent", "veh·s"),
    "arrived": Measure("Arrived", "veh"),
    "completed": Measure("Completed", "veh"),
    "on_road": Measure("On the road", "veh"),
    "duration": Measure("Simulated time", "s"),
    "mean_queue": Measure("Mean total queue", "veh", lambda run: _over_ramps(sum, run.summary["mean_queue"])),
    "longest_queue": Measure("Longest queue", "veh", lambda run: run.queues["queue"].max()),
    "longest_wait": Measure("Longest wait", "s", lambda run: _over_ramps(max, run.summary["longest_wait"])),
    "time_over_storage": Measure("Spillback time", "s", _spillback_time),
    "forced": Measure("Releases by override", "veh"),
    "mean_flow": Measure("Mean flow past a merge", "veh/h", lambda run: run.flows["flow"].mean()),
    "free_flow_since": Measure("Free flow since", "s"),
    "collisions": Measure("Collisions", ""),
    "teleports": Measure("Teleports", ""),
    "safety_violations": Measure("Safety violations", ""),
    **{f"least_ttc_{kind}": _of_pairs("Least time to collision", "least", kind) for kind in KINDS},
    **{f"unsafe_time_{kind}": _of_pairs(_EXPOSED, "unsafe", kind) for kind in KINDS},
    "messages_per_step": Measure("Messages per τ", ""),
}


def measure(record: RunRecord) -> dict[str, float | None]:
    """The figures of a run that make its row of a sweep's results.csv.

    Args:
        record: A run.

    Returns:
        Each figure by its column's name, in s, vehicles, vehicle-seconds or veh/h. What the run did not measure
            is None.

    Example:
        ```python
        measure(record)["total_time_spent"] / 3600  # vehicle-hours
        ```
    """
    return {
        name: _plain(compute(record) if compute else record.summary.get(name))
        for name, (_, _, compute) in MEASURES.items()
    }


def _plain(value: Any) -> float | None:
    if value is None or math.isnan(value):
        return None
    return int(value) if value == int(value) else round(float(value), DECIMALS)
