"""The one stepping loop of runs in SUMO, whatever the road."""

import math
import time
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable, MutableSequence
from contextlib import ExitStack
from pathlib import Path
from types import TracebackType
from typing import Any, Protocol, Self

from ..controllers.meters import Meters
from ..controllers.plugins.guard import GuardedPolicy
from ..controllers.policy import Policy
from ..traffic.errors import InputError, RampmeterError, RunError
from ..traffic.observation import Observation, Site
from ..traffic.record import RunRecord
from ..traffic.tolerance import EPSILON
from .ending import Ending
from .snapshot import Observed, Snapshot
from .sumo.launch import Launch, scratch_folder
from .sumo.session import Session

PROGRESS_STEPS = 100


class EngineRun(ABC):
    """One kind of road in a running SUMO, with its meters and what is recorded of it."""

    step: float  # s
    most_steps: int
    traffic: Observed
    meters: Meters

    @abstractmethod
    def advance(self, steps: int) -> bool:
        """Make the step with this count, from 1. Returns whether that ends the run early."""

    @abstractmethod
    def progress(self, steps: int) -> float:
        """The share of the run that is done."""

    @abstractmethod
    def time_spent(self) -> float:
        """The summary's `total_time_spent`, if the run ended now."""

    def finish(self) -> None:  # noqa: B027
        """Ask SUMO the last questions, while it still runs."""

    @abstractmethod
    def record(self, facts: dict[str, Any]) -> RunRecord:
        """Called once SUMO has closed its files. `facts` are the keys of a `Tally` that all roads share."""


class SumoInput(Protocol):
    """Everything about a run but its policy."""

    @property
    def records_stations(self) -> bool: ...

    def write(self, folder: Path, policy: Policy, launch: Launch, stations: bool) -> tuple[Path, Launch]:
        """Write SUMO's input into an empty folder. Returns the configuration, and how to start it."""
        ...

    def open(
        self, session: Session, policy: Policy, name: str, stations: bool, log_decisions: bool
    ) -> EngineRun: ...


class RunOutput(Protocol):
    """Takes what a run leaves behind."""

    def keep(self, record: RunRecord, scratch: Path) -> None:
        """Called once, however the run ended, while SUMO's folder still exists."""
        ...

    def explain(self, error: RampmeterError) -> RampmeterError:
        """An error from SUMO, as the user should read it."""
        ...

    def with_advice(self, error: RampmeterError) -> RampmeterError:
        """The error of a failed run, with where its record is."""
        ...


class Simulation:
    """A run that its caller steps. `simulate` makes one; use it in a `with` block, which closes SUMO.

    Attributes:
        policy: The policy that runs the meters.
        site: What never changes in the run.
        step: SUMO's step, in seconds.
    """

    def __init__(
        self,
        plan: SumoInput,
        policy: Policy,
        name: str,
        launch: Launch,
        keeper: RunOutput,
        *,
        stations: bool,
        log_decisions: bool,
        progress: Callable[[float], None] | None,
        counter: MutableSequence[int],
    ) -> None:
        self.policy: Policy = policy.own if isinstance(policy, GuardedPolicy) else policy
        self.site: Site = policy.site
        self._keeper, self._progress = keeper, progress
        self._ending, self._record, self._is_over = Ending(), None, False
        self._is_closed, self._is_recorded = False, launch.is_recorded
        self._seconds, self._warnings = 0.0, policy.warnings
        self._counter = counter  # the steps so far, where another process can read how far a crashed run got
        counter[0] = 0
        with ExitStack() as files, ExitStack() as sumo:
            self._scratch = files.enter_context(scratch_folder())
            config, launch = plan.write(self._scratch, policy, launch, stations)
            try:
                self._session = session = sumo.enter_context(launch.open(config))
            except RunError as error:
                raise keeper.explain(error) from None
            self._facts = {"engine": launch.engine, "policy": name, "sumo_version": session.version()}
            self._sees_collisions = session.api.simulation.getOption("collision.action") != "none"
            try:
                self._scene = plan.open(session, policy, name, stations, log_decisions)
            except session.errors as error:
                raise keeper.explain(session.failure(error)) from None
            self._files, self._sumo = files.pop_all(), sumo.pop_all()
        weakref.finalize(self, _close_all, self._sumo, self._files)  # in case nobody closes it
        self.step: float = self._scene.step
        self._last: Observation | None = None
        if session.gui and stations:
            self.observe()

    @property
    def time(self) -> float:
        """The simulated seconds so far."""
        return round(self._counter[0] * self.step, 3)

    @property
    def done(self) -> bool:
        """Whether the run has reached its end, or has been closed."""
        return self._is_over or self._is_closed

    @property
    def has_run_out(self) -> bool:
        """Whether the run ended before its time limit, as the last vehicle left or `run.trips` were finished."""
        return self._is_over and self._counter[0] < self._scene.most_steps

    @property
    def time_spent(self) -> float:
        """Vehicle-seconds so far, with every wait. At the end it is the summary's `total_time_spent`."""
        if self._is_closed:
            return self.result().summary["total_time_spent"]
        return self._scene.time_spent()

    def advance(self, seconds: float | None = None) -> Observation:
        """Simulate on, but not past the end of the run.

        Args:
            seconds: For how long, rounded up to whole steps. By default, one step.

        Returns:
            The traffic then, as `observe` gives it.
        """
        if seconds is not None and not seconds >= 0:
            raise InputError(f"advance({seconds!r}) cannot go back in time; give 0 or more seconds")
        steps = 1 if seconds is None else min(seconds / self.step, self._scene.most_steps)
        self.skip(math.ceil(steps - EPSILON))
        if not self.done:
            self._scene.meters.prepare_update(self.time)
        return self.observe()

    def observe(self) -> Observation:
        """The traffic now. Reading it changes nothing in the run, and it keeps its values when the run goes on."""
        if self._is_closed and self._last is not None and self._session.gui:
            return self._last  # the user has closed the window
        self._check_open()
        steps = self._counter[0]
        self._last = Snapshot(self._scene.traffic, self.time, lambda: self._is_at(steps))
        return self._last

    def run(self) -> RunRecord:
        """Simulate to the end, and return the record."""
        if not self.done:
            self._run(self._scene.most_steps)
        return self.result()

    def result(self) -> RunRecord:
        """End the run, and return its record. Before the run's own end, its status is "closed"."""
        self.close()
        if self._record is None:
            raise RunError("the simulation was discarded, and has no record; start another with simulate()")
        return self._record

    def skip(self, steps: int) -> None:
        """Make so many steps, and observe nothing."""
        self._check_open()
        self._run(steps)

    def fail(self, error: RampmeterError) -> None:
        """End the run as failed, keep its record, and raise the error."""
        self._ending.status, self._ending.error = "failed", error
        self._stop()

    def discard(self) -> None:
        """End SUMO, and make no record."""
        self._is_closed = True
        _close_all(self._sumo, self._files)

    def close(self) -> None:
        """End SUMO, and write the run folder if there is one. A second call does nothing."""
        if self._is_closed or not self._is_recorded:
            self.discard()
            return
        self._is_closed, ending, session = True, self._ending, self._session
        if ending.status == "complete" and not self._is_over:
            ending.status = "closed"
        with self._files:
            with self._sumo:
                try:
                    self._scene.finish()
                except session.errors as error:
                    if ending.status == "complete":
                        ending.status, ending.error = "failed", session.failure(error)
            ending.error = ending.error and self._keeper.explain(ending.error)
            facts = {"status": ending.status, "wall_seconds": round(self._seconds, 4)}
            error = {"error": ending.error and str(ending.error)}
            self._record = record = self._scene.record(self._facts | facts | error)
            if not self._sees_collisions:
                record.summary["collisions"] = None
            record.summary["sumo_messages"] = session.messages()
            record.summary["warnings"] = [*self._warnings, *record.summary.get("warnings", ())]
            self._keeper.keep(record, self._scratch)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if kind is KeyboardInterrupt and not self.done:
            self._ending.status = "interrupted"
        self.close()

    def _is_at(self, steps: int) -> bool:
        return not self._is_closed and self._counter[0] == steps

    def _check_open(self) -> None:
        if self._is_closed:
            raise RunError("the simulation is closed; read its result(), or start another with simulate()")

    def _run(self, steps: int) -> None:
        if self._is_over:
            return
        scene, ending, counter, progress = self._scene, self._ending, self._counter, self._progress
        started = time.perf_counter()
        with ending.watching(self._session):
            for step in range(counter[0] + 1, min(counter[0] + steps, scene.most_steps) + 1):
                self._is_over = scene.advance(step) or step == scene.most_steps
                counter[0] = step
                if progress and step % PROGRESS_STEPS == 0:
                    progress(scene.progress(step))
                if self._is_over or ending.is_interrupted:
                    break
        self._seconds += time.perf_counter() - started
        if ending.status != "complete":
            self._stop()

    def _stop(self) -> None:
        """After an interruption, a failure or the closing of the window."""
        self.close()
        if self._ending.status == "interrupted":
            raise KeyboardInterrupt
        if error := self._ending.error:
            raise self._keeper.with_advice(error) if self._is_recorded else self._keeper.explain(error)


def _close_all(*stacks: ExitStack) -> None:
    for stack in stacks:
        stack.close()
