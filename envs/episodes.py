"""The runs behind an environment, one after another."""

import math
import os
import threading
import warnings
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from ..experiments.runs.job import Job
from ..experiments.runs.running import choose
from ..scenarios.scenario import Scenario
from ..scenarios.sumo_inputs import DROPS_VEHICLES
from ..simulators.simulation import Simulation
from ..simulators.sumo.launch import has_screen
from ..simulators.sumo.session import InProcess
from ..traffic.errors import InputError, RunError
from ..traffic.record import RunRecord, whole_steps
from .interface import Interface
from .observing import State
from .policy import Steered

ARGUMENTS = "scenario", "duration", "reward", "render_mode", "record", "sumo_options"
RENDER_MODES = ["human"]
SEEDS = 2**31  # that SUMO takes
FIRST_DRAWN_SEED = 1_000_000  # so that training never meets, by chance, a seed that people test on
SAME_TIME = 1e-3  # vehicle-seconds
_starting = threading.Lock()  # or two threads would both find libsumo free, and one wait for a whole episode


class PeriodResult(NamedTuple):
    """Of one period."""

    state: State
    hours: float  # vehicle-hours spent in it
    is_terminated: bool
    is_truncated: bool


class Episodes:
    """What both environments share. The arguments are those of `FreewayEnv`."""

    def __init__(
        self,
        scenario: Scenario | str | Path,
        duration: float | None,
        interface: Interface,
        render_mode: str | None,
        record: bool,
        sumo_options: Mapping[str, str] | None,
    ) -> None:
        if render_mode not in (None, *RENDER_MODES):
            raise InputError(f'render_mode is {render_mode!r}; use "human", which opens sumo-gui, or None')
        self._gui, self._sumo_options = render_mode == "human" and has_screen(), dict(sumo_options or {})
        if render_mode and not self._gui:
            _warn('render_mode "human" needs a screen, and DISPLAY is not set; the episodes run without a window')
        # What a user does in the window cannot be replayed, and a replay would write their SUMO outputs again.
        self._is_recorded = record or self._gui or bool(sumo_options)
        # The scenario's own policy is replaced at once, since it need not suit the road.
        loaded = choose(scenario, _steered(interface), None, duration)
        self.interface = _in_whole_steps(interface, loaded.filled()["run"]["step"])
        self.scenario = loaded.with_overrides({"policy.name": _steered(self.interface)})
        unmetered = self.scenario.policy_settings.unmetered
        self.site = self.scenario.site()
        self.ramps = [ramp for ramp, number in enumerate(self.site.ramps) if number not in unmetered]
        self._keep_every_vehicle()
        self._now: _Episode | None = None
        self._stepped: _Episode | None = None  # the last that took a step

    def _keep_every_vehicle(self) -> None:
        """Pass the scenario's warnings on, and remove the cause of one: SUMO would drop vehicles that wait."""
        key = "max-depart-delay"
        for text in self.scenario.warnings():
            if text.endswith(DROPS_VEHICLES) and key not in self._sumo_options:
                self._sumo_options[key] = "-1"
                text = (
                    f"{self.scenario.name}: {key} is set aside, or an agent would gain by keeping vehicles out; "
                    f'for the same results from run, give it sumo_options={{"{key}": "-1"}}'
                )
            _warn(text)

    def start(self, seed: int | None, random: np.random.Generator) -> State:
        """End the episode, if any, and begin another."""
        seed = int(random.integers(FIRST_DRAWN_SEED, SEEDS)) if seed is None else int(seed) % SEEDS
        self.close()
        self._now = self._open(seed, self._gui, self._is_recorded)
        return self._now.state()

    @contextmanager
    def sample(self) -> Iterator[State]:
        """A state at time 0, to learn the shape of a user's observation from."""
        episode = self._open(0, gui=False, is_recorded=False)
        with episode.simulation:
            yield episode.state()

    def _open(self, seed: int, gui: bool, is_recorded: bool) -> "_Episode":
        scenario = self.scenario.with_overrides({"run.seed": seed})
        with _starting:
            engine = "libsumo" if InProcess.is_free() else "traci"
            job = Job(scenario, engine, gui, self._sumo_options, is_recorded=is_recorded)
            return _Episode(job.start(stations=True), seed, is_recorded)

    def check_running(self) -> None:
        if self._now is None or self._now.simulation.done:
            raise RunError("no episode is running, as none has begun or the last is over; call reset() first")

    @contextmanager
    def step(self, request: Sequence[float | None]) -> Iterator[PeriodResult]:
        """Within, a user's functions may still ask SUMO. After the last period it then ends, to free libsumo."""
        assert self._now
        self._stepped = self._now
        try:
            yield self._now.step(request)
        finally:
            if self._now.simulation.done:
                self.close()

    def info(self, state: State, hours: float, ramps: Any) -> dict[str, Any]:
        """`ramps` is one index, or a list of them."""
        assert self._now
        return {
            "seed": self._now.seed,
            "time": state.traffic.time,
            "vehicle_hours": hours,
            "queues": np.array(state.traffic.queues)[ramps],
            "rates": state.rates[ramps],
            "off": state.is_off[ramps],
            **(self._now.policy.watch.period.of(ramps) if self.interface.shield else {"shield": False}),
        }

    def result(self) -> RunRecord:
        episode = self._stepped or self._now
        if episode is None:
            raise RunError("there is no episode to give the record of; call reset() and step() first")
        episode.simulation.close()
        if not episode.is_recorded:
            episode = self._stepped = self._replay(episode)
        return episode.simulation.result()

    def _replay(self, episode: "_Episode") -> "_Episode":
        """The same seed and actions give the same run, so only a record that is read need be paid for."""
        again = self._open(episode.seed, gui=False, is_recorded=True)
        with again.simulation:
            again.state()
            for request in episode.requests:
                if not again.simulation.done:
                    again.step(request)
        if abs(again.spent - episode.spent) > SAME_TIME or again.requests != episode.requests:
            raise RunError(
                f"{self.scenario.name}: the episode did not repeat, as when the scenario's files have changed, "
                "so there is no record of it; give record=True to record episodes as they are played"
            )
        return again

    def close(self) -> None:
        if self._now:
            self._now.simulation.close()


class _Episode:
    def __init__(self, simulation: Simulation, seed: int, is_recorded: bool) -> None:
        self.simulation, self.seed, self.is_recorded = simulation, seed, is_recorded
        self.policy = cast(Steered, simulation.policy)
        self.requests: list[Sequence[float | None]] = []
        self.spent = 0.0  # vehicle-seconds
        # An environment that is dropped frees libsumo at once, and not when the garbage is next collected.
        weakref.finalize(self, _discard, simulation, os.getpid())

    def state(self) -> State:
        return self.policy.state(self.simulation.advance(0))

    def step(self, request: Sequence[float | None]) -> PeriodResult:
        simulation, self.policy.request = self.simulation, request
        state = self.policy.state(simulation.advance(self.policy.period))
        before, self.spent = self.spent, simulation.time_spent
        self.requests.append(request)
        is_terminated = simulation.has_run_out
        return PeriodResult(
            state, (self.spent - before) / 3600, is_terminated, simulation.done and not is_terminated
        )


def _discard(simulation: Simulation, owner: int) -> None:
    if os.getpid() == owner:  # a forked worker must leave its parent's SUMO alone
        simulation.discard()


def _steered(interface: Interface) -> type[Steered]:
    return type("Agent", (Steered,), {"interface": interface})


def _in_whole_steps(interface: Interface, step: float) -> Interface:
    """An environment can pause only between two of SUMO's steps."""
    period = round(max(whole_steps(interface.period, step), math.ceil(1 / step)) * step, 3)
    if period != interface.period:
        _warn(f"period is taken as {period:g} s, a whole number of SUMO's steps of {step:g} s")
    return interface.model_copy(update={"period": period})


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=5)
