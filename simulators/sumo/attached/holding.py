"""Stop vehicles at a position on their lane, where no signal can do it."""

from collections.abc import Container, Sequence
from typing import Any

from ....networks.attached import AttachedRamp

SHORT_OF_LINE = 1.0  # m, where drivers stop at a signal too
_NOTICE = 2.0  # s before a vehicle would have to brake, from which on it is told its speed
_MARGIN = 10.0  # m more, for one that is moving off
_GENTLEST = 1.5  # m/s²: the lanes are watched from where a driver who brakes no harder must begin


class Hold:
    """Tells the first waiting vehicle of each lane the speed at which it can stop at the line.

    SUMO keeps it safe and within its own limits, and those behind follow it as they would any leader.
    """

    def __init__(self, api: Any, ramp: AttachedRamp, lanes: Sequence[str], side_by_side: bool) -> None:
        """`lanes` orders the ramp's lanes as `command` gets them. With sublanes, vehicles go `side_by_side`."""
        self._vehicles, self._side_by_side = api.vehicle, side_by_side
        fastest = 1.3 * max(map(api.lane.getMaxSpeed, lanes))
        self._reach = reach = _warning_distance(fastest, _GENTLEST)
        places = {lane.lane: lane for lane in ramp.queue}
        self._watched = [
            (index, places[name].distance)
            for index, name in enumerate(lanes)
            if places[name].distance - places[name].length < reach
        ]
        self._told: dict[str, float] = {}

    def command(self, seen: Sequence[Sequence[str]], waiting: Container[str], running: Container[str]) -> None:
        """Call it before each step. `seen` has each lane's vehicles, from the rearmost on."""
        vehicles, wanted = self._vehicles, {}
        for index, start in self._watched:
            for id in reversed(seen[index]):
                if id not in waiting:
                    continue
                gap, speed = start - vehicles.getLanePosition(id) - SHORT_OF_LINE, vehicles.getSpeed(id)
                if gap <= 0:
                    wanted[id] = 0.0
                elif id in self._told or gap < _warning_distance(speed, vehicles.getDecel(id)):
                    wanted[id] = max(vehicles.getStopSpeed(id, speed, gap), 0.0)  # below 0 would set it free
                if gap > self._reach or (gap > 0 and not self._side_by_side):
                    break
        for id in self._told.keys() - wanted.keys():
            if id in running:
                vehicles.setSpeed(id, -1)
        for id, speed in wanted.items():
            if self._told.get(id) != speed:
                vehicles.setSpeed(id, speed)
        self._told = wanted

    def too_near(self, seen: Sequence[Sequence[str]]) -> list[str]:
        """Those who could not stop in comfort, if the meter were switched on now."""
        vehicles = self._vehicles
        return [
            id
            for index, start in self._watched
            for id in seen[index]
            if start - vehicles.getLanePosition(id) - SHORT_OF_LINE
            < (speed := vehicles.getSpeed(id)) * (1 + speed / (2 * vehicles.getDecel(id)))
        ]


def _warning_distance(speed: float, brake: float) -> float:
    return speed * speed / (2 * brake) + _NOTICE * speed + _MARGIN
