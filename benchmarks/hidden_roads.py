"""Calibrate from the detectors of a SUMO road alone, and set the model against that road: for docs/evidence.md.

    python benchmarks/hidden_roads.py FOLDER [ROAD]     about ten minutes a road; it goes on in FOLDER

The hidden roads have other drivers than a calibrated one.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import tomli_w

from rampmeter.analysis import mean_interval
from rampmeter.experiments import calibrate, diagnose, load_scenario, load_sweep, sweep
from rampmeter.traffic.units import clock


class Road(NamedTuple):
    drivers: dict[str, object]
    lanes: int
    capacity: int  # veh/h, about what the merge carries
    minutes: tuple[int, ...]  # at which demand has the `LOADS`


START = 7 * 3600
SEEDS = range(301, 321)  # each is a day
LOADS = 0.7, 0.85, 1.06, 1.06, 0.7, 0.6  # shares of the capacity
STEEP, SLOW = (0, 10, 25, 40, 50, 60), (0, 5, 35, 50, 60, 75)
ROADS = {
    "drop": Road({"capacity": 2000, "capacity_drop": 0.15}, 2, 3900, STEEP),
    "no-drop": Road({"model": "Krauss", "parameters": {"tau": 1.25}}, 2, 4250, STEEP),
    "small-drop": Road({"capacity": 1850, "capacity_drop": 0.1}, 3, 5450, SLOW),
    "idm": Road({"model": "IDM", "parameters": {"tau": 1.3, "accel": 2.0, "lcAssertive": 2}}, 2, 3850, SLOW),
}
RAMP, POSITION, STORAGE = 0.4, 2600, 80  # the first is the ramp's share of one lane's flow


def hide(given: Road, folder: Path) -> Path:
    minutes, share = np.arange(0, given.minutes[-1], 5), RAMP / given.lanes
    flows = given.capacity * np.interp(minutes + 2.5, given.minutes, LOADS)
    demand = {
        "time": [clock(START + 60 * it) for it in minutes],
        "entry": flows * (1 - share),
        "ramp": flows * share,
    }
    pd.DataFrame(demand).round().to_csv(folder / "peak.csv", index=False)
    road = {
        "shape": "freeway",
        "length": 3600,
        "lanes": given.lanes,
        "on_ramps": [{"position": POSITION, "storage": STORAGE}],
    }
    document = {"road": road, "drivers": given.drivers, "demand": {"file": "peak.csv", "unit": "veh/h"}}
    document |= {"policy": {"name": "none"}, "run": {"sample_period": 30, "trajectory_rows": 0}}
    (folder / "road.toml").write_text(tomli_w.dumps(document))
    return folder / "road.toml"


def measure(given: Road, road: Path) -> Path:
    """A corridor whose days are the road's runs without a meter. Its ramp is listed, and has no counts."""
    runs, days = load_sweep(road.parent / "hidden/none"), pd.bdate_range("2025-03-03", periods=len(SEEDS))
    tables = [
        rows.assign(time=day + pd.to_timedelta(START + rows["time"] - 60, "s"))
        for day, record in zip(days, runs.records(), strict=True)
        for rows in [record.detectors.query(f"time <= {60 * given.minutes[-1]}")]
    ]
    table = pd.concat(tables).rename(columns={"flow": "flow (veh/h)", "speed": "speed (m/s)"})
    table[["time", "station", "flow (veh/h)", "speed (m/s)"]].to_csv(road.parent / "readings.csv", index=False)
    stations = (
        table[["station", "position"]].drop_duplicates().assign(lanes=given.lanes, kind="mainline", storage=np.nan)
    )
    stations.loc[-1] = "ramp", POSITION, 1, "on", STORAGE
    stations.rename(columns={"position": "position (m)"}).to_csv(road.parent / "stations.csv", index=False)
    keys = {
        "readings": "readings.csv",
        "stations": "stations.csv",
        "from": "07:05",
        "to": clock(START + 60 * given.minutes[-1]),
    }
    (road.parent / "corridor.toml").write_text(tomli_w.dumps({"field": keys}))
    return road.parent / "corridor.toml"


def judged(file: Path, folder: Path) -> str:
    """The capacity and drop that `diagnose` finds, and the change in total time under `auto`."""
    scenario = load_scenario(file, {"run.sample_period": 30, "run.trajectory_rows": 0})
    diagnosis = diagnose(scenario, SEEDS, folder / "none", jobs=1)
    metered = sweep(scenario.under("auto"), {}, SEEDS, folder / "auto", jobs=1).results["total_time_spent"]
    unmetered = pd.read_csv(folder / "none" / "results.csv")["total_time_spent"]
    change, low, high, _ = mean_interval(100 * (metered - unmetered) / unmetered.mean())
    found = diagnosis.findings.bottlenecks[0]
    return f"{found.capacity.mean:,.0f} | {100 * found.drop.mean:.0f} | {change:+.1f} ± {(high - low) / 2:.1f}"


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    print("| Road | | Capacity (veh/h) | Drop (%) | `auto` (%) |", "|---" * 5 + "|", sep="\n")
    for name in sys.argv[2:] or ROADS:
        (folder := Path(sys.argv[1], name)).mkdir(parents=True, exist_ok=True)
        road = hide(ROADS[name], folder)
        print(f"| {name} | Hidden | {judged(road, folder / 'hidden')} |", flush=True)
        model = calibrate(
            measure(ROADS[name], road), folder / "model", notify=lambda line: print(line, file=sys.stderr)
        )
        print(model.verdict, file=sys.stderr)
        print(f"| | Model | {judged(model.scenario, folder / 'fitted')} |", flush=True)
