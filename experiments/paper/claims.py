"""A claim is a range in which a measured quantity should lie. Its verdict follows from the interval."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from ...analysis.formatting import format_number
from ...analysis.statistics.comparison import Interval

# How far from a printed value still counts as the same, as a share of it.
SLOT_TOLERANCE = 0.02  # where the slot model is exact
SUMO_TOLERANCE = 0.10  # where results depend on vehicle parameters that the paper does not give

HOLDS, FAILS, UNDECIDED = "holds", "does not hold", "undecided"


class Range(NamedTuple):
    """Both ends are left out, so that a difference of exactly 0 is not "above 0"."""

    least: float = -math.inf
    most: float = math.inf

    def __str__(self) -> str:
        if self.most == math.inf:
            return f"above {format_number(self.least)}"
        if self.least == -math.inf:
            return f"below {format_number(self.most)}"
        return f"{format_number(self.least)} to {format_number(self.most)}"


POSITIVE = Range(0)


class Claim(NamedTuple):
    statement: str
    quantity: str  # what is measured, with its unit
    measured: Interval
    required: Range = POSITIVE
    remark: str = ""  # what must be read beside the value

    @property
    def verdict(self) -> str:
        """It holds if the whole interval is in the range, and does not if none of it is."""
        low, high = self.measured.low, self.measured.high
        if self.required.least < low and high < self.required.most:
            return HOLDS
        return FAILS if high <= self.required.least or low >= self.required.most else UNDECIDED


def near(value: float, tolerance: float) -> Range:
    return Range(value * (1 - tolerance), value * (1 + tolerance))


def between(value: Any, low: Any, high: Any) -> Interval:
    """An estimate that is not a mean over seeds."""
    return Interval(float(value), float(low), float(high), 1)


def counted(number: Any) -> Interval:
    return between(number, number, number)


def excess(first: Interval, second: Interval) -> Interval:
    """`first` less `second`, from end to far end, for estimates that cannot be paired."""
    return between(first.mean - second.mean, first.low - second.high, first.high - second.low)


def least_of(intervals: Iterable[Interval]) -> Interval:
    """The least of several quantities. It is unknown if any of them is."""
    columns = list(zip(*intervals, strict=True))[:3] or [[math.nan]] * 3
    return between(*(math.nan if any(map(math.isnan, column)) else min(column) for column in columns))
