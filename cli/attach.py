"""rampmeter attach"""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from .inspect import Ramps
from .options import AsJson, Duration, Force, Gui, Overrides, PolicyName, Seed, SumoOptions
from .output import note
from .run import RunFolder, carry_out, read_scenario, read_sumo_options

if TYPE_CHECKING:
    from ..experiments.runs.job import Job
    from ..traffic.record import RunRecord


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
    from ..experiments.runs.baseline import on_attached_road, run_beside_baseline
    from ..experiments.runs.job import Job

    def work(job: "Job") -> "RunRecord":
        return run_beside_baseline(job, baseline, job.progress)

    flags = {"policy.name": policy, "run.seed": seed, "run.duration": duration, "network.ramps": ramps or None}
    scenario = on_attached_road(read_scenario(source, overrides, flags))
    if "name" not in scenario.document.get("policy", {}):
        note("The default policy, drr, is made for automated vehicles. Among human drivers, try --policy auto.")
    carry_out(Job(scenario, engine, gui, read_sumo_options(sumo_option), out, force), work, as_json)
