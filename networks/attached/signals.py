"""Find the traffic lights on a ramp, and what else each controls."""

from collections.abc import Collection
from dataclasses import dataclass

from .merges import MAX_FEEDER, Merge
from .network import Edge, Network
from .roads import leads_to, onward, signals_at


@dataclass(frozen=True)
class Signal:
    """A traffic light on a ramp. Several ramps may share one. A link is a place in its state."""

    id: str
    open_state: str  # every link green: G, or g where it must yield
    links: tuple[int, ...]  # this ramp's
    foreign_links: tuple[int, ...]  # those of any road that is no on-ramp; a link may serve a ramp as well
    mainline_links: tuple[int, ...]  # those of the mainline of this ramp's corridor


def describe_signal(
    network: Network, name: str, merge: Merge, ramp_of: dict[str, Merge], mainline: Collection[str]
) -> Signal:
    """`ramp_of` gives the merge for each edge of a ramp's trunk, and `mainline` lists edges."""
    controlled, state = network.controlled[name], list(network.open_states[name])
    for link in merge.ramp.links_to(merge.joined):
        shares_lane = any(other.source.edge is merge.mainline for other in link.target.incoming)
        if link.signal == name and shares_lane and link.index < len(state):
            state[link.index] = "g"
    return Signal(
        id=name,
        open_state="".join(state),
        links=tuple(sorted({index for edge, index in controlled if ramp_of.get(edge) is merge})),
        foreign_links=tuple(sorted({index for edge, index in controlled if edge not in ramp_of})),
        mainline_links=tuple(sorted({index for edge, index in controlled if edge in mainline})),
    )


def signals_before(
    network: Network, merge: Merge, first: Edge, other_ramps: Collection[Edge]
) -> tuple[dict[str, list[Edge]], bool]:
    """The signals before a ramp's `first` edge that stop one road alone, each with the edges from it to `first`.

    Also whether all other traffic comes from the freeway itself, as on a collector road.
    """
    found, sources, ways = {}, set(), {first: []}
    for edge in (waiting := [first]):
        if not edge.predecessors or sum(it.length for it in ways[edge]) > MAX_FEEDER:
            sources.add("street")
            continue
        for before in (it for it in edge.predecessors if it not in ways):
            ways[before], names = [before, *ways[edge]], signals_at(before)
            is_street = before.id in network.roundabouts or (before.end, before.start) in network.junction_pairs
            if onward(before) is not edge and leads_to(before, merge.mainline):
                sources.add("freeway")
            elif before in other_ramps or is_street or not all(_stops_alone(network, it, before) for it in names):
                sources.add("street")
            elif names:
                found[names[0]] = ways[before]
            else:
                waiting.append(before)
    return found, sources == {"freeway"}


def _stops_alone(network: Network, name: str, edge: Edge) -> bool:
    """Whether the signal stands at no fork, and stops no other road or footway at the end of this edge."""
    others = [network.edges.get(other) for other, _ in network.controlled[name] if other != edge.id]
    return len(edge.successors) == 1 and all(other and other.end != edge.end for other in others)


def is_meter(network: Network, name: str, ramp_of: dict[str, Merge]) -> bool:
    """Whether a signal controls on-ramps and nothing else, each with links of its own."""
    users = {(ramp_of.get(edge), index) for edge, index in network.controlled[name]}
    return all(merge for merge, _ in users) and len(users) == len({index for _, index in users})
