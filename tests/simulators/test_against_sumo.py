"""What we record is what SUMO's own devices and files say."""

import subprocess

import pandas as pd
import pytest
from lxml import etree
from traces import read_rows

from rampmeter.analysis import time_to_collision
from rampmeter.experiments import build, load_scenario, run
from rampmeter.networks.one_lane import files
from rampmeter.networks.tools import environment, program

STEP = 0.1


def test_trip_times_agree_with_tripinfo(tmp_path):
    options = {"tripinfo-output": tmp_path / "trips.xml"}
    record = run(load_scenario("ring-congested"), "alinea", duration=400, sumo_options=options)
    theirs = read_rows(tmp_path / "trips.xml", "tripinfo").set_index("id")
    ours = record.trips.dropna(subset="exited").set_index("vehicle")
    assert len(theirs) == record.summary["completed"]
    assert set(theirs.index[theirs.index >= 0]) == set(ours.index)
    theirs = theirs.loc[ours.index]
    assert (theirs["arrival"] - ours["exited"]).between(-1e-6, STEP + 1e-6).all()
    assert (theirs["arrivalLane"] == "off_ramp_" + ours["off_ramp"].astype(str) + "_0").all()
    # SUMO gets a vehicle once it is clear of the one before it, which in a jam may take a while.
    late = theirs["depart"] - ours["released"]
    assert late.min() >= 0
    assert late.median() <= 1.24 + STEP


@pytest.mark.parametrize("engine", ["libsumo", "traci"])
def test_flow_and_occupancy_agree_with_the_detector_file_even_in_a_standing_jam(engine, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "LOOP_OUTPUT", str(tmp_path / "loops.xml"))
    scenario = load_scenario("ring-congested", {"start.vehicles": 200, "start.speed": 0.5, "start.idle": 120})
    record = run(scenario, "alinea", duration=245 if engine == "traci" else 605, engine=engine)
    theirs = read_rows(tmp_path / "loops.xml", "interval").set_index(["id", "end"])

    flows = record.flows
    at_merges = theirs.loc[list(zip("merge_" + flows["on_ramp"].astype(str), flows["time"], strict=True))]
    assert flows["occupancy"].max() > 45
    assert flows["occupancy"].tolist() == pytest.approx(at_merges["occupancy"].tolist(), abs=100 * 2 * STEP / 60)
    assert flows["flow"].tolist() == pytest.approx(at_merges["flow"].tolist(), abs=60)  # one on the boundary
    assert flows["flow"].sum() == pytest.approx(at_merges["flow"].sum(), rel=0.01)

    used = record.signals.query("signal == 'occupancy'")
    downstream = theirs.loc[list(zip("downstream_" + used["on_ramp"].astype(str), used["time"], strict=True))]
    assert used["value"].tolist() == pytest.approx(downstream["occupancy"].tolist(), abs=100 * 2 * STEP / 60)


def test_time_to_collision_agrees_with_the_ssm_device(tmp_path):
    device = {"probability": 1, "measures": "TTC", "thresholds": 20, "range": 120, "trajectories": "true"}
    options = {f"device.ssm.{key}": value for key, value in (device | {"file": tmp_path / "ssm.xml"}).items()}
    scenario = load_scenario("ring-short", {"policy.name": "alinea", "run.duration": 100})
    ours = time_to_collision(run(scenario, sumo_options=options | {"precision": 4})).query("kind == 'following'")

    rows = [
        (float(time), int(conflict.get("ego")), int(conflict.get("foe")), float(value))
        for conflict in etree.parse(tmp_path / "ssm.xml").iter("conflict")
        for time, kind, value in zip(
            *(conflict.find(span).get("values").split() for span in ("timeSpan", "typeSpan", "TTCSpan")),
            strict=True,
        )
        if kind == "2" and value != "NA"  # the ego vehicle follows
    ]
    theirs = pd.DataFrame(rows, columns=["time", "follower", "leader", "theirs"])
    both = ours.merge(theirs)  # the device ignores pairs that came by different lanes of an unregulated merge
    assert len(both) > 25
    assert both["time_to_collision"].tolist() == pytest.approx(both["theirs"].tolist(), rel=1e-3)


@pytest.mark.parametrize("name", ["ring-congested", "straight"])
def test_build_has_exact_lengths_and_plain_sumo_runs_the_same_trips(name, tmp_path):
    scenario = load_scenario(name, {"run.duration": 200})
    config = build(scenario, tmp_path / "with space")
    road, lanes = (
        scenario.setup.road,
        read_rows(config.with_name("road.net.xml"), "lane").set_index("id")["length"],
    )
    assert lanes.filter(like="main").sum() == pytest.approx(road.length, abs=1e-6)
    assert lanes["on_ramp_2_0"] == pytest.approx(5.16276, abs=1e-5)

    command = [program("sumo"), "-c", config, "--tripinfo-output", tmp_path / "trips.xml", "--no-warnings"]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, check=True)
    assert done.stderr == ""
    theirs = read_rows(tmp_path / "trips.xml", "tripinfo").query("id >= 0").set_index("id")
    ours = run(scenario).trips.set_index("vehicle").loc[theirs.index]
    assert len(ours) > 20
    assert (theirs["depart"] - theirs["departDelay"]).tolist() == pytest.approx(
        ours["arrived"].tolist(), abs=0.011
    )
    assert (theirs["arrivalLane"] == "off_ramp_" + ours["off_ramp"].astype(str) + "_0").all()
