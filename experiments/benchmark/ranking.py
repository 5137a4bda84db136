"""From each run's time spent to changes against no meter, and a ranking over the roads."""

import numpy as np
import pandas as pd

from ...analysis.statistics.comparison import DIGEST, Interval, mean_interval

BASELINE = "none"
TIME = "total_time_spent"
_RANKING = "policy", "change", "low", "high", "worst_road", "worst_change"


def by_road(results: pd.DataFrame) -> pd.DataFrame:
    """A row for each road and policy. A change is a share of the mean time spent with no meter."""
    changes, rows = _changes(results), []
    for (road, policy), runs in results.groupby(["road", "policy"], sort=False):
        change = _interval(changes[runs.index])
        means = runs[[TIME, "longest_wait", "time_over_storage"]].mean(skipna=False)
        rows.append(
            {
                "road": road,
                "policy": policy,
                "change": change.mean,
                "low": change.low,
                "high": change.high,
                **means,
            }
        )
    return pd.DataFrame(rows)


def ranking(results: pd.DataFrame) -> pd.DataFrame:
    """A row for each policy, the best first. Every road counts the same.

    Roads share their seeds, so a seed's mean over the roads is one sample.
    """
    changes, rows = _changes(results), []
    for policy, runs in results.groupby("policy", sort=False):
        table = runs.assign(change=changes).pivot(index="seed", columns="road", values="change")
        change, roads = _interval(table.mean(axis=1, skipna=False)), table.mean(skipna=False)
        worst = (None, np.nan) if roads.isna().any() else (roads.idxmax(), roads.max())
        rows.append((policy, change.mean, change.low, change.high, *worst))
    return pd.DataFrame(rows, columns=list(_RANKING)).sort_values("change", kind="stable", ignore_index=True)


def difference(results: pd.DataFrame, policy: str, other: str) -> Interval:
    """One policy's change less another's, over all roads."""
    table = results.assign(change=_changes(results)).pivot(
        index="seed", columns=["policy", "road"], values="change"
    )
    return _interval(pd.DataFrame(table[policy] - table[other]).mean(axis=1, skipna=False))


def _changes(results: pd.DataFrame) -> pd.Series:
    """For each run. NaN if it or its baseline failed, or if the two had different vehicles."""
    baseline = results[results["policy"] == BASELINE].set_index(["road", "seed"])
    paired = results.join(baseline[[TIME, DIGEST]].add_suffix("_baseline"), on=["road", "seed"])
    usual = paired.groupby("road")[f"{TIME}_baseline"].transform("mean")
    return ((paired[TIME] - paired[f"{TIME}_baseline"]) / usual).where(
        paired[DIGEST] == paired[f"{DIGEST}_baseline"]
    )


def _interval(changes: pd.Series) -> Interval:
    """Missing if any seed is: to leave out the seeds on which a policy failed would flatter it."""
    return mean_interval(() if changes.isna().any() else changes)
