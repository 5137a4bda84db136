"""A running SUMO, and the one that runs inside our own process."""

import os
import sys
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ...networks.tools import explain
from ...traffic.errors import RunError

MAX_MESSAGES = 20
_BUSY = 'libsumo is already running a simulation in this process; use engine="traci" for another'


class Session(ABC):
    """`api` is SUMO's own interface. The methods do in bulk what each engine has its own fast way for."""

    api: Any
    errors: tuple[type[Exception], ...]  # what `api` raises
    # Asked for many times in each step: the vehicles on a lane, rearmost first, and those that touched a loop.
    on_lane: Callable[[str], tuple[str, ...]]
    on_loop: Callable[[str], Sequence[Any]]
    # What can be read of many vehicles at once: a getter under libsumo, and a variable's number under TraCI.
    odometer: Any
    lane_position: Any

    def __init__(self, folder: Path, log: Path, gui: bool) -> None:
        self.folder, self.log, self.gui = folder, log, gui
        self.output = folder / "sumo-output.log"  # what SUMO prints
        self.teleporting = 0  # in the last step
        self.collided: set[frozenset[str]] = set()  # SUMO repeats a collision every step, so pairs count once
        self.teleports = 0
        self.lead = 0  # steps by which SUMO's clock is ahead of the run's

    @abstractmethod
    def _step(self) -> tuple[Sequence[str], Sequence[str], int, int]:
        """Who was inserted, who arrived, and how many collide and begin a teleport."""

    @abstractmethod
    def with_speeds(self, variable: Any, vehicles: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        """The `odometer` or the `lane_position` of each vehicle, and its speed."""

    @abstractmethod
    def set_speeds(self, vehicles: Sequence[str], speeds: Sequence[float]) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    def step(self) -> tuple[Sequence[str], Sequence[str]]:
        """Simulate one step. Returns who was inserted in it, and who arrived."""
        inserted, arrived, colliding, self.teleporting = self._step()
        self.teleports += self.teleporting
        if colliding:
            self.collided.update(frozenset((it.collider, it.victim)) for it in self.api.simulation.getCollisions())
        return inserted, arrived

    def counts(self, loops: Sequence[str]) -> list[int]:
        """The vehicles that passed each loop in its last interval, which ended `lead` steps ago.

        SUMO's getter, unlike its detector file, adds a vehicle that reached the loop in the interval's last step
        but one, and is still on it. That vehicle counts again when it leaves, so it is taken off here.
        """
        step, count = self.api.simulation.getDeltaT(), self.api.inductionloop.getLastIntervalVehicleNumber
        began = round(self.api.simulation.getTime() - (self.lead + 1) * step, 3)  # the interval's last step
        return [
            count(loop) - sum(left < 0 < began - entered < step for _, _, entered, left, _ in self.on_loop(loop))
            for loop in loops
        ]

    def occupancies(self, loops: Sequence[str], period: float) -> list[float]:
        """In %, over each loop's last period, which ended a step ago.

        SUMO's getter, unlike its detector file, leaves out a vehicle that is still on the loop. Taken alone, it
        would read 0 in a standing jam.
        """
        detectors, end, found = self.api.inductionloop, None, []
        for loop in loops:
            missed = 0.0
            for _, _, entry, leave, _ in self.on_loop(loop):
                end = end or self.api.simulation.getTime() - self.api.simulation.getDeltaT()
                missed += 0.0 if 0 <= leave <= end else max(end - entry, 0.0)
            found.append(min(detectors.getLastIntervalOccupancy(loop) + 100 * missed / period, 100.0))
        return found

    def version(self) -> str:
        return self.api.getVersion()[1].removeprefix("SUMO ")

    def has_ended_cleanly(self) -> bool:
        """After an error from `api`: whether it only means that the user closed SUMO's window."""
        return False

    def messages(self) -> list[str]:
        """SUMO's first warnings and errors. They are complete once the session is closed."""
        renamed = self.log.parent.glob(f"*{self.log.stem}*{self.log.suffix}")  # by output-prefix or -suffix
        if not (log := self.log if self.log.exists() else next(renamed, None)):
            return []
        with log.open(encoding="utf-8", errors="replace") as file:
            lines = [line.strip() for line in islice(file, MAX_MESSAGES)]
        return [line.replace(f"{self.folder}{os.sep}", "") for line in lines if line]

    def failure(self, error: Exception) -> RunError:
        return RunError(f"SUMO stopped: {error}")


class InProcess(Session):
    """libsumo holds one simulation for each process, so threads take turns."""

    _turn = threading.Lock()
    _holder: int | None = None

    def __init__(self, command: Sequence[str], folder: Path, log: Path) -> None:
        super().__init__(folder, log, False)
        self.api = import_library("libsumo")
        self.errors = (self.api.TraCIException, self.api.FatalTraCIError)
        if InProcess._holder == threading.get_ident():
            raise RunError(_BUSY)
        self._turn.acquire()
        if self.api.isLoaded():  # by the caller's own code
            self._turn.release()
            raise RunError(_BUSY)
        InProcess._holder = threading.get_ident()
        try:
            with _output_to(self.output):
                self.api.start(list(command))
        except BaseException as error:
            self.close()
            if isinstance(error, self.errors):
                cause = explain(self.output.read_text(errors="replace") + str(error))
                raise RunError(f"SUMO could not start: {cause}") from None
            raise
        # The functions behind libsumo's Python wrappers, which cost as much as the calls themselves.
        self._core: Any = self.api._libsumo
        self.on_lane, self.on_loop = self._core.lane_getLastStepVehicleIDs, self._core.inductionloop_getVehicleData
        self.odometer, self.lane_position = self._core.vehicle_getDistance, self._core.vehicle_getLanePosition

    @classmethod
    def is_free(cls) -> bool:
        """Whether a simulation could start in this process now."""
        return not cls._turn.locked() and not ("libsumo" in sys.modules and import_library("libsumo").isLoaded())

    def _step(self) -> tuple[Sequence[str], Sequence[str], int, int]:
        core = self._core
        core.simulation_step(0.0)
        return (
            core.simulation_getDepartedIDList(),
            core.simulation_getArrivedIDList(),
            core.simulation_getCollidingVehiclesNumber(),
            core.simulation_getStartingTeleportNumber(),
        )

    def with_speeds(self, variable: Any, vehicles: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        values = np.fromiter(map(variable, vehicles), float, len(vehicles))
        return values, np.fromiter(map(self._core.vehicle_getSpeed, vehicles), float, len(vehicles))

    def set_speeds(self, vehicles: Sequence[str], speeds: Sequence[float]) -> None:
        deque(map(self._core.vehicle_setSpeed, vehicles, speeds), maxlen=0)

    def close(self) -> None:
        try:
            if self.api.isLoaded():
                with _output_to(self.output):
                    self.api.close()
        finally:
            InProcess._holder = None
            self._turn.release()


def import_library(name: str) -> Any:
    """One of SUMO's Python modules. They may print as they load, and standard output may have to be JSON alone."""
    try:
        with redirect_stdout(sys.stderr), _linking_lazily():
            import_module("traci")  # first, as under LIBSUMO_AS_TRACI the other order leaves it half made
            return import_module(name)
    except ImportError as error:
        raise RunError(explain(str(error))) from None


@contextmanager
def _linking_lazily() -> Iterator[None]:
    """libsumo comes with a hundred libraries. Looking up only the functions that are called saves 0.1 s."""
    if sys.platform != "linux":
        yield
        return
    before = sys.getdlopenflags()
    sys.setdlopenflags(os.RTLD_LAZY)
    try:
        yield
    finally:
        sys.setdlopenflags(before)


@contextmanager
def _output_to(path: Path) -> Iterator[None]:
    """Catch what C++ code prints."""
    sys.stdout.flush()
    sys.stderr.flush()
    saved = {number: os.dup(number) for number in (1, 2)}
    with path.open("ab") as file:
        try:
            for number in saved:
                os.dup2(file.fileno(), number)
            yield
        finally:
            for number, original in saved.items():
                os.dup2(original, number)
                os.close(original)
