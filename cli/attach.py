"""rampmeter attach"""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..traffic.errors import InputError
from .inspect import Ramps
from .options import AsJson, Duration, Force, Gui, Overrides, PolicyName, Seed, SumoOptions
from .output import print_json, print_table, progress_bar, say, warn
from .run import RunFolder, print_record, run_with_progress


def attach(
    source: Annotated[
        str, Argument(metavar="SUMOCFG", help="A .sumocfg, a scenario file with [network], or corridor.")
    ],
    policy: PolicyName = None,
    seed: Seed = None,
    duration: Duration = None,
    ramps: Ramps = None,
    baseline: Annotated[bool, Option(help="Also run with the meters green, and compare.")] = True,
    engine: Annotated[str, Option(metavar="libsumo|traci", help="How SUMO is reached.")] = "libsumo",
    gui: Gui = False,
    sumo_option: SumoOptions = None,
    overrides: Overrides = None,
    out: RunFolder = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Meter your own SUMO scenario, on a copy, and write a run folder."""
    from ..experiments.attached.running import add_baseline
    from ..experiments.attached.scenario import NetworkScenario
    from ..experiments.loading import load_scenario
    from ..experiments.overrides import parse_overrides, split_assignment

    flags = {"policy.name": policy, "run.seed": seed, "run.duration": duration, "network.ramps": ramps or None}
    given = {key: it for key, it in flags.items() if it is not None}
    scenario = load_scenario(source, parse_overrides(overrides) | given)
    if not isinstance(scenario, NetworkScenario):
        raise InputError(f"{source} describes a generated road; use rampmeter run, or name a .sumocfg")
    if out is None and Path.cwd().resolve() == scenario.model.config.path.parent:
        raise InputError(
            f"{source}: the results would go to runs/, among your own files; name a folder with --out"
        )
    for warning in scenario.model.warnings():
        warn(warning)
    record, folder = run_with_progress(scenario, engine, gui, sumo_option, out, force)
    if baseline and record.summary["duration"] and not scenario.make_policy().always_green:
        options = dict(split_assignment(text, "--sumo-option") for text in sumo_option or ())
        with progress_bar("baseline") as progress:
            add_baseline(record, scenario, sumo_options=options, out=folder, progress=progress)
    if as_json:
        print_json(record.summary)
        return
    print_record(record)
    _print_meters(record.summary)
    _print_comparison(record.summary)
    say(f"\nResults are in {folder}")


def _print_meters(summary: Mapping[str, Any]) -> None:
    overrides = summary["overrides"]
    header = ["on-ramp", "signal", "passed", *(f"by {name} override" for name in overrides)]
    rows = [
        [ramp["number"], ramp["signal"] + " (added)" * ramp["signal_added"], *counts]
        for ramp, *counts in zip(summary["road"]["on_ramps"], summary["passed"], *overrides.values(), strict=True)
    ]
    say()
    print_table(header, rows)


def _print_comparison(summary: Mapping[str, Any]) -> None:
    runs = [summary, *([summary["baseline"]] if "baseline" in summary else [])]
    spent = [run["total_time_spent"] for run in runs]
    counts = {
        "trips completed": "completed",
        "never inserted": "undeparted",
        "collisions": "collisions",
        "teleports": "teleports",
    }
    rows = [
        ["total time spent", *(f"{seconds / 3600:.1f} veh·h" for seconds in spent)],
        *([label, *(run[key] for run in runs)] for label, key in counts.items()),
    ]
    say()
    print_table(["", *(run["policy"] for run in runs)], rows)
    if len(runs) > 1 and spent[1]:
        change = 100 * (spent[0] / spent[1] - 1)
        say(f"Total time spent is {change:+.1f} % against none, on one seed. For intervals use rampmeter sweep.")
