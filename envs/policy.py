"""The policies that apply an agent's actions, in an environment and in an ordinary run, and their shield."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
from pydantic import create_model

from ..controllers.policy import Condition, Policy
from ..controllers.rate_based.queue_control import QueueControl
from ..controllers.rate_based.rates import RateSettings
from ..controllers.rate_based.timed import MeterSettings, TimedPolicy
from ..controllers.rate_based.timer import RateTimer
from ..controllers.slot_based.conditions import SafeBehindLeader, SafeMerge
from ..traffic.errors import InputError
from ..traffic.observation import Observation, Site
from .interface import Interface, agent_names, read_interface
from .observing import State

_QUEUE_KEYS = "queue_share", "default_storage", "arrival_smoothing"

# The period is no key, or a scenario's own would replace the one that the agent was trained with.
_fields: dict[str, Any] = {key: (it.annotation, it) for key, it in RateSettings.model_fields.items()}
AgentSettings = create_model("AgentSettings", __base__=MeterSettings, **{key: _fields[key] for key in _QUEUE_KEYS})


class Interventions:
    """What the shield did in one period. Each list has an entry for each ramp."""

    def __init__(self, ramps: int) -> None:
        self.held = [0] * ramps  # vehicles that the agent would have let go, and that had to wait for a gap
        self.overruled = [0] * ramps  # vehicles that the road's overrides let go without a gap
        self.raised = [False] * ramps  # whether queue control raised the rate
        self.kept_on = [False] * ramps  # whether the agent asked for off

    def of(self, ramps: Any) -> dict[str, Any]:
        """For `info`. `ramps` is one index, or a list of them."""
        parts = {name: np.array(values)[ramps] for name, values in vars(self).items()}
        stepped_in = any(parts[name].any() for name in ("held", "raised", "kept_on"))
        return {"shield": stepped_in, **{f"shield_{name}": values for name, values in parts.items()}}


class Watch:
    """Counts what the gap conditions do, once for each vehicle and period."""

    def __init__(self, ramps: int) -> None:
        self.period = Interventions(ramps)
        self._is_counted = [False] * ramps  # the head of each queue
        self._refused_at = [-1.0] * ramps

    def begin_period(self) -> Interventions:
        self.period, self._is_counted = Interventions(len(self._refused_at)), [False] * len(self._refused_at)
        return self.period

    def refused(self, ramp: int, time: float) -> None:
        self.period.held[ramp] += not self._is_counted[ramp]
        self._is_counted[ramp], self._refused_at[ramp] = True, time

    def released(self, ramp: int, time: float) -> None:
        self.period.overruled[ramp] += self._refused_at[ramp] == time
        self._is_counted[ramp], self._refused_at[ramp] = False, -1.0


class Watched(Condition):
    """A gap condition (M3 or M4) that applies at the agent's ramps, and reports to a `Watch`."""

    def __init__(self, gap: Condition, timer: RateTimer, watch: Watch, ramps: tuple[int, ...]) -> None:
        self.name, self._gap, self._timer, self._watch, self._ramps = gap.name, gap, timer, watch, ramps

    def allows(self, ramp: int, observation: Observation) -> bool:
        if ramp not in self._ramps or self._gap.allows(ramp, observation):
            return True
        self._timer.forfeit(ramp)
        self._watch.refused(ramp, observation.time)
        return False

    def released(self, ramp: int, time: float) -> None:
        self._watch.released(ramp, time)


class Steered(TimedPolicy):
    """The policy of an environment. Each update applies `request`, a list as `Interface.shares` gives."""

    Settings = AgentSettings
    reads_stations = True
    interface: ClassVar[Interface]

    def __init__(self, site: Site, settings: Any) -> None:
        super().__init__(site, settings)
        self.ramps = tuple(ramp for ramp, is_metered in enumerate(self.is_metered) if is_metered)
        self._check()
        self.request: Sequence[float | None] = [None] * len(self.ramps)
        self.watch = Watch(len(site.ramps))
        self._rates, self._is_off = self.capacities, np.ones(len(site.ramps), bool)
        self._arrived, self._updated = np.zeros(len(site.ramps)), 0.0
        if self.interface.shield:
            keys = {key: getattr(settings, key) for key in _QUEUE_KEYS}
            self._queue_control = QueueControl(site, RateSettings(period=self.period, **keys), self.is_metered)
            self.gap_based, self.warnings = True, self._queue_control.warnings

    def _check(self) -> None:
        if not self.ramps:
            raise InputError("policy.unmetered lists every on-ramp, which leaves an agent none; take one out")
        for ramp in self.ramps:
            if self.interface.min_rate >= self.capacities[ramp]:
                raise InputError(
                    f"min_rate is {self.interface.min_rate:g} veh/h, and on-ramp {self.site.ramps[ramp]} can "
                    f"release {self.capacities[ramp]:.0f}; use less"
                )

    @property
    def period(self) -> float:
        return self.interface.period

    def conditions(self) -> Sequence[Condition]:
        gaps = (SafeBehindLeader(), SafeMerge()) if self.interface.shield else ()
        return (*super().conditions(), *(Watched(gap, self.timer, self.watch, self.ramps) for gap in gaps))

    def state(self, traffic: Observation) -> State:
        """What the agent is shown. Call this before the period's update; it changes nothing."""
        seconds = round(traffic.time - self._updated, 3)
        arrivals = (traffic.arrived - self._arrived) * (3600 / seconds if seconds else 0.0)
        return State(traffic, self.site, self.ramps, self._rates.copy(), self._is_off.copy(), arrivals)

    def update(self, observation: Observation) -> None:
        least, rates, is_on = self.interface.min_rate, self.capacities.copy(), np.zeros(len(self.capacities), bool)
        for ramp, share in zip(self.ramps, self.request, strict=True):
            if share is not None:
                rates[ramp], is_on[ramp] = least + share * (rates[ramp] - least), True
        if self.interface.shield:
            rates, is_on = self._shielded(rates, is_on, observation)
        self.set_meters(rates, is_on)
        self._rates, self._is_off = rates, ~is_on
        self._arrived, self._updated = np.array(observation.arrived), observation.time

    def _shielded(self, rates: np.ndarray, is_on: np.ndarray, traffic: Observation) -> tuple[np.ndarray, ...]:
        """A meter that is off could hold nobody for a gap, so it runs at its capacity instead."""
        least = np.minimum(self._queue_control.update(traffic), self.capacities) if traffic.time > 0 else rates
        is_metered, noted = np.array(self.is_metered), self.watch.begin_period()
        noted.raised, noted.kept_on = (least > rates).tolist(), (is_metered & ~is_on).tolist()
        return np.maximum(rates, least), is_metered


class Acting(Steered):
    """The policy of an ordinary run, which asks a trained agent for each request."""

    act: ClassVar[Callable[..., Any]]
    is_parallel: ClassVar[bool]

    def __init__(self, site: Site, settings: Any) -> None:
        super().__init__(site, settings)
        act = type(self).act
        self._act = act() if isinstance(act, type) else act

    def update(self, observation: Observation) -> None:
        interface, state = self.interface, self.state(observation)
        if self.is_parallel:
            actions = self._act(interface.observations_by_agent(state))
            self.request = interface.shares_by_agent(actions, agent_names(self.site, self.ramps))
        else:
            self.request = interface.shares(self._act(interface.observation(state)), len(self.ramps))
        super().update(observation)


def agent_policy(act: Callable[..., Any], *, parallel: bool = False, **options: Any) -> type[Policy]:
    """Make a policy of a function from observation to action. It gives the same run as in the environment.

    Args:
        act: The function. For an agent with a memory give a class: each run makes one object, and calls that.
        parallel: Whether it takes and gives the dicts of `ParallelFreewayEnv`.
        **options: Those of `period`, `discrete`, `levels`, `min_rate`, `shield` and `observe` that its
            environment had. An environment's `policy` method fills them in.

    Returns:
        A class, for the `policy` of `run` or `simulate`, or for `save_policy`.

    Example:
        ```python
        record = run("corridor", policy=agent_policy(lambda observation: [1, 1, 0], period=20), duration=300)
        ```
    """
    return acting(act, parallel, read_interface(options, ["parallel"]))


def acting(act: Callable[..., Any], parallel: bool, interface: Interface) -> type[Policy]:
    if not callable(act):
        raise InputError(
            f"act is a {type(act).__name__}, which cannot be called; give a function from observation to action, "
            "such as lambda observation: model.predict(observation, deterministic=True)[0]"
        )
    return type("Agent", (Acting,), {"interface": interface, "act": staticmethod(act), "is_parallel": parallel})
