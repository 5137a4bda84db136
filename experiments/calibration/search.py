"""Least squares on a rugged surface.

Whether a queue forms at some place can turn on a few vehicles, so slopes mislead, and scipy's solvers shrink
their steps until they stand still. Here each round takes its slopes over another distance and tries steps of many
lengths, in the manner of Levenberg and Marquardt. The best of everything that was tried is kept.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

_DAMPINGS = np.geomspace(1, 30_000, 12)
_REACHES = 0.25, 0.5, 0.1  # of the nudges, in turn
_PAIRS = 3  # of opposite wobbles
_GAIN = 0.002  # of the cost. A stage ends once a turn of all reaches has gained less

Errors = Callable[[np.ndarray, float], np.ndarray]


def search(
    errors: Errors,
    doubts: np.ndarray,
    stages: Sequence[tuple[float, int]],
    progress: Callable[[float], None],
) -> np.ndarray:
    """The unknowns for which `errors(unknowns, by_speed)` are least, even if each is off by about its `doubts`.

    A fit must not rest on which of two places happens to jam first. So each round judges its steps with new
    wobbles of that size. Each stage gives `by_speed`, and the most rounds.
    """
    best, done, total = np.zeros(len(doubts)), 0, sum(rounds for _, rounds in stages)
    for by_speed, rounds in stages:
        gains = []
        for turn in range(done, done := done + rounds):
            wobbles = doubts * np.random.default_rng([turn, 1]).normal(size=(_PAIRS, len(doubts)))
            cost = partial(_cost, errors, by_speed, [*wobbles, *-wobbles])
            before, best = cost(best), improve(lambda it, weight=by_speed: errors(it, weight), cost, best, turn)
            gains.append(1 - cost(best) / before)
            progress((turn + 1) / total)
            if len(gains) >= len(_REACHES) and sum(gains[-len(_REACHES) :]) < _GAIN:
                break
    return best


def _cost(errors: Errors, by_speed: float, wobbles: list[np.ndarray], unknowns: np.ndarray) -> float:
    return float(sum((errors(unknowns + it, by_speed) ** 2).sum() for it in wobbles))


def improve(
    errors: Callable[[np.ndarray], np.ndarray],
    judge: Callable[[np.ndarray], float],
    start: np.ndarray,
    turn: int,
) -> np.ndarray:
    """One round, in unknowns of about unit size. `errors` gives the slopes, and `judge` the cost of each step."""
    here = errors(start)
    nudges = _REACHES[turn % len(_REACHES)] * np.random.default_rng(turn).choice([-1, 1], len(start))
    nudged = np.array([errors(start + nudge) for nudge in np.diag(nudges)])
    slopes, costs = (nudged - here) / nudges[:, None], (nudged**2).sum(axis=1)
    sizes, axes = np.linalg.eigh(slopes @ slopes.T)
    downhill = axes.T @ (slopes @ here)
    steps = [-axes @ (downhill / (sizes + damping)) * part for damping in _DAMPINGS for part in (1, 0.5)]
    best, least = start, judge(start)
    for step in steps:
        if (cost := judge(start + step)) < least:
            best, least = start + step, cost
    for at in np.argsort(costs)[: min((costs < here @ here).sum(), len(steps))].tolist():
        step = np.eye(1, len(start), at)[0] * nudges[at]
        if (cost := judge(best + step)) < least:
            best, least = best + step, cost
    return best
