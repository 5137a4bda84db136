"""Human drivers, whom SUMO drives, among automated vehicles."""

import pytest
from careless_runs import assert_sound, careless_scenario
from traces import run_traced

from rampmeter.controllers.registry import POLICIES
from rampmeter.experiments import load_scenario, run
from rampmeter.networks.one_lane.drivers import MODELS
from rampmeter.simulators.sumo.session import InProcess

SHARES = 0.1, 0.5, 0.9, 1.0


@pytest.mark.parametrize("name", ["ring-congested", "straight"])
@pytest.mark.parametrize(("turn", "policy"), list(enumerate(POLICIES)))
def test_every_policy_is_sound_among_humans(name, turn, policy):
    share = SHARES[(turn + (name == "straight")) % len(SHARES)]
    overrides = {"fleet.human": share, "road.on_ramps.1.storage": 20, "run.step": 0.2}
    assert_sound(run(load_scenario(name, overrides), policy, duration=200))


@pytest.mark.parametrize("seed", range(6))
def test_random_roads_are_sound_among_humans(seed):
    assert_sound(run(careless_scenario(seed, SHARES[seed % len(SHARES)])))


@pytest.mark.parametrize("share", [0.3, 1])
def test_human_on_a_very_short_ramp_does_not_pull_out_before_a_car_that_cannot_stop(share):
    overrides = {"fleet.human": share, "road.on_ramps.1.length": 2.5, "vehicle.free_speed": 25}
    record = run(load_scenario("straight", overrides | {"demand.rate": [0.3, 0.2, 0]}), "none", duration=400)
    assert_sound(record)
    assert record.trips.query("on_ramp == 1 and human")["exited"].count() > 5


@pytest.mark.parametrize("model", MODELS)
def test_each_car_following_model_drives(model):
    assert_sound(run(load_scenario("ring-short", {"fleet.human": 0.5, "fleet.human_model": model}), duration=150))


def test_humans_start_from_the_meter_dawdle_and_get_no_commands(tmp_path, monkeypatch):
    commanded, send = set(), InProcess.set_speeds

    def overhear(session, vehicles, speeds):
        commanded.update(map(int, vehicles))
        send(session, vehicles, speeds)

    monkeypatch.setattr(InProcess, "set_speeds", overhear)
    record, trace = run_traced(load_scenario("ring", {"fleet.human": 0.5, "run.duration": 120}), tmp_path)
    trips, humans = record.trips.set_index("vehicle"), trace[trace["type"] == "human"]
    assert commanded == set(trace["id"]) - set(humans["id"]) != set()
    assert trips.loc[humans["id"].unique(), "human"].all()
    assert (trips["connected"] != trips["human"]).all()
    assert (humans.groupby("id")[["pos", "speed"]].first() == 0).all(axis=None)
    assert (humans.groupby("id")["speed"].diff() < 0).mean() > 0.1


def with_and_without_dead_band(policy, overrides):
    light = {"fleet.human": 0.4, "fleet.humans_connected": True, "demand.rate": 0.25, "run.step": 0.25}
    return [run(load_scenario("ring", light | overrides | it), policy) for it in ({}, {"fleet.dead_band": 0})]


def test_dead_band_keeps_drr_from_starving_the_ramps():
    banded, strict = with_and_without_dead_band("drr", {"run.duration": 2400})
    assert banded.summary["waiting"] < 25 < 100 < strict.summary["waiting"]


def test_dead_band_lets_renewal_begin_before_the_last_human_has_left():
    banded, strict = with_and_without_dead_band("renewal", {"start.vehicles": 20, "run.duration": 150})
    assert banded.trips["released"].min() < 20 < 40 < strict.trips["released"].min()
