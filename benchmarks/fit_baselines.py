"""Fit ALINEA and HERO to each road of `rampmeter benchmark`, and write sumo_configs/freeways/fitted.toml.

    python benchmarks/fit_baselines.py [ROAD ...]

Roads that are not named keep their settings. The seeds are none of those on which policies are ranked.
"""

import sys
import tomllib
from functools import cache
from typing import Any, NamedTuple

import tomli_w

from rampmeter.experiments import load_scenario, run
from rampmeter.experiments.benchmark.roads import FITTED_FILE, ROADS

SEEDS = 1, 2, 3
TARGET_STEP = 3  # %
HEADER = "# Written by benchmarks/fit_baselines.py; docs/compare.md gives the method.\n\n"


class Candidate(NamedTuple):
    policy: str = "alinea"
    target: int = 21  # %
    gain: int = 70  # veh/h per %

    def keys(self) -> dict[str, Any]:
        return {
            "detector": "along",  # past the merge, occupancy hardly shows a breakdown
            "period": 10,
            "gain": self.gain,
            "min_rate": 200,
            "target_occupancy": self.target,
            "on_occupancy": self.target,
            "off_occupancy": round(0.9 * self.target, 1),
            **({"queue_share": 0.9} if self.policy == "hero" else {}),
        }


@cache
def time_spent(road: str, candidate: Candidate) -> float:
    """In veh·h, as the mean over the seeds."""
    keys = {f"policy.{key}": value for key, value in candidate.keys().items()}
    scenario = load_scenario(road, {"policy.name": candidate.policy, **keys, "run.trajectory_rows": 0})
    hours = sum(run(scenario, seed=seed).summary["total_time_spent"] for seed in SEEDS) / len(SEEDS) / 3600
    print(f"{road}: {candidate}: {hours:.1f} veh·h", flush=True)
    return hours


def best_of(road: str, *candidates: Candidate) -> Candidate:
    return min(candidates, key=lambda candidate: time_spent(road, candidate))


def climb(road: str, start: Candidate) -> Candidate:
    """Move the target for as long as that saves time."""
    best = best_of(road, start, *(start._replace(target=start.target + it) for it in (TARGET_STEP, -TARGET_STEP)))
    return start if best == start else climb(road, best)


def fit(road: str) -> dict[str, dict[str, Any]]:
    alinea = climb(road, Candidate())
    alinea = best_of(road, alinea, alinea._replace(gain=2 * alinea.gain))
    hero = alinea._replace(policy="hero")
    hero = best_of(road, hero, hero._replace(target=hero.target - TARGET_STEP))  # a full ramp must act sooner
    return {"alinea": alinea.keys(), "hero": hero.keys()}


if __name__ == "__main__":
    for name in sys.argv[1:] or ROADS:
        settings = fit(name)
        earlier = tomllib.loads(FITTED_FILE.read_text(encoding="utf-8")) if FITTED_FILE.exists() else {}
        FITTED_FILE.write_text(HEADER + tomli_w.dumps(earlier | {name: settings}), encoding="utf-8")
