"""Carry a fitted model into SUMO: steered runs put its queues in their places, and plain ones check their size.

Steering brings a breakdown on and then softens it, so the delay of a run that is left alone may still differ.
"""

from collections.abc import Callable
from itertools import count

import numpy as np

from ...analysis.bottlenecks.calibration import MOST_DELAY_ERROR
from ...analysis.formatting import percent
from .steering import MOST_TRIM, Gains, Steering

MOST_RUNS = 12
JUDGED_RUNS = 3  # plain ones at a time. Runs differ as days do, so their mean is judged
FIRST_SEED = 1001  # of the steered runs. The plain ones count from 1
_FIRM, _GENTLE = Gains(1500.0, 3000.0), Gains(2400.0)  # until the trims have settled, and from then on
_MOST_FIRM, _GENTLE_RUNS = 4, 2
_SETTLED = 0.07  # the largest change of a trim after which the next run will be near
_STEEPER = 2.0  # than in cells is the growth of SUMO's delay, as a narrower head also loses more in its queue
_MOST_STEP = 0.04  # of a trim, after plain runs


def trim_for_sumo(
    steering: Steering,
    steer: Callable[[np.ndarray, Gains, int], np.ndarray],
    judge: Callable[[list[float], list[int]], float],
    tell: Callable[[str], None],
) -> list[float]:
    """The factor on each zone's capacity with which SUMO comes nearest to the road. They were the last judged.

    `steer` makes a run from the logarithms of trims, gains and a seed, and gives better ones. `judge` makes a
    plain run of some trims for each seed, and gives the share by which their delay exceeds the road's.
    """
    trims, seeds = np.zeros(len(steering.is_head)), count(FIRST_SEED)

    def steered(gains: Gains, part: float) -> float:
        nonlocal trims
        change = steer(trims, gains, next(seeds)) - trims
        trims = (trims + part * change).round(4)
        tell(f"steered; it asks for capacities up to {percent(most := np.abs(change).max())} different")
        return most

    for _ in range(_MOST_FIRM):
        if steered(_FIRM, 1) < _SETTLED:
            break
    for turn in range(1, _GENTLE_RUNS + 1):
        steered(_GENTLE, 1 / turn)  # which leaves their mean

    rounds = (MOST_RUNS - (next(seeds) - FIRST_SEED)) // JUDGED_RUNS
    step, growth, before = 0.0, _STEEPER * steering.growth, 0.0
    for turn in range(rounds):
        trims = (trims + step * steering.is_head).clip(-MOST_TRIM, MOST_TRIM).round(4)
        excess = judge(np.exp(trims).tolist(), [turn * JUDGED_RUNS + it + 1 for it in range(JUDGED_RUNS)])
        if abs(excess) <= MOST_DELAY_ERROR or growth <= 0:
            break
        if step and (shown := (before - excess) / step) > growth / 2:  # SUMO's own, unless chance hides it
            growth = shown
        step, before = float(np.clip(excess / growth, -_MOST_STEP, _MOST_STEP)), excess
    return np.exp(trims).tolist()
