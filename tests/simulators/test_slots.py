import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from random_roads import random_scenario

from rampmeter.experiments import load_scenario, run
from rampmeter.simulators.slots import SlotModel, simulate_slots
from rampmeter.traffic.errors import InputError
from rampmeter.traffic.one_lane.demand import Demand
from rampmeter.traffic.vehicle import GAP_TOLERANCE, safety_margin

TAU = 31 / 15


def on_slots(name, overrides=None, **options):
    return run(load_scenario(name, overrides), engine="slots", log_decisions=True, **options)


def release_steps(record, on_ramp):
    return (record.trips.query("on_ramp == @on_ramp")["released"].dropna() // TAU).astype(int).tolist()


def behind_one_vehicle(ramp):
    """The steps in which a busy ramp is held while a single vehicle passes."""
    road = {"road.on_ramps": [{"position": 620, **ramp}], "road.off_ramps": [], "road.length": 1240}
    demand = {"demand.rate": [0, 1], "demand.routing": [[1], [1]], "start.vehicles": 1}
    record = on_slots("straight", road | demand, policy="greedy", duration=100)
    return record.decisions.query("outcome == 'merge'")["time"].floordiv(TAU).astype(int).tolist()


def test_long_ramp_needs_only_its_own_slot_free():
    assert behind_one_vehicle({}) == [16]  # its slot is 16.5 slots along the road at the release


def test_short_ramp_needs_the_slot_behind_free():
    assert behind_one_vehicle({"merge_speed": 5}) == [17, 18]


def test_very_short_ramp_also_needs_the_slot_ahead_free_of_all_but_its_own():
    assert behind_one_vehicle({"length": 3}) == [17, 18, 19]


def test_sluggish_vehicles_cannot_leave_a_very_short_ramp_in_platoons():
    overrides = {"vehicle.max_accel": 0.5, "road.on_ramps": [{"position": 900, "length": 1}]}
    overrides |= {"demand.rate": [0, 1], "demand.routing": [[0, 0, 1], [0, 0, 1]]}
    assert release_steps(on_slots("straight", overrides, policy="greedy", duration=20), 1) == [0, 3, 6]


def test_vehicle_that_exits_just_before_the_merge_frees_its_slot():
    overrides = {"road.on_ramps": [{"position": 620}], "road.off_ramps": [615], "demand.rate": 1}
    record = on_slots("straight", overrides | {"demand.routing": [[1, 0], [0, 1]]}, policy="greedy", duration=200)
    assert record.holds.empty


def test_fixed_cycle_releases_only_those_who_waited_at_its_start():
    trips = on_slots("ring-short", {"policy.cycle": 7}, policy="fcq").trips.dropna()
    next_cycle = np.ceil((trips["arrived"] / TAU).round() / 7) * 7 * TAU
    assert (trips["released"] >= next_cycle - 1e-6).all()
    assert (trips["released"] < next_cycle + TAU).any()


@pytest.mark.parametrize("policy", ["drr", "disdrr", "dsg"])
def test_dynamic_policies_are_fixed_cycles_in_free_flow(policy):
    runs = (on_slots("ring-short", policy=name, duration=600).trips for name in (policy, "fcq"))
    pd.testing.assert_frame_equal(*runs)


@pytest.mark.parametrize("seed", range(12))
def test_records_of_random_roads_are_consistent_and_every_gap_is_safe(seed):
    scenario = random_scenario(seed, 300.0)
    record, road = run(scenario, engine="slots", log_decisions=True), scenario.setup.road
    summary, outcomes = record.summary, record.decisions["outcome"]
    assert (
        summary["initial"] + summary["arrived"] == summary["waiting"] + summary["on_road"] + summary["completed"]
    )
    assert record.queues["queue"].tail(len(road.on_ramps)).sum() == summary["waiting"]
    assert (outcomes == "released").sum() == record.trips["released"].count() > 0
    assert (outcomes != "released").sum() == record.holds["steps"].sum()

    cars = record.trajectories[record.trajectories["on_ramp"].isna()].sort_values(["time", "position"])
    ahead = cars.groupby("time")[["position", "speed"]].shift(-1)
    spacing = ahead["position"] - cars["position"]
    exits = cars["vehicle"].map(record.trips["off_ramp"].map(dict(enumerate(road.off_ramps, 1)))).astype(float)
    is_in_the_way = spacing < (exits - cars["position"]) % road.length  # not so if it merged beyond the exit
    pairs = np.column_stack([spacing, cars["speed"], ahead["speed"]])[is_in_the_way]
    assert min(safety_margin(road.vehicle, *pair) for pair in pairs) >= -GAP_TOLERANCE


@pytest.mark.parametrize("policy", ["greedy", "fcq", "renewal"])
def test_long_run_has_the_arrivals_and_queues_of_a_recorded_run_however_it_is_cut(policy):
    setup = replace(load_scenario("ring-short").setup, duration=1000 * TAU)
    recorded = simulate_slots(setup, policy, 13).queues["queue"].to_numpy().reshape(-1, 3)
    model = SlotModel(setup.road, setup.demand, setup.seed, policy, 13)
    for part in np.split(recorded, [1, 2, 3, 50, 777]):
        assert model.advance(len(part), 0.455) == pytest.approx(part.mean(axis=0))


def test_long_run_memory_does_not_grow_even_when_saturated():
    setup = load_scenario("ring-short").setup
    model = SlotModel(setup.road, setup.demand, 1, "greedy", 1)
    model.advance(1, 0.9)
    tracemalloc.start()
    queues = model.advance(2_000_000, 0.9)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert queues.sum() > 500_000
    assert peak < 50_000


def test_demand_changes_by_period_and_waits_for_the_idle_period():
    setup = load_scenario("straight", {"start.idle": 150, "run.duration": 900}).setup
    rates = np.array([[1, 1, 1], [0.3, 0, 0], [0, 0, 0], [0, 0.4, 0], [1, 1, 1]])
    demand = Demand(np.array([0, 100, 300, 600, 5000.0]), rates, setup.demand.routing)
    record = simulate_slots(replace(setup, demand=demand), "greedy", 1)
    by_ramp = record.trips.groupby("on_ramp")["arrived"]
    assert by_ramp.groups.keys() == {0, 1}
    assert 150 <= by_ramp.min()[0] < by_ramp.max()[0] < 300 < 600 <= by_ramp.min()[1]
    assert record.trips["released"].count() >= len(record.trips) - 1
    assert (record.trips["released"] - record.trips["arrived"]).dropna().between(0, TAU).all()


def test_full_ring_flows_at_capacity_until_the_idle_period_ends():
    record = on_slots("ring-capacity", duration=900)
    idle = record.flows.query("time <= 300")
    assert idle["flow"].mean() == pytest.approx(3600 / TAU, rel=0.01)
    assert idle["occupancy"].mean() == pytest.approx(100 * 4.5 / 31, rel=0.01)
    starters = record.trajectories.query("vehicle < 0").groupby("vehicle")["time"].max()
    assert len(starters) == 60
    assert starters.between(299, 300 + 1860 / 15).all()


def test_run_stops_at_the_last_trip_asked_for():
    record = on_slots("ring", {"run.trips": 100})
    assert (
        record.trips["exited"].count() >= 100 > (record.trips["exited"] < record.summary["duration"] - 1e-5).sum()
    )
    assert record.trips["arrived"].max() < record.summary["duration"] < 400


def test_trajectories_thin_out_to_the_rows_allowed():
    samples = on_slots("ring", {"run.trajectory_rows": 5000}).trajectories
    assert 2500 < len(samples) <= 5000
    assert set(np.diff(samples["time"].unique())) == {32}
    assert on_slots("ring", {"run.trajectory_rows": 0}).trajectories.empty


def test_run_without_demand_writes_a_whole_folder(tmp_path):
    record = on_slots("ring", {"demand.rate": 0}, duration=0.5, out=tmp_path)
    assert record.summary["arrived"] == 0
    assert pd.read_csv(tmp_path / "queues.csv")["queue"].tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    ("name", "overrides", "reason"),
    [
        ("ring-congested", {}, "congested"),
        ("ring", {"start.vehicles": 7}, "not on the slots"),
        ("ring", {"fleet.human": 0.1}, "human drivers"),
        ("ring", {"fleet.connected": 0.9}, "cannot see"),
        ("ring", {"policy.name": "alinea"}, "no rules for alinea"),
    ],
)
def test_what_slots_cannot_represent_is_refused_before_anything_is_written(name, overrides, reason, tmp_path):
    with pytest.raises(InputError, match=reason):
        on_slots(name, overrides, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()
