"""The part of a SUMO network that the demand can use, as a graph of edges and lanes."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ...traffic.errors import InputError
from ..markup import Element
from .classes import CARS, Classes, permitted
from .reading import read_xml

Point = tuple[float, float]

_HEADING_REACH = 20.0  # m; the last few metres of a ramp are often bent to meet the junction
_REVERSAL = 120.0  # degrees


@dataclass(eq=False, repr=False)
class Edge:
    id: str
    start: str  # junction
    end: str
    type: str
    priority: int
    lanes: list["Lane"] = field(default_factory=list)
    predecessors: list["Edge"] = field(default_factory=list)  # U-turns are left out
    successors: list["Edge"] = field(default_factory=list)

    @property
    def length(self) -> float:
        return self.lanes[0].length

    @property
    def speed(self) -> float:
        return max(lane.speed for lane in self.lanes)

    @property
    def shape(self) -> list[Point]:
        return self.lanes[len(self.lanes) // 2].shape

    def links_to(self, other: "Edge") -> list["Link"]:
        return [link for lane in self.lanes for link in lane.outgoing if link.target.edge is other]

    def turn_to(self, other: "Edge") -> float:
        """The change of heading, from 0 to 180 degrees. A stray point in a shape makes no sharp turn."""
        near = turn(self.shape, other.shape, _HEADING_REACH)
        return min(near, turn(self.shape, other.shape, math.inf)) if near > _REVERSAL else near


@dataclass(eq=False, repr=False)
class Lane:
    id: str
    edge: Edge
    index: int  # 0 is at the kerb, in left-hand traffic too
    length: float
    speed: float
    shape: list[Point]
    classes: Classes  # those of the demand that may use it
    stop_offsets: tuple[float, float] = (0.0, 0.0)  # m before its end at which they stop: the least and the most
    incoming: list["Link"] = field(default_factory=list)
    outgoing: list["Link"] = field(default_factory=list)


@dataclass(eq=False, repr=False)
class Link:
    """A connection across a junction, by way of the internal lanes `via`."""

    source: Lane
    target: Lane
    via: list[Lane]
    yields: bool
    signal: str | None
    index: int  # in the signal's state

    @property
    def length(self) -> float:
        return sum(lane.length for lane in self.via)


@dataclass(repr=False)
class Network:
    path: Path
    left_hand: bool
    edges: dict[str, Edge] = field(default_factory=dict)
    lanes: dict[str, Lane] = field(default_factory=dict)  # every lane: internal ones and footways too
    roundabouts: set[str] = field(default_factory=set)  # edges
    junction_types: dict[str, str] = field(default_factory=dict)
    open_states: dict[str, str] = field(default_factory=dict)  # by signal: all green, g where a link yields
    controlled: dict[str, set[tuple[str, int]]] = field(default_factory=dict)  # by signal: edge and link index

    @cached_property
    def junction_pairs(self) -> set[tuple[str, str]]:
        """The start and the end of every edge. A two-way road has its pair in both orders."""
        return {(edge.start, edge.end) for edge in self.edges.values()}


def read_network(path: Path, classes: Classes = CARS) -> Network:
    """Read a .net.xml, gzipped or not. A lane counts if one of `classes` may use it."""
    return parse_network(read_xml(path), path, classes)


def parse_network(top: Element, path: Path, classes: Classes = CARS) -> Network:
    if top.tag != "net":
        raise InputError(f"{path} holds <{top.tag}>, so it is not a SUMO network; name a .net.xml")
    network = Network(path, top.get("lefthand", "").lower() in ("true", "1"))
    lanes: dict[tuple[str, int], Lane] = {}
    onward: dict[str, str] = {}  # internal lane -> the next, where a junction has a waiting place
    element = top
    try:
        for element in top.iterfind("edge"):
            lanes |= {(lane.edge.id, lane.index): lane for lane in _add_edge(network, element, classes)}
        for element in top.iterfind("tlLogic"):
            size = max((len(phase.get("state", "")) for phase in element.iterfind("phase")), default=0)
            network.open_states[_text(element, "id")] = "G" * size
        for element in top.iterfind("connection[@via]"):
            onward[lanes[_text(element, "from"), int(_text(element, "fromLane"))].id] = _text(element, "via")
        for element in top.iterfind("connection"):
            source = lanes[_text(element, "from"), int(_text(element, "fromLane"))]
            target = lanes[_text(element, "to"), int(_text(element, "toLane"))]
            _add_link(network, element, source, target, onward)
    except (KeyError, ValueError, IndexError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        place = f"{path}, line {element.sourceline}"
        raise InputError(f"{place}: bad <{element.tag}> ({cause}); rebuild it with netconvert") from None
    network.junction_types = {node.get("id", ""): node.get("type", "") for node in top.iterfind("junction")}
    for element in top.iterfind("roundabout"):
        network.roundabouts.update(element.get("edges", "").split())
    return network


def turn(before: list[Point], after: list[Point], reach: float) -> float:
    """The change of heading in degrees, from the last `reach` metres of one shape to the first of the next."""
    return abs(math.degrees(_heading(after, reach) - _heading(before[::-1], reach)) % 360 - 180)


def _add_edge(network: Network, element: Element, classes: Classes) -> list[Lane]:
    get = element.get
    edge = Edge(_text(element, "id"), get("from", ""), get("to", ""), get("type", ""), int(get("priority", -1)))
    lanes = []
    for index, child in enumerate(element.iterfind("lane")):
        points = [point.split(",") for point in _text(child, "shape").split()]
        shape = [(_number(point[0]), _number(point[1])) for point in points]
        length, speed = _number(_text(child, "length")), _number(_text(child, "speed"))
        lanes.append(lane := Lane(_text(child, "id"), edge, index, length, speed, shape, _users(child, classes)))
        if lane.classes and get("function", "normal") == "normal":
            lane.stop_offsets = _stop_offsets(lane, child, element)
            edge.lanes.append(lane)
            network.edges[edge.id] = edge
    network.lanes |= {lane.id: lane for lane in lanes}
    return lanes


def _users(lane: Element, classes: Classes) -> Classes:
    users = classes & permitted(lane)
    if classes == CARS and not lane.get("allow") and not users & {"passenger", "hov", "truck"}:
        return frozenset()  # without a demand, a ban on these is taken to be meant for all cars
    return users


def _stop_offsets(lane: Lane, element: Element, edge: Element) -> tuple[float, float]:
    """A lane's own stop offset takes the place of its edge's."""
    for offset in (*element.iterfind("stopOffset"), *edge.iterfind("stopOffset")):
        if (value := min(_number(offset.get("value", "0")), lane.length)) > 0:
            bound = lane.classes & permitted(offset, "vClasses", "exceptions")
            return value * (bound == lane.classes), value * bool(bound)
    return 0.0, 0.0


def _add_link(network: Network, element: Element, source: Lane, target: Lane, onward: dict[str, str]) -> None:
    signal, index = element.get("tl"), int(element.get("linkIndex", -1))
    yields = element.get("state", "M") in "mosw="
    if signal is None or signal not in network.open_states or index < 0:  # a railway's, or not controlled
        signal = None
    else:
        network.controlled.setdefault(signal, set()).add((source.edge.id, index))
        if yields:
            state = network.open_states[signal]
            network.open_states[signal] = f"{state[:index]}g{state[index + 1 :]}"
    if source not in source.edge.lanes or target not in target.edge.lanes:
        return
    if not source.classes & target.classes & permitted(element) or _is_u_turn(element, source, target):
        return
    via: list[Lane] = []
    inner = element.get("via")
    while inner and network.lanes[inner] not in via:
        via.append(network.lanes[inner])
        inner = onward.get(inner)
    link = Link(source, target, via, yields, signal, index)
    source.outgoing.append(link)
    target.incoming.append(link)
    if target.edge not in source.edge.successors:
        source.edge.successors.append(target.edge)
        target.edge.predecessors.append(source.edge)


def _is_u_turn(connection: Element, source: Lane, target: Lane) -> bool:
    """By three signs of four, as a stray point in a shape fakes two, and so does a ring of two edges."""
    signs = (connection.get("dir") in ("t", "T")) + (target.edge.end == source.edge.start)
    reaches = (_HEADING_REACH, math.inf)
    return signs > 0 and signs + sum(turn(source.shape, target.shape, far) > _REVERSAL for far in reaches) >= 3


def _text(element: Element, name: str) -> str:
    if not (value := element.get(name, "").strip()):
        raise KeyError(name)
    return value


def _number(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(f"{text} is not a finite number")
    return value


def _heading(shape: list[Point], reach: float) -> float:
    x, y = shape[0]
    ahead = next((point for point in shape if math.dist(point, (x, y)) >= reach), shape[-1])
    return math.atan2(ahead[1] - y, ahead[0] - x)
