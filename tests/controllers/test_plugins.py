"""Users' own policies, beginning with the code on the manual's page."""

import json
import pickle
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from rampmeter.experiments import load_scenario, run
from rampmeter.traffic.errors import InputError

PAGE = (Path(__file__).parents[2] / "docs" / "own-algorithm.md").read_text(encoding="utf-8")
CROWDING, TWO_RATES = re.findall("```python\n(.*?)```", PAGE, re.DOTALL)[:2]
NAME = "crowding.py:Crowding"
ASKED = "return observation.occupancy(ramp) < self.limit"
PERIOD = "period = 30"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("crowding.py").write_text(CROWDING)
    return tmp_path


def spoil(old, new):
    """Plant a mistake, and give the pattern of its place: the line that is marked with #!."""
    assert old in CROWDING
    code = CROWDING.replace(old, new)
    Path("crowding.py").write_text(code)
    line = code[: code.index("#!")].count("\n") + 1
    return rf"crowding\.py, line {line}: "


def test_the_manuals_policy_runs_by_the_manuals_command():
    Path("crowding.py").write_text(CROWDING + "print('this is no JSON')")
    _, *arguments = shlex.split(re.findall("```sh\n(.*?)```", PAGE, re.DOTALL)[0])
    command = [sys.executable, "-c", "from rampmeter.cli import main; main()", *arguments, "--json"]
    summary = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (summary["policy"], summary["collisions"]) == (NAME, 0)
    assert summary["completed"] > 50
    assert "crowded" in Path("crowding-run/holds.csv").read_text()


def test_the_manuals_control_law_sets_both_rates():
    Path("law.py").write_text(TWO_RATES)
    signals = run(load_scenario("ring"), policy="law.py:TwoRates", duration=300).signals
    assert set(signals.query("signal == 'r' and time > 0").value) == {300, 1200}


def test_a_path_in_a_scenario_starts_there_and_the_saved_folder_stands_alone(folder):
    text = load_scenario("ring").save(folder / "study").read_text()
    section = re.findall("```toml\n(.*?)```", PAGE, re.DOTALL)[0]
    Path("study/scenario.toml").write_text(re.sub(r"\[policy\][^\[]*", section, text))
    Path("crowding.py").rename("study/crowding.py")
    load_scenario("study").save(folder / "saved")
    Path("study/crowding.py").unlink()
    scenario = pickle.loads(pickle.dumps(load_scenario(Path("saved").rename("moved"))))
    assert (scenario.policy_name, scenario.policy_settings.limit) == (NAME, 8)
    assert sorted(path.name for path in Path("moved").iterdir()) == ["crowding.py", "scenario.toml"]


def test_a_plug_ins_keys_are_checked_and_do_not_hinder_a_comparison():
    scenario = load_scenario("ring", {"policy.name": NAME, "policy.limit": 8})
    assert "limit" not in scenario.with_overrides({"policy.name": "alinea"}).filled()["policy"]
    assert scenario.with_overrides({"policy.name": NAME}).policy_settings.limit == 8
    with pytest.raises(InputError, match="did you mean limit"):
        scenario.with_overrides({"policy.limt": 8})
    with pytest.raises(InputError, match=r"^ring: policy\.limit is 'high'; use a number"):
        scenario.with_overrides({"policy.limit": "high"})


def test_an_entry_point_names_a_policy(folder, monkeypatch):
    Path("crowding.py").rename("packaged_policy.py")
    Path("broken_policy.py").write_text("\n1 / 0\n")
    Path("mine-1.dist-info").mkdir()
    Path("mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    Path("mine-1.dist-info/entry_points.txt").write_text(
        "[rampmeter.policies]\ncrowding = packaged_policy:Crowding\nbroken = broken_policy:Policy\n"
    )
    monkeypatch.syspath_prepend(folder)
    policy = load_scenario("ring", {"policy.name": "crowding"}).make_policy()
    assert [condition.name for condition in policy.conditions()] == ["crowded", "leader", "merge"]
    with pytest.raises(InputError, match=r"broken_policy\.py, line 2: ZeroDivisionError"):
        load_scenario("ring", {"policy.name": "broken"})


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent.py:Crowding", "absent.py: No such file"),
        ("crowding.py", "write crowding.py:Crowding"),
        ("crowding.py:crowding", "did you mean Crowding"),
        ("crowding.py:NotCrowded", "line 4: NotCrowded is no policy"),
    ],
)
def test_a_wrong_name_gets_the_right_one(name, message):
    with pytest.raises(InputError, match=message):
        load_scenario("ring", {"policy.name": name})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("def conditions(self):", "def conditions(self) #!", "SyntaxError"),
        ("from rampmeter", "import nowhere #!\nfrom rampmeter", "ModuleNotFoundError.*one file"),
        ("from rampmeter", "raise SystemExit(3) #!\nfrom rampmeter", "SystemExit"),
        ("self.limit = limit", "self.limit = limt #!", "NameError"),
        (PERIOD, "def __init__(self): pass #!\n    #", "TypeError"),
        (PERIOD, "def __init__(self, site, settings): pass #!\n    #", r"call super\(\)"),
        (PERIOD, "def period(self): return 30 #!\n    #", "Crowding.period gave"),
        (
            "def conditions(self):",
            "def conditions(self): #!\n        return [SafeMerge]",
            "Crowding.conditions gave",
        ),
        ("class Crowding(Policy):", "class Crowding(Policy): pass #!\nclass Other:", "NotImplementedError"),
        ("limit: float = 12.0", "def model_post_init(self, context): {}[1] #!", "KeyError"),
    ],
)
def test_a_mistake_found_at_loading_names_the_users_line(old, new, message):
    with pytest.raises(InputError, match=spoil(old, new) + message):
        load_scenario("ring", {"policy.name": NAME})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (ASKED, "return observation.time < 10 or observation.occupancy(9) #!", "IndexError"),
        ("def allows(self, ramp, observation):", "def allows(self, ramp): #!", "TypeError"),
        ("observation):", "observation): #!\n        return None", "NotCrowded.allows gave None"),
        (ASKED, f"{ASKED}\n    def earliest(self, ramp, time): pass #!", "NotCrowded.earliest gave None"),
        (ASKED, f"{ASKED}\n    def released(self, ramp, time): 1 / 0 #!", "ZeroDivisionError"),
        (PERIOD, "def update(self, observation): observation.speed_limit #!", "AttributeError"),
        (PERIOD, "def signals(self): return {'r': [1, 2]} #!", "Crowding.signals gave .* or to 3"),
    ],
)
def test_a_mistake_during_a_run_names_the_users_line_and_keeps_the_record(old, new, message):
    with pytest.raises(InputError, match=spoil(old, new) + message):
        run(load_scenario("ring"), policy=NAME, duration=30, out="run")
    assert json.loads(Path("run/summary.json").read_text())["status"] == "failed"
