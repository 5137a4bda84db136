"""Write a run folder."""

import csv
import json
import os
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...networks.tools import OUTPUTS
from ...scenarios.scenario import SCENARIO_FILE
from ...traffic.errors import InputError, RunError
from ...traffic.record import COLUMNS, FORMAT, Columns, RunRecord
from .csv_escape import as_text
from .manifest import WRITTEN_FILE, files_in, note_written, remove, still_as_written

SUMMARY_FILE = "summary.json"
REPORT_FILE = "report.html"
_LOCK_FILE = "running.lock"
_BATCH = 100_000  # rows that are turned into text at once
_PAIRED_RUNS = "baseline", "as-is"  # run folders inside a run folder
_RESULTS = *(f"{name}.csv" for name in COLUMNS), REPORT_FILE


def claim_folder(folder: Path, marker: str = SUMMARY_FILE, force: bool = False) -> None:
    """Make sure of a folder to write in. `force` allows one that holds `marker`, and so is ours."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        is_empty = all(path.name == _LOCK_FILE for path in folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}; choose another --out folder") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: the folder is read-only; choose another --out folder")
    if not is_empty and not (folder / marker).is_file():
        raise InputError(f"{folder}: the folder holds other files; choose a new or empty --out folder")
    if not is_empty and not force:
        raise InputError(f"{folder}: the folder holds earlier results; choose another --out, or add --force")


@contextmanager
def failing_plainly(folder: Path | None) -> Iterator[None]:
    """Turn a full disk, or any other failure to write, into one message."""
    try:
        yield
    except OSError as error:
        place = (
            error.filename2
            or error.filename
            or (f"{folder}, or a temporary file" if folder else "a temporary file")
        )
        raise RunError(f"{place}: {error.strerror or error}; see to that, and repeat the command") from None


@contextmanager
def claimed_for_run(folder: Path, save: Callable[[Path], object], force: bool = False) -> Iterator[None]:
    """Keep other runs out of a folder, mark it as running, and have `save` write the scenario into it.

    With `force`, whatever an earlier run wrote there is removed, and nothing else.
    """
    from filelock import FileLock, Timeout

    claim_folder(folder, force=True)  # first, so that no lock is put among somebody else's files
    lock = FileLock(folder / _LOCK_FILE, thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder}: a run is going on there now; wait for it, or choose another --out") from None
    owner = os.getpid()
    try:
        claim_folder(folder, force=force)
        _begin_run(folder, save)
        yield
    finally:
        if os.getpid() == owner:  # and not a forked copy, which leaves its parent's lock alone
            with suppress(OSError):
                (folder / _LOCK_FILE).unlink()
            lock.release()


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
        files.update(_inputs(folder), _sumo_outputs(folder, summary))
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


def _sumo_outputs(folder: Path, summary: dict[str, Any]) -> list[Path]:
    return list(files_in([folder / OUTPUTS])) if "undeparted" in summary else []


def draft_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.part")


def write_whole(path: Path, text: str, errors: str = "strict") -> Path:
    """All at once, so that a reader never sees half of it."""
    try:
        draft_of(path).write_text(text, encoding="utf-8", errors=errors, newline="")
    except OSError:
        draft_of(path).unlink(missing_ok=True)
        raise
    return draft_of(path).replace(path)


def write_summary(summary: dict[str, object], folder: Path) -> None:
    write_whole(folder / SUMMARY_FILE, json.dumps(summary, indent=2, allow_nan=False) + "\n")


def note_failure(folder: Path, error: BaseException) -> None:
    """Mark a run that ended without a record, so that it does not look as if it were still going."""
    status = "interrupted" if isinstance(error, KeyboardInterrupt) else "failed"
    with suppress(OSError):
        write_summary({"format": FORMAT, "complete": False, "status": status, "error": str(error) or None}, folder)


def write_record(record: RunRecord, folder: Path) -> None:
    """The summary goes last: a folder whose summary says "complete" has all its tables."""
    for name in COLUMNS:
        _write_table(record.arrays(name), COLUMNS[name], folder / f"{name}.csv")
    if (outputs := _sumo_outputs(folder, record.summary)) and (folder / SCENARIO_FILE).exists():
        began = (folder / SCENARIO_FILE).stat().st_mtime_ns  # an older file is the user's
        note_written(folder, (file for file in outputs if file.stat().st_mtime_ns >= began))
    write_summary(record.summary, folder)


def _write_table(data: Columns, types: Mapping[str, str], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(data)
        for start in range(0, len(next(iter(data.values()))), _BATCH):
            cells = (_cells(values[start : start + _BATCH], types.get(key)) for key, values in data.items())
            writer.writerows(zip(*cells, strict=True))


def _cells(values: np.ndarray, kind: str | None) -> list[Any]:
    """A missing value is None, which leaves its cell empty."""
    if values.dtype == object:
        texts = {value: as_text(value) for value in set(values) if isinstance(value, str)}
        return list(map(texts.get, values))
    if values.dtype != float or not ((is_missing := np.isnan(values)).any() or kind == "Int64"):
        return values.tolist()
    cells = (np.nan_to_num(values).astype(int) if kind == "Int64" else values).astype(object)
    cells[is_missing] = None
    return cells.tolist()


@contextmanager
def new_folder(parent: Path, name: str) -> Iterator[Path]:
    """Make a folder that did not exist, numbered if the name is taken. If it is left empty, it goes again."""
    had_parent = parent.exists()
    folder = _make_numbered(parent, re.sub(r"[^\w.-]+", "-", name))
    try:
        yield folder
    finally:
        with suppress(OSError):
            folder.rmdir()
            if not had_parent:
                parent.rmdir()


def _make_numbered(parent: Path, stem: str) -> Path:
    number = 1
    while True:
        folder = parent / (stem if number == 1 else f"{stem}-{number}")
        try:
            folder.mkdir(parents=True)  # of several processes, one succeeds
            return folder
        except FileExistsError:
            number += 1
        except OSError as error:
            raise InputError(f"{folder}: {error.strerror}; name a folder with --out") from None
