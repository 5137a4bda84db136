"""Every vehicle is accounted for, and the baseline is the user's own model."""

import re

import numpy as np
import pandas as pd
import pytest
from lxml import etree
from small_networks import flow, run_sumo, scenario

from rampmeter.experiments import attach, load_run, load_scenario, run

OUTPUTS = '<tripinfo-output value="trips.xml"/><statistic-output value="statistics.xml"/>'
REMOVING = '<time-to-teleport value="15"/><time-to-teleport.remove value="true"/>'
RAMP = flow("ramp", "r", 1200, end=60)


def rows(path, tag):
    return pd.DataFrame([dict(element.items()) for element in etree.parse(path).iterfind(tag)])


def add_file(config, text):
    config.with_name("more.xml").write_text(f"<additional>{text}</additional>")
    config.write_text(config.read_text().replace("</configuration>", '<a value="more.xml"/></configuration>'))


def random_scenario(folder, seed):
    """A small freeway with no meter program, and a demand and options that may lose vehicles."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    kind = {
        "junction": pick("priority", "zipper", "traffic_light"),
        "acceleration_lane": pick(True, False),
        "middle": pick(None, "priority"),
        "left_hand": pick(True, False),
        "netconvert": pick([], ["--no-internal-links"]),
    }
    begin = pick(0, 137)
    demand = f'<vType id="t" carFollowModel="{pick("Krauss", "IDM")}" vClass="{pick("passenger", "truck")}"/>'
    for name, start, most in ("main", "a", 1.5), ("ramp", "q" if kind["middle"] else "r", 0.8):
        demand += (
            f'<flow id="{name}" type="t" from="{start}" to="c" begin="{begin}" end="{begin + 100}" '
            f'departLane="random" period="exp({random.uniform(0.1, most):.3f})" departSpeed="{pick("0", "max")}"/>'
        )
    demand += f'<trip id="late" depart="{begin + 190}" from="a" to="c"/>'
    options = (
        f'{OUTPUTS}<begin value="{begin}"/><end value="{begin + 150}"/><step-length value="{pick(1, 0.5)}"/>'
        f'<seed value="{seed}"/>'
        + pick("", REMOVING, '<time-to-teleport value="10"/>')
        + pick("", '<max-depart-delay value="5"/>')
        + pick("", "", '<lateral-resolution value="1.6"/>')
    )
    config = scenario(folder, demand, options, **kind)
    if pick(True, False, False):
        wanted = '<route id="on" edges="c"/><flow route="on" begin="0" end="999" vehsPerHour="300"/>'
        add_file(config, f'<calibrator id="c" edge="c" pos="50">{wanted}</calibrator>')
    return config


@pytest.mark.parametrize("seed", range(6))
def test_asking_the_vehicles_that_leave_gives_what_sumos_record_of_trips_does(tmp_path, seed):
    """A vehicle that stands on the last edge makes others teleport past their destination."""
    blocker = '<trip id="stops" depart="0" from="c" to="c"><stop lane="c_0" endPos="200" duration="90"/></trip>'
    demand = '<vType id="t" lcStrategic="0.1" lcSpeedGain="0" tau="0.6"/>' + blocker
    demand += flow("main", "a", 3600, more='type="t"') + flow("ramp", "r", 1200)
    options = f'<time-to-teleport value="{4 + seed}"/><max-depart-delay value="3"/><end value="150"/>'
    config = scenario(tmp_path, demand, options, acceleration_lane=bool(seed % 2))
    asked, recorded = (
        run(config, "fixed", seed, sumo_options=more)
        for more in ({}, {"tripinfo-output": str(tmp_path / "t.xml")})
    )
    pd.testing.assert_frame_equal(asked.trips, recorded.trips, atol=0.011)
    assert asked.summary | {"wall_seconds": 0} == recorded.summary | {"wall_seconds": 0}
    assert asked.summary["removed"] > 0


@pytest.mark.parametrize("seed", range(14))
def test_none_equals_plain_sumo_trip_for_trip_and_the_accounts_balance(tmp_path, seed):
    config = random_scenario(tmp_path / "user", seed)
    records = {name: run(load_scenario(config), name, out=tmp_path / name) for name in ("none", "fixed")}
    run_sumo(config)
    assert rows(tmp_path / "none/outputs/trips.xml", "tripinfo").equals(
        rows(tmp_path / "user/trips.xml", "tripinfo")
    )
    for name, record in records.items():
        summary, theirs = record.summary, rows(tmp_path / name / "outputs/trips.xml", "tripinfo")
        counts = rows(tmp_path / name / "outputs/statistics.xml", "vehicles").astype(int).iloc[0]
        accounts, finished = summary["accounts"], theirs[theirs["vaporized"] == ""]
        assert accounts.pop("loaded") == sum(accounts.values()) == counts["loaded"] - 1  # one is not yet due
        assert (accounts["running"], accounts["waiting"]) == (counts["running"], counts["waiting"])
        assert accounts["removed"] == summary["removed"] == len(theirs) - len(finished)
        assert set(record.trips.dropna(subset="exited")["sumo_id"]) == set("id:" + finished["id"])
        assert summary["arrived"] == sum(summary[key] for key in ("completed", "removed", "on_road", "waiting"))
        assert not any("balance" in text for text in summary["warnings"])


def test_removed_vehicles_are_no_trips_and_withhold_the_comparison(tmp_path):
    config = scenario(tmp_path / "user", RAMP, REMOVING + OUTPUTS)
    record = attach(load_scenario(config, {"policy.rate": 100}), "fixed", out=tmp_path / "run")
    summary, theirs = record.summary, rows(tmp_path / "run/outputs/trips.xml", "tripinfo")
    assert summary["removed"] == summary["teleports"] == (theirs["vaporized"] == "teleport").sum() > 0
    assert (
        summary["completed"]
        == summary["passed"][0]
        == record.trips["travel_time"].count()
        == 20 - summary["removed"]
    )
    spent = theirs[["duration", "departDelay"]].astype(float).sum().sum()
    assert summary["total_time_spent"] == pytest.approx(spent)
    assert summary["comparison"]["change"] is None
    assert "removed" in summary["comparison"]["withheld"]


def test_discarded_vehicles_withhold_the_comparison(tmp_path):
    config = scenario(tmp_path, flow("ramp", "r", 1200, end=300), '<max-depart-delay value="20"/>')
    summary = attach(load_scenario(config, {"policy.rate": 300}), "fixed").summary
    assert summary["accounts"]["discarded"] == 100 - summary["completed"] > summary["baseline"]["dropped"]
    assert "discarded" in summary["comparison"]["withheld"]


def test_comparison_of_the_same_vehicles_is_given_and_the_baseline_kept(tmp_path):
    record = attach(scenario(tmp_path / "user", RAMP), "fixed", out=tmp_path / "run")
    baseline = load_run(tmp_path / "run/baseline")
    change = record.summary["total_time_spent"] / baseline.summary["total_time_spent"] - 1
    assert record.summary["comparison"] == {"change": pytest.approx(change, abs=1e-6), "withheld": None}
    assert change > 0
    assert "as_is" not in record.summary


def test_own_meter_program_is_set_aside_with_a_word_and_as_is_keeps_it(tmp_path):
    config = scenario(tmp_path / "user", flow("ramp", "q", 1200, end=60), OUTPUTS, middle="traffic_light")
    phases = '<phase duration="2" state="G"/><phase duration="10" state="r"/>'
    add_file(config, f'<tlLogic id="M" programID="meter" type="static">{phases}</tlLogic>')
    summary = attach(config, "fixed").summary
    run(config, "as-is", out=tmp_path / "as-is")
    run_sumo(config)
    assert rows(tmp_path / "as-is/outputs/trips.xml", "tripinfo").equals(
        rows(tmp_path / "user/trips.xml", "tripinfo")
    )
    assert (summary["baseline"]["set_aside"], summary["as_is"]["set_aside"]) == (["M"], [])
    assert any("M was set aside" in text for text in summary["warnings"])
    assert summary["comparison_with_as_is"]["change"] < 0 < summary["comparison"]["change"]


@pytest.mark.parametrize("policy", ["none", "fixed"])
def test_saved_state_runs_from_its_own_time_to_the_end(tmp_path, policy):
    config = scenario(tmp_path, flow("main", "a", 1800) + flow("ramp", "r", 900), OUTPUTS + '<end value="160"/>')
    run_sumo(config, "--save-state.times", "60", "--save-state.files", str(tmp_path / "state.xml"))
    config.write_text(config.read_text().replace("<end ", '<load-state value="state.xml"/><end '))
    run_sumo(config)
    summary = run(config, policy).summary
    assert (summary["begin"], summary["duration"], summary["warnings"]) == (60, 100, [])
    assert summary["accounts"]["loaded"] == summary["arrived"]
    if policy == "none":
        assert summary["completed"] == len(rows(tmp_path / "trips.xml", "tripinfo"))


def test_duration_past_the_configurations_end_keeps_open_flows_going(tmp_path):
    config = scenario(tmp_path, '<flow id="f" from="r" to="c" period="5"/>', '<end value="100"/>')
    assert run(config, "none", duration=300).summary["arrived"] == 60


@pytest.mark.parametrize("name", ["trips.xml.gz", "trips.csv", "trips-${LOCALTIME}.xml"])
def test_users_own_tripinfo_and_logs_are_written_as_asked(tmp_path, name):
    options = f'<tripinfo-output value="{name}"/><error-log value="warnings.txt"/>{REMOVING}'
    config = scenario(tmp_path / "user", RAMP, options)
    summary = run(load_scenario(config, {"policy.rate": 100}), "fixed", out=tmp_path / "run").summary
    trips, log = sorted((tmp_path / "run/outputs").iterdir())
    assert re.fullmatch(name.replace("${LOCALTIME}", r"\d{4}(-\d\d){5}\.\d+"), trips.name)
    assert trips.read_bytes().startswith(
        {".gz": b"\x1f\x8b", ".csv": b"tripinfo_id", ".xml": b"<?xml"}[trips.suffix]
    )
    assert summary["removed"] == log.read_text().count("Teleporting vehicle") > 0


@pytest.mark.parametrize("name", ["a,b", "50%25"])
def test_temporary_folder_that_sumo_would_misread_is_avoided(tmp_path, monkeypatch, name):
    config = scenario(tmp_path / "user", RAMP)
    (tmp_path / name).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / name))
    assert run(config, "none").summary["completed"] == 20
