"""How `auto` reads one merge's detectors, and learns its critical speed."""

from collections import deque
from statistics import fmean

from ...traffic.observation import Reading, Station, Stations, mean_speed

PERIOD = 10.0  # s between readings
LOOK_AHEAD = 20.0  # s: about what a vehicle takes from the meter into the mainline
TYPICAL_CRITICAL_SPEED = 11.5  # m/s
HIGHEST_SHARE = 0.62  # of the speed limit: the first critical speed on a slow road
SPEEDING_UP = 1.15  # traffic leaves a bottleneck at least this much faster than it passes it

WINDOW = 18  # periods over which a flow is judged
SLOW = 0.85  # of the first critical speed: a merge that stays below this has broken down
NO_DROP = 0.93  # of its capacity: a merge that still carries this much has lost nothing
DROP = 0.9  # of its capacity: a slow merge that carries less has a capacity drop
MARGIN = 0.7  # of a speed that did no harm: the next critical speed


class MergeWatch:
    """The state of one merge, and the speed below which it loses capacity.

    Attributes:
        speed: In m/s, beside the acceleration lane.
        speed_before: The same, one period earlier.
        capacity: The highest flow so far over a whole window, in veh/h.
    """

    def __init__(self, stations: Stations[Station]) -> None:
        self._stations = stations
        self.speed = self.speed_before = self._speed_beyond = stations.along.speed_limit
        self.critical_speed = self._first_guess = min(TYPICAL_CRITICAL_SPEED, HIGHEST_SHARE * self.speed)
        self.capacity = 0.0
        self._flows: deque[float] = deque(maxlen=WINDOW)
        self._speeds: deque[float] = deque(maxlen=WINDOW)

    @property
    def coming_speed(self) -> float:
        """The speed that a vehicle released now will find, if the trend lasts."""
        return self.speed + (self.speed - self.speed_before) * LOOK_AHEAD / PERIOD

    @property
    def is_bottleneck(self) -> bool:
        """Whether traffic is slow because of this merge, and not of a jam or a slow vehicle further on."""
        return self._speed_beyond > max(SPEEDING_UP * self.speed, self.critical_speed)

    @property
    def is_blocked(self) -> bool:
        """Whether a jam from further on has reached the merge."""
        return self._speed_beyond < SLOW * self.critical_speed

    def update(self, readings: Stations[Reading]) -> None:
        self.speed_before, self.speed = self.speed, mean_speed(readings.along, self._stations.along)
        self._speed_beyond = mean_speed(readings.downstream, self._stations.downstream)
        self._flows.append(sum(readings.downstream.flow.tolist()))
        self._speeds.append(self.speed)
        if len(self._flows) == WINDOW:
            self._learn(fmean(self._flows), fmean(self._speeds))

    def _learn(self, flow: float, speed: float) -> None:
        """A merge that is slow and yet carries its capacity needs no metering. One that carries less does."""
        self.capacity = max(self.capacity, flow)
        if speed >= SLOW * self._first_guess:
            return
        if flow >= NO_DROP * self.capacity:
            self.critical_speed = min(self.critical_speed, max(MARGIN * speed, 1.0))
        elif flow < DROP * self.capacity and self.is_bottleneck:
            self.critical_speed = self._first_guess
