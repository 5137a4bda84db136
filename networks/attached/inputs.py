"""Find every file that a configuration reads, and the demand that they declare, parsing each once."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from weakref import WeakKeyDictionary

from lxml import etree

from ..markup import Element
from .classes import CARS, Classes, named_classes
from .config import Config, locate
from .options import DEVICE_FILES, INPUT_OPTIONS
from .reading import contents, parse_xml

_XML_OPTIONS = ("net-file", "route-files", "additional-files", "weight-files", "gui-settings-file", "load-state")
# A file without any of these names no other. A zero byte tells of an encoding in which they would not show.
_SIGNS_OF_A_NAME = (rb"""ile(?:name)?(?:\s*=|["'])""", rb"output\s*=", rb"dest\s*=", rb"href\s*=", rb"\0")
_DEFAULT_TYPE = "DEFAULT_VEHTYPE"
_BUILT_IN = {_DEFAULT_TYPE: "passenger", "DEFAULT_TAXITYPE": "taxi"}


class Role(Enum):
    """What SUMO does with a file that another names."""

    XML = auto()  # reads it, and it may name others
    OLD_XML = auto()  # older versions read it
    PICTURE = auto()  # reads it, but runs without it
    LIST = auto()  # reads it from the working directory
    OUTPUT = auto()  # writes it beside the file that names it
    LOOSE_OUTPUT = auto()  # writes it, but from the working directory, always or at times


@dataclass
class DeclaredDemand:
    """The classes that drive, and where they enter. A type may be defined in one file and used in another."""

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
            self._used.update(trip.get("vTypes", _DEFAULT_TYPE if "car" in trip.get("modes", "") else "").split())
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


@dataclass
class Inputs:
    files: dict[Path, bool] = field(default_factory=dict)  # keyed by `place`: whether the file names others
    lists: set[Path] = field(default_factory=set)  # the files that SUMO reads from the working directory
    missing: list[str] = field(default_factory=list)  # a message for each
    demand: DeclaredDemand = field(default_factory=DeclaredDemand)


_read: WeakKeyDictionary[Config, Inputs] = WeakKeyDictionary()


def read_inputs(config: Config) -> Inputs:
    """What the configuration reads, directly or not. The answer is kept for as long as `config` is."""
    if config not in _read:
        _read[config] = _scan(config)
    return _read[config]


def place(path: Path) -> Path:
    """One name for a file, however it was reached. A link keeps its folder, where SUMO looks for what it names."""
    return path.resolve() if path.name == ".." else path.parent.resolve() / path.name


def find_input(name: str, role: Role, named_in: Path, config: Config) -> Path:
    """A list is sought where SUMO seeks it, and then where SUMO is usually started, or the list usually kept."""
    beside = (Path(named_in.name), config.path, named_in) if role is Role.LIST else (named_in,)
    places = [locate(name, file) for file in beside]
    return place(next(filter(os.path.isfile, places), places[0]))


def references(top: Element) -> Iterator[tuple[Element, str, Role]]:
    """Each attribute that names a file."""
    for element in top.iter(etree.Element):
        for attribute, value in element.items():
            if value and (role := _role(element, str(attribute))):
                yield element, str(attribute), role


def _scan(config: Config) -> Inputs:
    network = place(config.network)
    inputs, waiting = Inputs({network: False}), [network]

    def add(path: Path, is_xml: bool) -> None:
        inputs.files.setdefault(path, False)
        if is_xml and path not in waiting:
            waiting.append(path)

    for option in INPUT_OPTIONS:
        inputs.missing += config.missing(option)
        for path in filter(os.path.exists, config.files(option)):
            add(place(path), option in _XML_OPTIONS)
    for path in waiting:
        text = contents(path)
        names_files = any(re.search(sign, text) for sign in _SIGNS_OF_A_NAME)
        if path == network and not names_files:
            continue
        inputs.demand.add(top := parse_xml(text, path))
        for element, attribute, role in references(top) if names_files else ():
            inputs.files[path] = True
            if role in (Role.OUTPUT, Role.LOOSE_OUTPUT):
                continue
            named = find_input(element.get(attribute, ""), role, path, config)
            if os.path.isfile(named):  # noqa: PTH113 (Path.is_file raises on an overlong name)
                add(named, role in (Role.XML, Role.OLD_XML))
                inputs.lists.update([named] if role is Role.LIST else [])
            elif role in (Role.XML, Role.LIST):
                where = f"{path}, line {element.sourceline}"
                inputs.missing.append(f"{where}: <{element.tag}> names {named}, which does not exist; supply it")
    return inputs


def _role(element: Element, attribute: str) -> Role | None:
    match attribute, element.tag:
        case ("href", "include") | ("file", "variableSpeedSign" | "calibrator"):
            return Role.XML
        case "file", "rerouter":
            return Role.OLD_XML
        case ("file" | "filename", "decal") | ("imgFile" | "osgFile", _):
            return Role.PICTURE
        case "edgesFile", _:
            return Role.LIST
        case "file" | "dest", _:
            return Role.OUTPUT
        case "output", _:
            return Role.LOOSE_OUTPUT
        case "value", "param" if element.get("key") in DEVICE_FILES:
            return Role.LOOSE_OUTPUT
        case "value", "param" if element.get("key") == "file":
            parent = element.getparent()
            return Role.OUTPUT if parent is not None and parent.tag == "tlLogic" else None
    return None
