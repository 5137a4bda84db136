"""Flow past the merges, and the return to free flow."""

import math

import pandas as pd

from ...traffic.errors import InputError
from ...traffic.record import FLOW_PERIOD, RunRecord


def flow_over_time(record: RunRecord, window: float = FLOW_PERIOD) -> pd.DataFrame:
    """The flow just past each merge, as a moving mean.

    Args:
        record: A run.
        window: The seconds to take the mean over: a multiple of 60.

    Returns:
        veh/h, with a row for each time in s at which a window ends, and a column for each on-ramp's number.

    Example:
        ```python
        flow_over_time(record, window=300).plot()
        ```
    """
    periods = window / FLOW_PERIOD
    if periods < 1 or periods != round(periods):
        raise InputError(f"a window of {window:g} s cannot be had; use a multiple of {FLOW_PERIOD:g} s")
    flows = record.flows.set_index(["time", "on_ramp"])["flow"].unstack()
    return flows.rolling(round(periods), min_periods=1).mean()


def time_to_free_flow(record: RunRecord) -> float:
    """The seconds until the free flow that lasted to the end of the run.

    Args:
        record: A run on a ring or a straight road.

    Returns:
        NaN if the run did not end in free flow, or did not measure it.

    Example:
        ```python
        time_to_free_flow(run("ring-congested", "drr", duration=300))
        ```
    """
    since = record.summary.get("free_flow_since")
    return math.nan if since is None else float(since)
