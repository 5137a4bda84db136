"""Run a policy on a user's own network, beside its baseline."""

from collections.abc import Callable, Mapping
from pathlib import Path

from ...networks.existing.config import is_output, main_name
from ...simulators.attached import Plan, simulate
from ...simulators.launch import Launch
from ...traffic.errors import InputError, RampmeterError
from ...traffic.record import RunRecord
from ..folder import write_summary
from .scenario import NetworkScenario

Progress = Callable[[float], None]


def prepare(
    scenario: NetworkScenario,
    engine: str,
    gui: bool,
    sumo_options: Mapping[str, str],
    log_decisions: bool,
    out: Path | None,
) -> Callable[[Progress], tuple[RunRecord, RampmeterError | None]]:
    """Fit the copy and try it in SUMO, before anything is written."""
    if engine == "slots":
        raise InputError("the slot model needs a generated road; choose another --engine")
    if any(main_name(name.lstrip("-")) == "additional-files" for name in sumo_options):
        raise InputError("--sumo-option additional-files would replace the loops; list the file in the .sumocfg")
    launch, model = Launch.checked(engine, gui, sumo_options), scenario.model
    rows = scenario.sections.run.trajectory_rows
    plan = Plan(*model.survey(launch), scenario.rules, scenario.seed, scenario.duration, scenario.step, rows)
    policy = scenario.policy_for(plan.site())

    def start(progress: Progress) -> tuple[RunRecord, RampmeterError | None]:
        record, error = simulate(plan, policy, scenario.policy_name, launch, log_decisions, progress, out)
        return record, error and model.blame(error)

    return start


def add_baseline(
    record: RunRecord,
    scenario: NetworkScenario,
    *,
    sumo_options: Mapping[str, str] | None = None,
    out: Path | None = None,
    progress: Progress | None = None,
) -> None:
    """Run `none` with the record's seed, and keep its summary under "baseline", in the folder `out` too."""
    from ..running import run  # which imports this module

    # The baseline must not overwrite what the run itself has written.
    options = {name: it for name, it in (sumo_options or {}).items() if not is_output(main_name(name.lstrip("-")))}
    summary = record.summary
    duration = summary["duration"] if scenario.duration or not summary["complete"] else None
    unmetered = scenario.unmetered().with_overrides({"run.trajectory_rows": 0})
    summary["baseline"] = run(
        unmetered, seed=summary["seed"], duration=duration, sumo_options=options, progress=progress
    ).summary
    if out is not None:
        write_summary(summary, out)
