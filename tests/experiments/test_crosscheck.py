import copy
import json

import pytest
from random_roads import random_scenario

from rampmeter.analysis.theory.crosscheck import compare
from rampmeter.cli import slots as commands
from rampmeter.controllers.slot_based.conditions import SafeMerge
from rampmeter.experiments import crosscheck, load_scenario, run
from rampmeter.traffic.errors import InputError, RunError
from rampmeter.traffic.vehicle import is_safe

SLUGGISH = {
    "vehicle.max_accel": 0.6,
    "road.on_ramps": [{"position": 900, "length": 1}],
    "demand.rate": [0.1, 0.6],
    "demand.routing": [[0.2, 0.3, 0.5], [0.3, 0.3, 0.4]],
    "road.off_ramps": [902, 2000],
}


def assert_agreement(found):
    assert found.explain() is None
    assert min(found.releases, found.exits) > 5
    assert found.positions > found.releases
    assert found.max_position_error < 0.05


@pytest.mark.parametrize("seed", range(12))
def test_sumo_and_slots_agree_on_random_roads(seed):
    assert_agreement(crosscheck(random_scenario(seed, 200.0)))


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("ring-capacity", {"start.idle": 130, "run.duration": 300.05}),
        ("straight", {"start.vehicles": 40, "start.idle": 20, "run.trips": 30}),
        ("straight", SLUGGISH | {"run.duration": 300}),
    ],
    ids=["full ring", "vehicles on a straight road", "sluggish vehicles"],
)
def test_sumo_and_slots_agree_on_hard_cases(name, overrides):
    assert_agreement(crosscheck(load_scenario(name, overrides), "greedy"))


def test_merge_condition_broken_on_purpose_is_caught_and_named(monkeypatch, capsys):
    def lax(self, ramp, observation):
        return is_safe(observation.merge_margin(ramp) + 15)  # enough to overlook the slot behind

    monkeypatch.setattr(SafeMerge, "allows", lax)
    explanation = r"at [\d.]+ s, on-ramp 2: in SUMO the meter released, but on slots .* held by merge \(M4\)"
    with pytest.raises(RunError, match=explanation):
        commands.crosscheck("ring-short", policy="greedy", duration=150, as_json=True)
    assert json.loads(capsys.readouterr().out)["mismatches"] > 0


@pytest.fixture(scope="module")
def record():
    return run(load_scenario("ring-short"), duration=300, engine="slots", log_decisions=True)


@pytest.mark.parametrize(
    ("table", "column", "change", "kind"),
    [
        ("trips", "arrived", 0.001, "arrived"),
        ("trips", "released", 0.001, "released"),
        ("trips", "exited", 0.02, "exited"),
        ("trips", "exited", float("nan"), "exited"),
        ("trips", "off_ramp", 1, "off_ramp"),
        ("trajectories", "position", 0.06, "position"),
    ],
)
def test_a_single_small_difference_is_found(record, table, column, change, kind):
    changed = copy.deepcopy(record)
    getattr(changed, table).loc[20, column] += change
    assert compare(changed, record, 0.1).differences["kind"].tolist() == [kind]


def test_a_collision_is_a_mismatch(record):
    changed = copy.deepcopy(record)
    changed.summary["collisions"] = 2
    assert "2 collisions" in compare(changed, record, 0.1).explain()


def test_congested_start_cannot_be_cross_checked():
    with pytest.raises(InputError, match="congested"):
        crosscheck(load_scenario("ring-congested"))


def test_both_engines_count_the_same_flows_and_queues():
    sumo, slots = (run(load_scenario("straight"), duration=300, engine=engine) for engine in ("libsumo", "slots"))
    assert sumo.queues.equals(slots.queues)
    assert sumo.holds.equals(slots.holds)
    # A vehicle that is on the loop at the end may be counted by one side only.
    passed = [(record.flows.groupby("on_ramp")["flow"].sum() / 60).tolist() for record in (sumo, slots)]
    assert passed[0] == pytest.approx(passed[1], abs=1)
