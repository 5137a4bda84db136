"""On-ramps as a record numbers them."""

from ..traffic.errors import InputError
from ..traffic.record import RunRecord


def ramp_numbers(record: RunRecord) -> list[int]:
    return [ramp["number"] for ramp in record.summary["road"]["on_ramps"]]


def check_ramp(record: RunRecord, on_ramp: int) -> None:
    """A wrong number would otherwise give an empty table, which looks like a clean result."""
    if on_ramp not in (numbers := ramp_numbers(record)):
        raise InputError(f"the run has no on-ramp {on_ramp!r}; choose from {', '.join(map(str, numbers))}")
