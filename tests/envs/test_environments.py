"""Both environments keep to their libraries' rules, and to the run beneath them."""

import warnings

import gymnasium
import numpy as np
import pytest
from episodes import ROADS, always, fickle, play, road
from gymnasium.utils.env_checker import check_env
from hypothesis import given, settings
from hypothesis import strategies as st
from pettingzoo.test import parallel_api_test, parallel_seed_test
from small_networks import flow, scenario

from rampmeter.envs import FreewayEnv, ParallelFreewayEnv, observe_ramp
from rampmeter.envs.interface import Interface
from rampmeter.experiments import load_scenario, run
from rampmeter.traffic.errors import InputError, RunError

on_both_roads = pytest.mark.parametrize("kind", ROADS)


@on_both_roads
def test_gymnasium_finds_no_fault_even_without_a_screen(kind, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    env = gymnasium.make("rampmeter/Freeway-v0", scenario=road(kind), duration=40, discrete=kind == "one-lane")
    with env, pytest.warns(UserWarning, match="run without a window") as warned:
        check_env(env.unwrapped)
    assert len(warned) == 1


@on_both_roads
def test_pettingzoo_finds_no_fault(kind):
    def make():
        return ParallelFreewayEnv(road(kind), 40, discrete=kind == "attached")

    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        parallel_api_test(make())
        parallel_seed_test(make)


@on_both_roads
def test_rewards_sum_to_the_time_spent_and_the_limit_truncates(kind):
    with FreewayEnv(road(kind), 125) as env:
        observations, rewards, terminated, truncated, infos = zip(*play(env, fickle), strict=True)
    assert -3600 * sum(rewards) == pytest.approx(env.result().summary["total_time_spent"], abs=1e-3)
    assert all(observation in env.observation_space for observation in observations)
    assert (any(terminated), truncated.index(True), infos[-1]["time"]) == (False, 12, 125)
    assert env.result().summary["complete"]


@pytest.mark.parametrize("options", ["", '<max-depart-delay value="10"/>'])
@pytest.mark.filterwarnings("ignore:.*max-depart-delay is set aside")
def test_vehicles_kept_out_of_the_network_cost_their_whole_wait(options, tmp_path):
    with FreewayEnv(scenario(tmp_path, flow("ramp", "r", 1800), options), 300, min_rate=60) as env:
        held = sum(step[1] for step in play(env, always(env, -1)))
        record = env.result()
        assert record.summary["undeparted"] > 50
        assert len(record.trips) == 150
        assert -3600 * held == pytest.approx((record.trips.exited.fillna(300) - record.trips.arrived).sum())
        assert held < 2 * sum(step[1] for step in play(env, always(env, 1)))


def test_an_episode_without_a_limit_terminates_when_the_road_is_empty(tmp_path):
    with FreewayEnv(scenario(tmp_path, flow("ramp", "r", 600, end=30))) as env:
        assert play(env, always(env, 0))[-1][2:4] == (True, False)
        with pytest.raises(RunError, match=r"call reset\(\) first"):
            env.step([0])


def test_meters_that_are_off_give_the_traffic_of_no_metering():
    with FreewayEnv("corridor", 150) as env:
        play(env, always(env, 1), seed=7)
    assert env.result().trips.equals(run("corridor", "none", 7, 150).trips)


@pytest.mark.parametrize(("options", "action", "rate"), [({}, -0.1, 720), ({"discrete": True}, 1, 480)])
def test_an_action_releases_at_its_rate(options, action, rate, tmp_path):
    with FreewayEnv(scenario(tmp_path, flow("ramp", "r", 1200)), 360, **options) as env:
        assert play(env, lambda _: action)[-1][4]["rates"] == pytest.approx([rate])
    assert (env.result().trips.released >= 60).sum() == pytest.approx(rate / 12, abs=1)


def test_the_observation_is_the_stations_and_the_queue_scaled():
    with FreewayEnv(load_scenario("urban"), 200, period=20) as env:
        observation, *_, info = play(env, always(env, -1))[-1]
    record, (queue,) = env.result(), info["queues"]
    (ramp,) = record.summary["road"]["on_ramps"]
    for index, name in enumerate(["upstream", "along", "downstream"]):
        lanes = record.stations.query(f"time == 200 and station == '{name}'")
        speed = np.average(lanes.speed, weights=lanes.occupancy)
        expected = lanes.flow.mean() / 3600, speed / 22.2, lanes.occupancy.mean() / 100
        assert observation[3 * index : 3 * index + 3] == pytest.approx(expected, rel=1e-4)
    arrivals = record.trips.query("on_ramp == 1 and 180 <= arrived < 200")
    assert observation[9] == pytest.approx(queue / (queue + ramp["storage"]))
    (longest,) = record.summary["longest_wait"]  # of the head, or of the vehicle released 15 s ahead of it
    assert longest - 20 < 60 * observation[10] / (1 - observation[10]) <= longest
    assert observation[11:] == pytest.approx([len(arrivals) * 180 / 1200, 240 / 1200, 0], abs=0.151)


def test_seeds_repeat_and_differ_and_drawn_ones_are_large():
    with FreewayEnv("corridor", 60) as env:
        first, other, again = ([step[1] for step in play(env, fickle, seed)] for seed in (3, 4, 3))
        assert first == again != other
        drawn = [env.reset()[1]["seed"] for _ in range(2)]
        assert env.reset(seed=2**31 + 5)[1]["seed"] == 5
    assert 1_000_000 <= min(drawn) < max(drawn)


def test_a_users_functions_give_the_observation_and_the_reward():
    def observe(state):
        return [[*observe_ramp(state, 0)[:2], min(state.traffic.merge_margin(0), 99)]] * 2

    with FreewayEnv(
        "corridor", 60, observe=observe, reward=lambda state, hours: -max(state.traffic.queues)
    ) as env:
        observation, reward, *_, info = play(env, always(env, -1))[-1]
    assert env.observation_space.shape == observation.shape == (2, 3)
    assert reward == -info["queues"].max() < 0


def test_each_metered_ramp_has_an_agent_with_its_own_action_and_reward():
    scenario = road("one-lane", **{"policy.unmetered": [0]})
    env = ParallelFreewayEnv(scenario, 60, reward=lambda state, hours, ramp: state.rates[ramp])
    env.reset(seed=1)
    _, rewards, *_, infos = env.step({"ramp_1": -1, "ramp_2": [1]})
    assert env.state() in env.state_space
    env.close()
    assert rewards == {"ramp_1": 240, "ramp_2": scenario.site().capacities[2]}
    assert [info["off"] for info in infos.values()] == [False, True]


@pytest.mark.parametrize("action", [[0, 0], [0, 0, 1.5], [0, np.nan, 0], "off", None, [0, [0], 0], [True] * 3, 0])
def test_a_wrong_action_is_refused_and_the_episode_goes_on(action):
    with FreewayEnv("corridor", 20) as env:
        env.reset(seed=1)
        with pytest.raises(InputError, match=r"action is .*each of the 3 ramps.*from -1"):
            env.step(action)
        assert env.step([0, 0, 0])[4]["time"] == 10


@pytest.mark.parametrize(
    ("actions", "message"),
    [
        ({"ramp_1": 0}, "one for each of"),
        ([0, 0, 0], "give a dict"),
        ({"ramp_1": 0, "ramp_2": 0.5, "ramp_3": 0}, "ramp_2 is 0.5; give one whole number"),
        ({"ramp_1": 0, "ramp_2": 5, "ramp_3": 6}, r"ramp_3 is 6.*or 5 \(off\)"),
    ],
)
def test_wrong_actions_of_several_agents_are_refused_by_name(actions, message):
    env = ParallelFreewayEnv("corridor", 20, discrete=True)
    env.reset()
    with pytest.raises(InputError, match=message):
        env.step(actions)
    env.close()


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.booleans(), st.integers(2, 9), st.integers(1, 4), st.integers(0, 999))
def test_every_action_of_the_space_means_a_rate_in_range_or_off(discrete, levels, ramps, seed):
    interface = Interface(discrete=discrete, levels=levels)
    space = interface.action_space(ramps)
    space.seed(seed)
    shares = interface.shares(space.sample(), ramps)
    assert len(shares) == ramps
    assert all(share is None or 0 <= share <= 1 for share in shares)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sheild": True}, "did you mean shield"),
        ({"period": 0}, "period is 0; use at least 1"),
        ({"levels": 3}, "add discrete=True"),
        ({"min_rate": 5000}, "on-ramp 1 can release 1200"),
        ({"render_mode": "ansi"}, 'use "rgb_array"'),
        ({"reward": "queues"}, "reward is 'queues'; give a function"),
        ({"observe": lambda state: state.traffic.stations(0).along.speed}, "nan_to_num"),
        ({"observe": lambda state: {"queue": 1}}, "must give a list"),
        ({"scenario": load_scenario("urban", {"policy.unmetered": [1]})}, "leaves an agent none"),
    ],
)
def test_wrong_options_are_refused_with_the_cure(options, message):
    with pytest.raises(InputError, match=message):
        FreewayEnv(**options)


def test_a_reward_that_is_no_number_is_refused():
    with FreewayEnv("corridor", 20, reward=lambda state, hours: np.nan) as env:
        env.reset()
        with pytest.raises(InputError, match="reward gave nan at 10 s"):
            env.step([0, 0, 0])


def test_the_record_of_an_episode_outlasts_an_automatic_reset():
    with FreewayEnv("corridor", 20) as env:
        play(env, fickle, seed=1)
        env.reset(seed=2)
        assert (env.result().summary["seed"], env.result().summary["status"]) == (1, "complete")
        env.step([0, 0, 0])
        assert (env.result().summary["seed"], env.result().summary["status"]) == (2, "closed")


def test_a_record_is_refused_if_the_scenario_has_changed_since_the_episode(tmp_path):
    with FreewayEnv(scenario(tmp_path, flow("ramp", "r", 600)), 60) as env:
        play(env, always(env, 0))
    (tmp_path / "demand.xml").write_text(f"<routes>{flow('ramp', 'r', 900)}</routes>")
    with pytest.raises(RunError, match=r"did not repeat.*record=True"):
        env.result()


def test_a_freeway_of_several_lanes_is_an_environment_too(tmp_path):
    (tmp_path / "road.toml").write_text(
        '[road]\nshape = "freeway"\nlength = 1500\nlanes = 2\non_ramps = [{ position = 700 }]\n'
        '[drivers]\nmodel = "IDM"\nparameters = { tau = 1.1 }\n[demand]\nflow = [2000, 700]\n'
    )
    with FreewayEnv(tmp_path / "road.toml", 90, shield=True) as env:
        rewards = [step[1] for step in play(env, fickle)]
    assert env.ramps == [1]
    assert -3600 * sum(rewards) == pytest.approx(env.result().summary["total_time_spent"])
