"""Playing episodes, and the roads that tests of the environments use."""

import numpy as np

from rampmeter.experiments import load_scenario

# A one-lane road, at the coarsest step that it allows, and an attached one.
ROADS = {"one-lane": ("straight", {"run.step": 0.2}), "attached": ("corridor", {})}


def road(kind, **overrides):
    name, own = ROADS[kind]
    return load_scenario(name, own | overrides)


def play(env, act, seed=1):
    """Every step's observation, reward, terminated, truncated and info."""
    observation, steps = env.reset(seed=seed)[0], []
    while not (steps and any(steps[-1][2:4])):
        steps.append(env.step(act(observation)))
        observation = steps[-1][0]
    return steps


def always(env, value):
    return lambda _: np.full(env.action_space.shape, value)


def fickle(observation):
    """An agent whose actions, off among them, hang on every digit of what it sees."""
    return np.sin(1000 * observation.astype(float).reshape(-1, 14).sum(axis=1))


def assert_same_run(ours, theirs):
    aside = {"wall_seconds": 0, "engine": ""}
    assert ours.summary | aside == theirs.summary | aside
    for name in vars(theirs):
        assert name == "summary" or getattr(theirs, name).equals(getattr(ours, name)), name
