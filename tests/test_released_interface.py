"""Every public name, argument, flag and key of a release still works.

released/0.1.0.json was written from that release's own code. In its names, `f()` is the type that f returns and
`A:b` a member of A. In its signatures, `*` marks a keyword-only argument and `...` a default that is no literal.
"""

import inspect
import json
import typing
from importlib import import_module
from pathlib import Path

import pytest
import typer

from rampmeter.cli import app
from rampmeter.controllers.registry import POLICIES
from rampmeter.experiments import load_scenario
from rampmeter.scenarios.attached import AttachedFile
from rampmeter.scenarios.one_lane.schema import OneLaneFile

RELEASED = json.loads((Path(__file__).parent / "released" / "0.1.0.json").read_text(encoding="utf-8"))


def look_up(name):
    path, _, member = name.partition(":")
    module, _, last = path.rpartition(".")
    found = getattr(import_module(module), last.removesuffix("()"))
    if last.endswith("()"):
        found = inspect.signature(found).return_annotation
    if member and not any(member in vars(owner).get("__annotations__", ()) for owner in found.__mro__):
        return getattr(found, member)
    return found


def differences(name, released):
    """How a call that worked in the release could now fail, or mean something else."""
    try:
        found = look_up(name)
    except AttributeError:
        yield f"{name} is gone"
        return
    if released is None:
        return
    now = dict(inspect.signature(found).parameters)
    positional = [key for key, it in now.items() if it.kind is it.POSITIONAL_OR_KEYWORD]
    for place, text in enumerate(filter(None, released.split(", "))):
        argument, _, default = text.lstrip("*").partition("=")
        parameter = now.pop(argument, None)
        if parameter is None or not (text.startswith("*") or positional[place : place + 1] == [argument]):
            yield f"{name}: {argument} is gone, or has moved"
        elif default and (parameter.default is parameter.empty or default not in ("...", repr(parameter.default))):
            yield f"{name}: the default of {argument} is no longer {default}"
    for parameter in now.values():
        if parameter.default is parameter.empty and "VAR" not in parameter.kind.name:
            yield f"{name} now needs {parameter.name}"


def test_released_names_take_the_arguments_that_they_took():
    assert [text for name, released in RELEASED["names"].items() for text in differences(name, released)] == []


@pytest.mark.parametrize(
    ("name", "released"),
    [
        ("rampmeter.experiments.walk", None),
        ("rampmeter.experiments.run():journeys", None),
        ("rampmeter.experiments.build", "out, scenario"),
        ("rampmeter.experiments.build", "scenario, out, force=True"),
        ("rampmeter.experiments.build", "scenario"),
    ],
)
def test_a_broken_promise_is_noticed(name, released):
    assert list(differences(name, released))


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_released_command_has_its_flags_and_their_defaults(name):
    group = typer.main.get_command(app)
    now = {}
    for it in (group.commands[name] if name else group).params:
        flag = "/".join([*it.opts, *it.secondary_opts]) if it.param_type_name == "option" else "ARGUMENT"
        now[flag] = "required" if it.required else repr(it.default)
    for flag, default in RELEASED["commands"][name].items():
        assert now.pop(flag) == default or default == "required"
    assert "required" not in now.values()


def test_released_policies_have_their_keys_and_defaults():
    for name, released in RELEASED["policies"].items():
        now = POLICIES[name].Settings().model_dump(mode="json", by_alias=True)
        assert {key: now[key] for key in released} == released


def keys_of(model, prefix=""):
    for name, field in model.model_fields.items():
        key, kinds = prefix + (field.alias or name), (field.annotation, *typing.get_args(field.annotation))
        sections = [kind for kind in kinds if hasattr(kind, "model_fields")]
        yield from keys_of(sections[0], f"{key}.") if sections else [key]


def test_released_scenario_keys_and_bundled_scenarios_are_read():
    assert set(RELEASED["keys"]["generated"]) <= set(keys_of(OneLaneFile))
    assert set(RELEASED["keys"]["attached"]) <= set(keys_of(AttachedFile))
    for name in RELEASED["scenarios"]:
        assert load_scenario(name).site().ramps
