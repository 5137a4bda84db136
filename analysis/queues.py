"""Queues at the meters, and what kept them there."""

import pandas as pd

from ..traffic.record import RunRecord
from .ramps import ramp_numbers


def queue_lengths(record: RunRecord) -> pd.DataFrame:
    """Vehicles waiting: a row for each time, a column for each on-ramp."""
    queues = record.queues
    return queues.set_index(["time", "on_ramp"])["queue"].unstack()


def queue_statistics(record: RunRecord) -> pd.DataFrame:
    """For each on-ramp: its `mean`, `longest` and `final` queue, `longest_wait` and `time_over_storage`."""
    summary, queues = record.summary, record.queues.groupby("on_ramp")["queue"]
    ramps = pd.Index(ramp_numbers(record), name="on_ramp")
    columns = {
        "mean": queues.mean(),
        "longest": queues.max(),
        "final": queues.last(),
        **{key: pd.Series(summary[key], ramps, float) for key in ("longest_wait", "time_over_storage")},
    }
    return pd.DataFrame(columns).reindex(ramps)


def hold_shares(record: RunRecord) -> pd.DataFrame:
    """The share of the run's steps in which each condition (a column) was the first to hold a ramp (a row)."""
    steps = record.holds.groupby(["on_ramp", "condition"], sort=False)["steps"].sum().unstack(fill_value=0)
    return steps.sort_index() / max(record.queues["time"].nunique(), 1)
