"""The induction loops past each merge."""

from collections.abc import Sequence

import numpy as np

from ..session import Session


class LoopOccupancy:
    """Adds up for how long each ramp's loops have been covered.

    SUMO's own getter for an interval counts a vehicle of the interval's last step as a negative time. With
    steps of 1 s it then reads up to a third low in single intervals of 30 s.
    """

    def __init__(self, session: Session, loops: Sequence[Sequence[str]], begin: float) -> None:
        """`loops` has the ids of each ramp's."""
        self._read, self._begin = session.on_loop, begin
        self._names = [name for names in loops for name in names]
        self._ramps = [index for index, names in enumerate(loops) for _ in names]
        self._lanes = np.array([len(names) for names in loops])
        self._covered = [0.0] * len(loops)  # s, summed over the lanes
        self.time = 0.0

    def after_step(self, time: float) -> None:
        """Call it after every step."""
        start, end, self.time = self.time + self._begin, time + self._begin, time
        for ramp, vehicles in zip(self._ramps, map(self._read, self._names), strict=True):
            for _, _, entered, left, _ in vehicles:
                self._covered[ramp] += max((end if left < 0 else min(left, end)) - max(entered, start), 0.0)

    def covered(self) -> np.ndarray:
        """Seconds so far, as the mean over each ramp's lanes."""
        return self._covered / self._lanes


class Occupancy:
    """In %, for each ramp, between the last two calls of `close`."""

    def __init__(self, loops: LoopOccupancy) -> None:
        self._loops = loops
        self._time, self._covered = loops.time, loops.covered()
        self.values: list[float] = self._covered.tolist()

    def close(self) -> None:
        if (time := self._loops.time) > self._time:
            covered = self._loops.covered()
            self.values = (100 * (covered - self._covered) / (time - self._time)).tolist()
            self._time, self._covered = time, covered
