"""Every public name, argument, flag and key of a release still works.

Each file in released/ was written from the code of the commit that it is named after; describe.py there explains
the notation. Both releases called themselves 0.1.0.
"""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest
from released import describe

from rampmeter.experiments import load_scenario


@pytest.fixture(params=["1a4edcd", "a75b62e"])
def release(request):
    return json.loads((Path(__file__).parent / "released" / f"{request.param}.json").read_text(encoding="utf-8"))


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


def test_released_names_take_the_arguments_that_they_took(release):
    assert [text for name, released in release["names"].items() for text in differences(name, released)] == []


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


def test_released_commands_have_their_flags_and_defaults(release):
    commands = describe.commands()
    for name, flags in release["commands"].items():
        now = commands[name]
        for flag, default in flags.items():
            assert now.pop(flag) == default or default == "required", (name, flag)
        assert "required" not in now.values(), name


def test_released_policies_and_environments_have_their_keys_and_defaults(release):
    now = describe.policies()
    for name, released in release["policies"].items():
        assert {key: now[name][key] for key in released} == released, name
    assert release.get("environment options", {}).items() <= describe.environment_options().items()


def test_released_scenario_keys_and_bundled_scenarios_are_read(release):
    now = describe.keys()
    for road, keys in release["keys"].items():
        assert set(keys) <= set(now[road])
    for name in release["scenarios"]:
        assert load_scenario(name).site().ramps
