"""Write a freeway's vehicle types, and the calibrators that change a vehicle's type as it enters a segment."""

from ...traffic.freeway.road import Freeway, Segment
from ...traffic.freeway.trips import FreewayDemand
from ..markup import Element, add, root
from .drivers import CAR, TRUCK, Drivers
from .network import main_edge
from .stretches import stretches
from .zoned import ZonedDrivers

AT_ENTRY = ".0"  # ends the names of the first segment's types
_FOR_EVER = 10**9  # s


def add_types(parent: Element, drivers: Drivers, has_trucks: bool, suffix: str = "") -> None:
    both: dict[str, object] = {"carFollowModel": drivers.model}
    add(parent, "vType", {**drivers.car, "id": CAR + suffix, **both}, color="0,114,178")
    if has_trucks:
        add(parent, "vType", {**drivers.truck, "id": TRUCK + suffix, **both}, vClass="truck", maxSpeed=70)


def type_suffix(segment: Segment) -> str:
    """Ends the names of the types that begin there."""
    return f".{segment.start:.10g}"


def type_changes(road: Freeway, drivers: ZonedDrivers, demand: FreewayDemand, apart: bool = False) -> Element:
    """A vehicle is a plain `car` or `truck` on a ramp. On the mainline its type is named by where that begins.

    Segments whose drivers are alike share their types, unless they are to be kept `apart`. A calibrator with no
    flow and no speed neither adds nor removes vehicles.
    """
    additional, suffixes, last = root("additional"), [], None
    add_types(additional, drivers.common, bool(drivers.trucks))
    for segment, stretch in zip(road.segments, stretches(road, drivers.diagram.capacity, demand), strict=True):
        local = drivers.at(stretch)
        is_new = apart or local != last
        suffixes.append(type_suffix(segment) if is_new else suffixes[-1])
        if is_new:
            add_types(additional, last := local, bool(drivers.trucks), suffixes[-1])
    for segment, before, suffix in zip(road.segments[1:], suffixes, suffixes[1:], strict=False):
        edge, arriving = main_edge(segment), [before] * (before != suffix) + [""] * (segment.start in road.origins)
        for kind in (CAR, TRUCK)[: 1 + bool(drivers.trucks)] if arriving else ():
            types = " ".join(kind + it for it in arriving)
            change = add(additional, "calibrator", id=f"{kind}.{edge}", edge=edge, pos=0, vTypes=types)
            add(change, "flow", begin=0, end=_FOR_EVER, type=kind + suffix)
    return additional
