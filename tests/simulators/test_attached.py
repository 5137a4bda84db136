"""Metering a user's own scenario, against what SUMO itself reports."""

import numpy as np
import pandas as pd
import pytest
from lxml import etree
from small_networks import flow, run_sumo, scenario

from rampmeter.controllers.registry import POLICIES
from rampmeter.experiments import load_scenario, run

SATURATED = flow("main", "a", 900) + flow("ramp", "r", 1800)
BUSY = flow("main", "a", 3000) + flow("ramp", "q", 900)
TRIPINFO = (
    '<tripinfo-output value="trips.xml"/><tripinfo-output.write-unfinished value="true"/>'
    '<tripinfo-output.write-undeparted value="true"/>'
)


def rows(path, tag):
    return pd.DataFrame([dict(element.items()) for element in etree.parse(path).iterfind(tag)])


def crossings(record):
    return record.trips.dropna(subset=["on_ramp", "released"])["released"].sort_values().to_numpy()


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    return scenario(tmp_path_factory.mktemp("busy"), BUSY, '<end value="240"/>', middle="traffic_light")


@pytest.mark.parametrize(
    ("kind", "step"),
    [
        ({}, 1),
        ({"ramp_lanes": 2}, 0.5),
        ({"junction": "zipper", "acceleration_lane": False, "left_hand": True}, 0.4),
        ({"junction": "traffic_light"}, 1),
    ],
    ids=["added meter", "two lanes", "left-hand zipper", "signal on the mainline too"],
)
def test_fixed_rate_is_what_passes_a_saturated_ramp(tmp_path, kind, step):
    config = scenario(tmp_path, SATURATED, f'<step-length value="{step}"/>', **kind)
    record = run(load_scenario(config, {"policy.rate": 600}), "fixed", duration=480)
    assert (crossings(record) >= 60).sum() * 3600 / 420 == pytest.approx(600, rel=0.03)
    assert record.summary["greens"][0] - record.summary["passed"][0] in (0, 1)
    assert (record.summary["collisions"], record.summary["sumo_messages"]) == (0, [])
    mainline = record.trips[record.trips["on_ramp"].isna()]
    assert mainline["travel_time"].max() < 70  # 1200 m, and never a red light


def test_one_vehicle_goes_for_each_green_even_at_the_highest_rate(tmp_path):
    overrides = {"policy.rate": 3600, "network.lane_capacity": 3600}
    summary = run(load_scenario(scenario(tmp_path, SATURATED), overrides), "fixed", duration=200).summary
    assert summary["passed"][0] > 50
    assert summary["greens"][0] - summary["passed"][0] in (0, 1)


@pytest.mark.parametrize("engine", ["libsumo", "traci"])
def test_none_equals_plain_sumo_with_green_meters_and_counts_every_trip(tmp_path, engine):
    demand = flow("main", "a", 5000, begin=1003) + flow("ramp", "q", 3000, begin=1003)
    times = '<begin value="1003"/><end value="1200"/><step-length value="0.5"/><seed value="7"/>'
    config = scenario(tmp_path / "user", demand, times + TRIPINFO, middle="traffic_light")
    record = run(load_scenario(config), "none", engine=engine, out=tmp_path / "run")
    green = tmp_path / "green.xml"
    green.write_text(
        '<additional><tlLogic id="M" programID="green" type="static"><phase duration="9999" state="G"/></tlLogic>'
        "</additional>"
    )
    run_sumo(config, "-a", str(green))
    theirs = rows(tmp_path / "user/trips.xml", "tripinfo")
    assert rows(tmp_path / "run/outputs/trips.xml", "tripinfo").equals(theirs)

    theirs = theirs.set_index("id:" + theirs["id"])[["depart", "arrival", "duration", "departDelay"]].astype(float)
    ours, summary = record.trips.set_index("sumo_id").loc[theirs.index], record.summary
    assert summary["arrived"] == len(theirs) == summary["waiting"] + summary["on_road"] + summary["completed"]
    assert summary["undeparted"] == (theirs["depart"] < 0).sum() > 0
    assert summary["on_road"] > 0
    assert (ours["exited"] + 1003).fillna(-1).tolist() == theirs["arrival"].tolist()
    assert summary["total_time_spent"] == pytest.approx((theirs["duration"] + theirs["departDelay"]).sum(), abs=1)


def test_policy_reads_the_occupancy_that_a_loop_of_the_users_own_measures(tmp_path):
    demand = flow("main", "a", 2400, begin=77) + flow("ramp", "r", 600, begin=77)
    config = scenario(tmp_path / "user", demand, '<begin value="77"/><a value="loops.xml"/>')
    loops = (f'<inductionLoop id="{n}" lane="b_{n}" pos="100" period="30" file="loops.out"/>' for n in range(3))
    config.with_name("loops.xml").write_text(f"<additional>{''.join(loops)}</additional>")
    record = run(load_scenario(config, {"policy.period": 30}), "alinea", duration=181, out=tmp_path / "run")
    theirs = rows(tmp_path / "run/outputs/loops.out", "interval").astype(float).query("end <= 257")
    ours = record.signals.query("signal == 'occupancy'")["value"]
    through = theirs.query("id > 0").groupby("end")["occupancy"].mean().tolist()
    assert ours.tolist() == pytest.approx(through, abs=0.1)
    assert record.flows["flow"].sum() / 60 == pytest.approx(theirs["nVehEntered"].sum(), abs=3)


@pytest.mark.parametrize("policy", sorted(set(POLICIES) - {"none", "as-is", "auto"}))
def test_every_policy_meters_the_same_demand(busy, policy):
    summary = run(load_scenario(busy), policy, duration=150).summary
    assert summary["greens"][0] >= summary["passed"][0] > 0
    assert summary["arrived"] == 125 + 38


def test_gap_policy_holds_the_ramp_only_while_the_lane_beside_it_is_full(tmp_path):
    dense = (
        '<vType id="even" sigma="0" speedDev="0" lcSpeedGain="0" lcKeepRight="0"/>'
        '<flow id="main" type="even" from="a" to="c" begin="0" end="100" period="2" departSpeed="max" '
        'departLane="{}"/>'
    )
    first = {}
    for lane in 0, 1:
        demand = dense.format(lane) + flow("ramp", "r", 600, begin=20, more='type="even"')
        record = run(load_scenario(scenario(tmp_path / str(lane), demand)), "greedy", duration=135)
        first[lane] = crossings(record)[0]
        assert record.summary["forced"] == 0
    assert first[1] < 50 < 100 < first[0]


@pytest.mark.parametrize(
    ("rules", "fired"),
    [((60, 0), "longest_wait"), ((0, 0.25), "storage"), ((0, 0), None)],
)
def test_overrides_release_where_safe_gaps_never_come(tmp_path, rules, fired):
    crawl = '<vType id="slow" maxSpeed="8" lcSpeedGain="0"/>' + flow("main", "a", 3000, more='type="slow"')
    config = scenario(tmp_path, crawl + flow("ramp", "r", 600, begin=90))
    overrides = dict(zip(("network.longest_wait", "network.storage_share"), rules, strict=True))
    summary = run(load_scenario(config, overrides), "greedy", duration=260).summary
    assert summary["overrides"] == ({fired: [summary["forced"]]} if fired else {})
    assert summary["greens"][0] - summary["forced"] <= 1
    assert (summary["forced"] > 10) == bool(fired)
    if fired == "longest_wait":
        assert 60 <= summary["longest_wait"][0] < 70


def test_parameters_come_from_the_vehicle_types_in_use(tmp_path):
    types = '<vType id="idle" tau="9"/><vType id="t" tau="1.7" length="6" minGap="3" accel="2" maxSpeed="25"/>'
    config = scenario(tmp_path, types + flow("main", "a", 900, more='type="t"'), middle="traffic_light")
    summary = run(load_scenario(config), "drr", duration=30).summary
    assert summary["road"]["tau"] == pytest.approx((1.7 * 25 + 3 + 6) / 25)
    assert summary["vehicle"]["max_accel"] == 2


def test_light_traffic_is_no_disturbance(tmp_path):
    config = scenario(tmp_path, flow("main", "a", 900), middle="traffic_light")
    record = run(load_scenario(config), "drr", duration=200)
    disturbance = record.signals.query("signal == 'X'")
    assert record.summary["completed"] > 20 and disturbance["time"].max() > 190
    assert (record.signals["value"] == 0).all()


def test_unmetered_ramp_stays_green_whatever_its_own_program(busy):
    unmetered = run(load_scenario(busy, {"policy.unmetered": [1], "policy.rate": 60}), "fixed")
    assert unmetered.trips.equals(run(load_scenario(busy), "none").trips)


def test_scale_multiplies_the_demand(busy):
    record = run(load_scenario(busy, {"network.scale": 0.5}), "none")
    assert record.summary["arrived"] == pytest.approx((200 + 60) / 2, abs=2)


def test_run_without_an_end_lasts_until_the_last_vehicle_has_left(tmp_path):
    config = scenario(tmp_path, flow("ramp", "q", 1200, end=30), middle="traffic_light")
    record = run(load_scenario(config, {"policy.rate": 300}), "fixed")
    assert record.summary["completed"] == 10
    assert record.summary["duration"] == record.trips["exited"].max() + 1
    assert np.diff(crossings(record))[2:] == pytest.approx(12, abs=1)


def test_vehicles_that_sumo_drops_leave_the_queue_and_are_counted(tmp_path):
    config = scenario(tmp_path, flow("ramp", "r", 1800, end=300), '<max-depart-delay value="20"/>')
    loaded = load_scenario(config, {"policy.rate": 600})
    summary = run(loaded, "fixed").summary
    assert summary["dropped"] == 150 - summary["completed"] > 0
    assert (summary["waiting"], summary["greens"]) == (0, [summary["completed"]])
    assert "max-depart-delay" in loaded.model.warnings()[0]


def test_driving_down_a_long_empty_ramp_is_no_wait(tmp_path):
    config = scenario(tmp_path, flow("ramp", "r", 100), ramp='speed="2.5" priority="1"')
    record = run(load_scenario(config, {"network.longest_wait": 60}), "greedy", duration=300)
    assert crossings(record)[0] > 120
    assert record.summary["forced"] == 0
    assert record.summary["longest_wait"][0] < 60


def test_ramps_that_share_a_signal_keep_their_own_rates_against_its_timetable(tmp_path):
    config = scenario(
        tmp_path,
        flow("one", "q", 1500) + flow("two", "s", 1500),
        '<a value="timetable.xml"/>',
        middle='traffic_light" tl="M',
        nodes='<node id="T" x="500" y="-200"/><node id="N" x="720" y="-30" type="traffic_light" tl="M"/>',
        edges='<edge id="s" from="T" to="N" speed="20"/><edge id="t" from="N" to="C" speed="20"/>',
    )
    config.with_name("timetable.xml").write_text(
        '<additional><tlLogic id="M" programID="open" type="static"><phase duration="999" state="GG"/></tlLogic>'
        '<WAUT id="w" refTime="0" startProg="0"><wautSwitch time="100" to="open"/></WAUT>'
        '<wautJunction wautID="w" junctionID="M"/></additional>'
    )
    summary = run(load_scenario(config, {"policy.rate": [150, 400]}), "fixed", duration=375).summary
    assert [ramp["signal"] for ramp in summary["road"]["on_ramps"]] == ["M", "M"]
    assert summary["passed"] == pytest.approx([16, 40], abs=2)
