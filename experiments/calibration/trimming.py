"""Carry a fitted model into SUMO: steer runs firmly until the trims settle, and average some gentle ones."""

from collections.abc import Callable

import numpy as np

from ...analysis.formatting import percent
from .steering import Gains

TRIMMING_RUNS, JUDGED_RUNS = 9, 3  # at most, and then. Runs differ as days do, so their mean is judged
FIRST_SEED = 1001  # so that the seeds that people use are not those that the model was trimmed on
_FIRM, _GENTLE = Gains(1500.0, 3000.0), Gains(2400.0)  # until the trims have settled, and from then on
_SETTLED = 0.07  # the largest change of a trim after which the next run will be near
_LEAST_RUNS, _ENOUGH = 2, 6 * 3600.0  # gentle runs, and s of queue in them, for their chance to even out


def trim_for_sumo(
    zones: int, jammed: float, steer: Callable[[np.ndarray, Gains, int], np.ndarray], tell: Callable[[str], None]
) -> list[float]:
    """The factor on each zone's capacity with which SUMO comes nearest to the cell model.

    `jammed` is the seconds for which that has a queue. `steer` makes a run from the logarithms of trims, gains and
    a seed, and gives better ones. `tell` hears of each run.
    """
    trims, gentle = np.zeros(zones), 0  # the number of the coming run among the gentle ones
    for turn in range(TRIMMING_RUNS):
        change = steer(trims, _GENTLE if gentle else _FIRM, FIRST_SEED + turn) - trims
        trims, most = (trims + change / max(gentle, 1)).round(4), np.abs(change).max()
        tell(f"trims move by up to {percent(most / max(gentle, 1))}")
        if gentle >= _LEAST_RUNS and not 0 < gentle * jammed < _ENOUGH:
            break
        gentle += gentle > 0 or most < _SETTLED
    return np.exp(trims).tolist()
