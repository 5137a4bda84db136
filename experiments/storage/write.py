"""Write a run folder."""

import json
import os
import re
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ...traffic.errors import InputError
from ...traffic.record import COLUMNS, FORMAT, RunRecord
from .csv_escape import as_text, with_cells
from .manifest import WRITTEN_FILE, files_in, note_written, remove, still_as_written

SUMMARY_FILE = "summary.json"
SCENARIO_FILE = "scenario.toml"
REPORT_FILE = "report.html"
_SUMO_OUTPUTS = "outputs"  # the folder of what an attached scenario has SUMO write
_PAIRED_RUNS = "baseline", "as-is"  # run folders inside a run folder
_RESULTS = *(f"{name}.csv" for name in COLUMNS), REPORT_FILE


def claim_folder(folder: Path, marker: str = SUMMARY_FILE, force: bool = False) -> None:
    """Make sure of a folder to write in. `force` allows one that holds `marker`, and so is ours."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        is_empty = not any(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}; choose another --out folder") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: the folder is read-only; choose another --out folder")
    if not is_empty and not (folder / marker).is_file():
        raise InputError(f"{folder}: the folder holds other files; choose a new or empty --out folder")
    if not is_empty and not force:
        raise InputError(f"{folder}: the folder holds earlier results; choose another --out, or add --force")


def begin_run(folder: Path, save: Callable[[Path], object], force: bool = False) -> None:
    """Claim a run folder, mark it as running, and have `save` write the scenario into it.

    With `force`, whatever an earlier run wrote there is removed, and nothing else.
    """
    claim_folder(folder, force=force)
    summary_file = folder / SUMMARY_FILE
    if not summary_file.exists() or not force:
        try:
            summary_file.touch(exist_ok=False)  # of two runs that found the folder empty, only one gets here
        except FileExistsError:
            raise InputError(f"{folder}: another run has just begun there; choose another --out") from None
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
    inputs = _inputs(folder)
    saved = {file for file in inputs if file.stat().st_mtime_ns != stamps.get(file)}
    # A run that is repeated in its own folder saves no new copy, and goes on using the earlier one.
    renewed = {file.relative_to(folder).parts[0] for file in saved}
    ours = saved | {it for it in earlier_files & set(inputs) if it.relative_to(folder).parts[0] not in renewed}
    remove(folder, earlier_files - {*ours, summary_file, folder / SCENARIO_FILE})
    if (unused := folder / "network" / _SUMO_OUTPUTS).is_dir() and not any(files_in([unused.parent])):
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
    else:  # release 0.1.0 kept no list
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
    return list(files_in([folder / _SUMO_OUTPUTS])) if "undeparted" in summary else []


def draft_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.part")


def write_whole(path: Path, text: str, errors: str = "strict") -> Path:
    """All at once, so that a reader never sees half of it."""
    draft_of(path).write_text(text, encoding="utf-8", errors=errors, newline="")
    return draft_of(path).replace(path)


def write_summary(summary: dict[str, object], folder: Path) -> None:
    write_whole(folder / SUMMARY_FILE, json.dumps(summary, indent=2, allow_nan=False) + "\n")


def write_record(record: RunRecord, folder: Path) -> None:
    """The summary goes last: a folder whose summary says "complete" has all its tables."""
    for name in COLUMNS:
        table = with_cells(getattr(record, name), as_text)
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
    if (outputs := _sumo_outputs(folder, record.summary)) and (folder / SCENARIO_FILE).exists():
        began = (folder / SCENARIO_FILE).stat().st_mtime_ns  # an older file is the user's
        note_written(folder, (file for file in outputs if file.stat().st_mtime_ns >= began))
    write_summary(record.summary, folder)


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
