"""sumo-gui on one-lane roads, on a virtual screen."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from rampmeter.experiments import load_run, load_scenario, run
from rampmeter.simulators.sumo.one_lane.window import MODE_COLOURS, RED

# Runs with a window, and has SUMO save a picture of it half-way.
WATCH = """
import sys
from rampmeter.experiments import load_scenario, run
from rampmeter.simulators.sumo.generated.window import VIEW, Window

name, folder = sys.argv[1:]
refresh = Window.refresh

def refresh_and_save(window):
    refresh(window)
    if window.api.simulation.getTime() == 10:
        window.api.gui.screenshot(VIEW, f"{folder}/window.png")

Window.refresh = refresh_and_save
run(load_scenario(name), duration=12, gui=True, sumo_options={"delay": "0"}, out=f"{folder}/run")
"""


@pytest.mark.parametrize(("name", "is_jammed"), [("ring-congested", True), ("straight", False)])
def test_window_shows_meters_and_vehicles_by_mode_and_changes_no_result(name, is_jammed, xvfb_run, tmp_path):
    done = subprocess.run([*xvfb_run, sys.executable, "-c", WATCH, name, tmp_path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    watched, unseen = load_run(tmp_path / "run"), run(load_scenario(name), duration=12)
    for table in "trips", "queues", "trajectories":
        pd.testing.assert_frame_equal(getattr(watched, table), getattr(unseen, table))

    pixels = np.round(imread(tmp_path / "window.png")[..., :3] * 255)
    meters, tracking, safety = ((np.abs(pixels - it).max(axis=2) <= 2).sum() for it in (RED, *MODE_COLOURS[:2]))
    assert min(meters, tracking, safety) > 100  # pixels. The legend has a disc of each mode's colour
    assert (safety > 5 * tracking) == is_jammed
