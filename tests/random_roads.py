"""Valid scenario documents from a seed: rings and straight roads, with awkward geometry and odd vehicles."""

from pathlib import Path

import numpy as np

from rampmeter.scenarios.one_lane.scenario import OneLaneScenario
from rampmeter.traffic.errors import InputError

POLICIES = ("greedy", "fcq", "renewal", "drr", "disdrr", "dsg")


def random_scenario(seed, duration=600.0):
    return OneLaneScenario(random_document(seed, duration), f"random road {seed}", Path())


def random_document(seed, duration=600.0):
    """Any twelve seeds in a row give all six policies on both shapes."""
    random = np.random.default_rng(seed)
    is_ring, vehicle = bool(seed // 6 % 2), _vehicle(random)
    while True:
        document = {
            "vehicle": vehicle,
            "road": (road := _road(random, is_ring)),
            "demand": _demand(random, road, is_ring),
            "policy": {"name": POLICIES[seed % 6], "cycle": int(random.integers(1, 20))},
            "run": {"duration": duration, "seed": seed, "step": float(random.choice([0.1, 0.1, 0.1, 0.05, 0.2]))},
        }
        try:
            slots = OneLaneScenario(document, "candidate", Path()).setup.road.slots
        except InputError:  # junctions too close together
            continue
        if is_ring and random.random() < 0.3:
            vehicles = int(random.choice([count for count in range(1, slots + 1) if slots % count == 0]))
            document["start"] = {"vehicles": vehicles, "idle": float(random.choice([0, random.uniform(0, 90)]))}
        return document


def _vehicle(random):
    if random.random() < 0.5:
        return {}
    ranges = {
        "length": (3.5, 7),
        "headway": (0.9, 2),
        "standstill_gap": (2, 5),
        "free_speed": (10, 25),
        "max_accel": (1.2, 3.5),
        "max_brake": (3, 7),
        "max_jerk": (0.8, 5),
    }
    return {key: round(random.uniform(*span), 2) for key, span in ranges.items()}


def _road(random, is_ring):
    ends = np.cumsum(random.uniform(90, 450, random.integers(1, 5) + (not is_ring)))
    length = round(float(ends[-1]), 2)
    merges = (ends + random.uniform(0, length)) % length if is_ring else ends[:-1]
    # Half of the off-ramps lie within a merging area.
    near = [merge + random.uniform(-90, 50) for merge in merges if random.random() < 0.7]
    exits = np.array([*near, *random.uniform(0, length, random.integers(1, 3))]) % length
    return {
        "shape": "ring" if is_ring else "straight",
        "length": length,
        "on_ramps": [{"position": position, **_ramp(random)} for position in sorted(merges.round(2).tolist())],
        "off_ramps": sorted(exits.round(2).tolist()),
    }


def _ramp(random):
    kinds = (
        {},
        {"length": round(random.uniform(20, 200), 1)},
        {"merge_speed": round(random.uniform(4, 9), 1)},
        {"length": round(random.uniform(1, 4), 1)},
    )
    return kinds[random.integers(len(kinds))]


def _demand(random, road, is_ring):
    merges = [0.0] * (not is_ring) + [ramp["position"] for ramp in road["on_ramps"]]
    exits = np.array(road["off_ramps"] + [road["length"]] * (not is_ring))
    shares = random.random((len(merges), len(exits))) ** 2 * [is_ring | (exits > merge) for merge in merges]
    return {
        "rate": random.uniform(0.1, 0.6, len(merges)).round(3).tolist(),
        "routing": (shares / shares.sum(axis=1, keepdims=True)).tolist(),
    }
