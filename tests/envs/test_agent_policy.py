"""A trained agent is a policy, with the same results as in its environment."""

import resource
import runpy
import threading

import numpy as np
import pytest
from episodes import ROADS, assert_same_run, fickle, play, road

from rampmeter.envs import FreewayEnv, ParallelFreewayEnv, agent_policy, save_policy
from rampmeter.experiments import load_scenario, run, sweep
from rampmeter.traffic.errors import InputError, RunError


@pytest.mark.parametrize("shield", [False, True])
@pytest.mark.parametrize("kind", ROADS)
def test_the_policy_repeats_the_episode_table_for_table(kind, shield):
    scenario = road(kind, **{"policy.period": 60})  # which is ALINEA's, and not the agent's
    with FreewayEnv(scenario, 150, shield=shield, period=6, record=shield) as env:
        steps = play(env, fickle, seed=4)
    assert len({tuple(step[4]["rates"]) for step in steps}) > 10
    assert_same_run(env.result(), run(scenario, agent_policy(fickle, shield=shield, period=6), 4, 150))


def test_an_agent_for_each_ramp_repeats_its_episode_and_a_memory_starts_afresh():
    class Counting:
        def __init__(self):
            self.steps = 0

        def __call__(self, observations):
            self.steps += 1
            return {agent: int(self.steps + 100 * seen.sum()) % 6 for agent, seen in observations.items()}

    env, act = ParallelFreewayEnv("corridor", 120, discrete=True), Counting()
    observations = env.reset(seed=2)[0]
    while env.agents:
        observations = env.step(act(observations))[0]
    policy = env.policy(Counting)
    for _ in range(2):
        assert_same_run(env.result(), run("corridor", policy, 2, 120))


def test_a_period_between_two_steps_is_rounded_aloud_and_the_policy_follows():
    scenario = load_scenario("corridor", {"run.step": 0.3, "run.duration": 90})
    with pytest.warns(UserWarning, match="period is taken as 9.9 s"):
        env = FreewayEnv(scenario)
    play(env, fickle)
    assert_same_run(env.result(), run(scenario, env.policy(fickle), 1))


def test_a_saved_agent_takes_its_weights_and_its_module_to_a_sweeps_workers(tmp_path, monkeypatch):
    (tmp_path / "my_network.py").write_text(
        "import numpy\ndef make(weights):\n    return lambda seen: squash(weights @ seen)\n"
        "def squash(values):\n    return numpy.tanh(values)\n"
    )
    with monkeypatch.context() as patch:
        patch.syspath_prepend(tmp_path)
        act = __import__("my_network").make(np.random.default_rng(1).normal(size=(3, 42)))
    with FreewayEnv("corridor", 120, period=20) as env:
        total = -3600 * sum(step[1] for step in play(env, act, seed=5))
    name = save_policy(env.policy(act), tmp_path / "agents" / "mine.py")
    (tmp_path / "my_network.py").unlink()
    scenario = load_scenario("corridor", {"run.duration": 120})
    study = sweep(scenario, {"policy.name": [name]}, seeds=[5], out=tmp_path / "study")
    assert study.results.total_time_spent.tolist() == pytest.approx([total])
    with pytest.raises(InputError, match="save_policy"):
        sweep(scenario, {"policy.name": [env.policy(act)]}, seeds=1, out=tmp_path / "other")


def test_saving_refuses_what_would_be_lost_or_could_not_be_read(tmp_path):
    policy, own, lock = agent_policy(fickle), tmp_path / "train.py", threading.Lock()
    own.write_text("print('mine')")
    for arguments, message in (
        ((policy, own), "is no saved agent"),
        ((policy, tmp_path / "agent.zip"), r"end its name in \.py"),
        ((fickle, tmp_path / "agent.py"), "give it agent_policy"),
        ((agent_policy(lambda _: lock), tmp_path / "agent.py"), "cannot be saved"),
    ):
        with pytest.raises(InputError, match=message):
            save_policy(*arguments)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("train.py", "print('mine')")]
    saved = tmp_path / "agent.py"
    assert save_policy(policy, saved) == save_policy(policy, saved) == f"{saved}:Agent"
    saved.write_text(saved.read_text().replace('restore("3.', 'restore("2.'))
    with pytest.raises(InputError, match=r"saved by Python 2\."):
        runpy.run_path(str(saved))


@pytest.mark.parametrize(
    ("act", "message"),
    [(lambda _: [0], "each of the 3 ramps"), (lambda _: 1 / 0, r"test_agent_policy.py, line \d+: ZeroDivision")],
)
def test_an_agents_mistake_in_a_run_is_a_message(act, message):
    with pytest.raises(InputError, match=message):
        run("corridor", agent_policy(act), duration=20)


def test_agent_that_does_not_fit_on_the_disk_leaves_the_earlier_one(tmp_path):
    file, limits = tmp_path / "agent.py", resource.getrlimit(resource.RLIMIT_FSIZE)
    save_policy(agent_policy(lambda observation: [1, 1, 0]), file)
    earlier = file.read_bytes()
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(RunError, match="File too large"):
            save_policy(agent_policy(lambda observation: [0, 0, 0]), file)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [earlier]
