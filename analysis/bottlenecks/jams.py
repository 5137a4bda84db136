"""How far back a merge's jam reaches."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...traffic.record import RunRecord
from ..measures.speed_field import CELL, PERIOD, corridor_of, speed_field, speed_limit
from .breakdown import free_speed_of

JAMMED = 0.5  # of the free speed
_NEAR = 300.0  # m: a jam this close behind a merge is at that merge


class Reach(NamedTuple):
    """How far a merge's jam went back. NaN where the run recorded no speeds."""

    length: float = math.nan  # m behind the merge, at its longest
    exit_blocked: float = math.nan  # s in which it stood at any exit
    is_at_entry: bool = False  # it reached the start of the road, and may have been longer


def jam_reach(record: RunRecord, on_ramp: int, spans: Sequence[tuple[float, float]]) -> Reach:
    """Follow the slow cells that hang together with those at the merge during `spans`, in seconds."""
    from scipy.ndimage import binary_dilation, label

    corridor = corridor_of(record, on_ramp)
    if corridor is None or (field := speed_field(record, corridor.number)).isna().all(axis=None):
        return Reach()
    merge, is_ring = corridor.merges[on_ramp], record.summary["road"]["shape"] == "ring"

    def behind(positions: Any) -> np.ndarray:
        distances = merge - np.asarray(positions, dtype=float)
        return distances % corridor.length if is_ring else distances

    field = field.set_axis(behind(field.index)).sort_index().loc[0:]
    distances, times = field.index.to_numpy(), field.columns.to_numpy()
    limit = speed_limit(record, on_ramp)
    free_speeds = np.array([free_speed_of(speeds, limit) for _, speeds in field.iterrows()])
    is_slow = field.to_numpy() < JAMMED * free_speeds[:, None]
    # Stop-and-go waves have faster cells between them, and are one jam all the same.
    touching = np.ones((3, 3), bool)
    jams = np.zeros(is_slow.shape, int)
    label(binary_dilation(is_slow, touching), touching, output=jams)
    is_during = np.any([(times > start) & (times <= end) for start, end in spans], axis=0)
    is_own = is_slow & np.isin(jams, jams[distances <= _NEAR][:, is_during])
    is_own &= times > spans[0][0]
    if not is_own.any():
        return Reach(0.0, 0.0)
    # An exit is blocked when the cell that leads up to it is jammed.
    rows = [row for way in behind(corridor.exits) if way > 0 and (row := distances.searchsorted(way)) < len(field)]
    length = min(float(distances[is_own.any(axis=1)].max() + CELL / 2), corridor.length)
    is_at_entry = not is_ring and bool(is_own[-2:].any())
    return Reach(length, float(is_own[rows].any(axis=0).sum() * PERIOD), is_at_entry)
