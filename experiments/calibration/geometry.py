"""Lay a corridor's stations and ramps out as a freeway that SUMO can build."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, pairwise

import numpy as np

from ...analysis.bottlenecks.recurring import Bottleneck
from ...simulators.cells.road import FASTEST
from ...traffic.freeway.layout import CLEARANCE, DECELERATION_LANE, lay_out
from ...traffic.freeway.road import (
    ACCELERATION_LANE,
    MAX_LANES,
    DetectorStation,
    Freeway,
    FreewayOffRamp,
    FreewayOnRamp,
    Zone,
)
from .balance import Balance, Ramp
from .typical import TypicalDay

LEAD_IN = 500.0  # m of road before the first station
RUN_OUT = 700.0  # m past the last
_SHORTEST_ZONE = 300.0  # m
_LONGEST_NAME = 60  # characters that a scenario allows
_PAST_MERGE = 270.0  # m that belong to a merge, so that its zone holds the cell in which the ramp joins
# The least metres from one ramp to the next, by whether each is an on-ramp.
_SPACING = {(True, True): 220.0, (True, False): 250.0, (False, True): 40.0, (False, False): 150.0}
_LANE_CAPACITY = 1200.0, 2300.0  # veh/h that SUMO's drivers can carry in a lane with ease
MOST_FLOW = MAX_LANES * _LANE_CAPACITY[1]
_LONGEST_WEAVE = 1000.0  # m
_NEAR_EXIT = 400.0  # m
_FULLEST = 0.97  # of the most that a lane can carry
_ONE_LANE = 1200.0  # veh/h, above which a ramp gets a second lane


@dataclass(frozen=True, eq=False)
class Geometry:
    """Positions are m from the model's entry."""

    freeway: Freeway  # of one width, and with zones that have no capacity yet
    origin: float  # the entry's distance along the corridor
    ramps: list[Ramp]  # in driving order
    zone_of: np.ndarray  # by station


def lay_out_corridor(day: TypicalDay, balance: Balance) -> Geometry:
    distances, stations = day.days.distances, day.stations
    origin = distances[day.is_mainline][0] - LEAD_IN
    ramps = _spread(_named(balance.ramps, day))
    length = round(max(distances[day.is_mainline][-1], ramps[-1].distance) - origin + RUN_OUT)
    on_ramps, off_ramps = _ramps(ramps, origin)
    free_speed = round(
        float(np.clip(np.nanmedian(np.nanmax(day.speed[:, day.has_speeds], axis=0)), 10, FASTEST)), 1
    )
    road = lay_out(length, 1, free_speed, on_ramps, off_ramps)
    edges = _zone_edges(day, road, distances - origin)
    zones = tuple(Zone(start, end, free_speed) for start, end in pairwise(edges))
    named: list[DetectorStation] = []
    for name, at in zip(stations["station"][day.is_mainline], distances[day.is_mainline], strict=True):
        own = name if name == _clean(name, _LONGEST_NAME) else _unused(_clean(name), {*stations["station"]}, named)
        named.append(DetectorStation(own, round(at - origin)))
    zone_of = np.searchsorted(edges, distances - origin, "right") - 1
    return Geometry(replace(road, zones=zones, stations=tuple(named)), origin, ramps, zone_of)


def head_zone(day: TypicalDay, geometry: Geometry, found: Bottleneck) -> int:
    """The zone that limits a bottleneck's flow: that of the busiest merge at its head, or else the one past it."""
    names, road = day.stations["station"].tolist(), geometry.freeway
    before, after = (names.index(it.station) for it in (found.upstream, found.downstream))
    start, end = day.days.distances[[before, after]] - geometry.origin
    flows = [ramp.flow.mean() for ramp in geometry.ramps if ramp.is_on]
    merges = [(flow, at) for flow, at in zip(flows, road.merges[1:], strict=True) if start < at < end and flow > 0]
    return road.zones.index(road.zone_at(max(merges)[1] if merges else end))


def most_capacity(day: TypicalDay, balance: Balance, geometry: Geometry) -> np.ndarray:
    """By zone, in veh/h: what its listed lanes can carry, or as many more as its counts need."""
    listed, most = day.stations["lanes"].to_numpy(float), np.full(len(geometry.freeway.zones), float(MAX_LANES))
    needed = np.ceil((day.flow * balance.scales).max(axis=0) / (_FULLEST * _LANE_CAPACITY[1]))
    for zone in np.unique(geometry.zone_of[is_known := day.is_mainline & (listed * needed > 0)]).tolist():
        most[zone] = np.maximum(listed, needed)[is_known & (geometry.zone_of == zone)].max()
    most[-1] = most[-2] if len(most) > 1 and most[-1] == MAX_LANES else most[-1]
    return np.minimum(most, MAX_LANES) * _LANE_CAPACITY[1]


def choose_lanes(day: TypicalDay, geometry: Geometry, capacity: np.ndarray) -> list[int]:
    """Each zone's lanes: as listed, but with few changes, and so that each lane's capacity is a usual one."""
    road, counts = geometry.freeway, np.arange(1, MAX_LANES + 1)
    listed = day.stations["lanes"].to_numpy(float)
    weaving = {place for on, off in road.weaves for place in (road.origins[on], road.exits[off - 1])}
    change, costs, paths = np.subtract.outer(counts, counts), np.zeros(MAX_LANES), [[]] * MAX_LANES
    for number, zone in enumerate(road.zones):
        each, own = capacity[number] / counts, listed[day.is_mainline & (geometry.zone_of == number)]
        unusual = np.abs(np.log(each / np.clip(each, *_LANE_CAPACITY)))
        here = 40 * unusual + np.abs(np.log(each / 1800)) + 2 * np.nansum(np.abs(counts[:, None] - own), axis=1)
        switch = 2.5 * np.abs(change) ** 2.0
        if zone.start in weaving:
            switch[change != 0] = np.inf
        elif any(ramp.position == zone.start and ramp.lanes > 1 for ramp in road.on_ramps):
            switch[change == 1] = 0  # a large ramp is likely to bring a lane
        best = (costs + switch).argmin(axis=1)
        costs = (costs + switch).min(axis=1) + here
        paths = [[*paths[before], lanes] for before, lanes in zip(best, counts.tolist(), strict=True)]
    return paths[int(costs.argmin())]


def zone_start(road: Freeway, number: int, more_lanes: int) -> float:
    """Where a zone's section begins. One that has a lane less begins at any exit close by, which takes the lane.

    Otherwise the far lane would end while the near one fills with those who exit, and little could pass.
    """
    zone, weaving = road.zones[number], {road.exits[off - 1] for _, off in road.weaves}
    # Both zones keep a third of their length, even if their other ends move too.
    low = zone.start - min((zone.start - road.zones[number - 1].start) / 2, _NEAR_EXIT)
    high = zone.start + min((zone.end - zone.start) / 6, _NEAR_EXIT)
    near = (at for at in road.exits[:-1] if low <= at <= high and at not in weaving)
    is_free = more_lanes == -1 and zone.start not in road.origins
    return min(near, key=lambda at: abs(at - zone.start), default=zone.start) if is_free else zone.start


def _named(ramps: list[Ramp], day: TypicalDay) -> list[Ramp]:
    """A freeway needs an on-ramp, if only an empty one."""
    if not any(ramp.is_on for ramp in ramps):
        empty = Ramp("", True, day.days.distances[day.is_mainline][0], "inferred", np.zeros(len(day.flow)))
        ramps = [empty, *ramps]
    named: list[Ramp] = []
    for ramp in ramps:
        kind = "on" if ramp.is_on else "off"
        number = 1 + sum(it.source == "inferred" and it.is_on == ramp.is_on for it in named)
        name = _clean(ramp.name) or f"inferred {kind} {number}"
        named.append(replace(ramp, name=_unused(name, {"time", "entry"}, named)))
    return named


def _clean(name: str, longest: int = _LONGEST_NAME - 10) -> str:
    """As a scenario can hold it. By default, room is left for a number."""
    return " ".join("".join(filter(str.isprintable, name)).split())[:longest].strip()


def _unused(name: str, reserved: set[str], earlier: Sequence[Ramp | DetectorStation]) -> str:
    """With a number, if it is taken in any letter case."""
    taken = {it.lower() for it in ("", *reserved, *(it.name for it in earlier))}
    numbered = (f"{name} ({number})".strip() for number in count(len(earlier) + 1))
    return next(it for it in chain([name], numbered) if it.lower() not in taken)


def _spread(ramps: list[Ramp]) -> list[Ramp]:
    """Move ramps that crowd each other apart, as little as will do."""
    from scipy.optimize import isotonic_regression

    room = np.cumsum([0, *(_SPACING[before.is_on, after.is_on] for before, after in pairwise(ramps))])
    places = isotonic_regression(np.array([it.distance for it in ramps]) - room).x + room
    places += max(ramps[0].distance - LEAD_IN / 4 - places[0], 0)
    return [replace(ramp, distance=float(place)) for ramp, place in zip(ramps, places, strict=True)]


def _ramps(ramps: list[Ramp], origin: float) -> tuple[list[FreewayOnRamp], list[FreewayOffRamp]]:
    on_ramps, off_ramps = [], []
    places = [round(ramp.distance - origin) for ramp in ramps]
    for at, (ramp, place) in enumerate(zip(ramps, places, strict=True)):
        is_heavy = np.quantile(ramp.flow, 0.9) > _ONE_LANE
        lanes = 2 if ramp.lanes >= 2 or is_heavy else 1
        # The ramp's own lane must end before the next one of its kind begins.
        other = at + 1 if ramp.is_on else at - 1
        is_alike = 0 <= other < len(ramps) and ramps[other].is_on == ramp.is_on
        room = abs(places[other] - place) - CLEARANCE if is_alike else math.inf
        if ramp.is_on:
            storage = FreewayOnRamp.storage * lanes if math.isnan(ramp.storage) else ramp.storage
            lane = room if room < ACCELERATION_LANE else None
            # Stations seldom count the auxiliary lane that so heavy a ramp must have.
            if is_heavy and other < len(ramps) and not is_alike and places[other] - place <= _LONGEST_WEAVE:
                lane = places[other] - place
            elif is_heavy:
                lane = min(room, 2 * ACCELERATION_LANE)
            on_ramps.append(FreewayOnRamp(place, int(np.clip(storage, 4, 1000)), lanes, lane, name=ramp.name))
        else:
            off_ramps.append(FreewayOffRamp(place, lanes, room if room < DECELERATION_LANE else None, ramp.name))
    return on_ramps, off_ramps


def _zone_edges(day: TypicalDay, road: Freeway, positions: np.ndarray) -> list[float]:
    """A zone for each station with speeds, as far as they are long enough, and one past the last.

    Where an on-ramp joins between two stations, their zones meet there, since that is where a queue would head.
    No zone begins within a merge or a weave.
    """
    read, edges = positions[day.has_speeds].tolist(), [0.0]
    cuts = [segment.start for segment in road.segments]
    whole = [(road.origins[on], road.exits[off - 1]) for on, off in road.weaves]
    whole += [(at, end + _PAST_MERGE) for at, end in zip(road.origins[1:], road.merges[1:], strict=True)]
    for before, after in pairwise([*read, read[-1] + 2 * _SHORTEST_ZONE]):
        merges = [at for at in road.origins if before < at < after]
        edge = min(merges, key=lambda at: abs(at - (before + after) / 2), default=round((before + after) / 2))
        if not merges:
            edge = max((end for start, end in whole if start < edge < end < after), default=edge)
        if abs((nearest := min(cuts, key=lambda at: abs(at - edge))) - edge) < 3 * CLEARANCE:
            edge = nearest
        is_clear = edge in road.origins or not any(start < edge < end for start, end in whole)
        if is_clear and edges[-1] + _SHORTEST_ZONE <= edge <= road.length - _SHORTEST_ZONE:
            edges.append(float(edge))
    return [*edges, road.length]
