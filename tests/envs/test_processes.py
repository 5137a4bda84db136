"""Environments share a process or have one each, and leave nothing running."""

import contextlib
import gc
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from episodes import assert_same_run, fickle, play

from rampmeter.envs import FreewayEnv
from rampmeter.simulators.sumo.session import InProcess

# The second environment has a SUMO process of its own.
TWO_RUNNING = """
import rampmeter.envs
envs = [rampmeter.envs.FreewayEnv("corridor", 1e5) for _ in range(2)]
for env in envs:
    env.reset(seed=1)
print("running", flush=True)
while True:
    for env in envs:
        env.step([1, 1, 1])
"""


def sumo_processes(scratch):
    """Those that run on files in this temporary folder."""
    found = []
    for file in Path("/proc").glob("[0-9]*/cmdline"):
        with contextlib.suppress(OSError):
            if f"{scratch}/rampmeter-".encode() in file.read_bytes():
                found.append(file.parent.name)
    return found


def wait_for_no_sumo(scratch):
    deadline = time.monotonic() + 30
    while sumo_processes(scratch) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert sumo_processes(scratch) == []


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    gc.collect()  # an environment that another test dropped may still hold libsumo
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    return tmp_path


def test_two_in_one_process_give_the_same_episode_and_leave_nothing(scratch):
    first, second = FreewayEnv("corridor", 60), FreewayEnv("corridor", 60, record=True)
    first.reset(seed=1)
    play(second, fickle)
    play(first, fickle)
    assert InProcess.is_free()  # before any close
    assert sumo_processes(scratch) == []
    assert [env.result().summary["engine"] for env in (first, second)] == ["libsumo", "traci"]
    assert_same_run(first.result(), second.result())
    for env in first, second:
        env.reset()
    assert len(sumo_processes(scratch)) == 1
    first.close()
    del second, env
    assert (InProcess.is_free(), sumo_processes(scratch), list(scratch.iterdir())) == (True, [], [])


def test_threads_do_not_wait_for_each_others_episodes():
    envs = [FreewayEnv("corridor", 60) for _ in range(2)]
    with ThreadPoolExecutor(2) as pool:
        assert [info["seed"] for _, info in pool.map(lambda env: env.reset(seed=1), envs, timeout=60)] == [1, 1]
    for env in envs:
        env.close()


def test_vectors_in_one_process_and_in_many_agree_through_a_reset(scratch):
    rewards = []
    for mode in "sync", "async":
        envs = gymnasium.make_vec("rampmeter/Freeway-v0", 2, mode, scenario="corridor", duration=30)
        envs.reset(seed=1)
        rewards.append([envs.step(np.zeros((2, 3), np.float32))[1].tolist() for _ in range(6)])
        envs.close()
    assert rewards[0] == rewards[1]
    assert rewards[0][-1][0] != rewards[0][-1][1]
    assert (sumo_processes(scratch), list(scratch.iterdir())) == ([], [])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "crash"])
def test_no_sumo_outlives_its_program(number, scratch):
    with subprocess.Popen([sys.executable, "-P", "-c", TWO_RUNNING], stdout=subprocess.PIPE) as program:
        try:
            assert program.stdout.readline() == b"running\n"
            assert len(sumo_processes(scratch)) == 1
            os.kill(program.pid, number)
            assert program.wait(60) == -number
        finally:
            program.kill()
    wait_for_no_sumo(scratch)
    assert number == signal.SIGKILL or list(scratch.iterdir()) == []


def test_the_window_shows_the_same_episode_and_closes(xvfb_run, scratch):
    script = (
        "import rampmeter.envs\n"
        "for mode in None, 'human':\n"
        "    env = rampmeter.envs.FreewayEnv('corridor', 20, render_mode=mode, sumo_options={'delay': '0'})\n"
        "    env.reset(seed=1)\n"
        "    print([env.step([0, 0, 0])[1] for _ in range(2)], env.result().summary['engine'])\n"
    )
    done = subprocess.run([*xvfb_run, sys.executable, "-P", "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    headless, watched = done.stdout.splitlines()
    assert watched == headless.replace("libsumo", "traci") != headless
    assert sumo_processes(scratch) == []
