"""What a scenario's demand means for its ramps: the classes that drive, and where they enter."""

from dataclasses import dataclass, field

from ..markup import Element
from .classes import CARS, Classes, named_classes

_DEFAULT_TYPE = "DEFAULT_VEHTYPE"
_BUILT_IN = {_DEFAULT_TYPE: "passenger", "DEFAULT_TAXITYPE": "taxi"}


@dataclass
class DeclaredDemand:
    """Gathered file by file, as a type may be defined in one file and used in another."""

    entries: set[str] = field(default_factory=set)  # edges on which vehicles may be inserted
    _class_of: dict[str, str] = field(default_factory=_BUILT_IN.copy)
    _members: dict[str, list[str]] = field(default_factory=dict)  # of each distribution of types
    _used: set[str] = field(default_factory=set)

    def add(self, top: Element) -> None:
        """Take in a file of routes or additionals, or a saved state."""
        for kind in top.iter("vType"):
            self._class_of[kind.get("id", "")] = kind.get("vClass", "passenger")
        for mix in top.iter("vTypeDistribution"):
            inside = [kind.get("id", "") for kind in mix.iter("vType") if not _is_zero(kind.get("probability"))]
            self._members[mix.get("id", "")] = inside + mix.get("vTypes", "").split()
        for vehicle in top.iter("vehicle", "trip", "flow", "flowState"):
            self._used.add(vehicle.get("type", _DEFAULT_TYPE))
            self.entries.add(vehicle.get("from", ""))
        for trip in top.iter("personTrip"):
            self._used.update(trip.get("vTypes", _DEFAULT_TYPE * ("car" in trip.get("modes", ""))).split())
        if top.tag != "snapshot":  # the vehicles of a saved state are on their way already
            self.entries.update(route.get("edges", "").lstrip().partition(" ")[0] for route in top.iter("route"))
        self.entries.update(source.get("id", "") for source in top.iter("tazSource"))
        self.entries.update(edge for zone in top.iter("taz") for edge in zone.get("edges", "").split())

    def classes(self) -> Classes:
        """The classes of the motor vehicles that drive; if there are none, those of cars."""
        types = list(self._used)
        for name in types:
            types += [member for member in self._members.get(name, ()) if member not in types]
        names = (self._class_of.get(name, "passenger") for name in types if name not in self._members)
        return named_classes(" ".join(names)) or CARS


def _is_zero(text: str | None) -> bool:
    return bool(text) and not str(text).strip("0. ")
