"""Environments as libraries make, copy, pickle and film them."""

import copy
import gc
import multiprocessing
import pickle

import cloudpickle
import gymnasium
import numpy as np
import pytest
from episodes import assert_same_run
from PIL import ImageColor

from rampmeter.analysis.style import SPEED_COLOURS
from rampmeter.envs import FreewayEnv, ParallelFreewayEnv
from rampmeter.traffic.errors import RunError

COPIERS = {
    "deepcopy": copy.deepcopy,
    "pickle": lambda env: pickle.loads(pickle.dumps(env)),
    "cloudpickle": lambda env: cloudpickle.loads(cloudpickle.dumps(env)),
}
in_both = pytest.mark.parametrize("kind", [FreewayEnv, ParallelFreewayEnv])


def drawn_seed(env):
    info = env.reset()[1]
    env.close()
    return info.get("ramp_1", info)["seed"]


def step(env, action):
    """The reward and the ramp's rate, on a road with one ramp."""
    if isinstance(env, FreewayEnv):
        _, reward, *_, info = env.step([action])
        return reward, info["rates"][0]
    _, rewards, *_, infos = env.step({"ramp_1": action})
    return rewards["ramp_1"], infos["ramp_1"]["rates"]


@in_both
@pytest.mark.parametrize("history", ["new", "reset", "reset with a seed"])
def test_copies_draw_seeds_of_their_own(kind, history):
    original = kind("urban", 20)
    if history != "new":
        original.reset(seed=None if history == "reset" else 1)
    copies = [make(original) for make in COPIERS.values()]
    assert len({drawn_seed(env) for env in (original, *copies) for _ in range(2)}) == 8


@in_both
def test_a_copy_that_is_given_a_seed_draws_what_the_original_would(kind):
    original = kind("urban", 20)
    seeds = []
    for env in original, copy.deepcopy(original):
        env.reset(seed=3)
        seeds.append(drawn_seed(env))
    assert seeds[0] == seeds[1]


@pytest.mark.parametrize(
    ("kind", "copier"), list(zip([FreewayEnv, ParallelFreewayEnv, FreewayEnv], COPIERS, strict=True))
)
def test_a_copy_goes_on_with_the_episode_and_leaves_the_original_alone(kind, copier):
    original = kind("urban", 40, render_mode="rgb_array")
    original.reset(seed=1)
    step(original, -1)
    twin = COPIERS[copier](COPIERS[copier](original))
    assert (twin.render() == original.render()).all()
    assert [step(twin, it) for it in (0, 1, -1)] == [step(original, it) for it in (0, 1, -1)]
    finished = COPIERS[copier](original)
    assert_same_run(finished.result(), twin.result())
    with pytest.raises(RunError, match=r"call reset\(\)"):
        step(finished, 0)


@pytest.mark.parametrize("socket", [False, True])
def test_forked_workers_draw_their_own_seeds_and_leave_the_parents_episode_running(socket):
    with FreewayEnv("urban", 30) as other, FreewayEnv("urban", 30, record=True) as env:
        if socket:
            other.reset()  # it takes libsumo
        env.reset(seed=1)
        fork = multiprocessing.get_context("fork")
        seeds = fork.SimpleQueue()
        for _ in range(2):
            worker = fork.Process(target=lambda: seeds.put((drawn_seed(env), gc.collect())[0]))
            worker.start()
            worker.join()
            assert worker.exitcode == 0
        assert seeds.get() != seeds.get()
        assert [step(env, 1)[0] < 0 for _ in range(3)] == [True] * 3
        assert env.result().summary["complete"]


def count(frame, colour):
    return (frame == ImageColor.getrgb(colour)).all(axis=2).sum()


def test_frames_by_id_show_the_queue_growing_until_the_last_step(monkeypatch):
    """Stable-Baselines3 asks for frames whenever it is given an id."""
    monkeypatch.delenv("DISPLAY", raising=False)
    options = {"scenario": "urban", "duration": 90, "period": 30}
    with gymnasium.make("rampmeter/Freeway-v0", render_mode="rgb_array_list", **options) as env:
        env.reset(seed=1)
        queues = [0, *(env.step([-1])[4]["queues"][0] for _ in range(3))]
        frames = env.render()
        assert env.metadata["render_fps"] == 5
    assert {(frame.shape, frame.dtype) for frame in frames} == {((224, 640, 3), np.dtype(np.uint8))}
    bars = [count(frame, "#0072b2") for frame in frames]
    assert (bars[0], np.argsort(bars).tolist()) == (0, np.argsort(queues).tolist())
    assert count(frames[0], "#009e73") > 0 == count(frames[-1], "#009e73")  # the meter was off, and came on


@in_both
def test_a_frame_shows_free_flow_in_its_colour_and_needs_an_episode(kind):
    env = kind("straight", 60, period=60, render_mode="rgb_array")
    with pytest.raises(RunError, match=r"call reset\(\)"):
        env.render()
    env.reset(seed=1)
    empty = env.render()
    env.step([1] * 3 if kind is FreewayEnv else dict.fromkeys(env.agents, 1))
    assert count(env.render(), SPEED_COLOURS[-1]) > 4000 + count(empty, SPEED_COLOURS[-1])
