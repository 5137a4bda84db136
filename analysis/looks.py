"""Labels and looks for the combinations of a sweep, in figures and pages alike."""

from collections.abc import Mapping, Sequence
from typing import Any

from .style import PALETTE, Look, policy_look

_POLICY_KEYS = "policy.name", "policy"  # of a sweep, and of a benchmark
_LINES, _MARKERS = ("-", "--", "-.", ":"), "osDv^<>pPX*"


def nth_look(label: str, index: int) -> Look:
    return Look(label, PALETTE[index % len(PALETTE)], _LINES[index % 4], _MARKERS[index % len(_MARKERS)])


def combination_label(values: Mapping[str, Any]) -> str:
    """Such as "ALINEA, cycle 5", from the value of each varied key."""
    policies = [policy_look(str(values[key])).label for key in _POLICY_KEYS if key in values]
    others = [
        str(value) if key == "road" else f"{key.rpartition('.')[2]} {value}"
        for key, value in values.items()
        if key not in _POLICY_KEYS
    ]
    return ", ".join(policies + others) or "All runs"


def combination_looks(combinations: Sequence[Mapping[str, Any]]) -> list[Look]:
    """A policy keeps its own colour. It keeps its marker too, unless that would stand for two things."""
    looks = []
    for index, values in enumerate(combinations):
        look = nth_look(combination_label(values), index)
        if own := next((policy_look(str(values[key])) for key in _POLICY_KEYS if key in values), None):
            look = own if len(values) == 1 else look._replace(colour=own.colour)
        taken = {other.marker for other in looks}
        marker = next((each for each in (look.marker, *_MARKERS) if each not in taken), look.marker)
        looks.append(look._replace(marker=marker))
    return looks
