"""SUMO, or sumo-gui, in a process of its own, reached by TraCI."""

import struct
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from sumolib.miscutils import getFreeSocketPort

from ...networks.tools import environment, explain
from ...traffic.errors import RunError
from .session import Session, import_library

# The main module gives a connection its commands, and LIBSUMO_AS_TRACI keeps it from loading by itself.
import_library("traci.main")
constants, _connection = import_library("traci.constants"), import_library("traci.connection")
# libsumo puts a class of its own in traci.exceptions, which a connection does not raise.
TraCIException, FatalTraCIError = _connection.TraCIException, _connection.FatalTraCIError

START_PATIENCE = 600.0  # s, for a large network to load
CLOSE_PATIENCE = 10.0  # s
START_TRIES = 3  # another program may take a free port before SUMO does

_LONGEST_NAME = 230  # bytes; a longer one needs the protocol's long form of a command
_GET, _SET = constants.CMD_GET_VEHICLE_VARIABLE, constants.CMD_SET_VEHICLE_VARIABLE
_EVENTS = (
    constants.VAR_DEPARTED_VEHICLES_IDS,
    constants.VAR_ARRIVED_VEHICLES_IDS,
    constants.VAR_COLLIDING_VEHICLES_NUMBER,
    constants.VAR_TELEPORT_STARTING_VEHICLES_NUMBER,
)


class OverSocket(Session):
    """A round trip costs more than a step, so commands to many vehicles travel in one message.

    The protocol allows that, but the traci package has no call for it: we add to its outgoing buffer.
    """

    errors = (TraCIException, FatalTraCIError, OSError)
    odometer, lane_position = constants.VAR_DISTANCE, constants.VAR_LANEPOSITION

    def __init__(self, command: Sequence[str], folder: Path, log: Path, gui: bool) -> None:
        super().__init__(folder, log, gui)
        self.api: Any = None
        try:
            for tries_left in reversed(range(START_TRIES)):
                self._start(command)
                if self.api or not tries_left or "socket" not in self.output.read_text(errors="replace"):
                    break
            if not self.api:
                raise FatalTraCIError("it did not answer")
            self.api.simulation.subscribe(_EVENTS)
            self.on_lane, self.on_loop = self.api.lane.getLastStepVehicleIDs, self.api.inductionloop.getVehicleData
        except BaseException as error:
            self.close()
            if isinstance(error, self.errors):
                raise RunError(f"SUMO could not start: {self._last_words() or error}") from None
            raise

    def _start(self, command: Sequence[str]) -> None:
        port = getFreeSocketPort()
        with self.output.open("wb") as output:
            # In a session of its own SUMO does not hear Ctrl-C, and lives until we have closed its files.
            self.process = subprocess.Popen(
                [*command, "--remote-port", str(port)],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=environment(),
                start_new_session=True,
            )
        deadline = time.monotonic() + START_PATIENCE
        while not self.api and self.process.poll() is None and time.monotonic() < deadline:
            try:
                self.api = _connection.Connection("127.0.0.1", port, None, None, False)
            except OSError:
                time.sleep(0.01)

    def _step(self) -> tuple[Sequence[str], Sequence[str], int, int]:
        self.api.simulationStep()
        events = self.api.simulation.getSubscriptionResults()
        inserted, arrived, colliding, teleporting = map(events.get, _EVENTS)
        return inserted, arrived, colliding, teleporting  # type: ignore[return-value]

    def with_speeds(self, variable: int, vehicles: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        if not vehicles:
            return np.empty(0), np.empty(0)
        names, asked = [name.encode() for name in vehicles], (variable, constants.VAR_SPEED)
        if max(map(len, names)) > _LONGEST_NAME:
            get = self.api.vehicle._getUniversal
            values, speeds = (np.array([get(it, id) for id in vehicles]) for it in asked)
            return values, speeds
        self.api._string += b"".join(_command(_GET, it, name) for it in asked for name in names)
        reply = self.api._sendExact()
        # Each answer is a status of 7 bytes, a header of 7, the name, a type byte, and the value.
        answers = struct.Struct("!" + "".join(f"{15 + len(name)}xd" for name in names) * 2)
        if len(reply._content) - reply._pos != answers.size:
            raise FatalTraCIError("it does not know a vehicle that should be on the road")
        values, speeds = np.array(answers.unpack_from(reply._content, reply._pos)).reshape(2, -1)
        return values, speeds

    def set_speeds(self, vehicles: Sequence[str], speeds: Sequence[float]) -> None:
        """The commands leave with the next message."""
        for name, speed in zip(vehicles, speeds, strict=True):
            value = struct.pack("!Bd", constants.TYPE_DOUBLE, speed)
            self.api._string += _command(_SET, constants.VAR_SPEED, name.encode(), value)
            self.api._queue.append(_SET)

    def has_ended_cleanly(self) -> bool:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(CLOSE_PATIENCE)
        # Still alive without a connection: the user closed the simulation, and left the window open.
        return self.process.poll() == 0 or (self.process.poll() is None and self.api._socket is None)

    def failure(self, error: Exception) -> RunError:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(1)
        if (code := self.process.poll()) and code < 0:
            return RunError(f"SUMO was killed by signal {-code}")
        return RunError(f"SUMO stopped: {self._last_words() or error}")

    def _last_words(self) -> str:
        text = "".join(path.read_text(errors="replace") for path in (self.log, self.output) if path.exists())
        return explain(text) if "rror" in text else ""

    def close(self) -> None:
        if not hasattr(self, "process"):
            return
        try:
            if self.api:
                with suppress(*self.errors):
                    self.api.close(wait=False)
                with suppress(subprocess.TimeoutExpired):
                    self.process.wait(CLOSE_PATIENCE)
        finally:
            self.process.kill()
            self.process.wait()


def _command(command: int, variable: int, name: bytes, value: bytes = b"") -> bytes:
    """A command of at most 255 bytes."""
    return struct.pack("!BBBi", 7 + len(name) + len(value), command, variable, len(name)) + name + value
