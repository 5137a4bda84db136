"""When to sample the vehicles, and trajectories of bounded size."""

from typing import Any

import numpy as np

from ...traffic.record import MODE_NAMES, Columns, columns

# `on_ramp` is a ramp's number, or −1 on the mainline. `mode` indexes MODE_NAMES.
SAMPLE = np.dtype([("vehicle", "i4"), ("position", "f8"), ("speed", "f4"), ("on_ramp", "i2"), ("mode", "i1")])
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def sample_step(count: Any, steps: int) -> Any:
    """The step of the sample with this count, from 1, if there is to be one in every so many `steps`.

    Samples at even intervals would see a meter whose cycle fits that interval at the same moment of every cycle.
    Multiples of the golden ratio spread them evenly over any cycle, and draw on no random numbers.
    """
    return count * steps - (count * _GOLDEN_RATIO % 1 * steps) // 1


class Trajectories:
    """Keeps every `stride`-th snapshot, and doubles the stride whenever it holds too many rows."""

    def __init__(self, most_rows: int) -> None:
        self.most_rows, self.stride = most_rows, 1
        self._rows = 0
        self._snapshots: list[tuple[int, float, np.ndarray]] = []

    def wants(self, count: int) -> bool:
        """Whether the snapshot with this count, from 0, would be kept."""
        return self.most_rows > 0 and count % self.stride == 0

    def add(self, count: int, time: float, snapshot: np.ndarray) -> None:
        if len(snapshot):
            self._snapshots.append((count, time, snapshot))
            self._rows += len(snapshot)
        while self._rows > self.most_rows:
            self.stride *= 2
            self._snapshots = [it for it in self._snapshots if self.wants(it[0]) and len(it[2]) <= self.most_rows]
            self._rows = sum(len(rows) for _, _, rows in self._snapshots)

    def table(self) -> Columns:
        rows = np.frombuffer(b"".join(rows.tobytes() for _, _, rows in self._snapshots), SAMPLE)
        data = {
            "time": np.repeat([it[1] for it in self._snapshots], [len(it[2]) for it in self._snapshots] or 0),
            "vehicle": rows["vehicle"],
            "position": rows["position"].round(3),
            "speed": rows["speed"].astype(float).round(3),
            "on_ramp": np.where(rows["on_ramp"] < 0, np.nan, rows["on_ramp"]),
            "mode": np.array(MODE_NAMES, dtype=object)[rows["mode"]],
        }
        return columns("trajectories", data)
