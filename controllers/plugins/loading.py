"""Load a user's policy from a file or an entry point."""

import hashlib
import sys
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ...traffic.errors import InputError, suggest
from ..policy import Policy, Settings
from .user_errors import call_user, definition

GROUP = "rampmeter.policies"
SAVED_HEADING = '"""A policy that was given as a class, with all that it uses, as rampmeter saved it."""\n'


class LoadedName(str):
    """A name FILE.py:CLASS that carries the file's code, so that a later edit does not change its scenario."""

    code: bytes


class PluginFile(NamedTuple):
    """A policy's name of the form FILE.py:CLASS."""

    path: Path
    class_name: str
    code: bytes | None = None  # if it has been read already

    @classmethod
    def parse(cls, name: str, folder: Path) -> "PluginFile | None":
        """None if the name is of no file. A relative path starts at `folder`."""
        file, _, class_name = name.strip().rpartition(":")
        if file.lower().endswith(".py"):
            return cls(folder / file, class_name.strip(), name.code if isinstance(name, LoadedName) else None)
        return cls(folder / name.strip(), "") if name.strip().lower().endswith(".py") else None

    @property
    def short_name(self) -> str:
        """The same wherever the file lies."""
        return f"{self.path.name}:{self.class_name}"

    def read(self) -> bytes:
        try:
            return self.path.read_bytes() if self.code is None else self.code
        except (OSError, ValueError) as error:
            raise InputError(
                f"policy.name: {self.path}: {getattr(error, 'strerror', error)}; check the path"
            ) from None

    def load(self) -> type[Policy]:
        """Run the code afresh, so that no module is shared and no bytecode is left beside the file."""
        file, source = str(self.path), self.read()
        # A name of its own, so that a plug-in called random.py shadows nothing.
        module = ModuleType(f"_plugin_{hashlib.sha256(bytes(self.path) + source).hexdigest()[:12]}")
        vars(module).update(__file__=file, print=_print_aside)
        sys.modules[module.__name__] = module  # dataclasses and pydantic look a class's module up
        call_user(file, lambda: file, lambda: exec(compile(source, file, "exec"), vars(module)))
        if self.class_name in vars(module):
            return checked(vars(module)[self.class_name], file, self.class_name)
        own = [name for name, it in vars(module).items() if _is_policy(it) and it.__module__ == module.__name__]
        if not own:
            raise InputError(f"{file}: it defines no policy; add a subclass of rampmeter.controllers.Policy")
        if not self.class_name:
            raise InputError(f"policy.name names a file but no class; write {self.path.name}:{own[0]}")
        raise InputError(f"{file}: there is no class {self.class_name}; {suggest(self.class_name, own)}")


def file_name_of(policy: type) -> str | None:
    """FILE.py:CLASS, if the class was imported from the top level of a file."""
    module = sys.modules.get(policy.__module__)
    file = getattr(module, "__file__", None) or ""
    if policy.__module__ == "__main__" or not file.endswith(".py") or not hasattr(module, policy.__qualname__):
        return None
    path = Path(file).resolve()
    return f"{path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path}:{policy.__name__}"


def installed() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=GROUP)}


def load_installed(entry: EntryPoint) -> type[Policy]:
    place = f"entry point {entry.name} = {entry.value}"
    return checked(call_user("", lambda: place, entry.load), place, entry.name)


def _print_aside(*values: Any, **options: Any) -> None:
    """A plug-in's print goes to standard error, since standard output may have to be JSON alone."""
    print(*values, **{"file": sys.stderr, **options})


def _is_policy(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, Policy)


def checked(value: Any, place: str, name: str) -> type[Policy]:
    if not _is_policy(value):
        place = definition(value) if isinstance(value, type) else place
        raise InputError(f"{place}: {name} is no policy; make it a subclass of rampmeter.controllers.Policy")
    if not (isinstance(value.Settings, type) and issubclass(value.Settings, Settings)):
        raise InputError(
            f"{definition(value)}: {name}.Settings must be a subclass of rampmeter.controllers.Settings"
        )
    return value
