"""How well a run reproduces the counts that it was given."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...traffic.record import RunRecord

GOOD_GEH = 5.0  # the usual bound of a match
_HOUR = 3600.0  # s


def geh(simulated: ArrayLike, measured: ArrayLike) -> np.ndarray:
    """The GEH statistic, √(2·(s − m)² / (s + m)), of flows in veh/h. It is 0 where both are."""
    difference, total = np.subtract(simulated, measured), np.add(simulated, measured)
    return np.abs(difference) * np.sqrt(2 / np.where(total > 0, total, 1))


def flow_match(record: RunRecord) -> pd.DataFrame:
    """Simulated against measured flow at each counted place of a freeway, hour by hour.

    GEH is made for hourly flows, so the intervals are pooled by the hour in which they begin. The warm-up, in
    which the road was still filling, is left out.

    Args:
        record: A run on a freeway whose demand came from a file. Any other gives no rows.

    Returns:
        For each place and hour, the `place`, `kind`, `position` (m), `start` and `end` (s), the mean `measured`
        and `simulated` flow (veh/h), and `geh`.

    Example:
        ```python
        match = flow_match(run("freeway", policy="none", duration=300))
        (match.geh < 5).mean()
        ```
    """
    interval = record.counts["time"].min()
    rows = record.counts.assign(start=record.counts["time"] - interval).loc[~record.counts["filling"]]
    hours = rows.groupby(["position", "kind", "place", (rows["start"] // _HOUR).rename("hour")])
    match = hours.agg(
        start=("start", "min"), end=("time", "max"), measured=("measured", "mean"), simulated=("simulated", "mean")
    ).reset_index()
    columns = ["place", "kind", "position", "start", "end", "measured", "simulated"]
    return match[columns].assign(geh=geh(match["simulated"], match["measured"]))
