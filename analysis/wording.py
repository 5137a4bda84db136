"""Numbers as people read them."""

import math
from collections.abc import Mapping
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


def mean_and_difference(row: Mapping[Any, Any], seeds: int) -> tuple[str, str]:
    """Of a row from `compare`. A mean over fewer than `seeds` says so, since the others may be the worst."""
    mean = with_interval(row["mean"], row["low"], row["high"])
    change = with_interval(row["difference"], row["difference_low"], row["difference_high"], "+")
    fewer = f" ({row['seeds']} of {seeds} seeds)" if 0 < row["seeds"] < seeds else ""
    return mean + fewer, change if row["pairs"] else ""


def title(measure: str) -> str:
    name, unit = MEASURES[measure]
    return f"{name} ({unit})" if unit else name
