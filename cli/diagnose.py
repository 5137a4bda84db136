"""rampmeter diagnose"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from .options import AsJson, Duration, Jobs, Overrides, ScenarioName
from .output import note, print_json, progress_bar, say, warn

if TYPE_CHECKING:
    from ..experiments.diagnosis import Diagnosis


def diagnose(
    scenario: ScenarioName,
    seeds: Annotated[int, Option(metavar="N", help="Unmetered runs, each with another seed.")] = 10,
    out: Annotated[Path | None, Option(metavar="DIR", help="Keep the runs here, with a page of figures.")] = None,
    overrides: Overrides = None,
    duration: Duration = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
) -> None:
    """Say whether metering can help on a road, before any policy is tried."""
    from ..experiments.diagnosis import PAGE_FILE, diagnose
    from ..scenarios.loading import load_scenario
    from ..scenarios.overrides import parse_overrides

    loaded = load_scenario(scenario, parse_overrides(overrides)).with_overrides({"run.duration": duration})
    for text in loaded.notes():
        note(text)
    arguments = [word for assignment in overrides or () for word in ("--set", assignment)]
    arguments += [] if duration is None else ["--duration", f"{duration:g}"]
    with progress_bar("Running unmetered") as progress:
        diagnosis = diagnose(loaded, seeds, out, jobs=jobs, arguments=arguments, progress=progress, notify=warn)
    if as_json:
        print_json(diagnosis.summary())
        return
    _print(diagnosis)
    if out is not None:
        say(f"\nFigures: {out / PAGE_FILE}")


def _print(diagnosis: "Diagnosis") -> None:
    from ..analysis.bottlenecks.verdict import delay_in_words, figures_in_words, judge_merge

    findings = diagnosis.findings
    count = len(findings.seeds)
    runs = f"{count} seeds (± is the 95 % interval)" if count > 1 else "one seed"
    say(f"{diagnosis.scenario} with no metering, on {runs}", "bold")
    for merge in findings.merges:
        say(f"\n{merge.name}: {judge_merge(merge).text}")
        if merge.breakdowns:
            for label, text in figures_in_words(merge).items():
                say(f"  {label:<26} {text}")
    say(f"\n{delay_in_words(findings)}\n")
    say(diagnosis.verdict.text, "bold")
    for line in diagnosis.verdict.advice:
        say(f"- {line}")
