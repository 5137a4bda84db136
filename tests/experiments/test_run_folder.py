"""A run folder holds what its run did and nothing older, and no file of the user's is lost."""

import csv
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_networks import flow, scenario

from rampmeter import analysis
from rampmeter.experiments import attach, build, load_run, load_scenario, report, run, sweep
from rampmeter.experiments.storage.claiming import claimed_for_run
from rampmeter.experiments.storage.csv_escape import as_text, as_typed
from rampmeter.experiments.storage.write import new_folder
from rampmeter.traffic.errors import InputError

GATE = """
from rampmeter.controllers import Condition, Policy, SafeBehindLeader, SafeMerge, Settings

class Open(Condition):
    name = "=closed"

    def allows(self, ramp, observation):
        return True

class Gate(Policy):
    class Settings(Settings):
        label: str = "base"

    def conditions(self):
        return [Open(), SafeBehindLeader(), SafeMerge()]

    def signals(self):
        return {"@rate": -1.0}
"""
CLOSED = GATE.replace("return True", "return False")
SHORT = {"run.duration": 30}


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*")}


def gated(folder, code=GATE):
    (folder / "gate.py").write_text(code)
    return load_scenario("ring", {**SHORT, "policy.name": f"{folder / 'gate.py'}:Gate"})


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """The files of a run on the ring, in a new folder."""
    run(load_scenario("ring", SHORT), out=(out := tmp_path_factory.mktemp("plain")))
    return files_in(out)


@pytest.fixture(scope="module")
def attached(tmp_path_factory):
    folder = tmp_path_factory.mktemp("attached")
    config = scenario(folder / "model", flow("ramp", "r", 600), '<tripinfo-output value="trips.xml"/>')
    attach(load_scenario(config, SHORT), "alinea", out=folder / "run")
    assert {"baseline/trips.csv", "outputs/trips.xml", "network/road.net.xml"} <= files_in(folder / "run")
    return folder / "run"


def test_force_leaves_nothing_of_a_run_with_a_plug_in_and_a_report(tmp_path, plain):
    run(gated(tmp_path), out=tmp_path / "run")
    report(tmp_path / "run")
    run(load_scenario("ring", SHORT), out=tmp_path / "run", force=True)
    assert files_in(tmp_path / "run") == plain


def test_force_leaves_nothing_of_an_attached_run(tmp_path, attached, plain):
    run(load_scenario("ring", SHORT), out=shutil.copytree(attached, tmp_path / "run"), force=True)
    assert files_in(tmp_path / "run") == plain


def test_force_leaves_nothing_of_a_released_run(tmp_path, plain):
    folder = shutil.copytree(Path(__file__).parents[1] / "formats/1/signal", tmp_path / "run")
    run(load_scenario("ring", SHORT), out=folder, force=True)
    assert files_in(folder) == plain


@pytest.mark.parametrize("is_repeat", [False, True])
def test_force_keeps_what_the_user_added_or_edited(tmp_path, attached, is_repeat):
    folder = shutil.copytree(attached, tmp_path / "run")
    mine = ["notes.txt", "outputs/plot.png", "baseline/notes.txt", "network/notes.txt", "as-is/trips.csv"]
    for name in mine:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("mine")
    (folder / "network/demand.xml").write_text(edited := f"<routes>{flow('ramp', 'r', 900)}</routes>")
    for _ in range(2):  # or the first could have taken them for its own
        run(load_scenario(folder) if is_repeat else load_scenario("ring", SHORT), out=folder, force=True)
    run(load_scenario("ring", SHORT), out=folder, force=True)
    assert [(folder / name).read_text() for name in mine] == ["mine"] * len(mine)
    assert (folder / "network/demand.xml").read_text() == edited
    assert not files_in(folder) & {"baseline/summary.json", "outputs/trips.xml", "network/road.net.xml"}


def test_force_refuses_another_programs_folder(tmp_path):
    for name in "summary.json", "scenario.sumocfg", "trips.csv":
        (tmp_path / name).write_text('{"mine": true}')
    with pytest.raises(InputError, match="not the summary of a run"):
        run(load_scenario("ring", SHORT), out=tmp_path, force=True)
    with pytest.raises(InputError, match="build did not write"):
        build(load_scenario("ring", SHORT), tmp_path, force=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ['{"mine": true}'] * 3


def test_force_does_not_replace_one_run_of_a_sweep(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "formats/1/sweep", tmp_path / "sweep")
    with pytest.raises(InputError, match="belongs to a sweep"):
        run(load_scenario("ring", SHORT), out=folder / "runs/001-seed1", force=True)


def test_build_replaces_its_own_files_only(tmp_path):
    build(load_scenario("ring", SHORT), tmp_path)
    before = files_in(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    build(load_scenario("straight", SHORT), tmp_path, force=True)
    assert files_in(tmp_path) == {*before, "notes.txt"}
    assert "on_ramp_3" not in (tmp_path / "road.net.xml").read_text()


def test_runs_started_together_get_a_folder_each_and_an_unused_one_goes(tmp_path):
    with ExitStack() as stack, ThreadPoolExecutor(8) as threads:
        folders = set(threads.map(lambda _: stack.enter_context(new_folder(tmp_path / "runs", "ring")), range(8)))
        assert len(folders) == 8
        (tmp_path / "runs/ring-2/summary.json").touch()
    assert files_in(tmp_path) == {"runs", "runs/ring-2", "runs/ring-2/summary.json"}


def test_of_runs_started_together_in_one_folder_only_one_begins(tmp_path):
    with ExitStack() as claims, ThreadPoolExecutor(8) as threads:
        claim = partial(claimed_for_run, tmp_path, lambda folder: None, force=True)
        attempts = [threads.submit(claims.enter_context, claim()) for _ in range(8)]
    assert sorted(type(it.exception()).__name__ for it in attempts) == ["InputError"] * 7 + ["NoneType"]


@pytest.mark.parametrize("seed", [None, 2])
def test_scenario_runs_and_saves_the_plug_in_as_it_was_when_loaded(tmp_path, seed):
    opened, closed = gated(tmp_path), gated(tmp_path, CLOSED)
    assert run(opened, seed=seed, out=tmp_path / "open").trips["released"].count() > 0
    assert run(closed, seed=seed).trips["released"].count() == 0
    assert (tmp_path / "open/gate.py").read_text() == GATE


def test_sample_of_an_encounter_counts_for_its_true_period():
    record = run(load_scenario("ring-congested", {"run.step": 0.3}), duration=20)
    statistics = analysis.time_to_collision_statistics(record, unsafe=21)
    assert record.encounters["time"].drop_duplicates().diff().min() == pytest.approx(0.9)
    assert statistics["unsafe"].sum() == pytest.approx(0.9 * statistics["samples"].sum())


def test_no_cell_of_a_users_text_is_a_formula_and_reading_gives_it_back(tmp_path):
    study = sweep(gated(tmp_path, CLOSED), {"policy.label": ["=SUM(1)"]}, 1, tmp_path / "study", jobs=1)
    cells = {
        cell
        for path in study.folder.rglob("*.csv")
        for row in csv.reader(path.read_text().splitlines())
        for cell in row
    }
    assert {"'=SUM(1)", "'=closed", "'@rate", "-1.0"} <= cells
    assert not any(cell.startswith(("=", "@")) for cell in cells)
    (record,) = study.records({"policy.label": "=SUM(1)"})
    assert {*record.holds["condition"], *record.signals["signal"]} == {"=closed", "@rate"}


@settings(derandomize=True, deadline=None)
@given(st.text("'=+-@\t\ra1", max_size=4))
def test_any_text_survives_its_guard(text):
    assert as_typed(as_text(text)) == text
    assert not as_text(text).startswith(tuple("=+-@\t\r"))


def test_folder_reads_back_as_the_record_that_was_written(tmp_path, attached):
    record = run(load_scenario(attached), out=tmp_path)
    again = load_run(tmp_path)
    assert again.summary == json.loads(json.dumps(record.summary))
    for path in tmp_path.glob("*.csv"):
        pd.testing.assert_frame_equal(getattr(again, path.stem), getattr(record, path.stem))
