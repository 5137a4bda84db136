"""Measure in plain SUMO the drivers who follow the sections' capacities: the figures of docs/evidence.md.

    python benchmarks/zones_check.py [SEEDS]

Flows are shares of the stated capacity. "Hard" counts the times that a driver brakes at the limit, 4.5 m/s².
"""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from lxml import etree

from rampmeter.networks.freeway.files import COUNTS_FILE, Place, write_freeway
from rampmeter.networks.freeway.network import main_edge
from rampmeter.networks.markup import add, write
from rampmeter.networks.tools import program
from rampmeter.scenarios.freeway.scenario import FreewayScenario


class Case(NamedTuple):
    kind: str = "merge"
    lanes: int = 3
    capacity: int = 1900  # veh/h a lane
    drop: float = 0.08
    speed: int = 30  # m/s
    trucks: float = 0.0
    wave: float = 5.0  # m/s


CASES = [
    *(Case(drop=drop) for drop in (0, 0.04, 0.08, 0.12, 0.2)),
    *(Case(kind, drop=drop) for kind in ("section", "lane drop") for drop in (0.04, 0.12)),
    *(Case(lanes=2), Case(lanes=6), Case(capacity=1200), Case(capacity=2250)),
    *(Case(speed=22), Case(speed=36), Case(trucks=0.1)),
]
WAVES = [Case(lanes=2, capacity=capacity, wave=wave) for capacity in (1200, 1900, 2250) for wave in (4.2, 5.5)]
LOADS = 0.9, 0.95, 0.98, 1.01, 1.04, 1.2, 1.15, 1.0, 1.0  # of the capacity, for five minutes each
RAMP_FLOW = 900  # veh/h at capacity
PERIOD = 5  # s, of the loops


def scenario(case: Case, road: dict[str, Any], demand: dict[str, Any], seed: int, folder: Path) -> FreewayScenario:
    document = {
        "road": {"shape": "freeway", "length": 2200, "lanes": case.lanes} | road,
        "vehicle": {"free_speed": case.speed},
        "fleet": {"trucks": case.trucks},
        "drivers": {"capacity": case.capacity, "capacity_drop": case.drop, "wave_speed": case.wave},
        "demand": demand,
        "run": {"duration": 300 * len(LOADS), "seed": seed},
    }
    return FreewayScenario(document, "check", folder)


def simulate(given: FreewayScenario, places: list[float], folder: Path, is_shaken: bool = False) -> tuple:
    """The vehicles [period, place], the collisions and sudden stops, and the times of hard braking."""
    setup = replace(given.setup, places=[Place("", "mainline", at) for at in places])
    config, top = write_freeway(setup, folder), etree.parse(folder / "road.add.xml").getroot()
    for loop in top:
        loop.set("period", str(PERIOD))
    if is_shaken:  # a speed limit at the end sends waves back through a queue
        lanes = " ".join(f"{main_edge(setup.road.segments[-1])}_{lane}" for lane in range(2))
        sign = add(top, "variableSpeedSign", id="waves", lanes=lanes)
        for turn in range(2 * len(LOADS)):
            add(sign, "step", time=150 * turn, speed=8 if turn % 2 else 2.5)
    write(top, folder / "road.add.xml")
    options = "--statistic-output", folder / "all.xml", "--emergencydecel.warning-threshold", "0.999"
    subprocess.run([program("sumo"), "-c", config, *options], check=True, capture_output=True)
    passed = np.zeros((300 * len(LOADS) // PERIOD, len(places)))
    for row in etree.parse(folder / COUNTS_FILE).iter("interval"):
        at = int(float(row.attrib["begin"]) // PERIOD), int(str(row.attrib["id"]).split(".")[1])
        passed[at] += int(row.attrib["nVehContrib"])
    safety = next(etree.parse(folder / "all.xml").iter("safety")).attrib
    return passed, int(safety["collisions"]) + int(safety["emergencyStops"]), int(safety["emergencyBraking"])


def bottleneck(case: Case, seed: int, folder: Path) -> tuple[float, ...]:
    """The flow of the best ten minutes and of the last ten, collisions, and hard braking for each vehicle."""
    total, ramp = case.lanes * case.capacity, RAMP_FLOW * (case.kind == "merge")
    lines = (f"07:{5 * at:02},{load * (total - ramp):.0f},{load * ramp:.0f}" for at, load in enumerate(LOADS))
    (folder / "peak.csv").write_text("\n".join(["time,entry,ramp", *lines]))
    wide, narrow = {"position": 0, "capacity": 1.2 * case.capacity}, {"position": 1400, "capacity": case.capacity}
    road = {
        "merge": {"on_ramps": [1300]},
        "section": {"on_ramps": [1850], "sections": [wide, narrow]},
        "lane drop": {
            "on_ramps": [1850],
            "lanes": case.lanes + 1,
            "sections": [{"position": 1400, "lanes": case.lanes}],
        },
    }[case.kind]
    given = scenario(case, road, {"file": "peak.csv", "unit": "veh/h"}, seed, folder)
    passed, collisions, hard = simulate(given, [2170], folder)
    flows = 6 * np.convolve(passed[:, 0], np.ones(600 // PERIOD), "valid") / total
    return flows.max(), flows[-1], collisions, hard / passed.sum()


def wave_speed(case: Case, folder: Path) -> float:
    """In m/s, from the lag at which the flows at two places in a queue agree best."""
    road = {"on_ramps": [120], "sections": [{"position": 2000, "free_speed": case.speed - 1}]}
    given = scenario(case, road, {"flow": [1.9 * case.capacity, 0]}, 1, folder)
    passed = simulate(given, [1800, 800], folder, is_shaken=True)[0][900 // PERIOD :]
    near, far = (np.convolve(column, np.ones(5), "valid") for column in passed.T)
    return 1000 / PERIOD / max(range(25, 65), key=lambda lag: np.corrcoef(near[:-lag], far[lag:])[0, 1])


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        seeds, folder = range(1, 1 + (int(sys.argv[1]) if sys.argv[1:] else 3)), Path(scratch)
        print("Kind, lanes, capacity, drop, m/s, trucks: best, discharge (error), collisions, hard")
        for case in CASES:
            best, last, collisions, hard = np.mean([bottleneck(case, seed, folder) for seed in seeds], axis=0)
            found = f"{best:.3f}, {last:.3f} ({last / (1 - case.drop) - 1:+.1%}), {collisions * len(seeds):g}"
            print(f"{', '.join(map(str, case[:-1]))}: {found}, {hard:.3f} a vehicle", flush=True)
        for case in WAVES:
            asked, found = 3.6 * case.wave, 3.6 * wave_speed(case, folder)
            print(f"Waves at {case.capacity} veh/h: {found:.1f} km/h for {asked:.1f}", flush=True)
