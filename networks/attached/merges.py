"""Tell which junctions are freeway merges, and which of their roads is the ramp."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from ...traffic.errors import InputError
from .network import Edge, Network
from .roads import (
    approach,
    backward,
    is_motorway,
    is_slip_road,
    lane_run,
    leads_to,
    mainline_votes,
    onward,
    signals_at,
    trunk,
    usual_lanes,
    usual_speed,
)

_FREEWAY_SPEED = 19.0  # m/s, just under 70 km/h
_TOWN_SPEED = 14.0  # m/s, just over 50 km/h
_SHALLOW_ANGLE = 50.0  # degrees
_HAIRPIN_ANGLE = 135.0  # netconvert guesses such turns where two carriageways share a junction
_CLEAR_LEAD = 2.5  # votes by which the mainline must win to leave no doubt
_EXPRESS_SPEED = 27.0  # m/s, just under 100 km/h
_NEARLY = 0.8  # of a speed
MAX_FEEDER = 2000.0  # m; a longer road is one in its own right, wherever it leads


@dataclass(frozen=True)
class Merge:
    """The edges `ramp` and `mainline` both lead to `joined`."""

    ramp: Edge
    mainline: Edge
    joined: Edge
    doubt: str | None = None  # why `ramp` may be no on-ramp


def find_merges(network: Network) -> list[Merge]:
    """Every on-ramp's merge."""
    top_speed = max((edge.speed for edge in network.edges.values()), default=0.0)
    candidates = [
        merge
        for edge in network.edges.values()
        if len(edge.predecessors) > 1 and edge.id not in network.roundabouts and _may_be_freeway(edge)
        for merge in _merges_into(edge)
        if _is_on_freeway(merge, top_speed) and _is_free_of_crossings(merge)
    ]
    ramps = {merge.ramp: merge for merge in candidates}
    found = _without_exits([merge for merge in ramps.values() if not _joins_feeders(merge, ramps)])
    freeways = {merge.joined for merge in found}
    return [replace(merge, doubt=_doubt(merge, freeways, top_speed)) for merge in found]


def pick_merge(network: Network, name: str, found: Sequence[Merge]) -> Merge:
    """The merge of the ramp to which the edge `name` belongs, whether or not it is among those `found`."""
    if name not in network.edges:
        nearest = get_close_matches(name, network.edges, n=1)
        cure = f"did you mean {nearest[0]}?" if nearest else "give the id of an edge of the ramp"
        raise InputError(f"--ramp {name}: {network.path} has no such edge that the traffic may use; {cure}")
    ramps, edge, seen = {merge.ramp: merge for merge in found}, network.edges[name], set()
    while edge not in ramps and edge not in seen and (joined := onward(edge)):
        if len(joined.predecessors) > 1:
            return _named(edge, joined, found)
        if len(edge.successors) > 1:
            ways = " and ".join(after.id for after in edge.successors)
            raise InputError(
                f"--ramp {name}: in {network.path} it forks into {ways} before any merge; "
                "give an edge of the ramp past the fork"
            )
        seen.add(edge)
        edge = joined
    if edge not in ramps:
        raise InputError(f"--ramp {name}: in {network.path} it leads to no merge; give an edge of the ramp")
    return ramps[edge]


def _named(ramp: Edge, joined: Edge, found: Sequence[Merge]) -> Merge:
    """The merge of an edge that the rules take for no on-ramp. A mere feeder stands for the ramp that it feeds."""
    votes = mainline_votes(joined)
    mainline = max((edge for edge in votes if edge is not ramp), key=votes.__getitem__)
    is_mainline = votes[ramp] > votes[mainline]
    own_lanes = [link.target for link in ramp.links_to(joined) if len(link.target.incoming) == 1]
    is_feeder = (
        max(usual_lanes(ramp), usual_lanes(mainline)) == 1
        and all(lane_run(lane)[1] for lane in own_lanes)
        and all(merge.joined is not joined for merge in found)
    )
    if is_feeder and (fed := next((merge for merge in found if ramp in approach(merge.ramp)), None)):
        return fed
    doubt = f"it was named, but looks like the mainline, and {mainline.id} like the ramp" if is_mainline else None
    return Merge(ramp, mainline, joined, doubt)


def _merges_into(joined: Edge) -> list[Merge]:
    votes = mainline_votes(joined)
    mainline = max(votes, key=votes.__getitem__)
    close = f"little tells it from the mainline {mainline.id}, so the two may be swapped"
    return [
        Merge(edge, mainline, joined, close if votes[mainline] - votes[edge] < _CLEAR_LEAD else None)
        for edge in votes
        if edge is not mainline
    ]


def _without_exits(merges: Sequence[Merge]) -> list[Merge]:
    """Leave out where a freeway's exit ends on a lesser road. If that may be a freeway too, only doubt it."""
    exits = {merge: road for merge in merges if (road := _road_past_exit(merge))}
    others = [merge for merge in merges if merge not in exits]

    def may_be_freeway(merge: Merge, road: Edge) -> bool:
        its_ramps = (leads_to(it.joined, road) or leads_to(merge.joined, it.joined) for it in others)
        return usual_lanes(road) > 1 and (usual_speed(road) >= _EXPRESS_SPEED or any(its_ramps))

    doubt = "it leads from a freeway to a slower one, so it may be an exit"
    return [
        replace(merge, doubt=merge.doubt or doubt) if merge in exits else merge
        for merge in merges
        if merge not in exits or may_be_freeway(merge, exits[merge])
    ]


def _road_past_exit(merge: Merge) -> Edge | None:
    """The lesser road, if the other one is a freeway's exit. The vote may have taken either for the ramp."""
    ramp, mainline = merge.ramp, merge.mainline
    if is_motorway(merge.joined) or any(map(signals_at, trunk(ramp)[:-1])):
        return None
    if _is_exit(ramp, mainline, merge.joined):
        return mainline
    lanes_ahead = sum(lane_run(lane)[1] for lane in merge.joined.lanes)
    is_wide = usual_lanes(ramp) >= min(lanes_ahead, usual_lanes(mainline))
    goes_on = is_wide and usual_speed(ramp) >= merge.joined.speed
    return ramp if goes_on and _is_exit(mainline, ramp, merge.joined) else None


def _is_exit(last: Edge, road: Edge, joined: Edge) -> bool:
    """Whether `last` has lately branched off a freeway that outranks `road`, and does not return to it."""
    speed, lanes = max(usual_speed(road), joined.speed), usual_lanes(road)
    edge, distance = last, last.length
    while distance < MAX_FEEDER and (before := backward(edge)):
        its_speed, its_lanes = usual_speed(before), usual_lanes(before)
        is_faster = its_speed > speed + 1 and its_lanes >= lanes
        is_wider = its_speed >= max(speed, _EXPRESS_SPEED) and its_lanes > lanes == 1
        if onward(before) is not edge and its_speed >= _FREEWAY_SPEED and (is_faster or is_wider):
            return not leads_to(before, joined)
        edge, distance = before, distance + max(before.length, 1.0)
    return False


def _doubt(merge: Merge, freeways: Collection[Edge], top_speed: float) -> str | None:
    if merge.doubt:
        return merge.doubt
    if any(edge in freeways for edge in trunk(merge.ramp)):
        return "it has on-ramps of its own, so it may be a freeway that joins another"
    entered = [link.target for link in merge.ramp.links_to(merge.joined)]
    if _is_like_freeway(merge.ramp, merge.mainline) and all(lane_run(lane)[1] for lane in entered):
        return "it is wide and fast and its lanes go on, so it may be a freeway that joins another"
    if is_motorway(merge.mainline) or is_motorway(merge.joined):
        return None
    speed = max(usual_speed(merge.mainline), merge.joined.speed)
    if usual_lanes(merge.mainline) == 1 and speed < _NEARLY * top_speed:
        return f"the road that it joins has one lane and allows {speed * 3.6:.0f} km/h, so it may be no freeway"
    if merge.ramp.turn_to(merge.joined) >= _SHALLOW_ANGLE and all(len(lane.incoming) > 1 for lane in entered):
        return "it joins at a steep angle with no lane of its own, so it may be a side road"
    return None


def _is_like_freeway(edge: Edge, freeway: Edge) -> bool:
    is_fast = usual_speed(edge) >= _NEARLY * usual_speed(freeway)
    return not is_slip_road(edge) and usual_lanes(edge) > 1 and is_fast


def _joins_feeders(merge: Merge, ramps: dict[Edge, Merge]) -> bool:
    """Whether this is where two minor roads meet, whose traffic can go nowhere but onto on-ramps."""
    if is_motorway(merge.joined):
        return False
    distances, waiting, fed = {merge.joined: 0.0}, [merge.joined], []
    for edge in waiting:
        if edge in ramps:
            fed.append(ramps[edge])
            continue
        if not edge.successors or distances[edge] > MAX_FEEDER or merge.joined in edge.successors:
            return False
        for after in edge.successors:
            if after not in distances:
                distances[after] = distances[edge] + edge.length
                waiting.append(after)
    return bool(fed) and not any(_is_like_freeway(merge.mainline, other.mainline) for other in fed)


def _may_be_freeway(joined: Edge) -> bool:
    """A quick test that spares the vote at most junctions of a town."""
    edges = (joined, *joined.predecessors)
    if joined.type.startswith("highway."):
        return any(map(is_motorway, edges))
    return any(max(edge.speed, usual_speed(edge)) > _TOWN_SPEED for edge in edges)


def _is_on_freeway(merge: Merge, top_speed: float) -> bool:
    speed = max(merge.mainline.speed, usual_speed(merge.mainline), merge.joined.speed)
    if merge.joined.type.startswith("highway."):  # OpenStreetMap says what kind of road this is
        if not (is_motorway(merge.joined) or is_motorway(merge.mainline)):
            return False
        if "motorway" in merge.joined.type + merge.mainline.type:
            return True
        # A trunk road may be a city street, and a motorway's slip road onto it is that motorway's exit.
        is_exit = any("motorway" in edge.type for edge in approach(merge.ramp))
        return speed >= _FREEWAY_SPEED and is_slip_road(merge.ramp) and not is_exit
    is_shallow = merge.ramp.turn_to(merge.joined) < _SHALLOW_ANGLE
    return speed >= _FREEWAY_SPEED or (speed >= top_speed > _TOWN_SPEED and is_shallow)


def _is_free_of_crossings(merge: Merge) -> bool:
    """Whether this is neither a crossroads nor the mouth of a two-way side road."""
    ramp, mainline, joined = merge.ramp, merge.mainline, merge.joined
    exits = {after for after in ramp.successors if ramp.turn_to(after) < _HAIRPIN_ANGLE}
    if onward(mainline) is not joined or joined not in exits:
        return False
    is_shallow = ramp.turn_to(joined) < _SHALLOW_ANGLE
    if not is_shallow and any(after.end == ramp.start for after in mainline.successors):
        return False
    return len(exits) == 1 or (is_shallow and exits <= set(mainline.successors))
