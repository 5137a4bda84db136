"""Measure a freeway's family of drivers, and fit the surface from which [drivers] is answered.

    python benchmarks/drivers_study.py 277     runs what drivers_study.csv lacks of 277 runs, then fits

Each run has its own seed, drivers and road, spread by a Sobol sequence. To measure anew, delete the table.
"""

import csv
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd
import tomli_w
from scipy.stats import qmc

from rampmeter.analysis.bottlenecks.breakdown import QUEUED, find_breakdown
from rampmeter.experiments import load_scenario, simulate
from rampmeter.networks.freeway import surface

TABLE = Path(__file__).with_suffix(".csv")
DIALS = "tau", "roughness", "lanes", "speed", "trucks"
COLUMNS = "seed", *DIALS, "ramp_flow", "capacity", "discharge", "collisions"
FIRST_SEED = 1001
PERIOD = 30  # s, as in diagnose
QUEUE_TIME = 600  # s of queue after which a run has shown enough
MERGE = 1300  # m


class Stage(NamedTuple):
    """The ranges from which runs are drawn, from one seed on."""

    first_seed: int
    lanes: tuple[int, ...]  # each as often as it is to be drawn
    roughness: dict[int, tuple[float, float]]  # by lanes
    speeds: tuple[float, float] = surface.SPEEDS
    most_trucks: float = surface.MOST_TRUCKS  # half of the runs have none
    capacities: tuple[float, float] = (1650, 2500)


# A survey, then the roughness at which each road showed a drop, then the roads and values most asked for.
_ANY_LANES = 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 3, 4, 4, 4, 5, 6
STAGES = (
    Stage(FIRST_SEED, _ANY_LANES, dict.fromkeys(_ANY_LANES, (0, 1))),
    Stage(1081, _ANY_LANES, surface.ROUGHNESS | {3: (0.3, 1.15), 4: (0.4, 1.3)}),
    Stage(1161, (2, 2, 3, 3, 4), {2: (0.15, 0.8), 3: (0.35, 1.25), 4: (0.5, 1.5)}, (25, 33), 0, (1720, 2400)),
)


def draw(seed: int, point: np.ndarray) -> tuple[dict[str, float], float]:
    """A run's settings, and a first guess at its capacity, by which its demand is set."""
    stage = [stage for stage in STAGES if stage.first_seed <= seed][-1]
    lanes = stage.lanes[int(point[0] * len(stage.lanes))]
    roughness = np.interp(point[1], (0, 1), stage.roughness[lanes])
    speed, trucks = np.interp(point[2], (0, 1), stage.speeds), max(2 * point[3] - 1, 0) * stage.most_trucks
    rest = 0.55 + 0.3 * roughness + 0.35 * (30 / speed - 1)  # s of the mean headway that tau does not make
    heavier = 1 + 0.7 * trucks
    tau = np.clip((3600 / np.interp(point[4], (0, 1), stage.capacities) / heavier - rest) / 0.9, *surface.TAUS)
    ramp_flow = (700 + 400 * point[5]) * min(lanes / 2, 1)
    values = seed, tau, roughness, lanes, speed, trucks, ramp_flow
    settings = {name: round(np.asarray(it).item(), 3) for name, it in zip(COLUMNS, values, strict=False)}
    return settings, 3600 / (0.9 * tau + rest) / heavier


def measure(settings: dict[str, float], guess: float) -> dict[str, float]:
    """Demand rises by 2 % of the guess a minute, until a queue has stood for ten minutes."""
    lanes, speed = settings["lanes"], settings["speed"]
    drivers = surface.drivers_at(settings["tau"], settings["roughness"])
    document = {
        "road": {"shape": "freeway", "length": MERGE + 500, "lanes": lanes, "on_ramps": [MERGE]},
        "vehicle": {"free_speed": speed},
        "fleet": {"trucks": settings["trucks"]},
        "drivers": {"model": drivers.model, "parameters": drivers.parameters},
        "demand": {"file": "rise.csv", "unit": "veh/h"},
        "policy": {"name": "none", "period": PERIOD},
        "run": {"seed": settings["seed"], "stations": True, "trajectory_rows": 0, "sample_period": 30},
    }
    entry, ramp = guess * lanes - settings["ramp_flow"], settings["ramp_flow"]
    loads = {f"07:{minute:02}": min(0.8 + 0.02 * minute, 1.25) for minute in range(0, 42, 3)}
    rows = [f"{time},{load * entry:.0f},{load * ramp:.0f}" for time, load in loads.items()]
    with TemporaryDirectory() as folder:
        Path(folder, "rise.csv").write_text("\n".join(["time,entry,ramp", *rows]))
        Path(folder, "merge.toml").write_text(tomli_w.dumps(document))
        scenario = load_scenario(Path(folder, "merge.toml"), {"run.duration": 42 * 60})
    with simulate(scenario) as simulation:
        queued = 0
        while not simulation.done and queued < QUEUE_TIME:
            _, speeds, occupancy = simulation.advance(PERIOD).stations(0).upstream
            queued += PERIOD * (np.nansum(speeds * occupancy) < QUEUED * speed * occupancy.sum())
        record = simulation.result()
    found = find_breakdown(record.stations, 1, speed)
    per_lane = {name: round(getattr(found, name) / lanes, 1) for name in ("capacity", "discharge")}
    return settings | per_lane | {"collisions": record.summary["collisions"]}


def study(runs: int) -> None:
    if not TABLE.exists():
        TABLE.write_text(",".join(COLUMNS) + "\n")
    done = set(pd.read_csv(TABLE)["seed"])
    for seed, point in enumerate(qmc.Sobol(6, seed=1).random(4096)[:runs], FIRST_SEED):
        if seed not in done:
            row = measure(*draw(seed, point))
            with TABLE.open("a", newline="") as file:
                csv.DictWriter(file, COLUMNS, lineterminator="\n").writerow(row)
            print(f"\r{seed - FIRST_SEED + 1} of {runs}", end="", file=sys.stderr)


def fit() -> None:
    """Least squares on the logarithm of each flow."""
    runs, fitted = pd.read_csv(TABLE), {}
    print(f"\n{len(runs)} runs, with {runs['collisions'].sum()} collisions")
    for name in "capacity", "discharge":
        seen = runs.dropna(subset=name)
        terms, logarithms = surface.terms(*(seen[dial] for dial in DIALS)), np.log(seen[name])
        coefficients = np.linalg.lstsq(terms, logarithms, rcond=None)[0]
        fitted[name] = coefficients.round(5).tolist()
        print(f"{name}: seen in {len(seen)}, which scatter by {np.std(logarithms - terms @ coefficients):.1%}")
    surface.SURFACE_FILE.write_text(f"# Written by benchmarks/{Path(__file__).name}\n{tomli_w.dumps(fitted)}")


if __name__ == "__main__":
    study(int(sys.argv[1]))
    fit()
