"""Where the detector stations of a merge lie, on any road, and SUMO's detectors for them."""

from collections.abc import Sequence
from typing import NamedTuple

from ..traffic.observation import Station, Stations
from .markup import Element, add

LENGTH = 100.0  # m, of the stations before and after a merge
BEFORE = 150.0  # m from the upstream station to the merge point
AFTER = 100.0  # m from the end of the acceleration lane to the downstream station
ALONG = (40.0, 250.0)  # m beside the acceleration lane, at least and at most
_SHORTEST = 20.0  # m of road that are worth a station
# SUMO misses a vehicle that ends a step exactly on a loop, as vehicles on slots do at round positions.
LOOP_SHIFT = 0.0137  # m


class Piece(NamedTuple):
    """An edge of the mainline, `start` metres along it."""

    start: float
    length: float
    speed: float
    lanes: tuple[str, ...]  # from the kerb
    through: tuple[str, ...]  # those that neither end nor lead only to an exit


class Zone(NamedTuple):
    """A station in SUMO's terms. It lies within one edge, from `start` to `end` metres along that."""

    name: str
    lanes: tuple[str, ...]
    start: float
    end: float
    station: Station

    @property
    def detectors(self) -> list[str]:
        """The id of each lane's loop, which is that of its lane-area detector too."""
        return [f"{self.name}.{index}" for index in range(len(self.lanes))]


def place_stations(
    pieces: Sequence[Piece], number: int, merge: float, lane_length: float, junctions: Sequence[float]
) -> Stations[Zone]:
    """The stations of the merge at `merge`, whose acceleration lane is `lane_length` long, all in metres.

    `junctions` are the places of other ramps. A station moves nearer rather than lie beyond one, where it would
    count other traffic.
    """
    first = max((it for it in junctions if it <= merge - _SHORTEST), default=pieces[0].start)
    end = pieces[-1].start + pieces[-1].length
    last = min((it for it in junctions if it >= merge + _SHORTEST), default=end)
    before, after = max(merge - BEFORE - LENGTH, first), min(merge + lane_length + AFTER + LENGTH, last)
    spans = Stations(
        (before, min(before + LENGTH, merge)),
        (merge, min(merge + min(max(lane_length, ALONG[0]), ALONG[1]), last)),
        (max(after - LENGTH, merge), after),
    )
    zones = (
        _zone(pieces, f"rampmeter.{number}.{name}", merge, *span, every_lane=name == "downstream")
        for name, span in zip(Stations._fields, spans, strict=True)
    )
    return Stations(*zones)


def road_stations(
    pieces: Sequence[Piece], merges: Sequence[tuple[int, float, float]], exits: Sequence[float], lap: float | None
) -> list[Stations[Zone]]:
    """The stations of a road's `merges`, each given by its number, its place and its acceleration lane's length.

    A ring, which has a `lap`, is laid out three times over, so that its stations may wrap around.
    """
    shifts = (-lap, 0.0, lap) if lap else (0.0,)
    pieces = [piece._replace(start=piece.start + shift) for shift in shifts for piece in pieces]
    junctions = [place + shift for shift in shifts for place in (*exits, *(merge[1] for merge in merges))]
    return [place_stations(pieces, *merge, junctions) for merge in merges]


def geometry(zones: Sequence[Stations[Zone]]) -> tuple[Stations[Station], ...]:
    """What a policy may know of each ramp's stations."""
    return tuple(Stations(*(zone.station for zone in three)) for three in zones)


def add_stations(top: Element, zones: Sequence[Stations[Zone]], period: float) -> None:
    """Add the detectors to an additional file. A run asks them itself, so they write nothing."""
    for zone in (zone for three in zones for zone in three):
        middle = round((zone.start + zone.end) / 2, 2) + LOOP_SHIFT
        for name, lane in zip(zone.detectors, zone.lanes, strict=True):
            shared = {"id": name, "lane": lane, "period": period, "file": "NUL", "friendlyPos": True}
            add(top, "inductionLoop", shared, pos=middle)
            add(top, "laneAreaDetector", shared, pos=zone.start, endPos=zone.end, show=False)


def _zone(pieces: Sequence[Piece], name: str, merge: float, start: float, end: float, every_lane: bool) -> Zone:
    """On the edge that holds most of the span. Where the road has no room for it, on the nearest edge."""
    piece = max(pieces, key=lambda it: min(end, it.start + it.length) - max(start, it.start))
    low, high = max(start - piece.start, 0.0), min(end - piece.start, piece.length)
    if high - low < _SHORTEST:
        low = max(min(low, piece.length - _SHORTEST), 0.0)
        high = min(low + _SHORTEST, piece.length)
    lanes = piece.lanes if every_lane else piece.through or piece.lanes
    offset = piece.start - merge
    station = Station(round(offset + low, 2), round(offset + high, 2), len(lanes), piece.speed)
    return Zone(name, lanes, round(low, 2), round(high, 2), station)
