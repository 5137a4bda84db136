"""Which exit the vehicles of each on-ramp take."""

from collections.abc import Sequence

import numpy as np

from .errors import InputError


def checked_routing(
    reachable: np.ndarray, numbers: Sequence[int], is_ring: bool, rows: list[list[float]] | None
) -> np.ndarray:
    """Check a user's routing. Without one, every exit that is `reachable[ramp, exit]` gets an equal share."""
    if rows is None:
        return reachable / reachable.sum(axis=1, keepdims=True)
    ramps, exits = reachable.shape
    entry, end = ("", "") if is_ring else (", the entry first", ", the end of the road last")
    if len(rows) != ramps:
        raise InputError(f"demand.routing has {len(rows)} rows; give {ramps}, one for each on-ramp{entry}")
    for number, (row, ramp, can_reach) in enumerate(zip(rows, numbers, reachable, strict=True), 1):
        place = f"demand.routing row {number}"
        if len(row) != exits:
            raise InputError(f"{place} has {len(row)} values; give {exits}, one for each off-ramp{end}")
        if abs(sum(row) - 1) > 1e-6:
            raise InputError(f"{place} sums to {sum(row):.7g}; each row must sum to 1")
        if len(upstream := np.flatnonzero((np.array(row) > 0) & ~can_reach)):
            cause = f"sends vehicles from on-ramp {ramp} upstream, to off-ramp {upstream[0] + 1}"
            raise InputError(f"{place} {cause}; make that share 0")
    return np.array(rows, dtype=float)
