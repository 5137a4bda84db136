"""The runs in SUMO, as sweeps. Experiments 7, 8 and 9 share theirs."""

from collections.abc import Callable, Mapping
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from ...scenarios.loading import load_scenario, on_one_lane_road
from ...traffic.errors import RunError
from ...traffic.one_lane.setup import Setup
from ..sweeps.folder import Sweep
from ..sweeps.sweeping import sweep
from .sizes import Size

POLICY, SHARE, TARGET = "policy.name", "fleet.connected", "policy.target_occupancy"
POLICIES = "renewal", "drr", "disdrr", "dsg", "greedy", "safe-alinea", "alinea"
SHORT_RAMP = 2
RANDOM_VEHICLES = 60  # one for each slot
AMPLE_RATE = 0.8  # a load of 1.44 at ramp 2, so that its queue never empties
_SECONDS_PER_TRIP = 10  # allowed, where the demand needs 1.5


class PaperSweep(NamedTuple):
    scenario: str
    fixed: Mapping[str, Any]
    vary: Mapping[str, Any]
    seeds: int

    @property
    def runs(self) -> int:
        return self.seeds * prod(map(len, self.vary.values()))


def studies(size: Size) -> dict[str, PaperSweep]:
    """In the order in which they run: "tuned" takes its target from "targets"."""
    lean = {"run.trajectory_rows": 0}
    to_trips = {**lean, "run.trips": size.trips, "run.duration": 600 + _SECONDS_PER_TRIP * size.trips}
    safe_alinea, timed = {**to_trips, POLICY: "safe-alinea"}, {**lean, "run.duration": size.duration}
    scattered = {"start.vehicles": RANDOM_VEHICLES, "start.placement": "random", "run.trajectory_rows": 50_000}
    ample = {"road.on_ramps": [{"position": at} for at in (0, 620, 1240)], "demand.rate": AMPLE_RATE}
    return {
        "queues": PaperSweep("ring", {**lean, POLICY: "greedy", "run.duration": size.queue_duration}, {}, 1),
        "starts": PaperSweep("ring", {**timed, **scattered, POLICY: "greedy"}, {}, size.seeds),
        "congested": PaperSweep("ring-congested", to_trips, {POLICY: POLICIES}, size.seeds),
        "targets": PaperSweep("ring-congested", safe_alinea, {TARGET: size.targets}, size.tuning_seeds),
        "tuned": PaperSweep("ring-congested", safe_alinea, {}, size.seeds),
        "penetration": PaperSweep("ring-congested", to_trips, {SHARE: size.shares}, size.seeds),
        "capacity": PaperSweep("ring-capacity", timed, {POLICY: ("drr", "safe-alinea")}, size.seeds),
        "ample": PaperSweep("ring-capacity", {**timed, **ample, "policy.cycle": 1}, {}, size.seeds),
    }


def setup_of(name: str) -> Setup:
    return on_one_lane_road(load_scenario(name), "paper").setup


def best_target(targets: Sweep) -> float:
    """The one with the least total time spent, which counts the vehicles still waiting too."""
    spent = targets.results.groupby(TARGET)["total_time_spent"].mean()
    return float(spent.index[int(spent.argmin())])


def run_studies(
    size: Size, folder: Path, jobs: int | None, progress: Callable[[float], None], notify: Callable[[str], None]
) -> dict[str, Sweep]:
    """Make the runs that `folder` lacks."""
    planned, done = studies(size), dict[str, Sweep]()
    total = sum(study.runs for study in planned.values())
    for name, study in planned.items():
        before = sum(planned[earlier].runs for earlier in done)
        vary = {TARGET: [best_target(done["targets"])]} if name == "tuned" else study.vary
        done[name] = sweep(
            load_scenario(study.scenario, study.fixed),
            vary,
            study.seeds,
            folder / name,
            jobs=jobs,
            progress=lambda share, before=before, runs=study.runs: progress((before + share * runs) / total),
            notify=notify,
        )
        if failures := done[name].failures:
            raise RunError(f"{folder / name}: the run with {failures[0]}; the same command tries it again")
    return done
