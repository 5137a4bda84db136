import json
import shutil
import socket
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rampmeter.cli import batch
from rampmeter.experiments import load_scenario, load_sweep, run, sweep
from rampmeter.experiments.sweeps.plan import parse_variations
from rampmeter.traffic.errors import InputError, RunError

SHORT = {"run.duration": 100}
VARY = {"policy.name": ["drr", "alinea"]}
SEEDS = 2

KILLED_HALF_WAY = f"""
import os, signal, sys, psutil
from rampmeter.experiments import load_scenario, sweep

def progress(share):
    if share >= 0.5:
        print(*(child.pid for child in psutil.Process().children(recursive=True)), flush=True)
        os.kill(os.getpid(), signal.SIGKILL)

sweep(load_scenario("ring-congested", {SHORT}), {VARY}, {SEEDS}, sys.argv[1], jobs=1, progress=progress)
"""

FAULTY_POLICIES = """
import os, signal
from rampmeter.controllers.greedy import Greedy

class Sound(Greedy):
    def update(self, observation):
        print("chatter")
        super().update(observation)

class Raises(Greedy):
    def update(self, observation):
        1 / 0

class Crashes(Greedy):
    def update(self, observation):
        os.kill(os.getpid(), signal.SIGKILL)
"""


def small_sweep(out, vary=VARY, seeds=SEEDS, overrides=SHORT, **options):
    return sweep(load_scenario("ring-congested", overrides), vary, seeds, out, **options)


def results_file(folder):
    return (folder / "results.csv").read_bytes()


def contents(folder):
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in folder.rglob("*") if path.is_file()}


def workers_left():
    return [child for child in psutil.Process().children() if "processes.worker" in " ".join(child.cmdline())]


def comes_to_an_end(pid):
    """Where nothing reaps orphans, an ended process stays a zombie."""
    for _ in range(600):
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.1)
    return False


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    return small_sweep(tmp_path_factory.mktemp("serial"), jobs=1)


@pytest.fixture
def copy(serial, tmp_path):
    return shutil.copytree(serial.folder, tmp_path / "copy")


def test_a_row_holds_what_the_same_run_gives_alone(serial):
    alone = run(load_scenario("ring-congested", SHORT), "alinea", seed=2)
    row = pd.read_csv(serial.folder / "results.csv").set_index(["policy.name", "seed"]).loc["alinea", 2]
    for key in "mean_travel_time", "waiting", "total_time_spent", "collisions":
        assert row[key] == pytest.approx(alone.summary[key])
    (kept,) = serial.records({"policy.name": "alinea", "seed": 2})
    pd.testing.assert_frame_equal(kept.trips, alone.trips)
    assert serial.results["total_time_spent"].nunique() == 2 * SEEDS


def test_a_process_pool_gives_the_same_results_and_leaves_no_process(serial, tmp_path):
    small_sweep(tmp_path, jobs=2)
    assert results_file(tmp_path) == results_file(serial.folder)
    assert not workers_left()


def test_threaded_dask_workers_give_the_same_results(serial, tmp_path):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **loopback) as cluster:
        small_sweep(tmp_path, scheduler=cluster.scheduler_address)
        assert not workers_left()
    assert results_file(tmp_path) == results_file(serial.folder)


def test_a_killed_sweep_leaves_no_process_and_then_does_only_what_is_left(serial, tmp_path):
    killed = subprocess.run([sys.executable, "-c", KILLED_HALF_WAY, tmp_path], capture_output=True, text=True)
    children = [int(pid) for pid in killed.stdout.split()]  # the worker, and any netconvert that it has started
    assert children and all(map(comes_to_an_end, children))
    assert load_sweep(tmp_path).results["status"].value_counts().to_dict() == {"complete": 2, "missing": 2}
    before, shares = contents(tmp_path / "runs"), []
    small_sweep(tmp_path, jobs=1, progress=shares.append)
    assert shares == [2 / 4, 3 / 4, 1]
    assert before.items() <= contents(tmp_path / "runs").items()
    assert results_file(tmp_path) == results_file(serial.folder)


def test_a_failed_run_and_a_dead_worker_stop_no_other_run(tmp_path, capsys):
    (tmp_path / "faulty.py").write_text(FAULTY_POLICIES)
    names = ",".join(f"{tmp_path}/faulty.py:{name}" for name in ("Crashes", "Raises", "Sound"))
    with pytest.raises(RunError, match="2 of 3 runs failed"):
        batch.sweep("ring", tmp_path / "out", [f"policy.name={names}"], duration=10, jobs=1, as_json=True)
    crashed, raised = json.loads(capsys.readouterr().out)["failures"]
    assert "the worker process died" in crashed
    assert "division by zero" in raised and "rampmeter-" not in raised
    assert load_sweep(tmp_path / "out").results["status"].tolist() == ["failed", "failed", "complete"]
    assert "chatter" in (tmp_path / "out/runs/003-seed1/log.txt").read_text()


def test_only_the_policy_may_be_both_set_and_varied(tmp_path):
    options = {"overrides": ["policy.name=fcq", "policy.cycle=5"], "engine": "slots", "duration": 10, "jobs": 1}
    with pytest.raises(InputError, match=r"policy\.cycle is both set and varied"):
        batch.sweep("ring", tmp_path, ["policy.cycle=1,2"], **options)
    batch.sweep("ring", tmp_path, ["policy.name=fcq,drr"], **options)
    assert load_scenario(tmp_path / "runs/002-seed1").policy_settings.cycle == 5


def test_more_seeds_are_added_and_a_damaged_run_is_kept_aside(serial, copy):
    (copy / "runs/001-seed2/trips.csv").write_text("vehicle")
    heard = []
    result = small_sweep(copy, seeds=SEEDS + 1, jobs=1, notify=heard.append)
    assert len(heard) == 1 and "001-seed2 is damaged" in heard[0]
    assert (copy / "runs/001-seed2.damaged1/trips.csv").read_text() == "vehicle"
    assert result.results.query("seed <= 2").reset_index(drop=True).equals(serial.results)


def test_values_are_added_anywhere_in_a_grid_and_every_run_keeps_its_folder(tmp_path):
    def grid(folder, policies, rates):
        vary = {"policy.name": policies, "demand.rate": rates}
        return sweep(load_scenario("ring", SHORT), vary, 1, tmp_path / folder, engine="slots", jobs=1).results

    grid("grown", ["fcq", "greedy"], [0.2, 0.5])
    before = contents(tmp_path / "grown/runs")
    larger = ["renewal", "fcq", "greedy"], [0.2, 0.3, 0.5]
    grown, fresh = grid("grown", *larger), grid("fresh", *larger)
    assert before.items() <= contents(tmp_path / "grown/runs").items()
    assert grown.drop(columns="run").equals(fresh.drop(columns="run"))
    assert grown["run"].nunique() == len(list(tmp_path.glob("grown/runs/*"))) == 9


def test_the_command_prints_waiting_beside_travel_time_with_paired_intervals(copy, capsys):
    batch.sweep("ring-congested", copy, ["policy.name=drr,alinea"], SEEDS, duration=100)
    printed = capsys.readouterr().out
    assert printed.count("Mean travel time") == printed.count("Still waiting") == 2
    assert "±" in printed and "against policy.name=drr" in printed


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"vary": {"policy.name": ["alinea", "drr"]}}, "other --vary"),
        ({"overrides": {"run.duration": 101}}, r"another scenario \(run.duration is 100.0 there, and 101.0 here"),
        ({"vary": {"policy.name": ["drr"]}}, r"other --vary keys or values \(policy.name=drr,alinea"),
        ({"seeds": 1}, "seeds that this one lacks"),
        ({"engine": "traci"}, "another engine"),
    ],
)
def test_a_folder_with_a_different_sweep_is_left_as_it_is(copy, change, cause):
    before = contents(copy)
    with pytest.raises(InputError, match=f"holds a different sweep, with {cause}"):
        small_sweep(copy, **change)
    assert contents(copy) == before


def test_two_sweeps_cannot_share_a_folder(copy):
    with pytest.raises(InputError, match="a sweep is running there"):
        small_sweep(copy, progress=lambda share: small_sweep(copy))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vary": {"policy.cylce": [1]}}, "did you mean cycle"),
        ({"vary": {"policy.cycle": [1, 5, 0]}}, "policy.cycle=0"),
        ({"vary": {"policy.cycle": [1, 1]}}, "lists 1 twice"),
        ({"vary": {"policy.cycle": []}}, "a value is missing"),
        ({"vary": {"policy.name": "drr"}}, "give a list"),
        ({"vary": {"run.seed": [1, 2]}}, "use --seeds"),
        ({"vary": {"Run.Seed": [1, 2]}}, "use --seeds"),
        ({"vary": {"demand.rate": [0.1, 0.2], "demand.flow": [300, 400]}}, "demand.rate: every value gives the"),
        ({"engine": "slots"}, "policy.name=drr"),
        ({"seeds": 0}, "at least one seed"),
        ({"seeds": 10**12}, "beyond the limit"),
        ({"jobs": 0}, "--jobs is 0"),
        ({"scheduler": " "}, "--scheduler is empty"),
        ({"scheduler": ":::"}, "invalid address"),
        ({"scheduler": "127.0.0.1:65536"}, "ports end at"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        small_sweep(tmp_path / "out", **change)
    assert not (tmp_path / "out").exists()


def test_an_unreachable_scheduler_is_refused(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("rampmeter.experiments.processes.cluster.CONNECT_TIMEOUT", 0.3)
    with socket.socket() as deaf, pytest.raises(InputError, match="no scheduler answers"):
        deaf.bind(("127.0.0.1", 0))
        small_sweep(tmp_path / "out", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert not (tmp_path / "out").exists()


def test_names_need_no_quotes_and_lists_keep_their_commas():
    texts = ["policy.name=drr, safe-alinea,it's.py:A,o'n.py:B", "demand.rate=0.4,[0.1, 0.2]", "a.b={c = 1, d = 2}"]
    assert list(parse_variations(texts).values()) == [
        ["drr", "safe-alinea", "it's.py:A", "o'n.py:B"],
        [0.4, [0.1, 0.2]],
        [{"c": 1, "d": 2}],
    ]


@pytest.mark.parametrize("texts", [["a.b"], ["a.b="], ["a.b=1,,2"], ["a.b=[1,2"], ["a.b=1", "a.b=2"]])
def test_a_malformed_variation_is_refused(texts):
    with pytest.raises(InputError, match=r"--vary a\.b"):
        parse_variations(texts)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.recursive(st.integers(-9, 9) | st.text("a,[]{'\"\\ "), st.lists, max_leaves=5), min_size=1))
def test_any_values_survive_being_written_after_vary(values):
    assert parse_variations(["a.b=" + ",".join(map(json.dumps, values))]) == {"a.b": values}
