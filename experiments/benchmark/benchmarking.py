"""Run policies on the benchmark's roads, as one sweep for each road and policy."""

import hashlib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ...analysis.statistics.comparison import DIGEST, Interval
from ...controllers.policy import Policy
from ...controllers.registry import POLICIES
from ...scenarios.scenario import Scenario
from ...traffic.errors import InputError, suggest
from ..storage.csv_escape import as_text, with_cells
from ..storage.write import claim_folder, write_whole
from ..sweeps.folder import RESULTS_FILE, SWEEP_FILE, load_sweep
from ..sweeps.sweeping import sweep
from . import ranking
from .roads import FITTED, ROADS, scenario_of

DEFAULT_POLICIES = "auto", "alinea", "alinea-fitted", "hero", "hero-fitted"
FIRST_SEED = 101  # the baselines were fitted, and auto was developed, on lower ones
MAX_SEEDS = 1000
MARK_FILE = "benchmark.txt"
_MARK = "Written by rampmeter benchmark. Each ROAD/POLICY folder is a sweep, which rampmeter report opens.\n"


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
        return ranking.ranking(self.results)

    def by_road(self) -> pd.DataFrame:
        """Each policy's `change` on each road, its 95 % interval, and the means of some measures."""
        return ranking.by_road(self.results)

    def difference(self, policy: str, other: str) -> Interval:
        """The mean change of `policy` less that of `other`, with its paired 95 % interval."""
        for name in policy, other:
            if name not in (known := self.results["policy"].unique().tolist()):
                raise InputError(f"the benchmark did not run {name!r}; {suggest(name, known)}")
        return ranking.difference(self.results, policy, other)


def rank_policies(
    out: str | Path,
    policies: Iterable[str | type[Policy]] = DEFAULT_POLICIES,
    roads: Iterable[str] = ROADS,
    seeds: int = 10,
    *,
    jobs: int | None = None,
    progress: Callable[[float], None] = lambda share: None,
    notify: Callable[[str], None] = lambda message: None,
) -> Benchmark:
    """Rank policies on the bundled freeways, each run paired with one that has no meter.

    Runs that `out` already holds are not made again, so policies, roads and seeds can be added later.

    Args:
        out: A new or empty folder, or that of an earlier benchmark.
        policies: Names, `FILE.py:CLASS`, classes that are defined in a file, `"alinea-fitted"` or `"hero-fitted"`.
        roads: By default, all of the benchmark's.
        seeds: How many, counted up from 101.
        jobs: How many runs to make at once. By default, one for each core.
        progress: Called with the share done, from 0 to 1.
        notify: Called with each warning, and for each run that fails.

    Example:
        ```python
        result = rank_policies("ranks", ["alinea-fitted"], roads=["urban"], seeds=1)  # add yours: "mine.py:Mine"
        result.ranking()
        ```
    """
    if not 1 <= seeds <= MAX_SEEDS:
        raise InputError(f"--seeds is {seeds}; use from 1 to {MAX_SEEDS}")
    folder, entrants = Path(out), _entrants(policies, roads)
    claim_folder(folder, MARK_FILE, force=True)
    write_whole(folder / MARK_FILE, _MARK)
    tables, failures = [], []
    for done, ((road, policy), scenario) in enumerate(entrants.items()):
        path = Path(road, _folder_name(policy, scenario))
        earlier = load_sweep(folder / path).seeds if (folder / path / SWEEP_FILE).exists() else []
        part = sweep(
            scenario,
            {},
            {*range(FIRST_SEED, FIRST_SEED + seeds), *earlier},
            folder / path,
            jobs=jobs,
            progress=lambda share, done=done: progress((done + share) / len(entrants)),
            notify=lambda message, place=f"{policy} on {road}": notify(f"{place}: {message}"),
        )
        runs = part.results[part.results["seed"] < FIRST_SEED + seeds]
        tables.append(runs.assign(road=road, policy=policy, run=f"{path.as_posix()}/" + runs["run"]))
        failures += [f"{policy} on {road}, {failure}" for failure in part.failures]
    results = pd.concat(tables, ignore_index=True)
    columns = list(dict.fromkeys(["road", "policy", *results.columns, DIGEST]))
    result = Benchmark(folder, results.reindex(columns=columns), failures)
    written = {RESULTS_FILE: result.results, "roads.csv": result.by_road(), "ranking.csv": result.ranking()}
    for name, table in written.items():
        write_whole(folder / name, with_cells(table, as_text).to_csv(index=False, lineterminator="\n"))
    return result


def _entrants(policies: Iterable[str | type[Policy]], roads: Iterable[str]) -> dict[tuple[str, str], Scenario]:
    """Every scenario, by road and policy. Whatever a run would refuse is refused before there is one."""
    policies = [policies] if isinstance(policies, str | type) else list(policies)
    roads = [roads] if isinstance(roads, str) else list(roads)
    if not (policies and roads):
        raise InputError("a benchmark needs a policy and a road; leave them out to have the usual ones")
    entrants: dict[tuple[str, str], Scenario] = {}
    for road in dict.fromkeys(roads):
        for policy in dict.fromkeys([ranking.BASELINE, *policies]):
            scenario = scenario_of(road, policy)
            label = str(policy) if policy in FITTED else scenario.policy_name
            if (road, label) in entrants and label not in POLICIES:
                raise InputError(f"--policy: two policies are called {label}; rename one's file or class")
            entrants[road, label] = scenario
    return entrants


def _folder_name(policy: str, scenario: Scenario) -> str:
    """A user's file is named with a digest of its code, so that an edited policy is run anew."""
    code = getattr(scenario.document["policy"]["name"], "code", None)
    name = re.sub(r"[^\w-]+", "-", policy)
    return name if code is None else f"{name}-{hashlib.sha256(code).hexdigest()[:8]}"
