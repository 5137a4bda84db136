"""Fit a working copy of a user's scenario with detectors. Its network stays as it is."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from ...traffic.observation import Stations
from .. import markup
from ..stations import Piece, Zone, add_stations, road_stations
from ..tools import write_config
from .config import Config
from .files import CONFIG_FILE, Copier
from .ramps import AttachedRamp

_DETECTORS = "rampmeter.add.xml"
_LOOP_OFFSETS = (40.0, 150.0)  # m past the merge point, at least and at most


class LoopIds(NamedTuple):
    """The ids of one merge's induction loops."""

    through: tuple[str, ...]
    side: tuple[str, ...]  # beside them, to count who has yet to merge


def fit(
    config: Config,
    folder: Path,
    ramps: Sequence[AttachedRamp],
    loop_period: float,
    station_period: float | None,
    more_loops: Iterable[Mapping[str, object]] = (),
) -> tuple[Path, dict[str, str]]:
    """Copy the scenario into an empty folder, with loops and, given their period in seconds, stations.

    `more_loops` are given by their attributes in SUMO. Returns the copy's configuration and its options.
    """
    copier = Copier(config, folder, reserved=(CONFIG_FILE, _DETECTORS))
    copier.copy()
    top = markup.root("additional")
    for ramp in ramps:
        for name, (lane, position) in _loop_places(ramp).items():
            markup.add(top, "inductionLoop", id=name, lane=lane, pos=position, period=loop_period, file="NUL")
    for attributes in more_loops:
        markup.add(top, "inductionLoop", attributes)
    if station_period:
        add_stations(top, stations_of(ramps), station_period)
    markup.write(top, folder / _DETECTORS)
    options = copier.options()
    options["additional-files"] = ",".join(filter(None, [options.get("additional-files"), _DETECTORS]))
    return write_config(options, folder), options


def loops_of(ramp: AttachedRamp) -> LoopIds:
    names = list(_loop_places(ramp))
    return LoopIds(*(tuple(name for name in names if f".{kind}." in name) for kind in LoopIds._fields))


def stations_of(ramps: Sequence[AttachedRamp]) -> list[Stations[Zone]]:
    zones = []
    for _, group in groupby(ramps, attrgetter("corridor")):
        ramp, *_ = on_corridor = list(group)
        pieces = [Piece(it.start, it.length, it.speed, it.lanes, it.through) for it in ramp.road]
        merges = [(it.number, it.position, it.acceleration_length) for it in on_corridor]
        zones += road_stations(pieces, merges, exits_of(ramp), road_length(ramp) if ramp.road_is_ring else None)
    return zones


def road_length(ramp: AttachedRamp) -> float:
    """Of the ramp's corridor, in metres."""
    return ramp.road[-1].start + ramp.road[-1].length


def exits_of(ramp: AttachedRamp) -> list[float]:
    """Where off-ramps leave the ramp's corridor, in metres along it."""
    return [segment.start + segment.length for segment in ramp.road if segment.exit]


def _loop_places(ramp: AttachedRamp) -> dict[str, tuple[str, float]]:
    """Each loop's lane and position: half-way along the acceleration lane, as no jam shows past it."""
    place = ramp.position + min(max(ramp.acceleration_length / 2, _LOOP_OFFSETS[0]), _LOOP_OFFSETS[1])
    segment = [segment for segment in ramp.road if segment.start <= place][-1]
    position = round(max(min(place - segment.start, segment.length - 1), 0.0), 2)
    through = segment.through or segment.lanes
    return {
        f"rampmeter.{ramp.number}.{'through' if lane in through else 'side'}.{index}": (lane, position)
        for index, lane in enumerate(segment.lanes)
    }
