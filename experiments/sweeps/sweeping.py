"""Run any keys by any seeds."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from ...scenarios.loading import load_scenario
from ...scenarios.scenario import Scenario
from ...traffic.errors import InputError, RunError
from ..processes.cluster import cluster_runner
from ..processes.pool import Runner, available_cores, local_runner
from .folder import Entry, Sweep, claimed, drop_outdated, entries, load_sweep, write_results
from .plan import SweepPlan, make_plan
from .run_results import read_receipt, set_aside, store
from .task import RunTask

MAX_JOBS = 1024


def sweep(
    scenario: Scenario | str | Path,
    vary: Mapping[str, Iterable[Any]],
    seeds: int | Iterable[int],
    out: str | Path,
    *,
    engine: str = "libsumo",
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] = lambda share: None,
    notify: Callable[[str], None] = lambda message: None,
    inform: Callable[[str], None] = lambda message: None,
) -> Sweep:
    """Run every combination of some values with every seed, and write `out`/results.csv.

    Runs that `out` already holds are not made again. A failed run stops no other, and is listed in the result's
    `failures`.

    Args:
        scenario: A scenario, or whatever `load_scenario` takes.
        vary: For each scenario key, such as `"policy.name"`, its values. A policy may be a class that
            you import from a file of its own: each run loads that file, as for `"FILE.py:CLASS"`.
        seeds: A list of seeds, or how many to count up from the scenario's own.
        out: A new or empty folder, or the folder of this same sweep.
        engine: `"libsumo"`, `"traci"` or `"slots"`.
        jobs: How many runs to make at once on this machine. By default, one for each core.
        scheduler: The address of a Dask scheduler, to run on its cluster instead.
        progress: Called with the share done, from 0 to 1.
        notify: Called with each message that the user should see: warnings, and runs that failed.
        inform: Called with each note on how the input was read, such as a count file's period and unit.

    Example:
        ```python
        ring = load_scenario("ring", {"run.duration": 300})
        study = sweep(ring, {"policy.name": ["drr", "alinea"]}, seeds=2, out="study")
        study.compare(["total_time_spent"])
        ```
    """
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    folder, runner = Path(out), _choose_runner(jobs, scheduler, notify)
    plan = make_plan(scenario, vary, seeds, engine)
    for text in plan.notes:
        inform(text)
    for warning in plan.warnings:
        notify(warning)
    with runner as run_all, claimed(folder, plan):
        try:
            _make_runs(plan, folder, run_all, progress, notify)
            result = load_sweep(folder)
            write_results(result)
        except OSError as error:
            raise RunError(
                f"{folder}: {error}; finished runs are kept, and the same command does the rest"
            ) from None
    for warning in result.warnings:
        notify(warning)
    return result


def _choose_runner(
    jobs: int | None, scheduler: str | None, notify: Callable[[str], None]
) -> AbstractContextManager[Runner]:
    if jobs is not None and scheduler is not None:
        raise InputError("--jobs is for this machine, and --scheduler for a cluster; give only one")
    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"--jobs is {jobs}; use from 1 to {MAX_JOBS}, or leave it out to use every core")
    return local_runner(jobs or available_cores()) if scheduler is None else cluster_runner(scheduler, notify)


def _make_runs(
    plan: SweepPlan,
    folder: Path,
    run_all: Runner,
    progress: Callable[[float], None],
    notify: Callable[[str], None],
) -> None:
    # Seed by seed, so that a sweep which is cut short still has whole pairs.
    everything = sorted(entries(plan.vary, plan.seeds), key=lambda entry: entry.seed)
    left = [entry for entry in everything if not _is_done(entry, folder, notify)]
    done = len(everything) - len(left)
    if left:
        drop_outdated(folder)
    progress(done / len(everything))
    for index, outcome in run_all([RunTask(plan.scenarios[at], seed, plan.engine) for at, _, seed in left]):
        store(outcome, folder / left[index].path)
        if outcome.error is not None:
            notify(f"the run with {left[index]} failed: {outcome.error}")
        done += 1
        progress(done / len(everything))


def _is_done(entry: Entry, folder: Path, notify: Callable[[str], None]) -> bool:
    """A failed run is tried again, and so is one whose folder has been damaged since."""
    try:
        receipt = read_receipt(folder / entry.path)
    except InputError:
        notify(
            f"{folder / entry.path} is damaged; it is kept as {set_aside(folder / entry.path).name} and run again"
        )
        return False
    return receipt is not None and receipt["error"] is None
