"""What an episode of the learning environment costs, resets included, and what a second core gives."""

import io
import multiprocessing
import subprocess
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import gymnasium
import numpy as np
import traci
from harness import Row, at_most
from sumolib.miscutils import getFreeSocketPort

import rampmeter.envs  # noqa: F401
from rampmeter.experiments import build, load_scenario
from rampmeter.experiments.inspection import find_sumo_file
from rampmeter.networks.attached import fit
from rampmeter.networks.tools import environment, program

ID = "rampmeter/Freeway-v0"
LIMIT, LEAST_SPEED_UP = 1.4, 1.7
PAIRS = 7
SEED, PERIOD = 1, 10  # the environment's default period, in s
OFF = 1.0  # so that both sides move the same traffic
QUIET = "--seed", str(SEED), "--no-step-log", "--no-warnings", "--xml-validation", "never"


def measure() -> list[Row]:
    return [*map(against_plain_sumo, ("corridor", "urban")), by_hand("urban"), generated(), *two_cores("corridor")]


def ratio(first: Callable[[], object], second: Callable[[], object], pairs: int = PAIRS) -> float:
    """The median, over pairs, of the first's time divided by the second's."""

    def seconds(work: Callable[[], object]) -> float:
        began = time.perf_counter()
        work()
        return time.perf_counter() - began

    return median(seconds(first) / seconds(second) for _ in range(pairs))


def play(env: gymnasium.Env, seed: int = SEED) -> None:
    action = np.full(env.action_space.shape or (), OFF, np.float32)
    env.reset(seed=seed)
    while not any(env.step(action)[2:4]):
        pass


def plain(config: Path) -> Callable[[], object]:
    """The whole sumo program, since an episode has to load the road too."""
    return partial(subprocess.run, [program("sumo"), "-c", config, *QUIET], env=environment(), check=True)


def against_plain_sumo(road: str) -> Row:
    with gymnasium.make(ID, scenario=road) as env:
        env.reset()  # loads libsumo
        times = ratio(partial(play, env), plain(find_sumo_file(road)))
    return at_most(f"An episode of `{road}` with its reset, against plain SUMO", times, LIMIT)


def generated() -> Row:
    scenario = load_scenario("ring", {"run.duration": 1200})
    with gymnasium.make(ID, scenario=scenario) as env, TemporaryDirectory() as folder:
        env.reset()  # loads the compiled functions
        times = ratio(partial(play, env), plain(build(scenario, folder)), 3)
    return Row("The same on `ring`, whose vehicles we drive", f"{times:.2f} times", "for comparison", True)


def by_hand(road: str) -> Row:
    model = load_scenario(road).model
    with TemporaryDirectory() as folder:
        config, _ = fit(model.config, Path(folder), model.ramps, 60, PERIOD)
        queues = [lane.lane for ramp in model.ramps for lane in ramp.queue]
        times = ratio(partial(traci_loop, config, queues), plain(find_sumo_file(road)), 3)
    case = f"A TraCI loop that reads the same detectors on `{road}`, against plain SUMO"
    return Row(case, f"{times:.2f} times", "for comparison", True)


def traci_loop(config: Path, queues: list[str]) -> tuple[float, list[list[float]]]:
    """As people write it, but without the second that traci.start sleeps. It works no meter."""
    port, spent, observations = getFreeSocketPort(), 0.0, []
    command = [program("sumo"), "-c", config, *QUIET, "--remote-port", str(port)]
    with subprocess.Popen(command, env=environment()) as process, redirect_stdout(io.StringIO()):
        sumo = traci.connect(port, numRetries=1000, proc=process, waitBetweenRetries=0.01)
        step, areas, loops = sumo.simulation.getDeltaT(), sumo.lanearea, sumo.inductionloop
        getters = (
            loops.getLastIntervalVehicleNumber,
            areas.getLastIntervalMeanSpeed,
            areas.getLastIntervalOccupancy,
        )
        names = areas.getIDList()
        while sumo.simulation.getMinExpectedNumber():
            for _ in range(round(PERIOD / step)):
                sumo.simulationStep()
                spent += step * (sumo.vehicle.getIDCount() + len(sumo.simulation.getPendingVehicles()))
            readings = [get(name) for name in names for get in getters]
            observations.append([*readings, *map(sumo.lane.getLastStepVehicleNumber, queues)])
        sumo.close()
    return spent, observations


def play_alone(road: str, seed: int) -> None:
    with gymnasium.make(ID, scenario=road) as env:
        play(env, seed)


def two_cores(road: str) -> list[Row]:
    """Two episodes one after the other in this process, against the same two at once."""
    seeds = SEED, SEED + 1
    vector = gymnasium.make_vec(ID, 2, "async", scenario=road)
    with multiprocessing.Pool(2) as pool, gymnasium.make(ID, scenario=road) as env:

        def in_step() -> None:
            actions = np.full(vector.action_space.shape or (), OFF, np.float32)
            vector.reset(seed=list(seeds))
            while not vector.step(actions)[3].all():
                pass

        ways = {
            "in step, as an `AsyncVectorEnv`": in_step,
            "each at its own pace": lambda: pool.starmap(play_alone, [(road, seed) for seed in seeds], 1),
        }
        found = {name: ratio(lambda: [play(env, seed) for seed in seeds], way, 5) for name, way in ways.items()}
    vector.close()
    target = f"at least {LEAST_SPEED_UP} times"
    return [
        Row(
            f"Two environments on `{road}` against one, {name}",
            f"{gain:.2f} times",
            target,
            gain >= LEAST_SPEED_UP,
        )
        for name, gain in found.items()
    ]
