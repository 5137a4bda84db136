import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_roads import random_scenario
from stability import is_stable

from rampmeter.cli import slots as commands
from rampmeter.experiments import bounds, load_scenario, run
from rampmeter.experiments.slot_studies.bounding import overload_warning
from rampmeter.traffic.one_lane.demand import Demand


def test_bounds_of_the_short_ring_follow_the_formulas(capsys):
    commands.bounds("ring-short", ["demand.rate=1"], as_json=True)
    found = json.loads(capsys.readouterr().out)
    assert (found["tau"], found["slots"]) == (pytest.approx(31 / 15), 60)
    assert found["loads"] == pytest.approx([1.5, 1.8, 1.3])
    assert found["merge_headways"] == [2, 3, 2]
    assert found["max_scale"] == pytest.approx({"outer": 1 / 1.8, "renewal": 1 / 2.6, "drr": 1 / 3.6})
    assert found["limiting_ramp"] == {"outer": 2, "renewal": 2, "drr": 2}
    assert found["max_flow"]["outer"] == pytest.approx(3 / 1.8 * 3600 * 15 / 31)


def test_bounds_meet_on_long_ramps():
    assert list(bounds(load_scenario("ring", {"demand.rate": 0.5})).max_scale.values()) == pytest.approx(
        [10 / 9] * 3
    )


def test_loads_of_a_straight_road_are_the_flows_that_a_run_counts():
    scenario = load_scenario("straight", {"run.duration": 100_000, "run.trajectory_rows": 0})
    found = bounds(scenario)
    assert found.links["load"].tolist() == pytest.approx([0.4, 0.65, 0.705])
    flows = run(scenario, engine="slots").flows.groupby("on_ramp")["flow"].mean()
    assert (flows / found.capacity).tolist() == pytest.approx([0.4, 0.65, 0.705], abs=0.01)


def test_no_demand_has_no_bound(capsys):
    commands.bounds("ring", ["demand.rate=0"], as_json=True)
    assert set(json.loads(capsys.readouterr().out)["max_scale"].values()) == {None}


def test_only_demand_beyond_the_outer_bound_is_warned_of():
    assert overload_warning(load_scenario("ring", {"demand.rate": 0.55})) is None
    assert "on-ramp 2 (load 1.008)" in overload_warning(load_scenario("ring", {"demand.rate": 0.56}))


def test_warning_names_the_peak_of_a_varying_demand_within_the_run():
    scenario = load_scenario("ring")
    demand = Demand(
        np.array([0, 900, 9000.0]), np.outer([0.2, 0.6, 0.9], [1, 1, 1]), scenario.setup.demand.routing
    )
    scenario.setup = replace(scenario.setup, demand=demand)
    assert "from 900 s" in overload_warning(scenario)
    assert bounds(scenario).max_scale["outer"] == pytest.approx(1 / 1.08)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 10_000))
def test_demand_inside_an_inner_bound_is_stable_and_beyond_the_outer_bound_is_not(seed):
    scenario = random_scenario(seed)
    limits = bounds(scenario).max_scale
    assert limits["drr"] <= limits["renewal"] <= limits["outer"]
    inner = limits["renewal" if scenario.policy_name == "renewal" else "drr"]
    assert is_stable(scenario, scale=0.97 * inner, precision=0.02)
    if 1.03 * limits["outer"] * scenario.setup.demand.rates.max() <= 1:  # or else no such demand exists
        assert not is_stable(scenario, scale=1.03 * limits["outer"])


def test_inner_bounds_hold_for_vehicles_too_sluggish_for_platoons():
    overrides = {"vehicle.max_accel": 0.5, "road.on_ramps": [{"position": 900, "length": 1}]}
    overrides |= {"demand.rate": [0, 0.5], "demand.routing": [[0, 0, 1], [0, 0, 1]], "policy.name": "renewal"}
    scenario = load_scenario("straight", overrides)
    assert bounds(scenario).max_scale["renewal"] == pytest.approx(2 / 3)
    assert is_stable(scenario, scale=0.64)
    assert not is_stable(scenario, scale=0.69)
