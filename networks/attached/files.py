"""Copy the files that a configuration reads, so that SUMO writes only inside the copy."""

import os
import re
import shutil
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import unquote

from ...traffic.errors import InputError
from ..markup import Element
from ..tools import CONFIG_FILE, OUTPUTS, write_config
from .config import LATE_VARIABLES, Config, substitute
from .inputs import Role, find_input, place, read_inputs, references
from .options import DEVICE_FILES, INPUT_OPTIONS, is_output
from .reading import read_xml

_LIST_PREFIX = "copy-of-"  # so that a saved list is not taken for one in the working directory
_DISCARDED = ("NUL", "nul", "/dev/null")
# These would send output elsewhere, end SUMO before it runs, or make it wait for another client.
_DROPPED_OPTIONS = (
    *("output-prefix", "output-suffix"),
    *("configuration-file", "save-configuration", "save-template", "save-schema"),
    *("remote-port", "num-clients"),
)


def input_files(config: Config) -> list[Path]:
    """The configuration and every file that it reads, directly or not. Raises InputError for a missing one."""
    return [config.path.resolve(), *(path.resolve() for path in _inputs(config))]


def copy_scenario(config: Config, folder: Path) -> Path:
    """Write a self-contained, movable copy with nothing added, and return its configuration."""
    copier = Copier(config, folder, (), movable=True)
    copier.copy()
    return write_config(copier.options(), folder)


class Copier:
    """Copies a scenario's inputs side by side into one folder, under names that clash with none `reserved`.

    SUMO opens a few files from the working directory. The copy names those by absolute paths, so that it runs
    from anywhere but cannot be moved; unless it is to be `movable`, and then it runs from its own folder.
    """

    def __init__(self, config: Config, folder: Path, reserved: tuple[str, ...], *, movable: bool = False) -> None:
        self._config, self._folder = config, folder
        self._anchor = "" if movable else f"{folder.absolute()}/"
        self._kept, self._now = LATE_VARIABLES if movable else (), datetime.now(UTC)
        self._inputs = _inputs(config)
        self._taken = {name.lower() for name in (OUTPUTS, CONFIG_FILE, *reserved)}
        listed = {path: _LIST_PREFIX + path.name.removeprefix(_LIST_PREFIX) for path in read_inputs(config).lists}
        self._names = {path: self._new_name(listed.get(path, path.name)) for path in self._inputs}
        self._outputs: dict[Path, str] = {}

    def copy(self) -> None:
        """A file in which no name has to change is copied byte for byte."""
        (self._folder / OUTPUTS).mkdir(parents=True, exist_ok=True)
        for path, names_files in self._inputs.items():
            target = self._folder / self._names[path]
            if path.is_dir():
                shutil.copytree(path, target, copy_function=shutil.copyfile)
            elif names_files and self._redirect(top := read_xml(path), path):
                packing = 6 if target.suffix == ".gz" else 0
                top.getroottree().write(str(target), encoding="UTF-8", xml_declaration=True, compression=packing)
            else:
                shutil.copyfile(path, target)

    def options(self) -> dict[str, str]:
        """The options for a configuration that lies in the copy."""
        # Left at their defaults, these two would write beside the inputs or into the working directory.
        defaults = {"device.ssm.file": "ssm.xml"}
        if "save-state.files" not in self._config.options:
            defaults["save-state.prefix"] = "state"
        options = {}
        for option, value in (defaults | self._config.options).items():
            if option in INPUT_OPTIONS:
                value = ",".join(self._names[place(path)] for path in self._config.files(option))
            elif option in DEVICE_FILES:
                value = self._output(value, self._config.path, self._anchor)
            elif option not in _DROPPED_OPTIONS and is_output(option):
                names = (unquote(name.strip()) for name in value.split(","))
                value = ",".join(self._output(name, self._config.path) for name in names)
            if value and option not in _DROPPED_OPTIONS:
                options[option] = value + "/" if option == "phemlight-path" else value
        return options

    def _redirect(self, top: Element, path: Path) -> bool:
        changed = False
        for element, attribute, role in references(top):
            old = element.get(attribute, "")
            anchor = self._anchor if role in (Role.LIST, Role.LOOSE_OUTPUT) else ""
            if role in (Role.OUTPUT, Role.LOOSE_OUTPUT):
                new = self._output(old, path, anchor)
            else:
                name = self._names.get(find_input(old, role, path, self._config))
                new = anchor + name if name else old
            element.set(attribute, new)
            changed |= new != old
        return changed

    def _output(self, name: str, named_in: Path, anchor: str = "") -> str:
        name, _ = substitute(name, self._kept, self._now)
        if not name or name in _DISCARDED:
            return name
        wanted = Path(os.path.realpath(named_in.parent / name.replace("\\", "/").replace("\0", "")))
        if wanted not in self._outputs:
            self._outputs[wanted] = self._new_name(wanted.name, f"{OUTPUTS}/", self._kept)
        return anchor + self._outputs[wanted]

    def _new_name(self, wanted: str, prefix: str = "", kept: tuple[str, ...] = ()) -> str:
        # To SUMO a comma parts two files, a colon names a socket, and ~, $ and % begin a substitution.
        parts = re.findall(r"\$\{\w+\}|.", wanted, flags=re.DOTALL)
        plain = "".join(part if part in kept else re.sub(r"[^\w.+-]", "_", part, flags=re.ASCII) for part in parts)
        name, count = prefix + plain, 1
        while name.lower() in self._taken:
            count += 1
            name = f"{prefix}{count}-{plain}"
        self._taken.add(name.lower())
        return name


def _inputs(config: Config) -> dict[Path, bool]:
    inputs = read_inputs(config)
    if inputs.missing:
        raise InputError(inputs.missing[0])
    return inputs.files
