"""Worker processes on this machine.

libsumo holds one simulation in a process, and a crash of SUMO ends that process. So every run is made in a
child process, which is used again until it dies. The standard pools do not serve: one dead process breaks
a ProcessPoolExecutor for good, and multiprocessing may not start a child inside a Dask worker.
"""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from . import worker
from .worker import Task, TaskResult

# Performs tasks, and yields the index and outcome of each as it ends.
Runner = Callable[[Sequence[Task]], Iterator[tuple[int, TaskResult]]]

LOG_FILE = "log.txt"
_LOG_BYTES = 100_000  # of a run's output, the last so many are kept
_PROGRAM = f"import sys; from {worker.__name__} import serve; serve(sys.argv[1])"
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class _Child:
    def __init__(self) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="rampmeter-"))
        self.log = (self.scratch / LOG_FILE).open("a+b", buffering=0)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, self.scratch],  # -P: the user's files shadow no module
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.log,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,  # Ctrl-C is for the parent, or it would look like a failed run
        )

    def perform(self, task: Task) -> TaskResult:
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump(task, self.process.stdin)
            self.process.stdin.flush()
            outcome = pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            code = self.process.wait()
            cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
            outcome = TaskResult(error=f"the worker process died ({cause})")
        self.log.seek(max(self.log.seek(0, os.SEEK_END) - _LOG_BYTES, 0))
        printed = self.log.read()
        self.log.truncate(0)
        return replace(outcome, files={**outcome.files, LOG_FILE: printed}) if printed else outcome

    def kill(self) -> None:
        """With its process group, which holds any sumo that it started."""
        with suppress(OSError):
            if sys.platform == "win32":
                self.process.kill()
            else:
                os.killpg(self.process.pid, signal.SIGKILL)

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self.process, self.log:  # leaving closes the pipes and waits
            pass
        shutil.rmtree(self.scratch, ignore_errors=True)


class Pool:
    """As many children as there are threads that call `perform` at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Child] = []
        self._busy: set[_Child] = set()
        self._is_stopped = False

    def perform(self, task: Task) -> TaskResult:
        with self._lock:
            if self._is_stopped:
                return TaskResult(error="the sweep was stopped")
            child = self._idle.pop() if self._idle else _Child()
            self._busy.add(child)
        outcome = child.perform(task)
        with self._lock:
            self._busy.remove(child)
            if outcome.error is None and not self._is_stopped:
                self._idle.append(child)
                return outcome
        child.close()  # after a failure, nothing in that process is to be trusted
        return outcome

    def dismiss_idle(self) -> None:
        with self._lock:
            idle, self._idle = self._idle, []
        for child in idle:
            child.close()

    def stop(self) -> None:
        with self._lock:
            self._is_stopped = True
            for child in self._busy:
                child.kill()
        self.dismiss_idle()


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


@contextmanager
def local_runner(jobs: int) -> Iterator[Runner]:
    pool, threads = Pool(), ThreadPoolExecutor(jobs)

    def run_all(tasks: Sequence[Task]) -> Iterator[tuple[int, TaskResult]]:
        futures = {threads.submit(pool.perform, task): index for index, task in enumerate(tasks)}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()

    try:
        yield run_all
    finally:
        pool.stop()
        threads.shutdown(cancel_futures=True)
