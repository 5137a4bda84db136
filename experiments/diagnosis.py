"""Can metering help on this road? Run it unmetered on several seeds, and read its merges."""

import json
import shlex
import tempfile
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..analysis.bottlenecks.diagnosis import Findings, examine, plain_figures
from ..analysis.bottlenecks.verdict import Verdict, judge_merge, judge_road
from ..scenarios.loading import load_scenario
from ..scenarios.one_lane.scenario import OneLaneScenario
from ..scenarios.scenario import Scenario
from ..traffic.errors import RunError
from .storage.write import write_whole
from .sweeps.folder import Sweep
from .sweeps.notebook import Notify, Progress, listeners
from .sweeps.sweeping import sweep

PERIOD = 30.0  # s, of the stations' readings
JSON_FILE = "diagnosis.json"
PAGE_FILE = "diagnosis.html"
_TRAJECTORY_ROWS = 100_000  # a one-lane road's speeds come from its trajectories


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """`verdict` has `can_help`, `text` and `advice`. `summary()` is what `rampmeter diagnose --json` prints."""

    scenario: str
    findings: Findings
    verdict: Verdict

    @property
    def on_ramps(self) -> list[dict[str, Any]]:
        """Each merge's figures and verdict. A figure that was not measured is None."""
        verdicts = map(judge_merge, merges := self.findings.merges)
        return [
            {**merge.summary(), "can_help": verdict.can_help, "verdict": verdict.text}
            for merge, verdict in zip(merges, verdicts, strict=True)
        ]

    def summary(self) -> dict[str, Any]:
        findings = self.findings
        return {
            "scenario": self.scenario,
            "seeds": list(findings.seeds),
            "on_ramps": self.on_ramps,
            **plain_figures({"delay": findings.delay, "insertion_share": findings.insertion_share}),
            "can_help": self.verdict.can_help,
            "verdict": self.verdict.text,
            "advice": list(self.verdict.advice),
            "warnings": list(findings.warnings),
        }

    def __repr__(self) -> str:
        return f"<Diagnosis of {self.scenario}: {self.verdict.text}>"


def diagnose(
    scenario: Scenario | str | Path,
    seeds: int | Iterable[int] = 10,
    out: str | Path | None = None,
    *,
    jobs: int | None = None,
    arguments: Iterable[str] = (),
    progress: Progress | None = None,
    notify: Notify | None = None,
) -> Diagnosis:
    """Find out whether metering can help, from runs with no meter. The scenario's own policy is not used.

    Args:
        scenario: Any road, as a bundled name, a file or a loaded scenario.
        seeds: A list, or a count that starts at the scenario's own seed.
        out: A folder for the runs, `diagnosis.json` and `diagnosis.html`. Runs that it holds are not made again.
        jobs: Runs at once; by default one for each core.
        arguments: Options such as `--set`, for the command that the advice suggests.
        progress: Called with the share done, from 0 to 1. By default, a notebook shows a bar.
        notify: Called with anything that the user should hear at once. By default, a notebook prints it.

    Returns:
        The figures of each merge in `on_ramps`, and the `verdict`.

    Example:
        ```python
        diagnosis = diagnose("urban", seeds=1)  # a quick look; the default of 10 gives intervals
        diagnosis.on_ramps[0]["capacity_drop"], diagnosis.verdict.text
        ```
    """
    scenario, (progress, notify) = load_scenario(scenario), listeners("Running unmetered", progress, notify)
    unmetered = _unmetered(scenario)
    with tempfile.TemporaryDirectory(prefix="rampmeter-") if out is None else nullcontext(out) as folder:
        runs = sweep(unmetered, {}, seeds, folder, jobs=jobs, progress=progress, notify=notify)
        if failures := runs.results["error"][runs.results["status"] == "failed"].tolist():
            raise RunError(f"{len(failures)} of {len(runs.seeds)} runs failed, the first with: {failures[0]}")
        findings = examine(runs.records(), [*unmetered.warnings(), *runs.warnings])
        compare = ["rampmeter", "sweep", scenario.name, *arguments, "--vary", "policy.name=none,auto"]
        compare += ["--seeds", "10", "--out", "comparison"]
        verdict = judge_road(findings, shlex.join(compare))
        diagnosis = Diagnosis(scenario.name, findings, verdict)
        if out is not None:
            _write(diagnosis, runs)
    return diagnosis


def _unmetered(scenario: Scenario) -> Scenario:
    rows = _TRAJECTORY_ROWS if isinstance(scenario, OneLaneScenario) else 0
    return scenario.under("none", period=PERIOD).with_overrides(
        {"run.stations": True, "run.trajectory_rows": rows}
    )


def _write(diagnosis: Diagnosis, runs: Sweep) -> None:
    from ..analysis.report import diagnosis_page

    page = diagnosis_page(diagnosis.findings, diagnosis.verdict, runs.records(), Path(diagnosis.scenario).name)
    try:
        write_whole(runs.folder / JSON_FILE, json.dumps(diagnosis.summary(), indent=2, allow_nan=False) + "\n")
        write_whole(runs.folder / PAGE_FILE, page, errors="replace")
    except OSError as error:
        raise RunError(f"{runs.folder}: {error.strerror}; the runs are kept for the same command") from None
