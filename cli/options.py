"""Arguments and options that several commands share."""

from typing import Annotated

from typer import Argument, Option

ScenarioName = Annotated[
    str,
    Argument(
        metavar="SCENARIO",
        help="A scenario file, a .sumocfg, a run folder, or a bundled name (rampmeter new lists them).",
    ),
]
Overrides = Annotated[
    list[str] | None,
    Option("--set", metavar="SECTION.KEY=VALUE", help="Override a scenario key. Repeatable."),
]
PolicyName = Annotated[
    str | None, Option("--policy", metavar="NAME", help="A policy that rampmeter --help lists, or FILE.py:CLASS.")
]
Seed = Annotated[int | None, Option("--seed", metavar="N", help="Seed of the random demand.")]
Duration = Annotated[float | None, Option("--duration", metavar="SECONDS", help="Simulated time.")]
Jobs = Annotated[int | None, Option("--jobs", metavar="N", help="Runs at once. By default, one for each core.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Gui = Annotated[bool, Option("--gui", help="Watch the run in sumo-gui.")]
Force = Annotated[bool, Option("--force", help="Replace earlier results in the output folder.")]
SumoOptions = Annotated[
    list[str] | None,
    Option("--sumo-option", metavar="NAME=VALUE", help="Pass an option to SUMO. Repeatable."),
]
