"""What each segment of a freeway asks of its drivers."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ...traffic.freeway.layout import cut
from ...traffic.freeway.road import Freeway, Segment
from ...traffic.freeway.trips import FreewayDemand

_REACH = 300.0  # m past a bottleneck, within which drivers are still settling from it
_APPROACH = 500.0  # m before the end of a through lane, within which drivers have left it
_SLACK = 100.0  # m by which either may differ, to spare a cut
_NARROWER = 0.95  # of the capacity before it, below which a section is a bottleneck
_BUSY = 0.9  # of the highest flow past a ramp

Kind = Literal["plain", "narrowing", "lane drop", "merge"]


class Stretch(NamedTuple):
    """Segments that are alike in all this have the same drivers."""

    capacity: float  # veh/h a lane, with the trim
    free_speed: float  # m/s
    lanes: int  # that run through
    kind: Kind = "merge"
    ramp_share: float = 0.15  # of the flow, that enters or leaves around a bottleneck when it is busy


class _Bottleneck(NamedTuple):
    """In m. It lies `at` one place, and sets the drivers from `start` to `end`."""

    kind: Kind
    start: float
    at: float
    end: float


def cut_at_bottlenecks(road: Freeway, usual_capacity: float) -> Freeway:
    """The same road, with segments that end about where a bottleneck's drivers should."""
    for place in [at for it in _bottlenecks(road, usual_capacity) for at in (it.start, it.end)]:
        if all(abs(place - at) > _SLACK for it in road.segments for at in (it.start, it.end)):
            road = cut(road, [place])
    return road


def stretches(road: Freeway, usual_capacity: float, demand: FreewayDemand) -> list[Stretch]:
    """For each segment. `usual_capacity` is that of a zone with none of its own, in veh/h a lane."""
    segments, shares = road.segments, _ramp_shares(road, demand)
    found = [
        Stretch((zone.capacity or usual_capacity) * zone.trim, zone.free_speed, len(segment.through), "plain")
        for segment in segments
        for zone in [road.zone_of(segment)]
    ]
    for it in _bottlenecks(road, usual_capacity):
        first = segments.index(road.segment_at(it.at))
        inside = [at for at, own in enumerate(segments) if it.start < (own.start + own.end) / 2 < it.end] or [
            first
        ]
        share = sum(own for at, own in shares.items() if it.at - _APPROACH <= at <= it.end + _SLACK)
        for at in reversed(inside):
            capacity = found[at].capacity
            if at < first:
                capacity = _approaching(road, segments[at], found[at], it.at, found[first])
            elif at < inside[-1] and _has_same_flow(road, segments[at], segments[at + 1]):
                # Detectors cannot tell a bottleneck from a narrower zone just past it.
                capacity = min(capacity, found[at + 1].capacity)
            found[at] = found[at]._replace(capacity=capacity, kind=it.kind, ramp_share=share)
    return found


def _approaching(road: Freeway, segment: Segment, own: Stretch, end: float, past: Stretch) -> float:
    """The capacity of a lane just before another one ends. Those that go on carry there what they do past it.

    In all, that is never more than the segment should carry. Before an exit it is never less than its own.
    """
    carried = min(past.capacity, own.capacity * own.lanes / past.lanes)
    return max(carried, own.capacity * any(segment.start < at <= end for at in road.exits))


def _bottlenecks(road: Freeway, usual_capacity: float) -> Iterator[_Bottleneck]:
    """Where two overlap, the later one counts. A lane drop is last, as a light ramp's drivers would choke it."""
    for before, after in pairwise(road.zones):
        is_as_wide = len(road.segment_at(after.start - 1).through) == len(road.segment_at(after.start).through)
        if is_as_wide and (after.capacity or usual_capacity) < _NARROWER * (before.capacity or usual_capacity):
            yield _Bottleneck("narrowing", after.start, after.start, after.start + _REACH)
    ends = dict(enumerate(road.merges)) | {on: road.exits[off - 1] - _REACH for on, off in road.weaves}
    for number, start in enumerate(road.origins[1:], 1):
        yield _Bottleneck("merge", start, start, ends[number] + _REACH)
    for before, after in pairwise(road.segments):
        if len(after.through) < len(before.through):
            yield _Bottleneck("lane drop", max(after.start - _APPROACH, 0), after.start, after.start + _REACH)


def _ramp_shares(road: Freeway, demand: FreewayDemand) -> dict[float, float]:
    """By each ramp's position. They are shares, so that scaling the whole demand leaves the drivers alone."""

    def flow(position: float) -> np.ndarray:
        entered = (origin for origin, at in enumerate(road.origins) if at < position)
        return np.sum([demand.flows[:, it] * _staying(road, demand, it, position) for it in entered], axis=0)

    shares = {}
    for position in *road.origins[1:], *road.exits[:-1]:
        before, after = flow(position), flow(position + 0.001)
        passing = np.maximum(before, after)
        is_busy = passing >= _BUSY * passing.max()
        shares[position] = float(np.abs(after - before)[is_busy].sum() / max(passing[is_busy].sum(), 1))
    return shares


def _staying(road: Freeway, demand: FreewayDemand, origin: int, position: float) -> np.ndarray:
    """The share of an origin's vehicles that reach a position, for each interval or for all."""
    passed = [at for at, it in enumerate(road.off_ramps) if road.origins[origin] < it.position < position]
    if demand.exit_shares is not None:
        return (1 - demand.exit_shares[:, passed]).prod(axis=1)
    assert demand.routing is not None
    return 1 - demand.routing[origin, passed].sum() / (demand.routing[origin].sum() or 1)


def _has_same_flow(road: Freeway, before: Segment, after: Segment) -> bool:
    return before.through == after.through and after.start not in (*road.origins, *road.exits)
