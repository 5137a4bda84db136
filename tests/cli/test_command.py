"""The command line, as a user's shell sees it."""

import json
import os
import re
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
import typer

from rampmeter.cli import app
from rampmeter.controllers.registry import POLICIES
from rampmeter.experiments import load_run

PROGRAM = [sys.executable, str(Path(__file__).parents[2] / "run_sumo.py")]


def test_json_is_the_summary_and_nothing_else(tmp_path):
    folder = tmp_path / "a folder"
    folder.mkdir()
    for name in "analysis", "networks", "traffic":
        (folder / f"{name}.py").write_text("raise RuntimeError('the user’s own file')", encoding="utf-8")
    command = [sys.executable, "-c", "from rampmeter.cli import main; main()", "run", "ring", "--duration", "90"]
    environment = os.environ | {"SUMO_HOME": str(tmp_path / "nowhere")}
    done = subprocess.run([*command, "--json"], cwd=folder, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    summary = json.loads(done.stdout)
    assert summary == json.loads((folder / "runs" / "ring-drr" / "summary.json").read_text())
    assert summary["arrived"] == len(pd.read_csv(folder / "runs" / "ring-drr" / "trips.csv")) > 0


def test_summary_says_when_the_jam_cleared(rampmeter):
    status, out, _ = rampmeter("run ring-congested --duration 240")
    assert status == 0
    assert f"the jam cleared after {load_run('runs/ring-congested-drr').summary['free_flow_since']:g} s" in out


def test_earlier_run_is_replaced_only_on_request(rampmeter, tmp_path):
    line = "run ring --duration 20 --out here --seed "
    assert rampmeter(line + "1")[0] == 0
    before = {path: path.read_bytes() for path in (tmp_path / "here").iterdir()}
    status, _, error = rampmeter(line + "2")
    assert (status, "--force" in error) == (2, True)
    assert {path: path.read_bytes() for path in before} == before
    assert rampmeter(line + "2 --force")[0] == 0
    assert load_run("here").summary["seed"] == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("ring --set vehicle.free_sped=20", "free_speed"),
        ("ring --set demand.routing.2=[0,0.7,0.2]", "row 2 sums to 0.9"),
        ("straight --set demand.routing.3=[0.5,0,0.5]", "upstream"),
        ("ring --set road.on_ramps.3.position=2000", "off the road"),
        ("ring --set road.on_ramps.2.position=20", "too close"),
        ("ring --set start.vehicles=500", "do not fit"),
        ("ring --set demand.rate=nan", "demand.rate is nan"),
        ("ring --set road.length=1e12", "at most"),
        ("ring --set run.step=0.0005", "whole milliseconds"),
        ("ring --policy ddr", "drr"),
        ("ring --engine tracy", "traci"),
        ("ring --sumo-option no-such=1", "no-such"),
        ("ring --sumo-option seed=1", "--seed"),
        ("missing.toml", "missing.toml"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(rampmeter, tmp_path, arguments, words):
    status, out, error = rampmeter(f"run {arguments}")
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert words in error
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("engine", "victim", "status", "code"),
    [("libsumo", "us", "interrupted", 130), ("traci", "us", "interrupted", 130), ("traci", "sumo", "failed", 1)],
)
def test_run_cut_short_keeps_its_record_and_leaves_no_process(tmp_path, engine, victim, status, code):
    steps = tmp_path / "steps.xml"
    options = ["--engine", engine, "--out", tmp_path / "run", "--sumo-option", f"summary-output={steps}"]
    command = [*PROGRAM, "run", "ring", "--duration", "100000", *options]
    # A test runner in the background ignores Ctrl-C, and its children would too.
    hearing = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True, **hearing) as process:
        while process.poll() is None and not (steps.exists() and steps.stat().st_size > 300_000):
            time.sleep(0.05)
        children = process.children(recursive=True)
        process.send_signal(signal.SIGINT) if victim == "us" else children[0].kill()
        error = process.communicate(timeout=60)[1]
    assert len(children) == 1  # SUMO, or the process that holds libsumo
    assert process.returncode == code
    assert "marked incomplete" in error
    assert "Traceback" not in error
    assert not any(child.is_running() for child in children)
    record = load_run(tmp_path / "run", incomplete=True)
    assert (record.summary["complete"], record.summary["status"]) == (False, status)
    assert record.trips["exited"].count() == record.summary["completed"] > 0


def imports_of(*arguments):
    done = subprocess.run(
        [PROGRAM[0], "-X", "importtime", *PROGRAM[1:], *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0
    return {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


def test_help_loads_neither_numba_nor_sumo():
    modules = imports_of("--help")
    assert "typer" in modules
    assert not modules & {
        "numba",
        "libsumo",
        "traci",
        "sumolib",
        "pandas",
        "numpy",
        "pydantic",
        "typer.rich_utils",
    }


def test_help_lists_every_command_with_its_whole_summary_and_every_policy(rampmeter):
    status, out, _ = rampmeter("--help")
    commands = typer.main.get_command(app).commands
    listed = re.findall(r"^  ([a-z][\w-]+)  ", out, re.MULTILINE)
    assert (status, sorted(listed)) == (0, sorted([*commands, *POLICIES]))
    assert [name for name, it in commands.items() if it.help not in " ".join(out.split())] == []
    assert listed.index("diagnose") < listed.index("attach") < listed.index("paper") < listed.index("bounds")


@pytest.mark.parametrize(
    ("line", "file"),
    [("build ring --out built", "built"), ("new corridor", r"corridor\.net\.xml"), ("bounds ring --json", "")],
)
def test_a_full_disk_gets_one_message_with_the_file_and_the_cause(tmp_path, line, file):
    limit = 30_000 if line.startswith("build") else 2000  # bytes in a file
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [*PROGRAM, *line.split()],
            cwd=tmp_path,
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        )
    assert done.returncode == 1
    assert re.fullmatch(rf"error: .*{file}.*(File too large|No space left on device).*\n", done.stderr)
    assert not any(tmp_path.glob("my-corridor/*"))


def test_version_names_the_sumo_that_runs(rampmeter):
    sumo = json.loads(rampmeter("run ring --duration 1 --json")[1])["sumo_version"]
    assert rampmeter("--version")[1].strip().endswith(f", SUMO {sumo}")


def test_second_run_compiles_nothing(tmp_path, rampmeter):
    assert rampmeter("run ring-congested --duration 5")[0] == 0
    command = [*PROGRAM, "run", "ring-congested", "--duration", "5", "--out", tmp_path / "second"]
    log = subprocess.run(
        command, env=os.environ | {"NUMBA_DEBUG_CACHE": "1"}, capture_output=True, text=True
    ).stdout
    assert "data loaded" in log
    assert "data saved" not in log


@pytest.mark.parametrize("command", ["run --engine slots", "bounds", "build --out built"])
def test_a_command_says_once_how_it_read_a_count_file(rampmeter, tmp_path, command):
    (tmp_path / "mine.csv").write_text("time,a,b,c\n07:00,1,2,3\n07:01,4,5,6")
    code, out, err = rampmeter(f"{command} ring --set demand.file=mine.csv --json")
    assert code == 0 and json.loads(out)
    assert err.count("read 07:00 to 07:02, 2 intervals of 1 min, as veh/h") == err.count("demand.unit") == 1
