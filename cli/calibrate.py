"""The command calibrate."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .options import AsJson, Force, Overrides, UnitsName
from .output import note, print_json, progress_bar, say, warn

_CORRIDOR = "A corridor's file of detector data, or the bundled sample-corridor."
_ENGINE = "With cells, it stops before SUMO, which may take 12 runs of the corridor."
_POOR = (
    "Do not judge a meter on this model. The figures show where it misses. More days, listed ramps, or a shorter "
    "stretch (field.first, field.last) may mend that."
)


def calibrate(
    corridor: Annotated[str, Argument(metavar="FILE", help=_CORRIDOR)],
    out: Annotated[Path, Option(metavar="DIR", help="For the model and its page. Name it again to go on.")],
    engine: Annotated[str, Option(metavar="libsumo|traci|cells", help=_ENGINE)] = "libsumo",
    overrides: Overrides = None,
    force: Force = False,
    as_json: AsJson = False,
    units: UnitsName = None,
) -> None:
    """Fit a freeway to a corridor's detector data, and judge it on days that it has not seen."""
    import shlex

    from ..analysis.bottlenecks.wording import sentence
    from ..experiments import calibrate, load_corridor
    from ..experiments.calibration.folder import PAGE_FILE
    from ..scenarios.overrides import parse_overrides

    road = load_corridor(corridor, parse_overrides(overrides))
    with progress_bar("Calibrating") as progress:
        try:
            found = calibrate(road, out, engine=engine, force=force, progress=progress, notify=note, units=units)
        except KeyboardInterrupt:
            warn(f"interrupted; {out} keeps the finished runs of SUMO, and the same command goes on from them")
            raise
    if as_json:
        warn(*([] if found.is_good else [found.verdict]))
        print_json(found.summary())
        return
    say(found.verdict, "bold" if found.is_good else "bold yellow")
    for line in found.warnings:
        say(f"! {sentence(line)}", "yellow")
    say("\nWhat it takes for granted:")
    for line in found.assumptions:
        say(f"- {sentence(line)}")
    command = ["rampmeter", "attach", str(found.scenario), "--policy", "auto", "--out", "metered"]
    command += ["--engine", "cells"] if engine == "cells" else []
    say(f"\nFigures: {out / PAGE_FILE}")
    say(f"Try a meter: {shlex.join(command)}" if found.is_good else _POOR)
