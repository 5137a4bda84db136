"""MkDocs hooks: the home page is README.md, and the API reference lists whatever is public."""

import inspect
import re
import shutil
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
_MARKER = re.compile(r"<!-- (names|results) of ([\w.]+) -->")
_sources = TemporaryDirectory(prefix="rampmeter-")


@event_priority(100)  # before mkdocstrings reads its settings
def on_config(config: Any) -> None:
    """mkdocstrings looks for a folder called rampmeter, and the repository's may have any name."""
    for marker in ROOT.glob("*/__init__.py"):
        shutil.copytree(marker.parent, Path(_sources.name, "rampmeter", marker.parent.name), dirs_exist_ok=True)
    shutil.copy(ROOT / "__init__.py", Path(_sources.name, "rampmeter"))
    config.plugins["mkdocstrings"].config.handlers["python"]["paths"] = [_sources.name]


def on_files(files: Files, config: Any) -> Files:
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    text = re.sub(r"\[([^\]]+)\]\((?!docs/|https:|#)[^)]+\)", r"\1", text)  # files that the site lacks
    files.append(File.generated(config, "index.md", content=text.replace("](docs/", "](")))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    return _MARKER.sub(lambda found: "\n\n".join(f"::: {path}" for path in listed(*found.groups())), markdown)


def public_names(module_name: str) -> dict[str, Any]:
    """A module's `__all__`, or else the functions and classes that it offers as its own."""
    module = import_module(module_name)
    if hasattr(module, "__all__"):
        return {name: getattr(module, name) for name in module.__all__}
    found = {name: getattr(module, name) for name in dir(module) if not name.startswith("_")}
    return {name: it for name, it in found.items() if getattr(it, "__module__", "").startswith(module_name)}


def listed(kind: str, module_name: str) -> list[str]:
    """The paths of a module's public `names`, or of the types of its functions' `results`."""
    names = public_names(module_name)
    if kind == "names":
        return [f"{module_name}.{name}" for name in sorted(names, key=lambda name: (name[0].isupper(), name))]
    types = {inspect.signature(it).return_annotation for it in names.values() if inspect.isfunction(it)}
    ours = [it for it in types if inspect.isclass(it) and it.__module__.startswith("rampmeter.")]
    return [f"{it.__module__}.{it.__name__}" for it in sorted(ours, key=lambda it: it.__name__)]
