"""Numbers as people read them."""

import math
from typing import Any

from .measures import MEASURES

UNKNOWN = "–"


def figure(value: Any, sign: str = "") -> str:
    """Three digits or so, and never an exponent. `sign` may be "+"."""
    if not isinstance(value, int | float) or not math.isfinite(value):
        return UNKNOWN
    if value == 0:
        return "0"
    decimals = 0 if value == int(value) else min(max(2 - math.floor(math.log10(abs(value))), 0), 4)
    return f"{value:{sign},.{decimals}f}"


def with_interval(mean: float, low: float, high: float, sign: str = "") -> str:
    """Such as "96.4 ± 3.12". The interval is left out when there is none, or it has no width."""
    margin = round((high - low) / 2, 9)
    return f"{figure(mean, sign)} ± {figure(margin)}" if margin > 0 else figure(mean, sign)


def title(measure: str) -> str:
    name, unit = MEASURES[measure]
    return f"{name} ({unit})" if unit else name
