"""Long runs by batch means: a test of whether queues stay bounded, and a search for the most such demand."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .comparison import half_width

CONFIDENCE = 0.998  # two-sided, so each verdict is a one-sided test at 0.1 %
RUNAWAY = 100_000  # vehicles
PATIENCE = 1500  # vehicles: a run counts as bounded once growth at the tolerance would have added so many
BATCHES = 32
WARM_UP = 2  # of them


class Batches(NamedTuple):
    means: np.ndarray  # [batch, series], after the warm-up
    length: int  # steps in each

    @property
    def steps(self) -> int:
        """Taken so far, the warm-up included."""
        return BATCHES * self.length

    @property
    def totals(self) -> np.ndarray:
        return self.means.sum(axis=1)


def doubling_batches(advance: Callable[[int], np.ndarray], length: int) -> Iterator[Batches]:
    """The batches of one run that goes on for ever, each time after doubling it.

    `advance` takes so many steps and returns their means. The number of batches stays fixed, so they become
    independent as they grow, and memory does not grow at all.
    """
    means: list[np.ndarray] = []
    while True:
        means += [advance(length) for _ in range(BATCHES - len(means))]
        yield Batches(np.array(means[WARM_UP:]), length)
        means = [(first + second) / 2 for first, second in zip(means[::2], means[1::2], strict=True)]
        length *= 2


class Limit(NamedTuple):
    """The multiple of a demand beyond which queues grow."""

    scale: float
    low: float
    high: float


def verdict(batches: Batches, tolerance: float) -> bool | None:
    """Whether the queues are bounded, or None if the run is too short to tell.

    A t-test on the growth of the total queue from batch to batch. The queues are saturated if it is
    significantly above 0, and bounded if it is significantly below `tolerance`, in vehicles per step.
    """
    rises = np.diff(batches.totals)
    growth, margin = rises.mean() / batches.length, half_width(rises, CONFIDENCE) / batches.length
    # Under heavy overload Renewal's cycles outgrow the batches, and their swings hide the growth from the test.
    if growth > margin or rises.sum() > RUNAWAY:
        return False
    return True if growth + margin < tolerance else None


def stays_bounded(run: Iterable[Batches], tolerance: float) -> bool:
    """Follow a run until there is a verdict.

    An early "bounded" is not believed. Just beyond its limit, Renewal can keep its queues short for
    100,000 steps, until chance makes one cycle so long that it never recovers.
    """
    verdicts = ((verdict(batches, tolerance), batches.steps * tolerance >= PATIENCE) for batches in run)
    return next(found for found, is_long in verdicts if found is False or (found and is_long))


def find_limit(
    is_bounded: Callable[[float, float], bool],
    ceiling: float,
    precision: float,
    progress: Callable[[float], None] | None = None,
) -> Limit:
    """Bisect between 0 and `ceiling`, until the interval is within ± `precision` of its middle, as a share.

    `is_bounded` takes a scale and a tolerance. Demand that is a share e too high makes queues grow by about
    e vehicles a step. The lower end allows for twice the excess that the tolerance could so hide.
    """
    low, high, hidden = 0.0, ceiling, precision / 2
    while high - low > precision * max(high, ceiling / 100):
        middle = (low + high) / 2
        low, high = (middle, high) if is_bounded(middle, hidden / 2) else (low, middle)
        if progress:  # the halvings made, of those needed
            progress(min(math.log((high - low) / ceiling) / math.log(precision * high / ceiling), 1.0))
    return Limit((low + high) / 2, low * (1 - hidden), high)
