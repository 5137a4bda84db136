"""The folders in formats/ were written by released versions. They open whole, and their scenarios run again."""

import csv
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from rampmeter import analysis
from rampmeter.experiments import load_run, load_scenario, load_sweep, report, run, sweep
from rampmeter.traffic.record import COLUMNS

FORMATS = Path(__file__).parents[1] / "formats"
SWEEP = FORMATS / "1" / "sweep"
RUNS = {path.parent.relative_to(FORMATS).as_posix(): path.parent for path in sorted(FORMATS.rglob("summary.json"))}
# The first release cut this ramp's edge to add a signal. Vehicles held at a position move otherwise.
CUT_EDGE = "1/network"


def assert_holds_every_cell(table, path, but=()):
    """The file is read here without pandas, so that a cell which `load_run` misreads shows."""
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert len(table) == len(rows), path.name
    for place, column in enumerate(header):
        if column in but:
            continue
        for value, text in zip(table[column].tolist(), (row[place] for row in rows), strict=True):
            if pd.isna(value) or isinstance(value, str | bool):
                assert text == ("" if pd.isna(value) else str(value)), (path.name, column)
            else:
                assert value == pytest.approx(float(text), abs=1e-6), (path.name, column)


def assert_has(now, released):
    """Later versions may add keys, at any depth."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_has(now[key], value)
    elif isinstance(released, list):
        for pair in zip(now, released, strict=True):
            assert_has(*pair)
    else:
        assert now == released


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.mark.parametrize("name", RUNS)
def test_released_run_folder_opens_whole_and_reports(name, tmp_path):
    record = load_run(RUNS[name])
    assert_has(record.summary, summary_in(RUNS[name]))
    tables = [path for path in RUNS[name].glob("*.csv") if path.stem in COLUMNS]
    assert len(tables) >= 8
    for path in tables:
        assert_holds_every_cell(getattr(record, path.stem), path)
    assert "Total time spent" in report(shutil.copytree(RUNS[name], tmp_path / "copy")).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", [name for name in RUNS if summary_in(RUNS[name])["road"]["shape"] != "network"])
def test_released_run_on_a_generated_road_repeats_every_table(name):
    folder, released = RUNS[name], summary_in(RUNS[name])
    logs_decisions = not load_run(folder).decisions.empty
    again = run(load_scenario(folder), engine=released["engine"], log_decisions=logs_decisions)
    for path in folder.glob("*.csv"):
        if path.stem != "encounters" or released["policy"] != "alinea":  # which kept step with such a meter
            assert_holds_every_cell(getattr(again, path.stem), path, but=["flow"])
    # The release counted a vehicle twice if it reached a loop just before a minute's end.
    assert set(load_run(folder).flows["flow"] - again.flows["flow"]) <= {0, 60}
    del released["wall_seconds"]
    assert_has(again.summary, released)


def test_released_run_on_a_ramp_with_its_own_signal_repeats_every_table():
    folder = RUNS["1/signal"]
    again = run(load_scenario(folder))
    for path in folder.glob("*.csv"):
        if path.stem != "encounters":  # which that release did not measure on attached roads
            assert_holds_every_cell(getattr(again, path.stem), path)
    released = summary_in(folder)
    del released["wall_seconds"], released["baseline"]
    assert_has(again.summary, released)


def test_released_run_on_a_ramp_without_a_signal_repeats_with_the_same_vehicles():
    released, again = load_run(RUNS[CUT_EDGE]), run(load_scenario(RUNS[CUT_EDGE]))
    assert set(summary_in(RUNS[CUT_EDGE])) - {"baseline"} <= set(again.summary)
    columns = ["vehicle", "sumo_id", "on_ramp", "arrived"]
    pd.testing.assert_frame_equal(again.trips[columns], released.trips[columns])
    assert again.summary["total_time_spent"] == pytest.approx(released.summary["total_time_spent"], rel=0.05)


def test_released_run_on_a_freeway_repeats_with_the_same_vehicles_and_drivers():
    folder = RUNS["1/second-release/freeway"]
    released, again = load_run(folder), run(folder)
    columns = ["vehicle", "sumo_id", "origin", "arrived"]
    pd.testing.assert_frame_equal(again.trips[columns], released.trips[columns])
    assert again.summary["drivers"] == released.summary["drivers"]
    assert released.detectors.empty and not again.detectors.empty


def test_released_sweep_opens_whole_and_reports(tmp_path):
    study = load_sweep(shutil.copytree(SWEEP, tmp_path / "copy"))
    assert_holds_every_cell(
        study.results, SWEEP / "results.csv", but=["unsafe_time_following", "unsafe_time_merging"]
    )
    assert study.compare(["waiting"])["difference"].iloc[1] == -9
    assert [record.summary["policy"] for record in study.records()] == ["drr", "alinea"]
    assert "ALINEA" in report(study.folder).read_text(encoding="utf-8")


def test_unsafe_time_of_a_released_sweep_counts_each_sample_for_its_true_period():
    """Its step is 0.3 s, so it sampled every 0.9 s. Its results.csv has 7 and 34, the numbers of samples."""
    study = load_sweep(SWEEP)
    assert study.results["unsafe_time_merging"].tolist() == pytest.approx([7 * 0.9, 34 * 0.9])
    of_runs = [analysis.measure(record)["unsafe_time_merging"] for record in study.records()]
    assert of_runs == pytest.approx([7 * 0.9, 34 * 0.9])


def test_released_sweep_goes_on_with_more_seeds(tmp_path):
    folder = shutil.copytree(SWEEP, tmp_path / "copy")
    report(folder)
    settings = {"run.duration": 61.0, "run.step": 0.3, "run.trajectory_rows": 0, "start.vehicles": 40}
    study = sweep(load_scenario("ring-congested", settings), {"policy.name": ["drr", "alinea"]}, 2, folder, jobs=1)
    assert study.results["status"].tolist() == ["complete"] * 4
    assert summary_in(folder / "runs/001-seed1") == summary_in(SWEEP / "runs/001-seed1")
    assert not (folder / "report.html").exists()  # it showed one seed


@pytest.mark.parametrize("name", ["1/network", "1/signal", "1/slots"])
def test_time_to_collision_that_was_not_measured_is_missing(name):
    statistics = analysis.time_to_collision_statistics(load_run(RUNS[name]))
    assert statistics[["least", "median", "unsafe"]].isna().all(axis=None)
