"""How an agent meets the meters: what it sees, and what its actions mean. Environment and policy share it."""

import reprlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from pydantic import ConfigDict, Field

from ..controllers.policy import Settings
from ..traffic.errors import InputError, suggest
from ..traffic.observation import Site
from ..traffic.settings import validate
from .observing import State, observe_ramp, observe_ramps

OFF_FROM = 0.8  # an action from here to 1 means off. An agent that squashes its actions never reaches 1 itself


def agent_names(site: Site, ramps: Sequence[int]) -> list[str]:
    return [f"ramp_{site.ramps[ramp]}" for ramp in ramps]


class Interface(Settings):
    """The options that an agent is trained with, and that it must be run with. `FreewayEnv` describes them."""

    model_config = ConfigDict(strict=False)  # so that numpy's numbers will do

    period: float = Field(default=10.0, ge=1, le=3600)  # s
    discrete: bool = False
    levels: int = Field(default=5, ge=2, le=1000)
    min_rate: float = Field(default=240.0, ge=1, le=100_000)  # veh/h
    shield: bool = False
    observe: Callable[..., Any] | None = None

    def action_space(self, ramps: int) -> spaces.Space[Any]:
        if not self.discrete:
            return spaces.Box(-1.0, 1.0, (ramps,), np.float32)
        # Learners of action values, such as DQN, take only a `Discrete` space.
        return spaces.Discrete(self.levels + 1) if ramps == 1 else spaces.MultiDiscrete([self.levels + 1] * ramps)

    def shares(self, action: Any, ramps: int, place: str = "action") -> list[float | None]:
        """For each ramp, how far its rate is from the least to its capacity, from 0 to 1; None for off."""
        values = _numbers(action)
        if values is None or values.ndim > 1 or values.size != ramps:
            raise self._refusal(place, action, ramps)
        entries = values.ravel().tolist()
        if self.discrete:
            if not all(0 <= it <= self.levels and it % 1 == 0 for it in entries):
                raise self._refusal(place, action, ramps)
            return [None if it == self.levels else it / (self.levels - 1) for it in entries]
        if not all(-1 <= it <= 1 for it in entries):
            raise self._refusal(place, action, ramps)
        return [None if it >= OFF_FROM else (it + 1) / (OFF_FROM + 1) for it in entries]

    def shares_by_agent(self, actions: Any, agents: Sequence[str]) -> list[float | None]:
        if not isinstance(actions, Mapping) or set(actions) != set(agents):
            given = f"for {list(actions)}" if isinstance(actions, Mapping) else reprlib.repr(actions)
            raise InputError(f"the actions are {given}; give a dict with one for each of {list(agents)}")
        return [self.shares(actions[agent], 1, f"the action of {agent}")[0] for agent in agents]

    def _refusal(self, place: str, action: Any, ramps: int) -> InputError:
        count = "one" if ramps == 1 else f"a list with, for each of the {ramps} ramps, a"
        if self.discrete:
            wanted = (
                f"whole number from 0 (the least rate) to {self.levels - 1} (capacity), or {self.levels} (off)"
            )
        else:
            wanted = f"number from -1 (the least rate) to 1 (off, from {OFF_FROM} on); clip it if need be"
        shown = reprlib.repr(action.tolist() if isinstance(action, np.ndarray | np.generic) else action)
        return InputError(f"{place} is {shown}; give {count} {wanted}")

    def observation(self, state: State) -> np.ndarray:
        return _checked((self.observe or observe_ramps)(state), state)

    def observations_by_agent(self, state: State) -> dict[str, np.ndarray]:
        observe, names = self.observe or observe_ramp, agent_names(state.site, state.ramps)
        return {name: _checked(observe(state, ramp), state) for name, ramp in zip(names, state.ramps, strict=True)}


def read_interface(options: Mapping[str, Any], others: Sequence[str]) -> Interface:
    """`others` are the caller's further arguments, one of which a misspelt option may mean."""
    for key in options.keys() - Interface.model_fields:
        raise InputError(f"there is no option {key}; {suggest(key, [*others, *Interface.model_fields])}")
    interface = validate(Interface, options)
    if "levels" in options and not interface.discrete:
        raise InputError("levels counts the rates of discrete actions; add discrete=True, or leave it out")
    return interface


def reward_function(reward: Any) -> Callable[..., Any] | None:
    if not (reward is None or callable(reward)):
        raise InputError(f"reward is {reprlib.repr(reward)}; give a function, such as lambda state, hours: -hours")
    return reward


def checked_reward(value: Any, state: State) -> float:
    number = _numbers(value)
    if number is None or number.size != 1 or not np.isfinite(number).all():
        raise InputError(
            f"reward gave {reprlib.repr(value)} at {state.traffic.time:g} s; it must give a finite number"
        )
    return float(number.item())


def unbounded(sample: np.ndarray) -> spaces.Box:
    """The space of a user's own observation, of which only the shape is known."""
    return spaces.Box(-np.inf, np.inf, sample.shape, np.float32)


def _numbers(value: Any) -> np.ndarray | None:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        return None
    return array if array.dtype.kind in "iuf" else None


def _checked(observation: Any, state: State) -> np.ndarray:
    values = _numbers(observation)
    if values is None or not values.size:
        raise InputError(f"observe gave {reprlib.repr(observation)}; it must give a list or an array of numbers")
    if not np.isfinite(values).all():
        raise InputError(
            f"observe gave {reprlib.repr(values.tolist())} at {state.traffic.time:g} s, and every number must be "
            "finite; a station reads NaN at 0 s, and has no speed if nobody passed, so use numpy.nan_to_num"
        )
    return np.array(values, np.float32, ndmin=1)
