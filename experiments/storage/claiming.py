"""Take a folder for a command's results: keep other commands out, and clear away an earlier run."""

import json
import os
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ...networks.tools import OUTPUTS
from ...scenarios.scenario import SCENARIO_FILE
from ...traffic.errors import InputError
from ...traffic.record import COLUMNS, FORMAT
from .manifest import WRITTEN_FILE, files_in, note_written, remove, still_as_written
from .write import REPORT_FILE, SUMMARY_FILE, draft_of, note_failure, sumo_outputs, unusable, write_summary

_LOCK_FILE = "running.lock"
_PAIRED_RUNS = "baseline", "as-is"  # run folders inside a run folder
_RESULTS = *(f"{name}.csv" for name in COLUMNS), REPORT_FILE


def claim_folder(folder: Path, marker: str = SUMMARY_FILE, force: bool = False) -> None:
    """Make sure of a folder to write in. `force` allows one that holds `marker`, and so is ours."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        is_empty = all(path.name == _LOCK_FILE for path in folder.iterdir())
    except OSError as error:
        raise unusable(folder, error, "choose another --out folder") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: the folder is read-only; choose another --out folder")
    if not is_empty and not (folder / marker).is_file():
        raise InputError(f"{folder}: the folder holds other files; choose a new or empty --out folder")
    if not is_empty and not force:
        raise InputError(f"{folder}: the folder holds earlier results; choose another --out, or add --force")


@contextmanager
def locked(folder: Path, if_taken: str) -> Iterator[None]:
    """Hold a folder, or refuse with the message `if_taken`. The system frees it however the process ends."""
    from filelock import FileLock, Timeout

    lock, owner = FileLock(folder / _LOCK_FILE, thread_local=False), os.getpid()
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder}: {if_taken}") from None
    except (OSError, NotImplementedError):
        pass  # the file system has no locks
    try:
        yield
    finally:
        if os.getpid() == owner:  # and not a forked copy, which leaves its parent's lock alone
            with suppress(OSError):
                (folder / _LOCK_FILE).unlink()
            lock.release()


@contextmanager
def claimed_for_run(folder: Path, save: Callable[[Path], object], force: bool = False) -> Iterator[None]:
    """Keep other runs out of a folder, mark it as running, and have `save` write the scenario into it.

    With `force`, whatever an earlier run wrote there is removed, and nothing else.
    """
    claim_folder(folder, force=True)  # first, so that no lock is put among somebody else's files
    with locked(folder, "a run is going on there now; wait for it, or choose another --out"):
        claim_folder(folder, force=force)
        _begin_run(folder, save)
        yield


def _begin_run(folder: Path, save: Callable[[Path], object]) -> None:
    summary_file = folder / SUMMARY_FILE
    if not summary_file.exists():
        summary_file.touch()
    elif _our_summary(folder) is None:
        raise InputError(f"{summary_file} is not the summary of a run; choose a new or empty --out folder")
    elif (folder / "result.json").exists() and (folder / "../../sweep.json").exists():
        raise InputError(f"{folder}: the run belongs to a sweep, whose results rest on it; choose another --out")
    earlier_summary, earlier_files = summary_file.read_bytes(), _files_of_run(folder)
    stamps = {file: file.stat().st_mtime_ns for file in files_in(folder.iterdir())}
    write_summary({"format": FORMAT, "complete": False, "status": "running"}, folder)
    try:
        save(folder)
    except InputError:
        summary_file.write_bytes(earlier_summary) if earlier_summary else summary_file.unlink()
        raise
    except BaseException as error:
        note_failure(folder, error)
        raise
    inputs = _inputs(folder)
    saved = {file for file in inputs if file.stat().st_mtime_ns != stamps.get(file)}
    # A run that is repeated in its own folder saves no new copy, and goes on using the earlier one.
    renewed = {file.relative_to(folder).parts[0] for file in saved}
    ours = saved | {it for it in earlier_files & set(inputs) if it.relative_to(folder).parts[0] not in renewed}
    remove(folder, earlier_files - {*ours, summary_file, folder / SCENARIO_FILE})
    if (unused := folder / "network" / OUTPUTS).is_dir() and not any(files_in([unused.parent])):
        with suppress(OSError):  # a saved SUMO scenario comes with an empty folder for its outputs
            unused.rmdir()
            unused.parent.rmdir()
    if inputs:
        note_written(folder, sorted(ours))


def _our_summary(folder: Path) -> dict[str, Any] | None:
    """None if there is no summary, or it is another program's. A damaged one of ours is empty."""
    try:
        text = (folder / SUMMARY_FILE).read_bytes()
    except OSError:
        return None
    try:
        summary = json.loads(text)
    except ValueError:
        return {} if not text or (folder / SCENARIO_FILE).is_file() else None
    return summary if isinstance(summary, dict) and {"format", "complete", "status"} <= summary.keys() else None


def _files_of_run(folder: Path) -> set[Path]:
    """All that a run wrote into this folder, and that was made from it."""
    if (summary := _our_summary(folder)) is None:
        return set()
    names = SUMMARY_FILE, SCENARIO_FILE, WRITTEN_FILE, *_RESULTS
    files = {file for name in names for file in (folder / name, draft_of(folder / name)) if file.is_file()}
    if (folder / WRITTEN_FILE).exists():
        files.update(still_as_written(folder))
    else:  # the first release kept no list
        files.update(_inputs(folder), sumo_outputs(folder, summary))
    paired = (folder / name for name in _PAIRED_RUNS if not (folder / name).is_symlink())
    return files.union(*map(_files_of_run, paired))


def _inputs(folder: Path) -> list[Path]:
    """The copies that the folder's scenario names: a plug-in, a demand file, the folder of a SUMO scenario."""
    try:
        scenario = tomllib.loads((folder / SCENARIO_FILE).read_text(encoding="utf-8"))
        names = {
            scenario.get("policy", {}).get("name", "").rpartition(":")[0],
            scenario.get("demand", {}).get("file", ""),
            scenario.get("network", {}).get("config", "").partition("/")[0],
        }
    except (OSError, ValueError, AttributeError, TypeError):
        return []
    return list(files_in(path for path in sorted(folder.iterdir()) if path.name in names))
