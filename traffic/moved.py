"""Keep the import paths of earlier releases working.

Few of them were listed as public, but a plug-in may well subclass `rampmeter.controllers.alinea.Alinea`, and a
run folder keeps a copy of its plug-in. moved.txt lists each old module, and each old `module:name`, with its
present place. `rampmeter/__init__.py` imports this module, which is all that it takes.
"""

import os
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

_ROOT = __name__.partition(".")[0]

with open(os.path.splitext(__file__)[0] + ".txt", encoding="utf-8") as _file:  # noqa: PTH122, PTH123
    MOVED = dict(line.split() for line in _file if not line.startswith("#"))
_OLD_MODULES = {old.partition(":")[0] for old in MOVED}


def _forward(module: ModuleType) -> None:
    """Have the module look up the names that it lacks where they are now."""
    old, own = module.__name__.partition(".")[2], vars(module).get("__getattr__")

    def look_up(name: str) -> Any:
        if place := MOVED.get(f"{old}:{name}"):
            path, _, name = place.partition(":")
            return getattr(import_module(f"{_ROOT}.{path}"), name)
        # A module that became a package lacks its own submodules until they load, and must say so at once.
        if old in MOVED and not name.startswith("__") and not _is_submodule(module, name):
            return getattr(import_module(f"{_ROOT}.{MOVED[old]}"), name)
        if own:
            return own(name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = look_up


def _is_submodule(module: ModuleType, name: str) -> bool:
    return PathFinder.find_spec(name, vars(module).get("__path__", [])) is not None


class _SourceLoader(SourceFileLoader):
    """Loads a module that still exists, but has lost names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module)


class _Forwarder:
    """Finds the modules of the list, and makes an empty one for each that no longer exists."""

    def find_spec(self, fullname: str, path: Any = None, target: object = None) -> ModuleSpec | None:
        root, _, old = fullname.partition(".")
        if root != _ROOT or old not in _OLD_MODULES:
            return None
        spec = PathFinder.find_spec(fullname, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(fullname, self, is_package=True)  # type: ignore[arg-type]
        spec.loader = _SourceLoader(fullname, spec.origin)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        _forward(module)


sys.meta_path.insert(0, _Forwarder())
