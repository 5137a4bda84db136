"""Print the public interface of whichever rampmeter Python imports. At a release, keep that in this folder.

In its names, `f()` is the type that f returns and `A:b` a member of A. In its signatures, `*` marks a keyword-only
argument and `...` a default that is no literal. The imports below use a release's paths, which keep working.
"""

import inspect
import json
import typing
from importlib import import_module

import typer

from rampmeter.cli import app
from rampmeter.controllers.registry import POLICIES
from rampmeter.envs.interface import Interface
from rampmeter.experiments.scenarios.attached import AttachedFile
from rampmeter.experiments.scenarios.freeway.schema import FreewayFile
from rampmeter.experiments.scenarios.loading import bundled
from rampmeter.experiments.scenarios.schema import ScenarioFile

MODULES = "experiments", "analysis", "analysis.style", "controllers", "envs", "traffic.errors"
SIMULATION = "time", "done", "time_spent", "advance", "observe", "run", "result", "close"  # as in docs/api.md
FOR_ENGINES = {"prepare", "annotate", "explain", "users_folder"}  # a scenario's methods that are not for users


def signature(function):
    def spelt(it):
        is_literal = isinstance(it.default, str | int | float | None)
        default = "" if it.default is it.empty else f"={it.default!r}" if is_literal else "=..."
        return ("*" if it.kind is it.KEYWORD_ONLY else "") + it.name + default

    parameters = inspect.signature(function).parameters.values()
    return ", ".join(spelt(it) for it in parameters if "VAR" not in it.kind.name)


def members(name, kind, only=None):
    for owner in (it for it in kind.__mro__ if it.__module__.startswith("rampmeter")):
        for member in [*vars(owner), *vars(owner).get("__annotations__", ())]:
            if not member.startswith(("_", "model_")) and (only is None or member in only):
                found = getattr(kind, member, None)
                yield f"{name}:{member}", signature(found) if inspect.isfunction(found) else None


def offered(module):
    """A module's `__all__`, or else its own functions, classes and constants."""
    if hasattr(module, "__all__"):
        return {name: getattr(module, name) for name in module.__all__}
    found = {name: getattr(module, name) for name in dir(module) if not name.startswith("_")}
    own = module.__name__
    return {
        name: it for name, it in found.items() if name.isupper() or getattr(it, "__module__", "").startswith(own)
    }


def names():
    for module in (import_module(f"rampmeter.{it}") for it in MODULES):
        for last, found in offered(module).items():
            name = f"{module.__name__}.{last}"
            if inspect.isfunction(found):
                yield name, signature(found)
                result = inspect.signature(found).return_annotation
                if inspect.isclass(result) and result.__module__.startswith("rampmeter"):
                    hidden = FOR_ENGINES if last == "load_scenario" else ()
                    yield from (it for it in members(f"{name}()", result) if it[0].split(":")[1] not in hidden)
            elif inspect.isclass(found):
                has_own_init = getattr(found.__init__, "__module__", "").startswith("rampmeter")
                yield name, signature(found) if has_own_init or hasattr(found, "_fields") else None
                yield from members(name, found)
            else:
                yield name, None
    simulation = import_module("rampmeter.simulators.simulation").Simulation
    yield from members("rampmeter.simulators.simulation.Simulation", simulation, SIMULATION)
    yield "rampmeter.envs.saving.restore", signature(import_module("rampmeter.envs.saving").restore)


def commands():
    def flags(command):
        for it in command.params:
            flag = "/".join([*it.opts, *it.secondary_opts]) if it.param_type_name == "option" else "ARGUMENT"
            yield flag, "required" if it.required else repr(it.default)

    group = typer.main.get_command(app)
    return {name: dict(flags(command)) for name, command in {"": group, **group.commands}.items()}


def policies():
    return {name: it.Settings().model_dump(mode="json", by_alias=True) for name, it in POLICIES.items()}


def keys_of(model, prefix=""):
    for name, field in model.model_fields.items():
        key, kinds = prefix + (field.alias or name), (field.annotation, *typing.get_args(field.annotation))
        sections = [kind for kind in kinds if hasattr(kind, "model_fields")]
        yield from keys_of(sections[0], f"{key}.") if sections else [key]


def keys():
    files = {"one-lane": ScenarioFile, "freeway": FreewayFile, "attached": AttachedFile}
    return {road: list(keys_of(model)) for road, model in files.items()}


def environment_options():
    return Interface().model_dump()


if __name__ == "__main__":
    interface = {
        "names": dict(names()),
        "commands": commands(),
        "policies": policies(),
        "scenarios": list(bundled()),
        "keys": keys(),
        "environment options": environment_options(),
    }
    print(json.dumps(interface, indent=1))
