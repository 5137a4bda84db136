"""On-ramps as a record numbers them."""

from collections.abc import Mapping
from typing import Any

from ...traffic.errors import InputError
from ...traffic.record import RunRecord


def ramp_numbers(record: RunRecord) -> list[int]:
    return [ramp["number"] for ramp in record.summary["road"]["on_ramps"]]


def check_ramp(record: RunRecord, on_ramp: int) -> None:
    """A wrong number would otherwise give an empty table, which looks like a clean result."""
    if on_ramp not in (numbers := ramp_numbers(record)):
        raise InputError(f"the run has no on-ramp {on_ramp!r}; choose from {', '.join(map(str, numbers))}")


def ramp_name(ramp: Mapping[str, Any]) -> str:
    """Such as "Ramp 2", or "Ramp 2 (Main St)", for an entry of a summary's on-ramps."""
    return f"Ramp {ramp['number']}" + (f" ({ramp['name']})" if ramp.get("name") else "")


def ramp_outline(record: RunRecord, on_ramp: int) -> dict[str, Any]:
    check_ramp(record, on_ramp)
    return record.summary["road"]["on_ramps"][ramp_numbers(record).index(on_ramp)]
