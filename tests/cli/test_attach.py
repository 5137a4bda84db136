"""From a .sumocfg to a run folder, a report and a sweep, as a user types it."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest
from small_networks import build, flow, scenario, snapshot, write_config

from rampmeter.cli import main
from rampmeter.experiments import load_run, load_scenario, load_sweep, run

DEMAND = flow("main", "a", 2400) + flow("ramp", "r", 900)
END = '<end value="90"/>'


@pytest.fixture
def rampmeter(monkeypatch, capfd):
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["rampmeter", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capfd.readouterr()

    return call


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """It writes outputs beside itself, by relative and absolute names, and talks on standard output."""
    folder = tmp_path_factory.mktemp("my model, 2026")
    options = f'{END}<a value="loops.xml"/><summary-output value="steps.xml"/><verbose value="true"/>'
    config = scenario(folder, DEMAND, options)
    (folder / "loops.xml").write_text(
        f'<additional><inductionLoop id="l" lane="r_0" pos="390" file="{folder}/loop.xml"/></additional>'
    )
    return config


def test_attach_writes_nothing_in_the_users_folder(model, tmp_path, rampmeter, monkeypatch):
    before, out = snapshot(model.parent), tmp_path / "a,b:1"
    monkeypatch.chdir(model.parent)
    status, printed, _ = rampmeter("attach", model.name, "--policy", "alinea", "--out", out, "--json")
    summary = json.loads(printed)
    assert (status, summary) == (0, load_run(out).summary)
    assert (summary["baseline"]["policy"], summary["baseline"]["arrived"]) == ("none", summary["arrived"])
    assert (summary["road"]["on_ramps"][0]["edge"], summary["road"]["on_ramps"][0]["signal"]) == ("r", "r.meter")
    assert {path.name for path in (out / "outputs").iterdir()} == {"steps.xml", "loop.xml"}
    assert "name a folder with --out" in rampmeter("attach", model.name)[2]
    assert "holds other files" in rampmeter("attach", model.name, "--out", ".", "--force")[2]
    assert snapshot(model.parent) == before


def test_run_folder_repeats_the_run_without_the_users_files(model, tmp_path, rampmeter):
    user = shutil.copytree(model.parent, tmp_path / "user")
    options = "--policy", "drr", "--seed", 5, "--set", "network.longest_wait=5"
    assert rampmeter("attach", user / model.name, *options, "--no-baseline", "--out", tmp_path / "one")[0] == 0
    shutil.rmtree(user)
    first = load_run(tmp_path / "one")
    assert first.summary["forced"] > 0
    for more in ("--out", tmp_path / "two"), ("--out", tmp_path / "one", "--force"):
        assert rampmeter("run", tmp_path / "one", *more)[0] == 0
        assert load_run(more[1]).trips.equals(first.trips)


def test_collisions_and_teleports_stand_beside_the_baselines_own(tmp_path, rampmeter):
    twins = "".join(
        f'<trip id="{name}" depart="0" from="a" to="c" departPos="{at}" departLane="0" departSpeed="{speed}" '
        'insertionChecks="none"/>'
        for name, at, speed in (("slow", 58, 0), ("fast", 50, 25))
    )
    config = scenario(tmp_path / "user", twins + DEMAND, END, middle="traffic_light")
    _, printed, warnings = rampmeter("attach", config, "--policy", "drr", "--out", tmp_path / "run")
    lines = [line.split() for line in printed.splitlines()]
    assert ["drr", "none", "as-is"] in lines
    assert ["collisions", "1", "1", "1"] in lines
    assert ["teleports", "1", "1", "1"] in lines
    assert "forced: longest wait" in printed
    assert "collision with vehicle" in warnings


def test_ids_stay_text_in_tables_and_in_the_report(tmp_path, rampmeter):
    ids = "=1+2", "-007", "@SUM(A1)", "NA"
    trips = "".join(f'<trip id="{id}" depart="{at}" from="r" to="c"/>' for at, id in enumerate(ids))
    config = scenario(tmp_path / "user", trips, END, middle="traffic_light")
    network = config.with_name("road.net.xml")
    text = network.read_text().replace('<tlLogic id="M"', '<tlLogic id="X"').replace('tl="M"', 'tl="X"')
    network.write_text(text.replace('"X"', '"[red]&lt;b&gt;x"'))
    printed = rampmeter("attach", config, "--policy", "fixed", "--out", tmp_path / "run")[1]
    assert "[red]<b>x" in printed
    with (tmp_path / "run/trips.csv").open() as file:
        assert [row["sumo_id"] for row in csv.DictReader(file)] == [f"id:{id}" for id in ids]
    assert rampmeter("report", tmp_path / "run")[0] == 0
    page = (tmp_path / "run/report.html").read_text(encoding="utf-8")
    assert "[red]&lt;b&gt;x" in page
    assert "<b>x" not in page
    assert "Against no metering" in page


def test_sweep_compares_policies_on_a_sumocfg(model, tmp_path, rampmeter):
    before = snapshot(model.parent)
    options = "--vary", "policy.name=none,fixed", "--set", "policy.rate=200", "--seeds", 2, "--jobs", 1
    assert rampmeter("sweep", model, *options, "--out", tmp_path)[0] == 0
    sweep = load_sweep(tmp_path)
    assert sweep.compare(["total_time_spent"])["difference"].iloc[1] > 0
    (record,) = sweep.records({"policy.name": "none", "seed": sweep.seeds[1]})
    alone = run(load_scenario(model), "none", sweep.seeds[1])
    assert record.summary["total_time_spent"] == alone.summary["total_time_spent"]
    assert rampmeter("report", tmp_path)[0] == 0
    assert snapshot(model.parent) == before


@pytest.mark.parametrize(
    ("demand", "options", "words"),
    [
        ("", '<a value="gone.xml"/>', ["road.sumocfg", "gone.xml, which does not exist"]),
        ("<flow", "", ["demand.xml, line 1", "broken XML"]),
        ('<vehicle id="v" depart="0"><route edges="a z"/></vehicle>', "", ["demand.xml", "edge 'z'"]),
        ("", '<time-to-teleprot value="1"/>', ["road.sumocfg", "did you mean time-to-teleport?"]),
        ("", '<mesosim value="true"/>', ["road.sumocfg", "mesosim"]),
        ("", '<begin value="9"/><end value="9"/>', ["road.sumocfg", "end is not after begin"]),
    ],
)
def test_bad_scenario_is_refused_with_its_file_and_cause(model, tmp_path, rampmeter, demand, options, words):
    shutil.copy(model.with_name("road.net.xml"), tmp_path)
    (tmp_path / "demand.xml").write_text(f"<routes>{demand}</routes>")
    config = write_config(tmp_path, f'<r value="demand.xml"/>{options}')
    status, printed, message = rampmeter("attach", config, "--out", tmp_path / "run")
    assert (status, printed) == (2, "")
    assert all(word in message for word in words), message
    assert not (tmp_path / "run").exists()


def test_network_without_a_ramp_and_external_entities_are_refused(tmp_path, rampmeter):
    build(tmp_path, '<node id="A" x="0" y="0"/><node id="B" x="900" y="0"/>', '<edge id="a" from="A" to="B"/>')
    config = write_config(tmp_path, '<r value="demand.xml"/>')
    (tmp_path / "demand.xml").write_text("<routes/>")
    status, _, message = rampmeter("attach", config, "--out", tmp_path / "run")
    assert status == 2 and "road.net.xml" in message and "on-ramp" in message
    (tmp_path / "demand.xml").write_text('<!DOCTYPE routes [<!ENTITY x SYSTEM "more.xml">]><routes>&x;</routes>')
    status, _, message = rampmeter("attach", config, "--out", tmp_path / "run")
    assert status == 2 and "demand.xml" in message and "entities" in message


@pytest.mark.parametrize("engine", ["libsumo", "traci"])
def test_error_late_in_a_run_names_the_file_and_keeps_the_record(tmp_path, rampmeter, engine):
    demand = flow("main", "a", 3600) + '<trip id="lost" depart="100" from="c" to="a"/>'
    config = scenario(tmp_path / "user", demand, '<end value="200"/>', middle="traffic_light")
    status, _, message = rampmeter(
        "attach", config, "--policy", "none", "--engine", engine, "--out", tmp_path / "run"
    )
    assert status == 2 and "demand.xml" in message and "'lost' has no valid route" in message
    assert load_run(tmp_path / "run", incomplete=True).summary["status"] == "failed"


def test_ctrl_c_keeps_what_was_recorded(model, tmp_path):
    def interrupt(share):
        os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        run(load_scenario(model), "alinea", duration=5000, out=tmp_path, progress=interrupt)
    record = load_run(tmp_path, incomplete=True)
    assert (record.summary["status"], len(record.trips)) == ("interrupted", record.summary["arrived"])
    assert 0 < record.summary["duration"] < 5000


def test_watching_changes_no_trip(model, tmp_path, xvfb_run):
    command = [sys.executable, "-c", "from rampmeter.cli import main; main()", "attach", model, "--no-baseline"]
    options = "--policy", "alinea", "--gui", "--sumo-option", "delay=0", "--out", tmp_path / "watched"
    subprocess.run([*xvfb_run, *command, *options], check=True, capture_output=True)
    run(load_scenario(model), "alinea", out=tmp_path / "unseen")
    assert load_run(tmp_path / "watched").trips.equals(load_run(tmp_path / "unseen").trips)


CRASHING = """
import ctypes
from rampmeter.controllers.rate_based.fixed import FixedRate

class Crashing(FixedRate):
    def update(self, observation):
        super().update(observation)
        if observation.time >= 60:
            ctypes.string_at(0)
"""


def test_crash_of_the_process_keeps_the_record_up_to_then(model, tmp_path):
    (tmp_path / "crashing.py").write_text(CRASHING)
    command = [sys.executable, "-c", "from rampmeter.cli import main; main()", "attach", model]
    options = "--policy", "crashing.py:Crashing", "--out", "run"
    done = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "crashed (SIGSEGV) after 60 s" in done.stderr
    record = load_run(tmp_path / "run", incomplete=True)
    assert record.summary["status"] == "failed"
    assert record.trips["exited"].equals(run(model, "fixed", duration=60).trips["exited"])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda it: it.name)
def test_stopping_the_command_keeps_the_record_and_leaves_no_process(model, tmp_path, number):
    command = [
        sys.executable,
        "-c",
        "from rampmeter.cli import main; main()",
        "attach",
        model,
        "--policy",
        "fixed",
    ]
    (scratch := tmp_path / "scratch").mkdir()
    options, variables = (
        ("--duration", "2000000", "--out", tmp_path / "run"),
        os.environ | {"TMPDIR": str(scratch)},
    )
    with subprocess.Popen([*command, *options], env=variables, stderr=subprocess.PIPE) as process:
        while (
            process.poll() is None and not any(scratch.glob("*/*/outputs/loop.xml")) * (tmp_path / "run").exists()
        ):
            time.sleep(0.05)
        time.sleep(0.5)
        process.send_signal(number)
        assert b"interrupted" in process.stderr.read()  # which ends only when every process has
    assert json.loads((tmp_path / "run/summary.json").read_text())["status"] == "interrupted"
    assert list(scratch.iterdir()) == []


def test_short_name_of_a_reserved_sumo_option_is_refused(model, tmp_path, rampmeter):
    status, _, message = rampmeter("attach", model, "--sumo-option", "b=25", "--out", tmp_path / "run")
    assert (status, "begin" in message) == (2, True)


def test_without_a_policy_it_runs_drr_and_points_to_auto(model, tmp_path, rampmeter):
    _, printed, message = rampmeter("attach", model, "--no-baseline", "--json", "--out", tmp_path)
    assert (json.loads(printed)["policy"], "--policy auto" in message) == ("drr", True)


def test_crash_of_the_baseline_leaves_the_policys_run_complete(model, tmp_path, rampmeter, monkeypatch):
    monkeypatch.setattr("rampmeter.experiments.runs.baseline._run_others", lambda *_: os._exit(3))
    status, _, message = rampmeter("attach", model, "--policy", "fixed", "--out", tmp_path)
    assert (status, "the baseline failed" in message) == (1, True)
    assert load_run(tmp_path).summary["complete"]
