"""What sumo-gui shows beyond SUMO's own picture: modes, meters and queues."""

from ....networks.one_lane.drawing import Drawing, Point
from ....traffic.record import MODE_NAMES
from ..drawing import GREEN, RED, VIEW, add_disc, add_label
from .traffic import OneLaneTraffic

GREEN_TIME = 1.0  # s for which a meter shows a release
MODE_COLOURS = ((0, 114, 178), (230, 130, 0), (90, 90, 90))


class OneLaneWindow:
    def __init__(self, traffic: OneLaneTraffic, title: str) -> None:
        self.traffic, self.api = traffic, traffic.cars.session.api
        self.drawing = drawing = Drawing(traffic.road)
        self._modes: dict[int, int] = {}
        self._meters: dict[int, tuple[bool, int]] = {}
        road, unit = traffic.road, drawing.unit
        for ramp in road.on_ramps:
            (x, y), (outer_x, outer_y) = drawing.meter(ramp, 3), drawing.meter(ramp, 4)
            self._disc(f"meter {ramp.number}", (x, y), RED)
            self._label(f"queue {ramp.number}", (x + 22 * (outer_x - x), y + 6 * (outer_y - y)), "")
        for number, position in enumerate(road.off_ramps, 1):
            self._label(f"exit {number}", drawing.point(position, -9 * unit), f"exit {number}")
        x, y = (0.0, 10 * unit) if road.is_ring else (road.length / 2, 50 * unit)
        self._label("title", (x, y), title)
        for row, (name, colour) in enumerate(zip(MODE_NAMES, MODE_COLOURS, strict=True), 1):
            self._disc(f"colour {name}", (x - 12 * unit, y - 7 * unit * row), colour)
            self._label(f"legend {name}", (x, y - 7 * unit * row), name)
        if road.is_ring:
            reach = drawing.radius + 17 * unit
            self.api.gui.setBoundary(VIEW, -reach, -reach, reach, reach)
        else:
            self.api.gui.setBoundary(VIEW, -20 * unit, -30 * unit, road.length + 20 * unit, 50 * unit)

    def refresh(self) -> None:
        traffic, cars = self.traffic, self.traffic.cars.array
        shown = cars[~cars["in_meter"]]
        modes = dict(zip(shown["id"].tolist(), shown["mode"].tolist(), strict=True))
        for id, mode in modes.items() - self._modes.items():
            self.api.vehicle.setColor(str(id), MODE_COLOURS[mode])
        self._modes = modes
        just_released = set(cars["ramp"][cars["released"] > traffic.cars.time - GREEN_TIME].tolist())
        for index, ramp in enumerate(traffic.road.on_ramps):
            state = is_green, queue = index in just_released, traffic.queues[index]
            if state != self._meters.get(index):
                self._meters[index] = state
                self.api.polygon.setColor(f"meter {ramp.number}", GREEN if is_green else RED)
                self.api.poi.setType(f"queue {ramp.number}", f"ramp {ramp.number}: {queue} waiting")

    def _disc(self, name: str, centre: Point, colour: tuple[int, ...]) -> None:
        add_disc(self.api, name, centre, 1.8 * self.drawing.unit, colour)

    def _label(self, name: str, place: Point, text: str) -> None:
        add_label(self.api, name, (place[0], place[1] + 2.8 * self.drawing.unit), text)
