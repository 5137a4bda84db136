"""Random runs that invite a collision or a deadlock, and the check that neither came."""

from pathlib import Path

import numpy as np
from random_roads import random_document

from rampmeter.controllers.registry import POLICIES
from rampmeter.scenarios.one_lane.scenario import OneLaneScenario


def assert_sound(record):
    summary = record.summary
    assert (summary["collisions"], summary["teleports"]) == (0, 0)
    assert (
        summary["initial"] + summary["arrived"] == summary["waiting"] + summary["on_road"] + summary["completed"]
    )
    assert summary["completed"] > 0
    last = record.trajectories[record.trajectories["time"] > summary["duration"] - 60]
    on_mainline = last[last["on_ramp"].isna()].groupby("vehicle")["speed"]
    assert not ((on_mainline.max() < 0.05) & (on_mainline.size() > 50)).any(), "somebody has stood for a minute"


def careless_scenario(seed, human=0.0):
    """A random road that starts up to 85 % full, under any policy, with any share of connected vehicles."""
    document, random = random_document(seed, 200.0), np.random.default_rng([seed, 1])
    vehicle, road = document["vehicle"], document["road"]
    standing = road["length"] / (vehicle.get("length", 4.5) + vehicle.get("standstill_gap", 4))
    for ramp in road["on_ramps"]:
        ramp["storage"] = 20
    document |= {
        "policy": {"name": list(POLICIES)[seed % len(POLICIES)]},
        "start": {"vehicles": int(standing * random.uniform(0, 0.85)), "placement": ["even", "random"][seed % 2]},
        "fleet": {"connected": float(random.choice([1, 1, 0.5, 0])), "human": human},
    }
    return OneLaneScenario(document, f"careless road {seed}", Path())
