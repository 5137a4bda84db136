"""Do some work in a copy of this process: on another core, or where a crash of libsumo harms nothing else."""

import mmap
import os
import pickle
import select
import shutil
import signal
import sys
import tempfile
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, NoReturn, TypeVar

from ...traffic.errors import RampmeterError, RunError

Result = TypeVar("Result")
Progress = Callable[[float], None]
CAN_FORK = sys.platform == "linux"  # on a Mac, a forked copy may hang in the system's own libraries
_SHARE, _STOP = range(2)
_LOOK_PERIOD = 0.1  # s


class CrashError(RunError):
    """The process died without a word."""


class Forked(Generic[Result]):
    """Starts at once. Where a process cannot be copied, the work waits for `result`, and is done there.

    The work must keep calling the function that it is given with its share done. That is also when it is
    interrupted, as by Ctrl-C, if it has been stopped or this process has died.
    """

    def __init__(self, work: Callable[[Progress], Result]) -> None:
        self._work, self._child = work, None
        if not CAN_FORK:
            return
        self._shared = memoryview(mmap.mmap(-1, 16)).cast("d")
        self._scratch, parent = tempfile.mkdtemp(prefix="rampmeter-"), os.getpid()
        self._pipe, sending = os.pipe()
        _flush()
        with warnings.catch_warnings(action="ignore"):  # about idle threads, such as numpy's
            self._child = os.fork()
        if not self._child:
            self._serve(sending, parent)
        os.close(sending)

    def _serve(self, pipe: int, parent: int) -> NoReturn:
        def progress(share: float) -> None:
            self._shared[_SHARE] = share
            if self._shared[_STOP] or os.getppid() != parent:
                signal.raise_signal(signal.SIGTERM)

        try:
            os.close(self._pipe)
            signal.signal(signal.SIGTERM, signal.default_int_handler)
            tempfile.tempdir = self._scratch
            if sys.stderr.isatty():  # past a progress bar, whose thread has not come along
                sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
            try:
                outcome = self._work(progress), None
            except (RampmeterError, KeyboardInterrupt) as error:
                outcome = None, error
            except BaseException as error:
                traceback.print_exc()
                outcome = None, RunError(f"{type(error).__name__}: {error}")
            _flush()
            with os.fdopen(pipe, "wb") as file:
                pickle.dump(outcome, file)
        finally:
            shutil.rmtree(self._scratch, ignore_errors=True)
            os._exit(0)

    def result(self, progress: Progress | None = None) -> Result:
        """Wait for the work, and raise what it raised. After Ctrl-C it still gets the time to end in order."""
        if self._child is None:
            return self._work(progress or (lambda share: None))
        while True:
            try:
                if select.select([self._pipe], [], [], _LOOK_PERIOD)[0]:
                    break
                if progress:
                    progress(self._shared[_SHARE])
            except KeyboardInterrupt:
                if self._shared[_STOP]:  # the second time
                    self.cancel()
                    raise
                self._shared[_STOP] = 1
        with open(self._pipe, "rb", closefd=False) as file:
            message = file.read()
        code = self._collect()
        if not message:
            cause = signal.Signals(-code).name if code < 0 else f"status {code}"
            raise CrashError(f"the process that ran SUMO crashed ({cause})")
        result, error = pickle.loads(message)
        if error or self._shared[_STOP]:
            raise error or KeyboardInterrupt
        return result

    def cancel(self) -> None:
        """End the work now, if it is still going."""
        if self._child:
            with suppress(ProcessLookupError):
                os.kill(self._child, signal.SIGKILL)
            self._collect()

    def _collect(self) -> int:
        child, self._child = self._child, 0
        assert child
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        os.close(self._pipe)
        shutil.rmtree(self._scratch, ignore_errors=True)
        return code


def _flush() -> None:
    """Or else two processes would both write what is buffered, or neither would."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
