"""Time to collision near the merges."""

import math

import pandas as pd

from ...traffic.record import ENCOUNTER_HORIZON, SAMPLE_PERIOD, RunRecord
from .ramps import check_ramp

UNSAFE_TIME = 6.0  # s
KINDS = ("following", "merging")


def encounter_period(record: RunRecord) -> float | None:
    """The seconds for which each row of `encounters` stands, or None if the run did not measure them."""
    summary = record.summary
    if "encounter_period" in summary:
        return summary["encounter_period"]
    return SAMPLE_PERIOD if len(record.encounters) else None  # a record that was put together by hand


def time_to_collision(record: RunRecord, on_ramp: int | None = None) -> pd.DataFrame:
    """The sampled pairs of vehicles near a merge, each with its gap divided by its closing speed.

    Args:
        record: A run.
        on_ramp: The number of one on-ramp. By default, all.

    Returns:
        The rows of `record.encounters` with a column `time_to_collision`, in s. Values over 20 s are dropped,
            and a pair that already overlaps has 0. It is also empty if the run did not measure encounters:
            then `record.summary["encounter_period"]` is None.

    Example:
        ```python
        time_to_collision(record, on_ramp=2).groupby("kind").time_to_collision.min()
        ```
    """
    pairs = record.encounters
    if on_ramp is not None:
        check_ramp(record, on_ramp)
        pairs = pairs.loc[pairs["on_ramp"] == on_ramp]
    pairs = pairs.loc[pairs["closing_speed"] > 0]
    pairs = pairs.assign(time_to_collision=pairs["gap"].clip(lower=0) / pairs["closing_speed"])
    return pairs.loc[pairs["time_to_collision"] <= ENCOUNTER_HORIZON].reset_index(drop=True)


def time_to_collision_statistics(
    record: RunRecord, on_ramp: int | None = None, unsafe: float = UNSAFE_TIME
) -> pd.DataFrame:
    """How close vehicles came to colliding near a merge.

    Args:
        record: A run.
        on_ramp: The number of one on-ramp. By default, all.
        unsafe: The time to collision below which a pair counts as unsafe, in s.

    Returns:
        A row each for `following` and `merging` pairs, with the number of `samples`, their `least` and `median`
            time to collision in s, and the time-exposed TTC, `unsafe`, in pair-seconds. The last three are NaN if
            the run did not measure encounters.

    Example:
        ```python
        time_to_collision_statistics(record, unsafe=3).loc["merging", "unsafe"]
        ```
    """
    pairs, period = time_to_collision(record, on_ramp), encounter_period(record) or math.nan
    rows = []
    for kind in KINDS:
        times = pairs["time_to_collision"][pairs["kind"] == kind]
        rows.append((len(times), times.min(), times.median(), (times < unsafe).sum() * period))
    return pd.DataFrame(rows, index=pd.Index(KINDS, name="kind"), columns=["samples", "least", "median", "unsafe"])
