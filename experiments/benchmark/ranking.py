"""From each run's time spent to changes against no meter, and a ranking over the roads."""

import numpy as np
import pandas as pd

from ...analysis.statistics.comparison import Interval, mean_interval, pair_seeds

BASELINE = "none"
TIME = "total_time_spent"
_RANKING = "policy", "change", "low", "high", "worst_road", "worst_change"


def by_road(results: pd.DataFrame) -> pd.DataFrame:
    """A row for each road and policy. A change is a share of the mean time spent with no meter."""
    changes, rows = _changes(results), []
    for (road, policy), runs in results.groupby(["road", "policy"], sort=False):
        change, low, high, _ = mean_interval(changes[policy, road])
        means = runs[[TIME, "longest_wait", "time_over_storage"]].mean(skipna=False)
        rows.append({"road": road, "policy": policy, "change": change, "low": low, "high": high, **means})
    return pd.DataFrame(rows)


def ranking(results: pd.DataFrame) -> pd.DataFrame:
    """A row for each policy, the best first. Every road counts the same.

    Roads share their seeds, so a seed's mean over the roads is one sample.
    """
    changes, rows = _changes(results), []
    for policy in results["policy"].unique():
        table = pd.DataFrame(changes[policy])
        change, roads = mean_interval(table.mean(axis=1, skipna=False)), table.mean()
        worst = (None, np.nan) if roads.isna().any() else (roads.idxmax(), roads.max())
        rows.append((policy, change.mean, change.low, change.high, *worst))
    return pd.DataFrame(rows, columns=list(_RANKING)).sort_values("change", kind="stable", ignore_index=True)


def difference(results: pd.DataFrame, policy: str, other: str) -> Interval:
    """One policy's change less another's, over all roads."""
    changes = _changes(results)
    return mean_interval(pd.DataFrame(changes[policy] - changes[other]).mean(axis=1, skipna=False))


def _changes(results: pd.DataFrame) -> pd.DataFrame:
    """A row for each seed, and a column for each policy and road. A column is whole, or else all NaN."""
    runs = dict(list(results.groupby(["policy", "road"], sort=False)))
    changes = {
        (policy, road): pair_seeds(own, runs[BASELINE, road], [TIME], relative=True)[0][TIME]
        for (policy, road), own in runs.items()
    }
    return pd.DataFrame(changes)
