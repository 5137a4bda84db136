"""Cross-check SUMO against the slot model on random roads, until enough releases have been compared.

python benchmarks/crosscheck.py [--releases 100000] [--first-seed 0]
"""

import argparse
import runpy
import sys
from collections import Counter
from itertools import count
from pathlib import Path

from rampmeter.experiments import crosscheck

RANDOM_ROADS = Path(__file__).parents[1] / "tests" / "random_roads.py"


def main() -> int:
    parser = argparse.ArgumentParser(description="Cross-check SUMO against the slot model on random roads.")
    parser.add_argument("--releases", type=int, default=100_000, help="stop after so many")
    parser.add_argument("--first-seed", type=int, default=0, help="of the first road")
    parser.add_argument("--duration", type=float, default=900.0, help="simulated seconds on each road")
    options = parser.parse_args()
    random_scenario = runpy.run_path(str(RANDOM_ROADS))["random_scenario"]

    totals, worst = Counter[str](), 0.0
    covered = {name: Counter[object]() for name in ("policy", "shape", "merge headway", "off-ramp")}
    for seed in count(options.first_seed):
        scenario = random_scenario(seed, options.duration)
        found, road = crosscheck(scenario), scenario.setup.road
        totals.update(
            roads=1, **{key: getattr(found, key) for key in ("releases", "exits", "positions", "mismatches")}
        )
        worst = max(worst, found.max_position_error)
        covered["policy"][scenario.policy_name] += 1
        covered["shape"]["ring" if road.is_ring else "straight"] += 1
        covered["merge headway"].update(f"{ramp.merge_headway}τ" for ramp in road.on_ramps if ramp.number)
        for position in road.off_ramps:
            is_near = any(road.distance(position, r.position) < road.merging_reach(r) for r in road.on_ramps)
            covered["off-ramp"]["in a merging area" if is_near else "elsewhere"] += 1
        if totals["roads"] % 20 == 0:
            print(f"so far: {totals['releases']} releases, {totals['mismatches']} mismatches", file=sys.stderr)
        if found.mismatches:
            print(f"{scenario.name}: {found.mismatches} mismatches, the first {found.explain()}", flush=True)
        if totals["releases"] >= options.releases:
            break
    print(", ".join(f"{number} {name}" for name, number in totals.items()))
    print(f"largest position error: {worst * 100:.2f} cm")
    for name, counts in covered.items():
        print(f"{name}:", ", ".join(f"{value} × {counts[value]}" for value in sorted(counts, key=str)))
    return 1 if totals["mismatches"] else 0


if __name__ == "__main__":
    sys.exit(main())
