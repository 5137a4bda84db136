"""A run that is marked complete is whole: whatever the disk, a second command or a limit did to it."""

import errno
import gzip
import json
import os
import re
import resource
import subprocess
import sys
from pathlib import Path

import pytest
from small_networks import flow, scenario

from rampmeter.experiments import attach, load_run, load_scenario, run, simulate
from rampmeter.experiments.runs.job import Job
from rampmeter.experiments.storage.write import new_folder
from rampmeter.networks.truncation import check_whole
from rampmeter.traffic.errors import InputError, RunError

PROGRAM = sys.executable, "-P", str(Path(__file__).parents[2] / "run_sumo.py")
SLOW_FREEWAY = """
road = { shape = "freeway", length = 1000, lanes = 2, on_ramps = [400] }
drivers = { model = "Krauss", parameters = { tau = 10 } }
demand = { file = "counts.csv", unit = "count" }
policy = { name = "none" }
run = { step = 10, sample_period = 30, trajectory_rows = 0 }
"""


def status_in(folder):
    return json.loads((folder / "summary.json").read_text())["status"]


def on_full_disk(limit, *words):
    """No file may grow beyond `limit` bytes."""
    return subprocess.run(
        [*PROGRAM, *map(str, words)],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )


@pytest.mark.parametrize(
    ("limit", "words", "named"),
    [
        (6_000, "run freeway --policy none --duration 60", "netconvert"),
        (8_000, "attach corridor --policy alinea --duration 60", "File too large"),
        (40_000, "run ring --engine slots --duration 600", "File too large"),
    ],
)
def test_a_full_disk_gets_one_message_and_leaves_no_complete_run(tmp_path, limit, words, named):
    done = on_full_disk(limit, *words.split(), "--out", tmp_path / "out")
    assert done.returncode == 1
    assert re.fullmatch(rf"error: .*{named}.*", done.stderr.splitlines()[-1])
    assert re.search("File too large|File size limit", done.stderr) and "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists() or status_in(tmp_path / "out") == "failed"


def test_a_disk_too_full_for_compiled_code_gets_one_message(tmp_path, monkeypatch):
    def simulate_slots(*_):
        raise OSError(errno.ENOSPC, "No space left on device", "cache.nbc")

    monkeypatch.setattr("rampmeter.simulators.slots.run.simulate_slots", simulate_slots)
    with pytest.raises(RunError, match=r"cache\.nbc: No space left"):
        run("ring", engine="slots", out=tmp_path)
    assert status_in(tmp_path) == "failed"


@pytest.mark.parametrize("output", ["", "trace.xml", "trace.csv"])
def test_a_run_fails_if_only_what_sumo_writes_is_cut(tmp_path, output):
    """With no output of the user's, the largest file is the record of trips that such an option calls for."""
    options = f'<fcd-output value="{output}"/>' if output else '<duration-log.disable value="true"/>'
    config = scenario(tmp_path / "user", flow("main", "a", 3000), options)
    words = "--policy none --set run.trajectory_rows=0 --duration", 100 if output else 240
    done = on_full_disk(40_000, "run", config, *words[0].split(), words[1], "--out", tmp_path / "out")
    assert done.returncode == 1
    assert f"could not write all of {output or 'rampmeter-trips.xml'}: File too large" in done.stderr
    assert load_run(tmp_path / "out", incomplete=True).summary["status"] == "failed"


XML = b'<?xml version="1.0"?>\n<!-- <configuration/> -->\n<trips>\n' + b'<trip id="a"/>\n' * 50 + b"</trips>\n"


@pytest.mark.parametrize("content", [XML, gzip.compress(XML)], ids=["xml", "gzip"])
def test_a_file_that_was_cut_anywhere_is_noticed_once_the_disk_has_room_again(tmp_path, content):
    file = tmp_path / "output"
    for size in range(2, len(content) - 1, 7):
        file.write_bytes(content[:size])
        with pytest.raises(RunError, match="could not write all of output"):
            check_whole([file])
    for whole in content, b"<routes/>\n", XML + b"<!-- done -->", b"time;id\n1;a\n", b"":
        file.write_bytes(whole)
        check_whole([file])
        assert file.read_bytes() == whole


def test_force_does_not_take_the_folder_of_a_run_that_is_going_on(tmp_path):
    with simulate("corridor", "alinea", seed=1, duration=30, out=tmp_path) as simulation:
        simulation.advance(10)
        with pytest.raises(InputError, match="a run is going on there now"):
            run("ring", engine="slots", duration=10, out=tmp_path, force=True)
        simulation.run()
    assert (load_run(tmp_path).summary["policy"], load_scenario(tmp_path).policy_name) == ("alinea", "alinea")
    assert run("ring", engine="slots", duration=10, out=tmp_path, force=True).summary["complete"]
    assert not list(tmp_path.glob("*.lock"))


def test_the_folder_stays_held_until_the_baseline_is_in_it(tmp_path, monkeypatch):
    def compare(*_):
        with pytest.raises(InputError, match="a run is going on there now"):
            run("ring", engine="slots", duration=10, out=tmp_path, force=True)
        return "asked"

    monkeypatch.setattr("rampmeter.experiments.runs.baseline.compare", compare)
    assert attach("corridor", "alinea", duration=20, out=tmp_path).summary["comparison"] == "asked"


def test_the_folder_of_a_killed_run_can_be_taken(tmp_path):
    program = (
        "import os, sys; from rampmeter.experiments import simulate; "
        "simulation = simulate('corridor', 'none', out=sys.argv[1]); os._exit(0)"
    )
    subprocess.run(
        [sys.executable, "-P", "-c", program, tmp_path / "out"],
        check=True,
        env={**os.environ, "TMPDIR": str(tmp_path)},
    )
    assert status_in(tmp_path / "out") == "running"
    assert run("ring", engine="slots", duration=10, out=tmp_path / "out", force=True).summary["complete"]


def counted_freeway(folder, days):
    (folder / "counts.csv").write_text(
        "time,entry,ramp\n" + "".join(f"{day * 86400},6,3\n" for day in range(days))
    )
    (folder / "road.toml").write_text(SLOW_FREEWAY)
    return folder / "road.toml"


def test_counts_of_several_days_are_all_run(tmp_path):
    summary = run(counted_freeway(tmp_path, 3)).summary
    assert (summary["complete"], summary["completed"]) == (True, 27)


def test_counts_that_outlast_the_longest_run_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"spans 40\.0 days.*demand\.to, or run\.duration"):
        load_scenario(counted_freeway(tmp_path, 40))


def test_a_run_without_an_end_fails_if_the_road_never_empties(tmp_path, monkeypatch):
    monkeypatch.setattr("rampmeter.simulators.sumo.attached.run.GRIDLOCK", 300)
    stuck = '<trip id="stuck" depart="0" from="a" to="c"><stop lane="c_0" duration="1e6"/></trip>'
    with pytest.raises(RunError, match=r"still not empty .* give a --duration"):
        run(scenario(tmp_path / "user", stuck), "none", out=tmp_path / "out")
    assert status_in(tmp_path / "out") == "failed"


def test_an_output_that_an_earlier_run_left_cut_does_not_fail_the_next(tmp_path):
    (trips := tmp_path / "trips.xml").write_text("<tripinfos><trip")
    os.utime(trips, (0, 0))
    assert run("corridor", "none", duration=5, sumo_options={"tripinfo-output": str(trips)}).summary["complete"]
    assert trips.read_text().rstrip().endswith("</tripinfos>")


def test_a_cut_output_is_noticed_under_its_prefix_and_suffix(tmp_path):
    options = f"fcd-output={tmp_path}/trace.xml", "output-prefix=a-", "output-suffix=-b"
    config = scenario(tmp_path / "user", flow("main", "a", 3000))
    words = "run", config, "--policy=none", "--duration=100", "--set=run.trajectory_rows=0"
    done = on_full_disk(40_000, *words, "--out", tmp_path / "out", *(f"--sumo-option={it}" for it in options))
    assert done.returncode == 1 and "could not write all of a-trace-b.xml" in done.stderr


def test_a_disk_too_full_for_the_folder_is_no_fault_of_the_input(tmp_path, monkeypatch):
    def mkdir(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "mkdir", mkdir)
    with pytest.raises(RunError, match="No space left"):
        run("ring", engine="slots", duration=10, out=tmp_path / "out")
    with pytest.raises(RunError, match="No space left"), new_folder(tmp_path, "ring"):
        pass


def test_a_run_needs_no_file_system_with_locks(tmp_path, monkeypatch):
    def acquire(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("filelock.FileLock.acquire", acquire)
    run("corridor", "none", duration=5, out=tmp_path)
    assert status_in(tmp_path) == "complete"


def test_a_stepped_run_that_leaves_no_record_is_not_marked_as_running(tmp_path):
    simulation = simulate("corridor", "none", out=tmp_path / "unwritable")
    (tmp_path / "unwritable/trips.csv").mkdir()
    with pytest.raises(RunError, match=r"trips\.csv"):
        simulation.close()
    simulate("corridor", "none", out=tmp_path / "discarded").discard()
    assert status_in(tmp_path / "unwritable") == status_in(tmp_path / "discarded") == "failed"
    assert not list(tmp_path.glob("*/*.lock"))


def test_a_job_that_is_run_again_starts_with_a_fresh_policy():
    job = Job(load_scenario("corridor", {"policy.name": "alinea", "run.duration": 200}))
    first, second = job.run(), job.run()
    assert len(first.signals) and first.signals.equals(second.signals) and first.trips.equals(second.trips)


def test_detectors_keep_their_rows_if_sumo_rounds_its_times(tmp_path):
    config = scenario(tmp_path, flow("main", "a", 1800), '<step-length value="0.7"/><precision value="0"/>')
    assert list(run(config, "none", duration=140).detectors.time.unique()) == [60.2, 120.4]
