"""The figures of one run that a comparison needs, as one flat row."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from ...traffic.record import DECIMALS, RunRecord
from .safety import KINDS, UNSAFE_TIME, time_to_collision_statistics

# Each measure's title and unit, in the order of a sweep's results.csv.
MEASURES = {
    "mean_travel_time": ("Mean travel time", "s"),
    "waiting": ("Still waiting", "veh"),
    "total_time_spent": ("Total time spent", "veh·s"),
    "arrived": ("Arrived", "veh"),
    "completed": ("Completed", "veh"),
    "on_road": ("On the road", "veh"),
    "duration": ("Simulated time", "s"),
    "mean_queue": ("Mean total queue", "veh"),
    "longest_queue": ("Longest queue", "veh"),
    "longest_wait": ("Longest wait", "s"),
    "time_over_storage": ("Time over storage", "s"),
    "forced": ("Releases by override", "veh"),
    "mean_flow": ("Mean flow past a merge", "veh/h"),
    "free_flow_since": ("Free flow since", "s"),
    "collisions": ("Collisions", ""),
    "teleports": ("Teleports", ""),
    "safety_violations": ("Safety violations", ""),
    "least_ttc_following": ("Least time to collision, following", "s"),
    "least_ttc_merging": ("Least time to collision, merging", "s"),
    "unsafe_time_following": (f"Under {UNSAFE_TIME:g} s to collision, following", "s"),
    "unsafe_time_merging": (f"Under {UNSAFE_TIME:g} s to collision, merging", "s"),
    "messages_per_step": ("Messages per τ", ""),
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
    summary = record.summary
    values = {
        **summary,
        "mean_queue": _over_ramps(sum, summary["mean_queue"]),
        "longest_queue": record.queues["queue"].max(),
        "longest_wait": _over_ramps(max, summary["longest_wait"]),
        "time_over_storage": _over_ramps(sum, summary["time_over_storage"]),
        "mean_flow": record.flows["flow"].mean(),
    }
    statistics = time_to_collision_statistics(record)
    for kind in KINDS:
        values[f"least_ttc_{kind}"] = statistics["least"][kind]
        values[f"unsafe_time_{kind}"] = statistics["unsafe"][kind]
    return {name: _plain(values.get(name)) for name in MEASURES}


def _over_ramps(combine: Callable[[list[float]], Any], values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return combine(known) if known else None


def _plain(value: Any) -> float | None:
    if value is None or math.isnan(value):
        return None
    return int(value) if value == int(value) else round(float(value), DECIMALS)
