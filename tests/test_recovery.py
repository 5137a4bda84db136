"""Jams clear, and no policy, road or start brings a collision or a deadlock."""

from pathlib import Path

import numpy as np
import pytest
from random_roads import random_document

from rampmeter.controllers.registry import POLICIES
from rampmeter.experiments import load_scenario, run
from rampmeter.experiments.generated import RoadScenario

STARTS = {
    "congested": ({}, 400),
    "much denser": ({"start.vehicles": 200, "start.speed": 0.5}, 700),
    "random": ({"start.vehicles": 90, "start.speed": 15, "start.placement": "random"}, 400),
}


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


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("policy", ["renewal", "drr", "disdrr", "dsg"])
def test_jam_clears_and_stays_cleared(policy, start):
    overrides, duration = STARTS[start]
    record = run(load_scenario("ring-congested", overrides), policy, duration=duration)
    assert_sound(record)
    since = record.summary["free_flow_since"]
    assert 10 < since < duration - 120
    assert (record.trajectories.query(f"time > {since}")["mode"] == "tracking").all()
    assert (record.trips["released"] > since).sum() > 50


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
    return RoadScenario(document, f"careless road {seed}", Path())


@pytest.mark.parametrize("seed", range(26))
def test_random_roads_starts_and_policies_lose_nobody(seed):
    assert_sound(run(careless_scenario(seed)))


def test_overload_is_a_result():
    record = run(load_scenario("ring-short", {"demand.rate": 1}), "none", duration=400)
    assert_sound(record)
    assert record.summary["complete"]
    assert record.summary["waiting"] > 100


def test_idle_period_keeps_everyone_on_the_ring():
    record = run(load_scenario("ring-capacity", {"start.idle": 150}), duration=300)
    counts = record.trajectories.groupby("time").size()
    assert (counts[:150] == 60).all()
    assert record.trips["arrived"].min() >= 150
    assert not (record.trajectories.query("time > 150 + 1860 / 15")["vehicle"] < 0).any()
