"""One run of a sweep: its folder, with a result.json that holds its figures and the sizes of its files."""

import json
import shutil
from itertools import count
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ... import __version__
from ...traffic.record import FORMAT
from ..processes.worker import TaskResult, write_files
from ..storage.read import check_shape, damaged, read_json
from ..storage.write import draft_of
from .migrations import upgraded

_RESULT_FILE = "result.json"


class _ResultFile(BaseModel, strict=True):
    error: str | None
    measures: dict[str, float | None]
    sizes: dict[str, int]
    accounts: dict[str, int | str | None] = {}
    warnings: list[str] = []
    version: str = ""


def read_result(run_folder: Path) -> dict[str, Any] | None:
    """None for a run that has not been made. A run whose files have changed since is refused as damaged."""
    if not run_folder.exists():
        return None
    result = read_json(run_folder / _RESULT_FILE)
    check_shape(_ResultFile, result, run_folder / _RESULT_FILE)
    for name, size in result["sizes"].items():
        if not (run_folder / name).is_file() or (run_folder / name).stat().st_size != size:
            raise damaged(run_folder / name, "it is missing, or has changed since the run")
    return upgraded(result, run_folder)


def set_aside(run_folder: Path) -> Path:
    names = (run_folder.with_name(f"{run_folder.name}.damaged{number}") for number in count(1))
    return run_folder.rename(next(name for name in names if not name.exists()))


def store(outcome: TaskResult, run_folder: Path) -> None:
    """A run's folder appears whole or not at all. It takes the place of a failed attempt."""
    result = {
        "format": FORMAT,
        "version": __version__,
        "error": outcome.error,
        "measures": outcome.measures,
        "sizes": {name: len(content) for name, content in outcome.files.items()},
        "accounts": outcome.accounts,
        "warnings": outcome.warnings,
    }
    draft = draft_of(run_folder)
    shutil.rmtree(draft, ignore_errors=True)
    if run_folder.exists():  # renamed first, so that no half-removed run is ever seen
        shutil.rmtree(run_folder.rename(draft))
    try:
        write_files({**outcome.files, _RESULT_FILE: json.dumps(result, indent=2).encode()}, draft)
        draft.rename(run_folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
