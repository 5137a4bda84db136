"""Write a freeway as a SUMO network with exact lengths, and a steady-green signal on each on-ramp."""

import math
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from lxml import etree

from ...traffic.freeway.road import Freeway, FreewayOffRamp, FreewayOnRamp, Segment
from ..attached.ramps import QUEUE_SPACING
from ..markup import add, root, write
from ..one_lane.drawing import Point, as_text
from ..tools import netconvert
from .edges import exit_edge, main_edge, queue_edge, run_up_edge

LANE_WIDTH = 3.2  # m, SUMO's own
EXIT_LENGTH = 150.0  # m
QUEUE_SPEED = 20.0  # m/s, the limit before a meter
EXIT_SPEED = 0.8  # of the free speed
# With OpenStreetMap's names for the types, any tool can tell the ramps from the mainline.
_MAINLINE, _RAMP = "highway.motorway", "highway.motorway_link"
_RAMP_ANGLE, _QUEUE_ANGLE = math.radians(8), math.radians(40)  # to the mainline, in the drawing


@lru_cache(maxsize=8)
def network_xml(road: Freeway) -> bytes:
    """The contents of a .net.xml. They are kept, as every seed and policy of a study has the same road."""
    plain = _Plain(road)
    with TemporaryDirectory(prefix="rampmeter-") as name:
        folder, arguments = Path(name), ["-o", "road.net.xml"]
        for option, top in plain.files.items():
            write(top, folder / f"{option}.xml")
            arguments += [f"--{option}-files", f"{option}.xml"]
        # Junctions would otherwise add length.
        netconvert(
            [*arguments, "--no-internal-links", "--no-turnarounds", "--offset.disable-normalization"], folder
        )
        parser = etree.XMLParser(remove_comments=True, remove_blank_text=True)
        write(etree.parse(folder / "road.net.xml", parser).getroot(), folder / "road.net.xml")
        return (folder / "road.net.xml").read_bytes()


class _Plain:
    """netconvert's input. The road runs along x, and an edge's shape is its left border."""

    def __init__(self, road: Freeway) -> None:
        self.road = road
        tags = {
            "type": "types",
            "node": "nodes",
            "edge": "edges",
            "connection": "connections",
            "tllogic": "tlLogics",
        }
        self.files = {option: root(tag) for option, tag in tags.items()}
        for priority, kind in enumerate((_RAMP, _MAINLINE), 1):
            add(self.files["type"], "type", id=kind, priority=priority, oneway=True)
        self._add_mainline()
        before = {segment.end: segment for segment in road.segments}
        after = {segment.start: segment for segment in road.segments}
        for number, on_ramp in enumerate(road.on_ramps, 1):
            self._add_on_ramp(number, on_ramp, after[on_ramp.position])
        for number, off_ramp in enumerate(road.off_ramps, 1):
            self._add_off_ramp(number, off_ramp, before[off_ramp.position])

    def _add_mainline(self) -> None:
        segments = self.road.segments
        for before, after in pairwise([segments[0], *segments, segments[-1]]):
            x = 0.0 if after is segments[0] else before.end
            low, high = min(before.tracks.start, after.tracks.start), max(before.tracks.stop, after.tracks.stop)
            # An outline of its own keeps a junction from swallowing the slender angle beside a ramp.
            corners = (-0.1, low), (0.1, low), (0.1, high), (-0.1, high)
            outline = [(x + dx, track * LANE_WIDTH) for dx, track in corners]
            self._node(_junction(x), (x, high * LANE_WIDTH), type="priority", shape=as_text(outline))
        for segment in segments:
            shape = [(x, segment.tracks.stop * LANE_WIDTH) for x in (segment.start, segment.end)]
            ends = _junction(segment.start), _junction(segment.end)
            length, lanes = segment.end - segment.start, len(segment.tracks)
            self._edge(main_edge(segment), ends, shape, length, lanes, self.road.free_speed, type=_MAINLINE)
        for before, after in pairwise(segments):
            shared = (track for track in before.tracks if track in after.tracks)
            lanes = ((before.tracks.index(track), after.tracks.index(track)) for track in shared)
            self._connect(main_edge(before), main_edge(after), lanes)

    def _add_on_ramp(self, number: int, ramp: FreewayOnRamp, joined: Segment) -> None:
        # A little more, so that rounding cannot cost the last car its place.
        stored = round(ramp.storage * QUEUE_SPACING / ramp.lanes + 0.05, 2)
        nose = ramp.position, (joined.tracks.start + ramp.lanes) * LANE_WIDTH
        meter = _away(nose, -ramp.length, _RAMP_ANGLE)
        bend = _away(meter, -min(stored / 2, 30.0), _RAMP_ANGLE)
        start = _away(bend, math.dist(meter, bend) - stored, _QUEUE_ANGLE)
        signal, source = f"meter{number}", f"on{number}.start"
        self._node(source, start)
        self._node(signal, meter, type="traffic_light", radius=0)
        queue, run_up, speed = queue_edge(number), run_up_edge(number), self.road.free_speed
        named = {"type": _RAMP} | ({"name": ramp.name} if ramp.name else {})
        self._edge(
            queue, (source, signal), [start, bend, meter], stored, ramp.lanes, min(QUEUE_SPEED, speed), **named
        )
        self._edge(
            run_up, (signal, _junction(ramp.position)), [meter, nose], ramp.length, ramp.lanes, speed, **named
        )
        self._connect(queue, run_up, enumerate(range(ramp.lanes)))
        self._connect(run_up, main_edge(joined), enumerate(range(ramp.lanes)))
        program = add(self.files["tllogic"], "tlLogic", id=signal, programID=0, type="static", offset=0)
        add(program, "phase", duration=86400, state="G" * ramp.lanes)

    def _add_off_ramp(self, number: int, ramp: FreewayOffRamp, left: Segment) -> None:
        nose = ramp.position, (left.tracks.start + ramp.lanes) * LANE_WIDTH
        edge, end = exit_edge(self.road, number), _away(nose, EXIT_LENGTH, _RAMP_ANGLE)
        self._node(f"{edge}.end", end)
        named = {"type": _RAMP} | ({"name": ramp.name} if ramp.name else {})
        ends, speed = (_junction(ramp.position), f"{edge}.end"), EXIT_SPEED * self.road.free_speed
        self._edge(edge, ends, [nose, end], EXIT_LENGTH, ramp.lanes, speed, **named)
        self._connect(main_edge(left), edge, enumerate(range(ramp.lanes)))

    def _node(self, name: str, point: Point, **more: object) -> None:
        add(self.files["node"], "node", more, id=name, x=point[0], y=point[1])

    def _edge(
        self,
        id: str,
        ends: tuple[str, str],
        shape: list[Point],
        length: float,
        lanes: int,
        speed: float,
        **more: str,
    ) -> None:
        attributes = {"id": id, "from": ends[0], "to": ends[1], "shape": as_text(shape), **more}
        add(self.files["edge"], "edge", attributes, length=length, numLanes=lanes, speed=speed)

    def _connect(self, source: str, target: str, lanes: Iterable[tuple[int, int]]) -> None:
        for left, entered in lanes:
            add(self.files["connection"], "connection", {"from": source}, to=target, fromLane=left, toLane=entered)


def _junction(position: float) -> str:
    return f"at.{position:.10g}"


def _away(point: Point, distance: float, angle: float) -> Point:
    """The point that far downstream, or upstream if negative, on a line that leaves the road to the right."""
    return point[0] + distance * math.cos(angle), point[1] - abs(distance) * math.sin(angle)
