"""Carry a fitted model into SUMO: steer runs until their trims have settled, and take the mean of those."""

from collections.abc import Callable

import numpy as np

from ...analysis.formatting import percent
from .steering import Gains

TRIMMING_RUNS, JUDGED_RUNS = 9, 3  # at most, and then. Runs differ as days do, so their mean is judged
FIRST_SEED = 1001  # so that the seeds that people use are not those that the model was trimmed on
_FIRM, _GENTLE = Gains(1500.0, 3000.0), Gains(2400.0)  # until the trims have settled, and from then on
_SETTLED = 0.035  # the largest change of a trim that chance explains
_LEAST_RUNS, _ENOUGH = 2, 6 * 3600.0  # settled runs, and s of queue in them, for that chance to even out


def trim_for_sumo(
    zones: int, jammed: float, steer: Callable[[np.ndarray, Gains, int], np.ndarray], tell: Callable[[str], None]
) -> list[float]:
    """The factor on each zone's capacity with which SUMO comes nearest to the cell model.

    `jammed` is the seconds for which that has a queue. `steer` makes a run from the logarithms of trims, gains and
    a seed, and gives better ones. `tell` hears of each run.
    """
    trims, settled = np.zeros(zones), 0
    for turn in range(TRIMMING_RUNS):
        change = steer(trims, _GENTLE if settled else _FIRM, FIRST_SEED + turn) - trims
        tell(f"trims move by up to {percent(most := np.abs(change).max())}")
        settled += most < _SETTLED
        trims = (trims + change / max(settled, 1)).round(4)
        if settled >= _LEAST_RUNS and not 0 < settled * jammed < _ENOUGH:
            break
    return np.exp(trims).tolist()
