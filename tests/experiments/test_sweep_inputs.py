"""Sweeps of a policy's class, and on attached roads, where one seed need not give two policies one demand."""

import importlib
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from small_networks import flow, scenario

from rampmeter import analysis
from rampmeter.cli import batch
from rampmeter.controllers import Policy
from rampmeter.controllers.registry import POLICIES
from rampmeter.experiments import load_scenario, load_sweep, report, sweep
from rampmeter.traffic.errors import InputError


def test_differences_are_withheld_where_sumo_discards_the_vehicles_that_a_meter_holds(tmp_path, capsys):
    config = scenario(tmp_path / "model", flow("ramp", "r", 1400), '<max-depart-delay value="5"/>')
    settings = {"overrides": ["policy.rate=100", "network.storage_share=0", "network.longest_wait=0"]}
    batch.sweep(str(config), tmp_path / "study", ["policy.name=none,fixed"], duration=300, jobs=1, **settings)
    out, error = capsys.readouterr()
    assert out.count("not comparable") == 6  # five measures, and the note under them
    assert "No difference is given for policy.name=fixed" in error and "SUMO discarded vehicles" in error

    study = load_sweep(tmp_path / "study")
    assert study.results["dropped"].tolist()[0] == 0 < study.results["dropped"].tolist()[1]
    comparison = study.compare()
    assert comparison["difference"].isna().all() and "discarded" in comparison["withheld"].iloc[-1]
    assert "SUMO discarded vehicles" in report(study.folder).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("key", "second_seed", "is_withheld"),
    [
        ("policy.name", {}, False),
        ("policy.name", {"removed": 1}, False),
        ("policy.name", {"removed": 30}, True),
        ("policy.name", {"dropped": 1}, True),
        ("policy.name", {"demand_digest": "other"}, True),
        ("policy.name", {"demand_digest": None, "time": None}, False),  # a run that failed
        ("network.scale", {"demand_digest": "other"}, False),
    ],
)
def test_one_seed_with_other_vehicles_withholds_the_difference_unless_demand_is_varied(
    key, second_seed, is_withheld
):
    same = {"arrived": 2000, "dropped": 0, "removed": 0, "demand_digest": "same"}
    rows = [{key: value, "seed": seed, "time": 10 * value, **same} for value in (1, 2) for seed in (1, 2)]
    rows[-1] |= second_seed
    row = analysis.compare(pd.DataFrame(rows), key, ["time"]).iloc[-1]
    assert (bool(row["withheld"]), row["difference"] == 10) == (is_withheld, not is_withheld)


def test_sweep_takes_a_class_from_a_file_of_its_own(tmp_path, monkeypatch):
    code = "from rampmeter.controllers import *\nclass Mine(Policy):\n def conditions(self): return [SafeMerge()]"
    (tmp_path / "swept_policy.py").write_text(code)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    mine = importlib.import_module("swept_policy").Mine
    ring = load_scenario("ring", {"run.duration": 10, "policy.name": mine})
    study = sweep(ring, {"policy.name": [POLICIES["drr"], mine]}, 1, "study", jobs=1)
    assert study.results["policy.name"].tolist() == ["drr", "swept_policy.py:Mine"]
    assert [record.summary["policy"] for record in study.records({"policy.name": mine})] == [
        "swept_policy.py:Mine"
    ]


def test_sweep_says_why_it_cannot_take_a_class_that_no_other_process_can_reach(tmp_path):
    class Local(Policy):
        def conditions(self):
            return []

    for ring, vary in (load_scenario("ring", {"policy.name": Local}), {}), ("ring", {"policy.name": [Local]}):
        with pytest.raises(InputError, match=r"cannot reach Local .* move it to the top of a file"):
            sweep(ring, vary, 1, tmp_path / "study")
    assert not (tmp_path / "study").exists()


def test_released_sweep_does_not_go_on_with_another_scenario(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "formats/1/sweep", tmp_path / "copy")
    settings = {"run.duration": 61.0, "run.step": 0.3, "run.trajectory_rows": 0, "start.vehicles": 40}
    with pytest.raises(InputError, match="another scenario"):
        other = load_scenario("ring-congested", {**settings, "run.trips": 5})  # a key that its runs leave out
        sweep(other, {"policy.name": ["drr", "alinea"]}, 2, folder)
    assert json.loads((folder / "sweep.json").read_text())["seeds"] == [1]
