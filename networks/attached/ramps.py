"""Describe a network's on-ramps in plain values."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from ...traffic.errors import InputError
from .classes import CARS
from .config import Config
from .corridors import Carriageway, MainlineEdge, corridor_of
from .inputs import read_inputs
from .lanes import Stretch, acceleration_lane, chain, lanes_to_merge, length_of, mainline_beside
from .merges import Merge, find_merges, pick_merge
from .network import Edge, Lane, Network, read_network
from .roads import MAX_ACCELERATION_LANE, signals_at, trunk
from .signals import Signal, describe_signal, is_meter, signals_before
from .stop_lines import QueueLane, place_meter, queue_lanes

QUEUE_SPACING = 7.5  # m per standing vehicle: SUMO's default car and its gap
_ACCELERATION = 2.6  # m/s², SUMO's default car


@dataclass(frozen=True)
class MeteredLane:
    """A lane at the meter. `path` leads from the lane's end to the end of its acceleration lane."""

    lane: str
    stop_line: float  # position on the lane at which vehicles stop
    links: tuple[int, ...]  # its places in the state of the ramp's own signal
    path: tuple[Stretch, ...]
    set_back: float = 0.0  # m before `stop_line` at which some classes stop, by a stop offset of their own


@dataclass(frozen=True)
class AttachedRamp:
    """An on-ramp, in metres and seconds. Without a signal of its own, vehicles are held at a lane position."""

    number: int  # from 1, in driving order, one corridor after another
    edge: str  # the ramp's last
    edges: tuple[str, ...]  # in driving order: its unbranched part, and any way there from its signal
    junction: str
    merge: str  # zipper, priority, unregulated, signal, or "own lane" if no lane is shared at the junction
    signal: Signal | None  # its own: the one nearest the merge that controls nothing but on-ramps
    signals: tuple[Signal, ...]  # all on `edges`, in driving order
    meter_edge: str
    meter_position: float  # on meter_edge
    meter_to_merge: float
    lanes: tuple[MeteredLane, ...]
    queue: tuple[QueueLane, ...]  # internal lanes included
    run_in: float  # from the nearest place at which vehicles enter the queue to the stop line
    storage: int  # vehicles
    storage_length: float  # summed over the lanes
    acceleration_length: float  # of the longest; 0 if there is none
    gains_lane: bool  # a lane of the ramp goes on as a lane of the freeway
    mainline: tuple[Stretch, ...]  # the lane beside the ramp, internal lanes included
    mainline_speed: float
    corridor: int  # from 1; each carriageway is a corridor
    position: float  # of the merge, from the start of the corridor
    downstream: int | None  # the number of the next ramp; on a ring the last one's is the first
    doubt: str | None  # why this may be no on-ramp, or be metered in the wrong place
    road: tuple[MainlineEdge, ...] = field(repr=False)  # the corridor's mainline, in driving order
    road_is_ring: bool


def find_ramps(network: Network, picked: Sequence[str] = (), entries: Collection[str] = ()) -> list[AttachedRamp]:
    """All on-ramps, or only those to which the `picked` edges belong. Raises InputError if there is none.

    `entries` are the edges on which vehicles are inserted, so that no meter is placed behind them.
    """
    found = find_merges(network)
    last_edges = {merge.ramp for merge in found}
    # An edge before a collector road stands for the ramp that it is part of, not for its own merge.
    owners = {edge.id: merge for merge in found for edge in _edges(network, merge, last_edges)} if picked else {}
    chosen = list(dict.fromkeys(owners.get(name) or pick_merge(network, name, found) for name in picked)) or found
    if not chosen:
        raise InputError(
            f"{network.path} has no on-ramp: no one-way road merges into a freeway; "
            "if there is one, name its edge with --ramp EDGE"
        )
    known = [*found, *chosen]
    last_edges |= {merge.ramp for merge in chosen}
    ramp_of = {edge.id: merge for merge in chosen for edge in _edges(network, merge, last_edges)}
    survey = _Survey(network, ramp_of, last_edges, entries)
    waiting = sorted(chosen, key=lambda merge: (merge.joined.id, merge.ramp.start))
    ramps: list[AttachedRamp] = []
    while waiting:
        corridor = corridor_of(waiting[0], known)
        merges = sorted((merge for merge in waiting if merge.joined in corridor.edges), key=corridor.position)
        waiting = [merge for merge in waiting if merge not in merges]
        first, count = len(ramps) + 1, ramps[-1].corridor + 1 if ramps else 1
        numbers = range(first, first + len(merges))
        following = [*numbers[1:], first if corridor.is_ring and len(merges) > 1 else None]
        for merge, number, downstream in zip(merges, numbers, following, strict=True):
            ramps.append(survey.describe(merge, corridor, number, count, downstream))
    return ramps


@dataclass(frozen=True)
class _Survey:
    """What the descriptions of all ramps share."""

    network: Network
    ramp_of: dict[str, Merge]  # for each edge of the chosen ramps' trunks
    last_edges: set[Edge]  # of all ramps, chosen or not
    entries: Collection[str]

    def describe(
        self, merge: Merge, road: Carriageway, number: int, corridor: int, downstream: int | None
    ) -> AttachedRamp:
        network, edges, speed = self.network, _edges(self.network, merge, self.last_edges), merge.joined.speed
        acceleration_length, gains_lane = _acceleration(merge)
        mainline = {edge.id for edge in (*road.edges, merge.mainline)}
        places = {name: edge for edge in edges for name in signals_at(edge)}
        signals = tuple(describe_signal(network, name, merge, self.ramp_of, mainline) for name in places)
        own = next((signal for signal in signals[::-1] if is_meter(network, signal.id, self.ramp_of)), None)
        if own:
            meter = places[own.id]
            lines = {lane: lane.length - lane.stop_offsets[0] for lane in _stopped(meter)}
        else:
            run_up = speed**2 / (2 * _ACCELERATION) - acceleration_length
            meter, position = place_meter(edges, run_up, self.entries)
            lines = dict.fromkeys(_stopped(meter), position)
        position, ahead = max(lines.values()), [*edges[edges.index(meter) + 1 :], merge.joined]
        queue = queue_lanes(lines, self.last_edges)
        entering = (it.distance for it in queue if network.lanes[it.lane].edge.id in self.entries)
        storage_length = sum(lane.length for lane in queue if not lane.lane.startswith(":"))
        return AttachedRamp(
            number=number,
            edge=merge.ramp.id,
            edges=tuple(edge.id for edge in edges),
            junction=merge.ramp.end,
            merge=_kind(network, merge),
            signal=own,
            signals=signals,
            meter_edge=meter.id,
            meter_position=position,
            meter_to_merge=meter.length - position + length_of(lanes_to_merge(next(iter(lines)), ahead)[:-1]),
            lanes=tuple(_metered_lane(lane, line, ahead, merge, own) for lane, line in lines.items()),
            queue=queue,
            run_in=min(entering, default=max(lane.distance for lane in queue)),
            storage=int(storage_length / QUEUE_SPACING),
            storage_length=storage_length,
            acceleration_length=acceleration_length,
            gains_lane=gains_lane,
            mainline=mainline_beside(merge, acceleration_length),
            mainline_speed=speed,
            corridor=corridor,
            position=road.position(merge),
            downstream=downstream,
            doubt=_doubt(merge, signals_before(network, merge, edges[0], self.last_edges)[0]),
            road=road.segments,
            road_is_ring=road.is_ring,
        )


def _edges(network: Network, merge: Merge, last_edges: Collection[Edge]) -> list[Edge]:
    """The ramp's trunk. Past a bypass or a collector road, the ramp goes on up the branch with the signal."""
    edges = trunk(merge.ramp)
    branches = [trunk(edge) for edge in edges[0].predecessors]
    forks = {tuple(branch[0].predecessors) for branch in branches}
    signalled = [branch for branch in branches if any(map(signals_at, branch))]
    is_bypassed = len(branches) > 1 and len(forks) == 1 and all(forks) and len(signalled) == 1
    if is_bypassed:
        return signalled[0] + edges
    signals, is_collector = signals_before(network, merge, edges[0], last_edges)
    if is_collector and len(signals) == 1 and not any(map(signals_at, edges)):
        (way,) = signals.values()
        return trunk(way[0]) + way[1:] + edges
    return edges


def _doubt(merge: Merge, signals: Collection[str]) -> str | None:
    """The merge's own doubt, and the `signals` further upstream that may be meant as its meter."""
    if not signals:
        return merge.doubt
    names = " and ".join(sorted(signals))
    doubt = f"its traffic first passes the signal {names}, which is not its meter and keeps its own program"
    return f"{merge.doubt}, and {doubt}" if merge.doubt else doubt


def _acceleration(merge: Merge) -> tuple[float, bool]:
    """The length of the longest acceleration lane, and whether a lane is gained."""
    runs = [acceleration_lane(link.target, merge) for link in merge.ramp.links_to(merge.joined)]
    ending = [length_of(lanes) for lanes, goes_on in runs if lanes and not goes_on]
    gained = [min(length_of(lanes), MAX_ACCELERATION_LANE) for lanes, goes_on in runs if goes_on]
    return max(ending or gained, default=0.0), bool(gained)


def _stopped(edge: Edge) -> list[Lane]:
    """The lanes to meter. Where the edge ends at a signal, a lane that it does not control is a bypass."""
    return [lane for lane in edge.lanes if any(link.signal for link in lane.outgoing)] or edge.lanes


def _metered_lane(lane: Lane, line: float, ahead: Sequence[Edge], merge: Merge, own: Signal | None) -> MeteredLane:
    *before, entered = lanes_to_merge(lane, ahead)
    path = chain(before + acceleration_lane(entered, merge)[0], -length_of(before))
    if own is None:
        return MeteredLane(lane.id, line, (), path)
    links = tuple(dict.fromkeys(link.index for link in lane.outgoing if link.signal == own.id))
    return MeteredLane(lane.id, line, links, path, lane.stop_offsets[1] - lane.stop_offsets[0])


def _kind(network: Network, merge: Merge) -> str:
    links = merge.ramp.links_to(merge.joined)
    if any(link.signal for link in links):
        return "signal"
    if not {link.target for link in links} & {link.target for link in merge.mainline.links_to(merge.joined)}:
        return "own lane"
    kind = network.junction_types.get(merge.ramp.end)
    return kind if kind in ("zipper", "unregulated") else "priority"


def survey_ramps(config: Config, picked: Sequence[str] = ()) -> tuple[Network, list[AttachedRamp]]:
    """The network and its on-ramps, or only those to which the `picked` edges belong.

    A lane counts if a class of the demand may use it. If a file is missing, all kinds of car are assumed too.
    """
    inputs = read_inputs(config)
    classes = inputs.demand.classes() | (CARS if inputs.missing else set())
    network = read_network(config.network, classes)
    return network, find_ramps(network, picked, inputs.demand.entries)
