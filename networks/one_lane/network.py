"""Write a road as a SUMO network with exact lengths."""

from pathlib import Path

from ..markup import add, root
from ..tools import exact_network
from .drawing import Drawing, Point, as_text
from .layout import EdgeLayout, exit_edge, ramp_edge

EXIT_LENGTH = 50.0  # m. Nobody drives it, but it must be longer than one step's advance


def write_network(layout: EdgeLayout, path: Path, merge_type: str) -> None:
    """`merge_type` is the SUMO junction type of the merges."""
    road = layout.road
    drawing = Drawing(road)
    nodes, edges = root("nodes"), root("edges")
    names = {position: f"junction_{number}" for number, position in enumerate(layout.junctions, 1)}
    merges = {ramp.position for ramp in road.on_ramps if ramp.length}

    def node(name: str, point: Point, kind: str = "priority") -> str:
        # An outline of its own keeps the junction from swallowing the slender angle between two lanes.
        outline = [(point[0] + dx, point[1] + dy) for dx, dy in ((-0.1, -0.1), (0.1, -0.1), (0.0, 0.1))]
        add(nodes, "node", id=name, x=point[0], y=point[1], type=kind, shape=as_text(outline))
        return name

    def edge(name: str, start: str, end: str, length: float, shape: list[Point]) -> None:
        ends = {"id": name, "from": start, "to": end, "priority": 2 if name in layout.edges else 1}
        drawn = {"shape": as_text(shape), "spreadType": "center"}
        add(edges, "edge", ends | drawn, length=length, speed=road.vehicle.free_speed)

    for position, name in names.items():
        node(name, drawing.point(position), merge_type if position in merges else "priority")
    ends = [*layout.junctions[1:], layout.junctions[0]]
    for name, start, end, length in zip(layout.edges, layout.starts, ends, layout.lengths, strict=False):
        edge(name, names[start], names[end], length, drawing.line(start, start + length))
    for ramp in road.on_ramps:
        if ramp.length:
            shape = drawing.on_ramp(ramp)
            edge(ramp_edge(ramp), node(f"meter_{ramp.number}", shape[0]), names[ramp.position], ramp.length, shape)
    for exit, position in enumerate(road.off_ramps):
        shape = drawing.off_ramp(position)
        edge(exit_edge(exit), names[position], node(f"exit_{exit + 1}", shape[-1]), EXIT_LENGTH, shape)
    path.write_bytes(exact_network({"node": nodes, "edge": edges}, "--precision", "8"))
