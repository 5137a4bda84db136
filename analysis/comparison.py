"""Means across seeds, and paired differences, with 95 % intervals."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..traffic.errors import InputError, suggest

CONFIDENCE = 0.95
_COLUMNS = "measure", "mean", "low", "high", "seeds", "difference", "difference_low", "difference_high", "pairs"


class Interval(NamedTuple):
    """A mean and its Student's t interval. One sample has no interval: the ends are NaN."""

    mean: float
    low: float
    high: float
    samples: int


def mean_interval(values: Iterable[float | None]) -> Interval:
    """Over independent values, such as one from each seed. Missing values are left out."""
    from scipy.special import stdtrit  # slow to import, and a sweep's workers never need it

    known = np.array(list(values), dtype=float)
    known = known[~np.isnan(known)]
    count = len(known)
    mean = float(known.mean()) if count else math.nan
    if count < 2:
        return Interval(mean, math.nan, math.nan, count)
    margin = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2) * known.std(ddof=1) / math.sqrt(count))
    return Interval(mean, mean - margin, mean + margin, count)


def paired_difference(values: Iterable[float | None], baseline: Iterable[float | None]) -> Interval:
    """`values` less `baseline`, both in the same order of seeds. A pair with a missing value is left out."""
    ours, theirs = np.array(list(values), dtype=float), np.array(list(baseline), dtype=float)
    if len(ours) != len(theirs):
        raise InputError(f"{len(ours)} values cannot be paired with {len(theirs)}; give one of each for each seed")
    return mean_interval(ours - theirs)


def compare(
    results: pd.DataFrame, by: str | Sequence[str], measures: Sequence[str], baseline: Any = None
) -> pd.DataFrame:
    """One row for each combination of the `by` columns and each measure, from a table with a `seed` column.

    Differences are paired by seed. They are against the rows in which the first `by` column is `baseline`
    (by default its first value) and the other `by` columns are the same.
    """
    keys = [by] if isinstance(by, str) else list(by)
    _check_columns(results, keys, measures)
    groups = results.groupby(keys, sort=False) if keys else [((), results)]
    runs = {tuple(values): rows.set_index("seed") for values, rows in groups}
    firsts = [values[:1] for values in runs]
    first = (baseline,) if baseline is not None else next(iter(firsts), ())
    if runs and first not in firsts:
        raise InputError(f"no run has the baseline {baseline!r}; give a value of the first column compared")
    rows = []
    for values, own in runs.items():
        other = None if values[:1] == first else runs.get(first + values[1:])
        for name in measures:
            differences = () if other is None else own[name].astype(float) - other[name].astype(float)
            rows.append((*values, name, *mean_interval(own[name].astype(float)), *mean_interval(differences)))
    return pd.DataFrame(rows, columns=[*keys, *_COLUMNS])


def _check_columns(results: pd.DataFrame, keys: list[str], measures: Sequence[str]) -> None:
    for name in "seed", *keys, *measures:
        if name not in results.columns:
            raise InputError(f"the results have no column {name!r}; {suggest(name, map(str, results.columns))}")
    if results.duplicated([*keys, "seed"]).any():
        raise InputError("a seed appears twice in one group, so runs cannot be paired; name every varied key")
