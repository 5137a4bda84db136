"""The folders in released_sweeps/ were written by the releases: `freeway` by the second, the rest by the first."""

import html
import json
import shutil
from pathlib import Path

import pytest

import rampmeter
from rampmeter.experiments import load_scenario, load_sweep, report, sweep
from rampmeter.traffic.errors import InputError

RELEASED, FORMATS = Path(__file__).parent / "released_sweeps", Path(__file__).parents[1] / "formats/1"
SCENARIOS = {
    "own-signal": FORMATS / "signal/network/scenario.sumocfg",
    "added-signal": FORMATS / "network/network/scenario.sumocfg",
    "freeway": RELEASED / "freeway.toml",
}


def extend(name, folder, policies=("none",), seeds=1, **options):
    scenario = load_scenario(SCENARIOS[name], {"run.duration": 30, "run.trajectory_rows": 0})
    return sweep(scenario, {"policy.name": policies}, seeds, folder, jobs=1, **options)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(("name", "changes_every_figure"), [("own-signal", False), ("freeway", True)])
def test_released_sweep_takes_more_seeds_and_values_and_warns_of_the_mixture(name, changes_every_figure, tmp_path):
    folder, heard = shutil.copytree(RELEASED / name, tmp_path / name), []
    before = contents(folder / "runs")
    assert load_sweep(folder).warnings == []
    study = extend(name, folder, ["none", "alinea"], seeds=2, notify=heard.append)
    assert before.items() <= contents(folder / "runs").items()
    assert study.compare(["total_time_spent"])["pairs"].tolist() == [0, 2]  # an old run pairs with a new one
    (warning,) = (text for text in heard if "1 of 4 were made by rampmeter 0.1.0" in text)
    assert ("changes every figure" in warning) == changes_every_figure
    assert warning in html.unescape(report(folder).read_text(encoding="utf-8"))
    assert json.loads((folder / study.results["run"][3] / "result.json").read_text())["version"] == (
        rampmeter.__version__
    )


def test_sweep_on_a_ramp_that_the_first_release_cut_opens_but_takes_no_more_runs(tmp_path):
    folder = shutil.copytree(RELEASED / "added-signal", tmp_path / "old")
    assert extend("added-signal", folder).results["status"].tolist() == ["complete"]
    before = contents(folder)
    with pytest.raises(InputError, match=r"add a signal on r, .* give the same command a new --out"):
        extend("added-signal", folder, seeds=2)
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("own-signal", lambda summary, _: summary["road"]["on_ramps"][0].update(signal="x"), "at other signals"),
        ("own-signal", lambda summary, _: summary.update(dropped=3), "it lost 3 vehicles"),
        ("freeway", lambda _, result: result["warnings"].append("2 had not left after two days"), "two days"),
    ],
)
def test_released_sweep_whose_runs_new_ones_would_not_match_takes_no_more(name, change, reason, tmp_path):
    folder = shutil.copytree(RELEASED / name, tmp_path / name)
    (run,) = (folder / "runs").iterdir()
    summary, result = (json.loads((run / file).read_text()) for file in ("summary.json", "result.json"))
    change(summary, result)
    result["sizes"]["summary.json"] = (run / "summary.json").write_bytes(json.dumps(summary).encode())
    (run / "result.json").write_text(json.dumps(result))
    before = contents(folder)
    with pytest.raises(InputError, match=rf"{reason}.* give the same command a new --out"):
        extend(name, folder, seeds=2)
    assert contents(folder) == before
