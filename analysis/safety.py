"""Time to collision near the merges."""

import pandas as pd

from ..traffic.record import ENCOUNTER_HORIZON, SAMPLE_PERIOD, RunRecord
from .ramps import check_ramp

UNSAFE_TIME = 6.0  # s
KINDS = ("following", "merging")


def time_to_collision(record: RunRecord, on_ramp: int | None = None) -> pd.DataFrame:
    """The encounters near one merge, or all, each with its `time_to_collision`: the gap over the closing speed.

    Values over 20 s are dropped. A pair that already overlaps has 0.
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
    """For "following" and "merging" pairs: `samples`, `least`, `median`, and the pair-seconds spent `unsafe`."""
    pairs = time_to_collision(record, on_ramp)
    rows = []
    for kind in KINDS:
        times = pairs["time_to_collision"][pairs["kind"] == kind]
        rows.append((len(times), times.min(), times.median(), (times < unsafe).sum() * SAMPLE_PERIOD))
    return pd.DataFrame(rows, index=pd.Index(KINDS, name="kind"), columns=["samples", "least", "median", "unsafe"])
