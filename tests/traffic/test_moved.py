import subprocess
import sys
from importlib import import_module

import pytest

from rampmeter.traffic.moved import MOVED


@pytest.mark.parametrize(
    ("old", "name", "new", "now"),
    [
        ("controllers.alinea", "Alinea", "controllers.rate_based.alinea", "Alinea"),
        ("networks.existing.config", "read_config", "networks.attached", "read_config"),
        ("experiments.attached.scenario", "NetworkScenario", "scenarios.attached", "AttachedScenario"),
        ("experiments.scenarios.counts", "read_counts", "fielddata.counts", "read_counts"),
        ("analysis.measures", "MEASURES", "analysis.measures.summary", "MEASURES"),
        ("analysis.flow", "capacity_drop", "analysis", "capacity_drop"),
        ("simulators.simulation", "Keeper", "simulators.simulation", "RunOutput"),
    ],
)
def test_released_import_path_gives_the_same_object_in_a_new_process(old, name, new, now):
    program = f"from rampmeter.{old} import {name} as a; from rampmeter.{new} import {now} as b; assert a is b"
    subprocess.run([sys.executable, "-P", "-c", program], check=True)


def find(place):
    path, _, name = place.partition(":")
    module = import_module(f"rampmeter.{path}")
    return getattr(module, name) if name else module


def test_every_old_path_leads_somewhere():
    for old, new in MOVED.items():
        before, now = find(old), find(new)
        assert before is now if ":" in old else now.__file__, old


def test_a_name_that_never_was_is_still_missing():
    assert not hasattr(find("analysis.comparison"), "contrast")
    assert not hasattr(find("simulators.simulation"), "contrast")
