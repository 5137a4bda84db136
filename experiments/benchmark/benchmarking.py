"""Run policies on the benchmark's roads, as one sweep for each road and policy."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from ...analysis.measures.summary import MEASURES
from ...analysis.statistics.comparable import DIGEST
from ...controllers.policy import Policy
from ...scenarios.policy_section import plugin_code
from ...scenarios.scenario import Scenario
from ...traffic.errors import InputError
from ..storage.csv_escape import as_text, with_cells
from ..storage.read import read_table
from ..storage.write import REPORT_FILE, write_whole
from ..sweeps.folder import RESULTS_FILE, SWEEP_FILE, load_sweep
from ..sweeps.migrations import MIXED, mixed_versions
from ..sweeps.notebook import Notify, Progress, listeners
from ..sweeps.resuming import claimed, kept_for_resuming
from ..sweeps.sweeping import sweep
from .ranking import BASELINE, Benchmark
from .roads import FITTED, ROADS, Road, load_road, scenario_of

DEFAULT_POLICIES = "auto", "alinea", "alinea-fitted", "hero", "hero-fitted"
FIRST_SEED = 101  # the baselines were fitted, and auto was developed, on lower ones
MAX_SEEDS = 1000
MARK_FILE = "benchmark.txt"
_TABLES = RESULTS_FILE, "roads.csv", "ranking.csv"
_MARK = "Written by rampmeter benchmark. Each ROAD/POLICY folder is a sweep, which rampmeter report opens.\n"


def rank_policies(
    out: str | Path,
    policies: Iterable[str | type[Policy]] = DEFAULT_POLICIES,
    roads: Iterable[Road] = ROADS,
    seeds: int = 10,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    notify: Notify | None = None,
) -> Benchmark:
    """Rank policies on the bundled freeways, each run paired with one that has no meter.

    Runs that `out` already holds are not made again, so policies, roads and seeds can be added later.

    Args:
        out: A new or empty folder, or that of an earlier benchmark.
        policies: Names, `FILE.py:CLASS`, classes, `"alinea-fitted"` or `"hero-fitted"`. A policy whose
            code has changed is run anew.
        roads: Names of bundled freeways, or whatever `load_scenario` takes. By default, all of the benchmark's.
        seeds: How many, counted up from 101.
        jobs: How many runs to make at once. By default, one for each core.
        progress: Called with the share done, from 0 to 1. By default, a notebook shows a bar.
        notify: Called with each warning, and for each run that fails. By default, a notebook prints them.

    Example:
        ```python
        result = rank_policies("ranks", ["alinea-fitted"], roads=["urban"], seeds=1)  # add yours: "mine.py:Mine"
        result.ranking()
        ```
    """
    if isinstance(seeds, Iterable) or not 1 <= seeds <= MAX_SEEDS:
        raise InputError(f"--seeds is {seeds}; use from 1 to {MAX_SEEDS}")
    folder, (progress, notify) = Path(out), listeners("Benchmarking", progress, notify)
    with kept_for_resuming(folder):
        entrants = _entrants(policies, roads)
        with claimed(folder, MARK_FILE):
            write_whole(folder / MARK_FILE, _MARK)
            result = _run_all(entrants, folder, seeds, jobs, progress, notify)
            _drop_outdated(folder)
            for name, table in zip(_TABLES, (result.results, result.by_road(), result.ranking()), strict=True):
                write_whole(folder / name, with_cells(table, as_text).to_csv(index=False, lineterminator="\n"))
    return result


def _drop_outdated(folder: Path) -> None:
    """An earlier command's tables would pass for this one's, should this one be cut short."""
    for name in REPORT_FILE, *_TABLES:
        (folder / name).unlink(missing_ok=True)


def _run_all(
    entrants: dict[tuple[str, str], Scenario],
    folder: Path,
    seeds: int,
    jobs: int | None,
    progress: Progress,
    notify: Notify,
) -> Benchmark:
    tables, failures, complete = [], [], []
    for done, ((road, policy), scenario) in enumerate(entrants.items()):

        def tell(message: str, place: str = f"{policy} on {road}") -> None:
            if not message.startswith(MIXED):  # said once, below, of all the sweeps together
                notify(f"{place}: {message}")

        def advance(share: float, done: int = done) -> None:
            if share < 1:  # the sweep has been accepted, and has runs to make
                _drop_outdated(folder)
            progress((done + share) / len(entrants))

        path = Path(road, _folder_name(policy, scenario))
        earlier = load_sweep(folder / path).seeds if (folder / path / SWEEP_FILE).exists() else []
        numbers = {*range(FIRST_SEED, FIRST_SEED + seeds), *earlier}
        part = sweep(scenario, {}, numbers, folder / path, jobs=jobs, progress=advance, notify=tell)
        runs = part.results[part.results["seed"] < FIRST_SEED + seeds]
        tables.append(runs.assign(road=road, policy=policy, run=f"{path.as_posix()}/" + runs["run"]))
        failures += [f"{policy} on {road}, {failure}" for failure in part.failures]
        complete += part.complete_runs()
    for warning in mixed_versions(complete):
        notify(warning)
    results = pd.concat(tables, ignore_index=True)
    columns = list(dict.fromkeys(["road", "policy", *results.columns, DIGEST]))
    return Benchmark(folder, results.reindex(columns=columns), failures)


def load_benchmark(folder: Path) -> Benchmark:
    """The outcome of the last command that finished in this folder."""
    if not (folder / RESULTS_FILE).is_file():
        raise InputError(f"{folder}: the benchmark is unfinished; give its command again, which does the rest")
    texts = dict.fromkeys(["road", "policy", "status", "run", "error", DIGEST], "str")
    results = read_table(folder / RESULTS_FILE, {"seed": "int64", **texts})
    results = results.reindex(columns=list(dict.fromkeys([*results.columns, *MEASURES])))
    failed = results[results["status"] == "failed"].to_dict("records")
    return Benchmark(folder, results, [f"{row['run']}: {row['error']}" for row in failed])


def _entrants(policies: Iterable[str | type[Policy]], roads: Iterable[Road]) -> dict[tuple[str, str], Scenario]:
    """Every scenario, by road and policy. Whatever a run would refuse is refused before there is one."""
    roads = list(dict.fromkeys([roads] if isinstance(roads, Road) else roads))
    names = [load_road(road)[0] for road in roads]
    if policies is DEFAULT_POLICIES and not set(names) <= set(ROADS):
        policies = [policy for policy in DEFAULT_POLICIES if policy not in FITTED]
    policies = [policies] if isinstance(policies, str | type | Policy) else list(policies)
    if not (policies and roads):
        raise InputError("a benchmark needs a policy and a road; leave them out to have the usual ones")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"--road: two roads are called {twice[0]}; rename one's file")
    entrants: dict[tuple[str, str], Scenario] = {}
    for name, road in zip(names, roads, strict=True):
        for policy in dict.fromkeys([BASELINE, *policies]):
            scenario = scenario_of(road, policy)
            label = str(policy) if policy in FITTED else scenario.policy_name
            earlier = entrants.setdefault((name, label), scenario)
            if _folder_name(label, earlier) != _folder_name(label, scenario):
                raise InputError(f"--policy: two policies are called {label}; rename one's file or class")
    return entrants


def _folder_name(policy: str, scenario: Scenario) -> str:
    """A user's policy is named with a digest of its code, so that an edited policy is run anew."""
    code = plugin_code(scenario.document["policy"]["name"])
    name = re.sub(r"[^\w-]+", "-", policy)
    return name if code is None else f"{name}-{hashlib.sha256(code).hexdigest()[:8]}"
