"""A SUMO configuration file, read as SUMO reads it."""

import math
import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote

from lxml import etree

from ...traffic.errors import InputError, suggest
from ..markup import Element
from ..tools import sumo_home
from .options import is_option, is_output, main_name, spellings
from .reading import contents, read_xml

LATE_VARIABLES = ("${LOCALTIME}", "${UTC}", "${PID}")  # in an output's name, filled in anew for each run
_STAMP = "%Y-%m-%d-%H-%M-%S.%f"
_VARIABLE = re.compile(r"\$\{(.+?)\}")
_REMARKS = {"synonymes", "type", "help", "deprecated", "listSeparator", "required", "positional", "editable"}


@dataclass(frozen=True, eq=False)
class Config:
    """`options` holds each value under SUMO's main name for it. `warnings` lists what SUMO would skip."""

    path: Path
    options: dict[str, str]
    warnings: tuple[str, ...] = ()
    unset: dict[str, list[str]] = field(default_factory=dict)  # by option: its variables that have no value

    def files(self, option: str) -> list[Path]:
        """The files that an option names, whether or not they exist."""
        names = (name.strip() for name in self.options.get(option, "").split(","))
        return [locate(name, self.path) for name in names if name]

    def missing(self, option: str) -> list[str]:
        """A message for each file of this option that does not exist."""
        cure = self._unset_cure(option) or "supply it or take it off the list"
        return [
            f"{self.path}: {option} names {file}, which does not exist; {cure}"
            for file in self.files(option)
            if not os.path.exists(file)  # noqa: PTH110 (Path.exists raises on an overlong name)
        ]

    @property
    def network(self) -> Path:
        files = self.files("net-file")
        if len(files) != 1:
            raise InputError(f'{self.path} must name one network, as <net-file value="NAME.net.xml"/>')
        if self.missing("net-file"):
            cure = self._unset_cure("net-file") or "mend the path"
            raise InputError(f"{self.path}: net-file names {files[0]}, which does not exist; {cure}")
        return files[0]

    @cached_property
    def begin(self) -> float:
        """A saved state begins at its own time, unless both `begin` and `load-state.offset` are given."""
        states = self.files("load-state")
        if not states or {"begin", "load-state.offset"} <= self.options.keys():
            return self._seconds("begin", "0")
        found = re.search(rb"""<snapshot\b[^>]*\stime\s*=\s*["']([\d.:]+)""", contents(states[0]))
        with suppress(ValueError):
            return seconds(found[1].decode() if found else "")
        raise InputError(f"{states[0]} holds no <snapshot> with a time; name a state that SUMO saved")

    @property
    def end(self) -> float | None:
        """None if the run lasts until the last vehicle has left."""
        end = self._seconds("end", "-1")
        return None if end < 0 else end

    @property
    def step(self) -> float:
        return self._seconds("step-length", "1")

    def _seconds(self, option: str, default: str) -> float:
        text = self.options.get(option, default)
        try:
            return seconds(text)
        except ValueError:
            cure = self._unset_cure(option) or "write seconds, H:M:S or D:H:M:S"
            raise InputError(f"{self.path}: {option} is {text!r}; {cure}") from None

    def _unset_cure(self, option: str) -> str | None:
        names = self.unset.get(option)
        return f"set the environment variable {' and '.join(names)}" if names else None


def seconds(text: str) -> float:
    """A time in any of SUMO's spellings: 90.5, 0:01:30.5 or 0:00:01:30.5."""
    parts = [float(part) for part in text.split(":")]
    if len(parts) not in (1, 3, 4) or not all(map(math.isfinite, parts)):
        raise ValueError(text)
    return sum(part * unit for part, unit in zip(reversed(parts), (1, 60, 3600, 86400), strict=False))


def substitute(text: str, kept: tuple[str, ...] = (), now: datetime | None = None) -> tuple[str, list[str]]:
    """Fill in ~ and each ${VARIABLE} but those `kept`. Also list the unset ones, which become nothing."""
    values = {"HOME": os.environ.get("USERPROFILE"), "SUMO_HOME": str(sumo_home()), **os.environ}
    now = now or datetime.now(UTC)
    values |= {"LOCALTIME": f"{now.astimezone():{_STAMP}}", "UTC": f"{now:{_STAMP}}"}
    values |= {"PID": str(os.getpid())} | {variable[2:-1]: variable for variable in kept}
    text = re.sub(r"(^|,)~", r"\1${HOME}", text)
    unset = [name for name in _VARIABLE.findall(text) if values.get(name) is None]
    return _VARIABLE.sub(lambda found: values.get(found[1]) or "", text), unset


def locate(name: str, named_in: Path) -> Path:
    """Where a file name points. It may be percent-encoded, or have been written on Windows."""
    places = [named_in.parent / spelling for spelling in (name, unquote(name), unquote(name).replace("\\", "/"))]
    return next((place for place in places if os.path.exists(place)), places[0])  # noqa: PTH110


def read_config(path: Path) -> Config:
    """Read a .sumocfg or .sumo.cfg. The files that it names need not exist."""
    return parse_config(read_xml(path), path)


def parse_config(top: Element, path: Path) -> Config:
    if top.tag in ("net", "routes", "additional"):
        raise InputError(f"{path} holds <{top.tag}>, so it is not a SUMO configuration; name the .sumocfg")
    options: dict[str, str] = {}
    unset: dict[str, list[str]] = {}
    warnings: list[str] = []
    for element in top.iterdescendants(etree.Element):
        tag, place = etree.QName(element).localname, f"{path}, line {element.sourceline}"
        value = element.get("value", element.get("v", element.text or "")).strip()
        if not value:
            typos = [str(key) for key in element.attrib if key not in {"value", "v", *_REMARKS}]
            warnings += [f"{place}: {tag} has {key}= in place of value=, so SUMO skips it" for key in typos]
        elif not is_option(tag):
            cure = suggest(tag, spellings())
            warnings.append(f"{place}: SUMO has no option {tag}" + (f"; {cure}" if "?" in cure else ""))
            options[tag] = value  # SUMO has the last word on it
        elif (name := main_name(tag)) in options:
            raise InputError(f"{place}: {name} is set twice; keep one, with commas between files")
        else:
            options[name], unset[name] = substitute(value, LATE_VARIABLES if is_output(name) else ())
    if "phemlight-path" not in options and (path.parent / "PHEMlight").is_dir():
        options["phemlight-path"] = "PHEMlight"  # SUMO's default, which a copy must take along
    return Config(path, options, tuple(warnings), unset)
