"""Choose where a ramp without a signal of its own holds its vehicles, and list the lanes on which they queue."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import accumulate

from .lanes import chain
from .network import Edge, Lane
from .roads import approach, signals_at

_MIN_RUN_UP = 50.0  # m from the line to the merge
_CLEARANCE = 5.0  # m between the line and the end of its edge, or the stop line painted there
_LONG_VEHICLE = 15.0  # m; SUMO inserts a vehicle with its back at the start of the edge
_BRAKING = 4.0  # m/s², SUMO's default truck
_SPEEDING = 1.2  # SUMO's drivers seldom exceed the limit by a larger factor


@dataclass(frozen=True)
class QueueLane:
    """A lane before the meter. A vehicle at lane position p is `distance - p` metres from the stop line."""

    lane: str
    distance: float
    length: float


def place_meter(edges: Sequence[Edge], run_up: float, entries: Collection[str]) -> tuple[Edge, float]:
    """An edge of the trunk `edges`, and a position on it. Vehicles are inserted on the edges `entries`.

    The line leaves `run_up` metres to the merge, but half of the ramp to the queue. It moves on from there
    until whoever enters can stop at it, and moves back before a signal if that leaves them room to stop.
    """
    starts = [0.0, *accumulate(edge.length for edge in edges)]
    first = max((at for at, edge in enumerate(edges) if edge.id in entries), default=0)
    earliest = starts[first] + _LONG_VEHICLE + (_SPEEDING * edges[first].speed) ** 2 / (2 * _BRAKING)
    wanted = max(starts[-1] - min(max(run_up, _MIN_RUN_UP), starts[-1] / 2), earliest)
    ends = [start + _last_position(edge) for start, edge in zip(starts, edges, strict=False)]
    roomy = [at for at in range(first, len(edges)) if ends[at] >= earliest]
    last = next((at for at in roomy if signals_at(edges[at])), len(edges) - 1)
    # Just past a junction, the first vehicle would stand on it. The edge before is then the better place.
    at = next((at for at in roomy if at < last and wanted < starts[at + 1] + _LONG_VEHICLE), last)
    return edges[at], min(max(wanted - starts[at], _LONG_VEHICLE), _last_position(edges[at]))


def queue_lanes(stop_lines: dict[Lane, float], other_ramps: Collection[Edge]) -> tuple[QueueLane, ...]:
    """The metered lanes up to their lines, and all that leads only to them. A bypass lane is left out."""
    meter = next(iter(stop_lines)).edge
    beyond = meter.length - max(stop_lines.values())
    queue = [QueueLane(lane.id, line, line) for lane, line in stop_lines.items()]
    bypass = {lane for lane in meter.lanes if lane not in stop_lines}
    for edge, to_end in list(approach(meter, other_ramps).items())[1:]:
        to_stop_line = to_end - beyond
        for lane in edge.lanes:
            links = [link for link in lane.outgoing if link.target not in bypass]
            if lane.outgoing and not links:
                bypass.add(lane)
                continue
            queue.append(QueueLane(lane.id, to_stop_line + lane.length, lane.length))
            inner = (stretch for link in links for stretch in chain(link.via, -to_stop_line))
            queue += [QueueLane(stretch.lane, -stretch.offset, stretch.length) for stretch in inner]
    return tuple(queue)


def _last_position(edge: Edge) -> float:
    end = max(min(lane.length - lane.stop_offsets[1] for lane in edge.lanes), min(edge.length, 1.0))
    return max(end - _CLEARANCE, end / 2)
