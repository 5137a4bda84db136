"""Lay out the carriageway that a merge lies on."""

from collections.abc import Sequence
from dataclasses import dataclass

from .lanes import acceleration_lane
from .merges import Merge
from .network import Edge, Lane
from .roads import MAX_ACCELERATION_LANE, backward, onward


@dataclass(frozen=True)
class MainlineEdge:
    """An edge of a corridor's mainline, in metres and seconds."""

    edge: str
    start: float  # from the start of the corridor, as `AttachedRamp.position`
    length: float
    speed: float
    lanes: tuple[str, ...]  # from the kerb
    through: tuple[str, ...]  # without acceleration lanes that end, and lanes that lead only to an exit
    inner: tuple[str, ...]  # the internal lanes to the next segment
    exit: bool  # an off-ramp leaves at its end


@dataclass(frozen=True)
class Carriageway:
    """A carriageway, from where it begins or branches off to where it ends or joins another."""

    edges: list[Edge]
    segments: tuple[MainlineEdge, ...]
    is_ring: bool

    def position(self, merge: Merge) -> float:
        return self.segments[self.edges.index(merge.joined)].start


def corridor_of(merge: Merge, merges: Sequence[Merge]) -> Carriageway:
    """A ring starts at `merge`. Where two of `merges` disagree on which road is the mainline, the later holds."""
    by_joined = {other.joined: other for other in merges}

    def before(edge: Edge) -> Edge | None:
        return by_joined[edge].mainline if edge in by_joined else backward(edge)

    edges = [merge.joined]
    while (after := onward(edges[-1])) and after is not edges[0] and before(after) is edges[-1]:
        edges.append(after)
    is_ring = after is edges[0] and before(edges[0]) is edges[-1]
    while not is_ring and (earlier := before(edges[0])) and onward(earlier) is edges[0]:
        edges.insert(0, earlier)
    here = [other for other in merges if by_joined[other.joined].mainline is other.mainline]
    side_lanes = _ending_lanes([other for other in here if other.joined in edges]) | _exit_lanes(edges)
    return Carriageway(edges, _segments(edges, is_ring, side_lanes), is_ring)


def _segments(edges: list[Edge], is_ring: bool, side_lanes: set[Lane]) -> tuple[MainlineEdge, ...]:
    segments, start = [], 0.0
    for edge, after in zip(edges, [*edges[1:], edges[0] if is_ring else None], strict=True):
        links = edge.links_to(after) if after else []
        lanes = tuple(lane.id for lane in edge.lanes)
        through = tuple(lane.id for lane in edge.lanes if lane not in side_lanes) or lanes
        inner = tuple(lane.id for link in links for lane in link.via)
        has_exit = len(edge.successors) > 1
        segments.append(MainlineEdge(edge.id, start, edge.length, edge.speed, lanes, through, inner, has_exit))
        start += edge.length + (links[0].length if links else 0.0)
    return tuple(segments)


def _ending_lanes(merges: Sequence[Merge]) -> set[Lane]:
    runs = (
        acceleration_lane(link.target, merge) for merge in merges for link in merge.ramp.links_to(merge.joined)
    )
    return {lane for lanes, goes_on in runs if not goes_on for lane in lanes}


def _exit_lanes(edges: Sequence[Edge]) -> set[Lane]:
    found: set[Lane] = set()
    for edge in edges:
        after = onward(edge)
        for lane in edge.lanes:
            if lane.outgoing and all(link.target.edge is not after for link in lane.outgoing):
                found.update(_deceleration_lane(lane))
    return found


def _deceleration_lane(last: Lane) -> list[Lane]:
    """A lane that begins shortly before its exit, whole. Of a through lane that turns off, only the last edge."""
    lanes, length = [last], last.length
    while length <= MAX_ACCELERATION_LANE:
        mainline = backward(lanes[-1].edge)
        sources = [link.source for link in lanes[-1].incoming if link.source.edge is mainline]
        if len(sources) != 1 or len(sources[0].outgoing) > 1 or sources[0] in lanes:
            return lanes if mainline else [last]
        lanes.append(sources[0])
        length += sources[0].length
    return [last]
