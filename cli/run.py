"""Commands for one scenario in SUMO."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from .options import AsJson, Duration, Force, Gui, Overrides, PolicyName, ScenarioName, Seed, SumoOptions
from .output import print_json, progress_bar, say, warn
from .summary import print_summary, warn_of_messages

if TYPE_CHECKING:
    from ..experiments.scenario import Scenario
    from ..traffic.record import RunRecord

Engine = Annotated[str, Option("--engine", metavar="libsumo|traci|slots", help="What moves the vehicles.")]
RunFolder = Annotated[
    Path | None, Option("--out", metavar="DIR", help="The run folder. Default: a new one in runs/.")
]


def run(
    scenario: ScenarioName,
    policy: PolicyName = None,
    seed: Seed = None,
    duration: Duration = None,
    engine: Engine = "libsumo",
    gui: Gui = False,
    sumo_option: SumoOptions = None,
    overrides: Overrides = None,
    out: RunFolder = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Meter a scenario, and write a run folder."""
    from ..experiments.loading import load_scenario
    from ..experiments.overrides import parse_overrides

    flags = {"policy.name": policy, "run.seed": seed, "run.duration": duration}
    loaded = load_scenario(
        scenario, parse_overrides(overrides) | {key: it for key, it in flags.items() if it is not None}
    )
    _warn_of(loaded)
    record, folder = run_with_progress(loaded, engine, gui, sumo_option, out, force)
    if as_json:
        print_json(record.summary)
    else:
        print_record(record)
        say(f"\nResults are in {folder}")


def run_with_progress(
    scenario: "Scenario", engine: str, gui: bool, sumo_option: list[str] | None, out: Path | None, force: bool
) -> tuple["RunRecord", Path]:
    from ..experiments import running
    from ..experiments.folder import fresh_folder
    from ..experiments.overrides import split_assignment

    options = dict(split_assignment(text, "--sumo-option") for text in sumo_option or ())
    folder = out or fresh_folder(
        Path("runs"), f"{Path(scenario.name).stem}-{scenario.policy_name.rpartition(':')[2]}"
    )
    try:
        with progress_bar(scenario.name) as progress:
            record = running.run(
                scenario, engine=engine, gui=gui, sumo_options=options, out=folder, force=force, progress=progress
            )
    except KeyboardInterrupt:
        if folder.exists():
            warn(f"interrupted; what was recorded is in {folder}, marked incomplete")
        raise
    warn_of_messages(record.summary)
    return record, folder


def print_record(record: "RunRecord") -> None:
    holds: dict[int, list[str]] = {}
    for ramp, condition, steps in record.holds.sort_values("steps", ascending=False).itertuples(index=False):
        holds.setdefault(ramp, []).append(f"{condition} {steps}")
    print_summary(record.summary, {ramp: ", ".join(words) for ramp, words in holds.items()})


def _warn_of(scenario: "Scenario") -> None:
    from ..experiments.bounding import overload_warning
    from ..experiments.generated import RoadScenario

    if not isinstance(scenario, RoadScenario):
        return
    if (road := scenario.setup.road).is_stretched:
        warn(
            f"the ring is no whole number of slots long, so its {road.slots} slots are spread "
            f"{road.slot_spacing:.3f} m apart, and τ is {road.slot_time:.4f} s"
        )
    if overload := overload_warning(scenario):
        warn(overload)


def build(
    scenario: ScenarioName,
    out: Annotated[Path, Option("--out", metavar="DIR", help="Where to write the files.")],
    seed: Seed = None,
    duration: Duration = None,
    overrides: Overrides = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a scenario's road and trips, unmetered, for plain sumo and sumo-gui."""
    from ..experiments import building
    from ..experiments.loading import load_scenario
    from ..experiments.overrides import parse_overrides

    loaded = load_scenario(scenario, parse_overrides(overrides))
    config = building.build(loaded.with_overrides({"run.seed": seed, "run.duration": duration}), out, force)
    if as_json:
        print_json({"config": str(config)})
    else:
        say(f"Wrote {config}, which sumo -c and sumo-gui -c run")
