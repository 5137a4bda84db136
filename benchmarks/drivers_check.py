"""Ask for drivers across the range, and print what `diagnose` finds: the figures of docs/evidence.md.

    python benchmarks/drivers_check.py [SEEDS] [FOLDER]     a folder keeps the runs, and lets it go on later

The seeds, the road and the demand are not those of drivers_study.py.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from rampmeter.experiments import diagnose, load_sweep
from rampmeter.scenarios.freeway.scenario import FreewayScenario

# Lanes, free speed (m/s), trucks, capacity (veh/h a lane), drop.
CASES = [
    *((lanes, 29, 0, capacity, drop) for lanes in (2, 3, 4) for capacity in (1800, 2300) for drop in (0.05, 0.2)),
    (3, 29, 0, 2050, 0.12),
    (2, 24, 0, 2000, 0.15),
    (3, 34, 0, 2100, 0.1),
    (3, 29, 0.1, 1950, 0.12),
]
LOADS = 0.85, 0.95, 1.03, 1.1, 1.15, 1.15  # of the stated capacity, for five minutes each
RAMP_FLOW = 900  # veh/h at capacity


def row(case: tuple[int, float, float, int, float], seeds: int, folder: Path) -> str:
    lanes, speed, trucks, capacity, drop = case
    entry = lanes * capacity - RAMP_FLOW
    lines = (f"07:{5 * at:02},{load * entry:.0f},{load * RAMP_FLOW:.0f}" for at, load in enumerate(LOADS))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "peak.csv").write_text("\n".join(["time,entry,ramp", *lines]))
    document = {
        "road": {"shape": "freeway", "length": 2600, "lanes": lanes, "on_ramps": [2000]},
        "vehicle": {"free_speed": speed},
        "fleet": {"trucks": trucks},
        "drivers": {"capacity": capacity, "capacity_drop": drop},
        "demand": {"file": "peak.csv", "unit": "veh/h"},
        "run": {"duration": 300 * len(LOADS), "sample_period": 30},
    }
    found = diagnose(FreewayScenario(document, folder.name, folder), seeds, folder / "runs", jobs=1).on_ramps[0]
    collisions = load_sweep(folder / "runs").results["collisions"].sum()
    stated = f"| {lanes} | {speed} | {trucks:.0%} | {capacity} | {drop:.0%} "
    if found["capacity_drop"] is None:
        return f"{stated}| not seen | not seen | {collisions:g} |"
    error, (low, high) = found["capacity"] / lanes / capacity - 1, found["capacity_drop_interval"] or (0, 0)
    drops = f"{100 * found['capacity_drop']:.1f} ± {50 * (high - low):.0f}"
    return f"{stated}| {found['capacity'] / lanes:.0f} ({error:+.1%}) | {drops} | {collisions:g} |"


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        seeds, top = int(sys.argv[1]) if sys.argv[1:] else 10, Path(sys.argv[2] if sys.argv[2:] else scratch)
        print("| Lanes | m/s | Trucks | Capacity | Drop | Measured capacity | Measured drop (%) | Collisions |")
        print("|---" * 8 + "|")
        for case in CASES:
            print(row(case, seeds, top / "-".join(map(str, case))).replace("%", " %"), flush=True)
