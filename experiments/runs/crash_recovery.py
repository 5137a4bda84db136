"""Keep the record of a run in which libsumo crashes, which takes its whole process along."""

import mmap
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NoReturn

from ...traffic.errors import RunError
from ..processes.fork import CrashError, Forked, Progress, Result
from ..storage.write import note_failure
from .job import Job

_NOT_BEGUN = -1  # in place of a count of steps


def with_crash_recovery(job: Job, work: Callable[[Job], Result], meanwhile: Callable[[], object]) -> Result:
    """Do `work`, which runs the job, in another process. This one would only wait, so it calls `meanwhile`.

    A run repeats exactly. So after a crash it is run again up to its last whole step, and ended there as failed.
    Until then this costs nothing but a count of steps.
    """
    if job.engine != "libsumo" or job.gui or threading.current_thread() is not threading.main_thread():
        return work(job)
    counter: Any = memoryview(mmap.mmap(-1, 8)).cast("q")
    counter[0] = _NOT_BEGUN
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        forked = Forked(lambda progress: work(replace(job, counter=counter, progress=progress)))
        with suppress(KeyboardInterrupt):  # the child hears Ctrl-C too, and reports it
            meanwhile()
        return forked.result()
    except CrashError as crash:
        if counter[0] == _NOT_BEGUN or job.out is None:
            raise RunError(f"{job.scenario.name}: {crash} as it started; try --engine traci") from None
        _repeat(replace(job, force=True), counter[0], str(crash))
    finally:
        signal.signal(signal.SIGTERM, before)


def _repeat(job: Job, steps: int, cause: str) -> NoReturn:
    def work(progress: Progress) -> None:
        with replace(job, progress=progress).start(stations=False) as simulation:
            simulation.skip(steps)
            simulation.fail(RunError(f"{cause} after {simulation.time:g} s"))

    try:
        Forked(work).result()
    except CrashError as crash:
        assert job.out
        note_failure(job.out, crash)
        cause += ", and again in the repeat that was to save its record; try --engine traci"
    raise RunError(cause)
