"""A sweep's folder: sweep.json says which sweep it is, runs/ holds the runs, and results.csv their figures."""

import csv
import io
import json
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from pydantic import BaseModel

from ...analysis.measures.summary import MEASURES
from ...analysis.statistics.comparison import DIGEST, compare
from ...scenarios.policy_section import portable_name
from ...traffic.errors import InputError, suggest
from ...traffic.record import FORMAT, RunRecord
from ..storage.csv_escape import as_text
from ..storage.read import check_shape, damaged, load_run, read_json
from ..storage.write import REPORT_FILE, SUMMARY_FILE, claim_folder, draft_of, write_whole
from .plan import SweepPlan, combinations, describe, spell
from .run_results import read_receipt

SWEEP_FILE = "sweep.json"
RESULTS_FILE = "results.csv"
_MOST_WARNINGS = 10  # of each kind


class _Manifest(BaseModel, strict=True):
    scenario: str
    engine: str
    vary: dict[str, list[Any]]
    seeds: list[int]
    fingerprint: str


class Entry(NamedTuple):
    """One run of a sweep."""

    combination: int  # from 0
    values: dict[str, Any]
    seed: int

    @property
    def path(self) -> str:
        return f"runs/{self.combination + 1:03}-seed{self.seed}"

    def __str__(self) -> str:
        return describe({**self.values, "seed": self.seed})


def entries(vary: Mapping[str, list[Any]], seeds: Sequence[int]) -> list[Entry]:
    return [Entry(at, values, seed) for at, values in enumerate(combinations(vary)) for seed in seeds]


@dataclass(eq=False)
class Sweep:
    """A sweep's results, and the way to its runs.

    Attributes:
        results: A row for each run, as in results.csv.
        vary: The values of each varied key.
        seeds: The seeds with which each combination was run.
    """

    folder: Path
    scenario: str
    engine: str
    vary: dict[str, list[Any]]
    seeds: list[int]
    results: pd.DataFrame
    _run_warnings: list[list[str]] = field(default_factory=list)  # for each row of the results

    @property
    def warnings(self) -> list[str]:
        """What makes the results doubtful: differences that are withheld, and what single runs warned of."""
        withheld = [
            f"No difference is given for {describe({key: row[key] for key in self.vary})}: {row['withheld']}"
            for row in (self.compare(["arrived"]).to_dict("records") if DIGEST in self.results else ())
            if row.get("withheld")
        ]
        runs: dict[str, list[tuple[Entry, str]]] = {}
        for entry, texts in zip(entries(self.vary, self.seeds), self._run_warnings, strict=False):
            for text in texts:  # those that differ only in their figures are one warning
                runs.setdefault(re.sub(r"\d[\d.,]*", "", text), []).append((entry, text))
        of_runs = [
            f"{len(found)} of {len(self.results)} runs warn as {found[0][0].path} does: {found[0][1]}"
            for found in runs.values()
        ]
        return _first_of(withheld) + _first_of(of_runs)

    @property
    def failures(self) -> list[str]:
        """For each failed run, which it is and why."""
        rows = zip(entries(self.vary, self.seeds), self.results["status"], self.results["error"], strict=True)
        return [f"{entry} ({entry.path}): {error}" for entry, status, error in rows if status == "failed"]

    def compare(self, measures: Sequence[str] = tuple(MEASURES)) -> pd.DataFrame:
        """Means and 95 % intervals, with differences paired against the first value of the first key.

        Args:
            measures: Columns of `results`. By default, all the figures.

        Returns:
            As from `rampmeter.analysis.compare`.

        Example:
            ```python
            study.compare(["total_time_spent", "longest_wait"])
            ```
        """
        return compare(self.results, list(self.vary), measures)

    def records(self, where: Mapping[str, Any] | None = None) -> Iterator[RunRecord]:
        """Load the complete runs, one by one.

        Args:
            where: Only the runs with these values of varied keys, or with this `seed`.

        Example:
            ```python
            [record.trips.travel_time.max() for record in study.records({"policy.name": "drr"})]
            ```
        """
        chosen = self.results["status"] == "complete"
        for key, value in (where or {}).items():
            if key not in (keys := [*self.vary, "seed"]):
                raise InputError(f"the sweep does not vary {key}; {suggest(key, keys)}")
            chosen &= self.results[key] == _cell(portable_name(value))
        return (load_run(self.folder / path) for path in self.results["run"][chosen])

    def __repr__(self) -> str:
        return f"<Sweep of {self.scenario}: {len(self.results)} runs in {self.folder}>"


def _first_of(warnings: list[str]) -> list[str]:
    more = len(warnings) - _MOST_WARNINGS
    return warnings[:_MOST_WARNINGS] + [f"There are {more} more such warnings"] * (more > 0)


def load_sweep(folder: str | Path) -> Sweep:
    """Read a sweep, as far as it has got. A run that it has yet to make has the status `missing`.

    Args:
        folder: The sweep's folder, as given to `out` or `--out`.

    Example:
        ```python
        load_sweep("study").compare(["total_time_spent"])
        ```
    """
    folder = Path(folder)
    if not (folder / SWEEP_FILE).is_file():
        raise InputError(f"{folder}: there is no {SWEEP_FILE} there; give the --out folder of a sweep")
    manifest = _read_manifest(folder)
    vary, seeds = manifest["vary"], manifest["seeds"]
    receipts = [read_receipt(folder / entry.path) for entry in entries(vary, seeds)]
    rows = [_row(entry, receipt) for entry, receipt in zip(entries(vary, seeds), receipts, strict=True)]
    results = pd.DataFrame(rows).astype(dict.fromkeys(MEASURES, float))
    warnings = [receipt["warnings"] if receipt else [] for receipt in receipts]
    return Sweep(folder, manifest["scenario"], manifest["engine"], vary, seeds, results, warnings)


@contextmanager
def claimed(folder: Path, plan: SweepPlan) -> Iterator[None]:
    """Hold a new folder, or one with this same sweep. More seeds than before do not make it another."""
    if not draft_of(folder / SWEEP_FILE).is_file():  # or else a sweep was killed as it began
        claim_folder(folder, SWEEP_FILE, force=True)
    manifest = {
        "format": FORMAT,
        "scenario": plan.name,
        "engine": plan.engine,
        "vary": plan.vary,
        "seeds": plan.seeds,
        "fingerprint": plan.fingerprint,
    }
    with _locked(folder):
        if (folder / SWEEP_FILE).exists():
            _check_same(_read_manifest(folder), plan, folder)
        write_whole(folder / SWEEP_FILE, json.dumps(manifest, indent=2) + "\n")
        yield


def write_results(sweep: Sweep) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(sweep.results.columns)
    for entry, row in zip(entries(sweep.vary, sweep.seeds), sweep.results.to_dict("records"), strict=True):
        keys = [as_text(value) if isinstance(value, str) else spell(value) for value in entry.values.values()]
        writer.writerow([*keys, entry.seed, *map(_written, list(row.values())[len(keys) + 1 :])])
    write_whole(sweep.folder / RESULTS_FILE, text.getvalue())


def drop_outdated(folder: Path) -> None:
    """Before more runs are made: results.csv lists them as missing, and a report without them goes."""
    (folder / REPORT_FILE).unlink(missing_ok=True)
    if (folder / RESULTS_FILE).exists():
        write_results(load_sweep(folder))


def _written(value: Any) -> str:
    return as_text(value) if isinstance(value, str) else "" if pd.isna(value) else f"{value:.15g}"


def _row(entry: Entry, receipt: Mapping[str, Any] | None) -> dict[str, Any]:
    measures, error = (receipt["measures"], receipt["error"]) if receipt else ({}, None)
    return {
        **{key: _cell(value) for key, value in entry.values.items()},
        "seed": entry.seed,
        "status": "missing" if receipt is None else "complete" if error is None else "failed",
        **{name: measures.get(name) for name in MEASURES},
        "run": entry.path,
        "error": error or "",
        **(receipt["accounts"] if receipt else {}),
    }


def _cell(value: Any) -> Any:
    """Lists and tables become text, so that rows can be grouped by them."""
    return spell(value) if isinstance(value, list | tuple | dict) else value


def _read_manifest(folder: Path) -> dict[str, Any]:
    manifest = read_json(folder / SWEEP_FILE)
    check_shape(_Manifest, manifest, folder / SWEEP_FILE)
    if not (manifest["seeds"] and all(manifest["vary"].values())):
        raise damaged(folder / SWEEP_FILE, "it lists no runs")
    return manifest


def _check_same(earlier: Mapping[str, Any], plan: SweepPlan, folder: Path) -> None:
    causes = []
    if spell(earlier["vary"]) != spell(plan.vary):
        causes.append("other --vary keys or values")
    if earlier["engine"] != plan.engine:
        causes.append("another engine")
    if not causes and earlier["fingerprint"] != plan.fingerprint:
        causes += _other_scenario(plan, entries(plan.vary, earlier["seeds"]), folder)
    if not set(earlier["seeds"]) <= set(plan.seeds):
        causes.append(f"seeds that this one lacks ({len(earlier['seeds'])} in all)")
    if causes:
        raise InputError(
            f"{folder}: the folder holds a different sweep, with {causes[0]}; "
            f"choose another --out, or repeat the sweep that its {SWEEP_FILE} describes"
        )


def _other_scenario(plan: SweepPlan, runs: Sequence[Entry], folder: Path) -> list[str]:
    """A later release fills in more keys, which changes the fingerprint of the same scenario. So ask the runs."""
    made = {entry.combination: folder / entry.path for entry in runs if (folder / entry.path).is_dir()}
    for combination, run_folder in made.items():
        summary = read_json(run_folder / SUMMARY_FILE) if (run_folder / SUMMARY_FILE).exists() else {}
        if "undeparted" in summary and DIGEST not in summary:
            return ["runs of release 0.1.0, which metered and counted otherwise on an attached road"]
        if not plan.repeats(combination, run_folder):
            return ["another scenario"]
    return []


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system frees the lock however the process ends. Where there are no such locks, go without."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: a sweep is running there now; wait, or choose another --out") from None
        except OSError:
            pass
        yield
    finally:
        os.close(handle)
