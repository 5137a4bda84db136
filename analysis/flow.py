"""Flow past the merges, its drop below capacity, and the return to free flow."""

import math
from typing import NamedTuple

import pandas as pd

from ..traffic.errors import InputError
from ..traffic.record import FLOW_PERIOD, RunRecord
from .ramps import check_ramp


class CapacityDrop(NamedTuple):
    capacity: float  # veh/h
    flow: float  # veh/h, the mean
    drop: float  # 1 − flow / capacity


def flow_over_time(record: RunRecord, window: float = FLOW_PERIOD) -> pd.DataFrame:
    """veh/h just past each merge (a column), over the `window` seconds that end at each time (a row)."""
    periods = window / FLOW_PERIOD
    if periods < 1 or periods != round(periods):
        raise InputError(f"a window of {window:g} s cannot be had; use a multiple of {FLOW_PERIOD:g} s")
    flows = record.flows.set_index(["time", "on_ramp"])["flow"].unstack()
    return flows.rolling(round(periods), min_periods=1).mean()


def capacity_drop(
    record: RunRecord, on_ramp: int, start: float = 0.0, end: float = math.inf, capacity: float | None = None
) -> CapacityDrop:
    """How far the flow past a merge is below `capacity` (the road's), in the periods between `start` and `end`.

    It is a loss of capacity only while there is demand to fill the road, so look at the queues too.
    """
    check_ramp(record, on_ramp)
    flows = record.flows
    inside = (flows["on_ramp"] == on_ramp) & flows["time"].between(start + FLOW_PERIOD, end)
    flow = float(flows["flow"][inside].mean())
    most = float(capacity or record.summary["road"]["capacity"] or math.nan)
    return CapacityDrop(most, flow, 1 - flow / most)


def time_to_free_flow(record: RunRecord) -> float:
    """Seconds until the free flow that lasted to the end of the run, and NaN if it did not end in free flow."""
    since = record.summary.get("free_flow_since")
    return math.nan if since is None else float(since)
