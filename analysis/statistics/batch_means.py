"""Confidence intervals for the long-run mean of a correlated series, by batch means."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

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
