"""From each run's time spent to changes against no meter, and a ranking over the roads."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...analysis.measures.summary import MEASURES
from ...analysis.statistics.comparison import Interval, compare, mean_interval, pair_seeds
from ...controllers.policy import Policy
from ...scenarios.policy_section import portable_name
from ...traffic.errors import InputError, suggest

BASELINE = "none"
TIME = "total_time_spent"
_RANKING = "policy", "change", "low", "high", "worst_road", "worst_change"


@dataclass(eq=False)
class Benchmark:
    """What a benchmark found. A change is in total time spent, as a share of that with no meter.

    Attributes:
        results: A row for each run: `road`, `policy`, and the columns of a sweep's results.csv.
        failures: For each failed run, which it is and why.
    """

    folder: Path
    results: pd.DataFrame
    failures: list[str]

    def ranking(self) -> pd.DataFrame:
        """Each policy's mean `change` over the roads, its 95 % interval, and its worst road. The best is first."""
        # Every road counts the same. Roads share their seeds, so a seed's mean over the roads is one sample.
        changes, rows = self._changes(), []
        for policy in self.results["policy"].unique():
            table = pd.DataFrame(changes[policy])
            change, roads = mean_interval(table.mean(axis=1, skipna=False)), table.mean()
            worst = (None, np.nan) if roads.isna().any() else (roads.idxmax(), roads.max())
            rows.append((policy, change.mean, change.low, change.high, *worst))
        return pd.DataFrame(rows, columns=list(_RANKING)).sort_values("change", kind="stable", ignore_index=True)

    def by_road(self) -> pd.DataFrame:
        """Each policy's `change` on each road, its 95 % interval, and the means of some measures."""
        changes, rows = self._changes(), []
        for (road, policy), runs in self.results.groupby(["road", "policy"], sort=False):
            change, low, high, _ = mean_interval(changes[policy, road])
            means = runs[[TIME, "longest_wait", "time_over_storage"]].mean(skipna=False)
            rows.append({"road": road, "policy": policy, "change": change, "low": low, "high": high, **means})
        return pd.DataFrame(rows)

    def compare(
        self, measures: Sequence[str] = tuple(MEASURES), baseline: Any = None, *, relative: bool = False
    ) -> pd.DataFrame:
        """As `Sweep.compare`, by policy and road. A policy with a failed run on a road has no difference there."""
        against = Path(portable_name(baseline or BASELINE)).name
        return compare(self.results, ["policy", "road"], measures, against, relative=relative, skip_missing=False)

    def difference(self, policy: str | type[Policy], other: str | type[Policy]) -> Interval:
        """The mean change of `policy` less that of `other`, with its paired 95 % interval."""
        names = [Path(portable_name(each)).name for each in (policy, other)]
        for name in names:
            if name not in (known := self.results["policy"].unique().tolist()):
                raise InputError(f"the benchmark did not run {name!r}; {suggest(name, known)}")
        changes = self._changes()
        return mean_interval(pd.DataFrame(changes[names[0]] - changes[names[1]]).mean(axis=1, skipna=False))

    def _changes(self) -> pd.DataFrame:
        """A row for each seed, and a column for each policy and road. A column is whole, or else all NaN."""
        runs = dict(list(self.results.groupby(["policy", "road"], sort=False)))
        changes = {
            (policy, road): pair_seeds(own, runs[BASELINE, road], [TIME], relative=True)[0][TIME]
            for (policy, road), own in runs.items()
        }
        return pd.DataFrame(changes)
