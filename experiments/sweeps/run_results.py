"""One run of a sweep: its folder, with a receipt that holds its figures and the sizes of its files."""

import json
import shutil
from itertools import count
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ...analysis.measures.safety import KINDS
from ...traffic.record import DECIMALS, FORMAT
from ..processes.worker import TaskResult, write_files
from ..storage.migrations import first_encounter_period
from ..storage.read import check_shape, damaged, read_json, read_summary
from ..storage.write import draft_of
from .task import accounts_of

_RECEIPT_FILE = "result.json"


class _Receipt(BaseModel, strict=True):
    error: str | None
    measures: dict[str, float | None]
    sizes: dict[str, int]
    accounts: dict[str, int | str | None] = {}
    warnings: list[str] = []


def read_receipt(run_folder: Path) -> dict[str, Any] | None:
    """None for a run that has not been made."""
    if not run_folder.exists():
        return None
    receipt = read_json(run_folder / _RECEIPT_FILE)
    check_shape(_Receipt, receipt, run_folder / _RECEIPT_FILE)
    for name, size in receipt["sizes"].items():
        if not (run_folder / name).is_file() or (run_folder / name).stat().st_size != size:
            raise damaged(run_folder / name, "it is missing, or has changed since the run")
    return receipt if "accounts" in receipt else _brought_up_to_date(receipt, run_folder)


def _brought_up_to_date(receipt: dict[str, Any], run_folder: Path) -> dict[str, Any]:
    """A receipt of release 0.1.0, which kept no accounts, and took each sample of an encounter for 1 s."""
    if receipt["error"] is not None:
        return {**receipt, "accounts": {}, "warnings": []}
    summary, measures = read_summary(run_folder), dict(receipt["measures"])
    period = first_encounter_period(run_folder, summary)
    for name in (f"unsafe_time_{kind}" for kind in KINDS):
        if (samples := measures.get(name)) is not None:
            measures[name] = period and round(samples * period, DECIMALS)
    return {**receipt, "measures": measures, "accounts": accounts_of(summary), "warnings": []}


def set_aside(run_folder: Path) -> Path:
    names = (run_folder.with_name(f"{run_folder.name}.damaged{number}") for number in count(1))
    return run_folder.rename(next(name for name in names if not name.exists()))


def store(outcome: TaskResult, run_folder: Path) -> None:
    """A run's folder appears whole or not at all. It takes the place of a failed attempt."""
    sizes = {name: len(content) for name, content in outcome.files.items()}
    receipt = {"format": FORMAT, "error": outcome.error, "measures": outcome.measures, "sizes": sizes}
    receipt |= {"accounts": outcome.accounts, "warnings": outcome.warnings}
    draft = draft_of(run_folder)
    if run_folder.exists():
        shutil.rmtree(draft, ignore_errors=True)
        run_folder.rename(draft)
    shutil.rmtree(draft, ignore_errors=True)
    write_files({**outcome.files, _RECEIPT_FILE: json.dumps(receipt, indent=2).encode()}, draft)
    draft.rename(run_folder)
