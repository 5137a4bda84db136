"""Follow a road from edge to edge, and tell its mainline from a ramp where two meet or part."""

from collections.abc import Callable, Collection, Iterator, Sequence
from statistics import fmean

from .network import Edge, Lane, Link, turn

MAX_RAMP_LENGTH = 1000.0  # m; a road that leads only to the ramp counts as part of it this far
MAX_ACCELERATION_LANE = 700.0  # m; a lane that goes on for longer is a lane gained
_LONG_VIEW = 200.0  # m over which a road's heading is taken, as a ramp's end often runs beside the mainline

_Clues = Sequence[tuple[float, Callable[[Edge], float]]]  # a weight, and what the mainline has most of


def trunk(last: Edge) -> list[Edge]:
    """The unbranched run of edges that ends with `last`, in driving order."""
    edges, length = [last], last.length
    while len(edges[0].predecessors) == 1 and length < MAX_RAMP_LENGTH:
        before = edges[0].predecessors[0]
        if len(before.successors) > 1 or before is last:
            break
        edges.insert(0, before)
        length += before.length
    return edges


def approach(last: Edge, barred: Collection[Edge] = ()) -> dict[Edge, float]:
    """`last` and the edges that lead only to it, each with the distance from its end to the end of `last`."""
    distances = {last: 0.0}
    waiting = [last]
    for edge in waiting:
        for before in edge.predecessors:
            links = before.links_to(edge)
            distance = distances[edge] + edge.length + links[0].length
            street_signal = len(edge.predecessors) > 1 and any(link.signal for link in links)
            if len(before.successors) > 1 or street_signal or before in distances or before in barred:
                continue
            if distance < MAX_RAMP_LENGTH:
                distances[before] = distance
                waiting.append(before)
    return distances


def usual_lanes(last: Edge) -> int:
    """The lanes that a road has for most of its length, whatever flares or narrows at one point."""
    return int(_median(trunk(last), lambda edge: len(edge.lanes)))


def usual_speed(last: Edge) -> float:
    return _median(trunk(last), lambda edge: edge.speed)


def lane_run(first: Lane) -> tuple[list[Lane], bool]:
    """The lanes from `first` on, until it ends or runs into another; and whether it goes on instead."""
    lanes, length = [first], first.length
    while length <= MAX_ACCELERATION_LANE and (after := onward(lanes[-1].edge)):
        own = [link for link in lanes[-1].outgoing if link.target.edge is after and _is_alone(link)]
        if not own:
            return lanes, False
        if own[0].target in lanes:
            break
        lanes += [*own[0].via, own[0].target]
        length += own[0].length + own[0].target.length
    return lanes, True


def onward(edge: Edge) -> Edge | None:
    """The edge on which the mainline goes on."""
    if len(edge.successors) < 2:
        return next(iter(edge.successors), None)
    clues: _Clues = (
        (6.0, lambda after: not is_slip_road(after)),
        (2.6, lambda after: len({link.source for link in edge.links_to(after)})),
        (2.0, lambda after: round(after.speed)),
        (2.1, lambda after: -round(edge.turn_to(after) / 5)),
        (1.0, lambda after: after.priority),
        (0.7, lambda after: fmean(link.source.index for link in edge.links_to(after))),  # far from the kerb
    )
    votes = _vote(edge.successors, clues)
    return max(votes, key=votes.__getitem__)


def backward(edge: Edge) -> Edge | None:
    """The edge from which the mainline comes."""
    if len(edge.predecessors) < 2:
        return next(iter(edge.predecessors), None)
    votes = mainline_votes(edge)
    return max(votes, key=votes.__getitem__)


def mainline_votes(joined: Edge) -> dict[Edge, float]:
    """How much speaks for each road into `joined` as its mainline. Any one clue is wrong in some networks."""
    goes_on = {lane: lane_run(lane)[1] for lane in joined.lanes}
    ahead = [point for edge, _ in mainline_from(joined, _LONG_VIEW) for point in edge.shape]

    def bend(edge: Edge) -> float:
        behind = [point for part in trunk(edge) for point in part.shape]
        return edge.turn_to(joined) + turn(behind, ahead, _LONG_VIEW)

    least_bend = min(map(bend, joined.predecessors))
    clues: _Clues = (
        (5.0, lambda edge: not is_slip_road(edge)),
        (3.0, lambda edge: fmean(goes_on[link.target] for link in edge.links_to(joined))),
        (2.5, usual_lanes),
        (2.0, lambda edge: round(usual_speed(edge))),
        (1.8, lambda edge: bend(edge) < least_bend + 5),
        (1.4, lambda edge: fmean(link.target.index for link in edge.links_to(joined))),  # far from the kerb
        (1.1, lambda edge: edge.priority),
        (0.5, lambda edge: not any(link.yields for link in edge.links_to(joined))),
    )
    return _vote(joined.predecessors, clues)


def mainline_from(first: Edge, reach: float) -> Iterator[tuple[Edge, float]]:
    """The mainline's edges from `first` on, each with the distance to its start. A ring is gone round once."""
    edge, distance, seen = first, 0.0, {first}
    yield edge, distance
    while distance + edge.length < reach and (after := onward(edge)) and after not in seen:
        distance += edge.length + edge.links_to(after)[0].length
        edge = after
        seen.add(edge)
        yield edge, distance


def leads_to(first: Edge, later: Edge, reach: float = 10_000.0) -> bool:
    """Whether the mainline from `first` on comes to `later` within `reach` metres."""
    return any(edge is later for edge, _ in mainline_from(first, reach))


def is_slip_road(edge: Edge) -> bool:
    return edge.type.split("|")[0].endswith("_link")


def is_motorway(edge: Edge) -> bool:
    return edge.type.split("|")[0] in ("highway.motorway", "highway.trunk")


def _is_alone(link: Link) -> bool:
    return all(other is link for other in link.target.incoming if other.source.edge is link.source.edge)


def _vote(edges: Sequence[Edge], clues: _Clues) -> dict[Edge, float]:
    votes = dict.fromkeys(edges, 0.0)
    for weight, clue in clues:
        values = [clue(edge) for edge in edges]
        for edge, value in zip(edges, values, strict=True):
            votes[edge] += weight * (value == max(values))
    return votes


def _median(edges: Sequence[Edge], measure: Callable[[Edge], float]) -> float:
    """By length."""
    remaining = sum(edge.length for edge in edges) / 2
    for edge in sorted(edges, key=measure):
        if (remaining := remaining - edge.length) <= 0:
            return measure(edge)
    return measure(edges[-1])


def signals_at(edge: Edge) -> list[str]:
    """The signals at the end of an edge."""
    return list(dict.fromkeys(link.signal for lane in edge.lanes for link in lane.outgoing if link.signal))
