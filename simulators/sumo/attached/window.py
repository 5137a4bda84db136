"""What sumo-gui shows on an attached road: each meter's line, light and queue."""

from typing import Any

import numpy as np

from ....networks.attached import MeteredLane
from ..drawing import GREEN, RED, VIEW, YELLOW, add_disc, add_label
from .traffic import AttachedTraffic

_MARGIN = 70.0  # m around the first ramp
_RADIUS = 3.0  # m
_LINE_WIDTH = 0.8  # m
_COLOURS = {"G": GREEN, "y": YELLOW, "r": RED}


class AttachedWindow:
    def __init__(self, traffic: AttachedTraffic, has_view: bool) -> None:
        """With `has_view`, the scenario has view settings of its own."""
        self.meters, self.api = traffic.meters, traffic.api
        self._shown: dict[int, tuple[str, int]] = {}
        # A signal that runs the user's own program shows itself.
        self._drawn = [it for it in self.meters if not (traffic.policy.keeps_programs and it.ramp.signals)]
        side = -1 if traffic.site.left_hand else 1
        for meter in self.meters:
            number, (line, right) = meter.ramp.number, _stop_line(self.api, meter.ramp.lanes[0])
            add_label(self.api, f"rampmeter queue {number}", tuple(line + 9 * _RADIUS * side * right), "")
            if meter in self._drawn:
                centre = tuple(line + 2 * _RADIUS * side * right)
                add_disc(self.api, f"rampmeter light {number}", centre, _RADIUS, RED)
                for index, lane in enumerate(meter.ramp.lanes):
                    self._add_line(f"rampmeter line {number}.{index}", lane)
        if not has_view:
            self._show_first_ramp()

    def _add_line(self, name: str, lane: MeteredLane) -> None:
        line, right = _stop_line(self.api, lane)
        across = self.api.lane.getWidth(lane.lane) / 2 * right
        along = _LINE_WIDTH * np.array([-right[1], right[0]])
        corners = line - across, line + across, line + across + along, line - across + along
        self.api.polygon.add(name, [*map(tuple, corners)], RED, fill=True, layer=10)

    def _show_first_ramp(self) -> None:
        """With the whole network in view, vehicles and signals are too small to see."""
        lane = self.meters[0].ramp.lanes[0]
        ends = [self.api.lane.getShape(it.lane)[-1] for it in (lane, *lane.path)]
        points = np.array([_stop_line(self.api, lane)[0], *ends])
        self.api.gui.setBoundary(VIEW, *(points.min(axis=0) - _MARGIN), *(points.max(axis=0) + _MARGIN))

    def refresh(self) -> None:
        for meter in self.meters:
            number, state = meter.ramp.number, ("".join(meter.colours), len(meter.queue.waiting))
            if state == self._shown.get(number):
                continue
            self._shown[number] = state
            self.api.poi.setType(f"rampmeter queue {number}", f"ramp {number}: {state[1]} waiting")
            if meter in self._drawn:
                greenest = min(meter.colours, key="Gyr".index)
                self.api.polygon.setColor(f"rampmeter light {number}", _COLOURS[greenest])
                for index, colour in enumerate(meter.colours):
                    self.api.polygon.setColor(f"rampmeter line {number}.{index}", _COLOURS[colour])


def _stop_line(api: Any, lane: MeteredLane) -> tuple[np.ndarray, np.ndarray]:
    """The middle of the line, and the unit vector to a driver's right there."""
    shape = np.array(api.lane.getShape(lane.lane))
    ends = np.linalg.norm(np.diff(shape, axis=0), axis=1).cumsum()
    wanted = ends[-1] * lane.stop_line / api.lane.getLength(lane.lane)  # a lane may be drawn at another length
    leg = min(int(ends.searchsorted(wanted)), len(ends) - 1)
    x, y = ahead = (shape[leg + 1] - shape[leg]) / (np.linalg.norm(shape[leg + 1] - shape[leg]) or 1)
    return shape[leg + 1] - (ends[leg] - wanted) * ahead, np.array([y, -x])
