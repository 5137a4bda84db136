"""Write a run folder."""

import csv
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from ...networks.tools import OUTPUTS
from ...scenarios.scenario import SCENARIO_FILE
from ...traffic.errors import FULL_DISK, InputError, RampmeterError, RunError
from ...traffic.record import COLUMNS, FORMAT, Columns, RunRecord
from .csv_escape import as_text
from .manifest import files_in, note_written

SUMMARY_FILE = "summary.json"
REPORT_FILE = "report.html"
_BATCH = 100_000  # rows that are turned into text at once


@contextmanager
def failing_plainly(folder: Path | None) -> Iterator[None]:
    """Turn a full disk, or any other failure to write, into one message."""
    try:
        yield
    except OSError as error:
        place = error.filename2 or error.filename or (folder and f"{folder}, or a temporary file")
        cause = f"{place or 'a temporary file'}: {error.strerror or error}"
        raise RunError(f"{cause}; see to that, and repeat the command") from None


def unusable(path: Path, error: OSError, cure: str) -> RampmeterError:
    """The error for a file or folder that cannot be made. A full disk is no fault of the input."""
    kind = RunError if error.errno in FULL_DISK else InputError
    return kind(f"{path}: {error.strerror}; {cure}")


def sumo_outputs(folder: Path, summary: dict[str, Any]) -> list[Path]:
    """The files in a run's `outputs/`. A one-lane run, whose summary has no `undeparted`, writes none."""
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
    if (outputs := sumo_outputs(folder, record.summary)) and (folder / SCENARIO_FILE).exists():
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
    had_parent, stem = parent.exists(), re.sub(r"[^\w.-]+", "-", name)
    folder, numbers = parent / stem, count(2)
    while True:
        try:
            folder.mkdir(parents=True)  # of several processes, one succeeds
            break
        except FileExistsError:
            folder = parent / f"{stem}-{next(numbers)}"
        except OSError as error:
            raise unusable(folder, error, "name a folder with --out") from None
    try:
        yield folder
    finally:
        with suppress(OSError):
            folder.rmdir()
            if not had_parent:
                parent.rmdir()
