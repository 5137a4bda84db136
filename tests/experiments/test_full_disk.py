"""Batches of runs and their pages on a full disk, for which a limit on the size of a file stands in."""

import resource
import subprocess
import sys

import pytest

from rampmeter.experiments import load_sweep
from rampmeter.experiments.sweeps.sweeping import _FULL_DISK
from rampmeter.networks.truncation import check_whole
from rampmeter.traffic.errors import RunError

SWEEP = "sweep ring --engine slots --policy greedy --duration 600 --seeds 2 --jobs 1 --out out"


def rampmeter(words, folder, most_bytes=None):
    def limit():
        if most_bytes is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    command = [sys.executable, "-B", "-P", "-c", "from rampmeter.cli import main; main()", *words.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, preexec_fn=limit)
    return done.returncode, done.stderr.splitlines()


def assert_one_message(outcome):
    status, lines = outcome
    assert status == 1 and len(lines) == 1 and "File too large" in lines[0], outcome


def test_sweep_and_its_report_give_one_message_and_the_same_command_finishes_them(tmp_path):
    assert_one_message(rampmeter(SWEEP, tmp_path, 4000))
    assert load_sweep(tmp_path / "out").results["status"].tolist() == ["missing"] * 2
    assert not (tmp_path / "out/results.csv").exists()
    assert rampmeter(SWEEP, tmp_path) == (0, [])
    assert_one_message(rampmeter("report out", tmp_path, 4000))
    assert not list(tmp_path.glob("out/report*"))


@pytest.mark.parametrize("words", ["benchmark --road urban --seeds 1 --out out", "paper --quick --out out"])
def test_batch_that_cannot_even_mark_its_folder_does_not_take_it_for_a_strangers(words, tmp_path):
    for _ in range(2):
        assert_one_message(rampmeter(words, tmp_path, 50))


def test_map_that_does_not_fit_leaves_the_earlier_one(tmp_path):
    import matplotlib.font_manager  # noqa: F401 (writes its cache now, which the command could not)

    (tmp_path / "map.png").write_bytes(b"earlier")
    assert_one_message(rampmeter("inspect corridor --map map.png --force", tmp_path, 4000))
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]


def test_sweep_knows_the_message_for_a_file_that_sumo_cut_short(tmp_path):
    (tmp_path / "trips.xml").write_text("<tripinfos><trip")
    with pytest.raises(RunError, match="|".join(_FULL_DISK)):
        check_whole([tmp_path / "trips.xml"])
