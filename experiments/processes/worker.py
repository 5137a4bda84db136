"""The program of a worker process: tasks come in on standard input, and outcomes go back.

Both carry their files with them, so a worker needs no disk in common with the sweep.
"""

import os
import pickle
import shutil
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import SimpleQueue
from typing import Any, Protocol

Files = dict[str, bytes]  # a folder's contents, by relative path


@dataclass(frozen=True)
class TaskResult:
    files: Files = field(default_factory=dict)  # the run folder, as far as it got
    measures: dict[str, float | None] = field(default_factory=dict)
    error: str | None = None
    accounts: dict[str, Any] = field(default_factory=dict)  # what shows whether two runs can be paired
    warnings: list[str] = field(default_factory=list)


class Task(Protocol):
    """Work that can be pickled."""

    def perform(self) -> TaskResult: ...


def read_files(folder: Path) -> Files:
    paths = sorted(path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def write_files(files: Files, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def serve(scratch: str) -> None:
    """Work until standard input closes, as it does however the parent ends."""
    tempfile.tempdir = scratch
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever SUMO or a policy prints goes to the log, not among the replies
    tasks: SimpleQueue[Task] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(requests))
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
            os._exit(0)

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    while True:
        outcome = tasks.get().perform()
        with suppress(OSError):  # a full disk, which the outcome tells of
            sys.stdout.flush()
        try:
            pickle.dump(outcome, replies)
            replies.flush()
        except BrokenPipeError:  # the parent is gone, and the listener is clearing up
            listener.join()
