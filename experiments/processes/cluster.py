"""Run a sweep's tasks on Dask distributed."""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from ... import __version__
from ...traffic.errors import InputError, RunError
from .pool import Pool, Runner
from .worker import Task, TaskResult

CONNECT_TIMEOUT = 5.0  # s
_IDLE_TIMEOUT = 10.0  # s for which a Dask worker keeps unused children, should the sweep be killed

_pool = Pool()  # of the Dask worker that imports this module


def _perform(task: Task, wanted_version: str) -> TaskResult:
    """On a Dask worker's thread."""
    if __version__ != wanted_version:
        return TaskResult(error=f"a Dask worker has rampmeter {__version__}; install {wanted_version} there")
    outcome = _pool.perform(task)
    timer = threading.Timer(_IDLE_TIMEOUT, _dismiss_idle)
    timer.daemon = True
    timer.start()
    return outcome


def _dismiss_idle() -> None:
    """A function, which Dask sends by name, since the pool's own method cannot be pickled."""
    _pool.dismiss_idle()


@contextmanager
def cluster_runner(address: str, notify: Callable[[str], None]) -> Iterator[Runner]:
    client = _connect(address)
    try:
        yield lambda tasks: _run_all(client, tasks, address, notify)
        with suppress(Exception):  # a courtesy: the timers do the same
            client.run(_dismiss_idle, on_error="ignore")
    finally:
        with suppress(OSError):
            client.close(timeout=CONNECT_TIMEOUT)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port, resolve_address
    except ImportError:
        raise InputError('--scheduler needs Dask; in the clone, run pip install ".[cluster]"') from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler is empty; give the address that `dask scheduler` prints")
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # our messages say the same, with a cure
    try:
        # A Client that fails on a malformed address hangs when it is collected, and a port too large may wrap.
        if get_address_host_port(resolve_address(address))[1] > 65535:
            raise ValueError("ports end at 65535")
        return Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, AssertionError) as error:
        raise InputError(
            f"--scheduler {address}: no scheduler answers ({error}); start `dask scheduler`, "
            "and give the address that it prints, such as tcp://127.0.0.1:8786"
        ) from None


def _run_all(
    client: Any, tasks: Sequence[Task], address: str, notify: Callable[[str], None]
) -> Iterator[tuple[int, TaskResult]]:
    """Only a few tasks for each thread are sent ahead, since each carries its scenario's files."""
    from concurrent.futures import CancelledError

    from distributed import as_completed

    waiting, sent, ending = enumerate(tasks), {}, as_completed(loop=client.loop)

    def send_more() -> None:
        threads = sum(client.nthreads().values())
        if not threads:
            notify(f"the scheduler has no workers yet; waiting for `dask worker {address}`")
        for index, task in islice(waiting, max(2 * threads + 2 - len(sent), 0)):
            future = client.submit(_perform, task, __version__, pure=False)
            sent[future] = index
            ending.add(future)

    try:
        if tasks:
            send_more()
        for future in ending:
            if future.status == "error":  # not the run's own error, which is in its outcome
                outcome = TaskResult(error=f"Dask could not make the run: {future.exception()!r}")
            else:
                outcome = future.result()
            yield sent.pop(future), outcome
            send_more()
    except (OSError, CancelledError, RuntimeError):
        raise RunError(
            f"--scheduler {address}: the connection was lost; finished runs are kept, "
            "and the same command does the rest"
        ) from None
