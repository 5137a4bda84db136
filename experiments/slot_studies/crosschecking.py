"""One scenario and seed in SUMO and on slots, which share no release logic and so must agree."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ...analysis.theory.crosscheck import Agreement, compare
from ...scenarios.loading import load_scenario, on_one_lane_road
from ...scenarios.scenario import Scenario
from ...simulators.slots import check_slots, simulate_slots
from ..runs.running import run

POSITION_SAMPLES = 1_000_000  # the most that are compared


def crosscheck(
    scenario: Scenario | str | Path,
    policy: str | None = None,
    seed: int | None = None,
    duration: float | None = None,
    *,
    engine: str = "libsumo",
    progress: Callable[[float], None] | None = None,
) -> Agreement:
    """Run a scenario in SUMO and on the slot model, and compare every release, exit and sampled position.

    Args:
        scenario: A ring or a straight road, as a bundled name, a file or a loaded scenario.
            It must start in free flow.
        policy: A slot-based policy's name, in place of the scenario's own.
        seed: In place of the scenario's own.
        duration: Simulated seconds, in place of the scenario's own.
        engine: How SUMO is reached: `"libsumo"` or `"traci"`.
        progress: Called with the share done, from 0 to 1.

    Example:
        ```python
        crosscheck("ring-short", duration=600).mismatches  # 0
        ```
    """
    given = {"policy.name": policy, "run.seed": seed, "run.duration": duration}
    loaded = load_scenario(scenario, {**given, "run.trajectory_rows": POSITION_SAMPLES})
    scenario = on_one_lane_road(loaded, "crosscheck")
    setup = scenario.setup
    with scenario.named_in_errors():
        check_slots(setup, scenario.policy_name)
    sumo = run(scenario, engine=engine, log_decisions=True, progress=progress)
    # The slot run ends where SUMO's did, and has room to sample at least as often.
    end = min(setup.duration, sumo.summary["duration"])
    setup = replace(setup, duration=end, trips=None, trajectory_rows=2 * POSITION_SAMPLES)
    slots = simulate_slots(setup, scenario.policy_name, scenario.cycle, log_decisions=True)
    return compare(sumo, slots, setup.step)
