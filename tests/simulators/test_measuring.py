"""What a run reports is what SUMO's vehicles did, however it is sampled."""

import numpy as np
import pytest
from lxml import etree
from small_networks import flow, scenario

from rampmeter import analysis
from rampmeter.experiments import load_run, load_scenario, run
from rampmeter.scenarios.freeway.scenario import FreewayScenario
from rampmeter.simulators.sumo.sampling import sample_step
from rampmeter.traffic.detectors import DETECTOR_COLUMNS


def freeway(folder, length, ramp, **sections):
    road = {"shape": "freeway", "length": length, "lanes": 2, "on_ramps": [ramp]}
    return FreewayScenario({"road": road, "policy": {"name": "none"}, **sections}, "road", folder)


@pytest.fixture(scope="module")
def crawl(tmp_path_factory):
    """Sixty vehicles at the pace of a queue, each of which is on a loop for several steps."""
    demand = '<vType id="slow" maxSpeed="3"/>' + flow("main", "a", 1800, end=120, more='type="slow"')
    return scenario(tmp_path_factory.mktemp("crawl"), demand, '<step-length value="0.5"/>')


@pytest.mark.parametrize(("period", "engine"), [(1, "libsumo"), (2, "traci"), (10, "libsumo")])
def test_every_loop_counts_a_slow_vehicle_once(crawl, period, engine):
    loaded = load_scenario(crawl, {"policy.period": period, "run.stations": True})
    record = run(loaded, "none", duration=600, engine=engine)
    assert set(record.stations.groupby("station")["flow"].sum() * period / 3600) == {60}
    assert record.flows["flow"].sum() / 60 == 60
    assert set(record.detectors.groupby("station")["flow"].sum() / 60) == {60}


def test_the_stations_of_a_jammed_ring_count_the_same_in_any_period():
    def counted(period):
        loaded = load_scenario("ring-congested", {"policy.period": period, "run.stations": True})
        return run(loaded, "none", duration=60).stations["flow"].sum() * period / 3600

    assert counted(1) == pytest.approx(counted(30))


@pytest.mark.parametrize(
    "options",
    ["", '<human-readable-time value="true"/><begin value="100"/>', '<output.format value="csv"/>'],
)
def test_detector_table_holds_what_a_users_own_loops_read(tmp_path, options):
    demand = flow("main", "a", 3000, begin=100) + flow("ramp", "r", 600, begin=100)
    config = scenario(tmp_path / "user", demand, '<a value="loops.xml"/><begin value="100"/>')
    loops = (f'<inductionLoop id="{at}" lane="a_{at}" pos="250.0137" period="60" file="own.xml"/>' for at in "01")
    (config.parent / "loops.xml").write_text(f"<additional>{''.join(loops)}</additional>")
    run(config, "none", duration=150, out=tmp_path / "plain")
    own = etree.parse(tmp_path / "plain/outputs/own.xml").findall("interval")[2:4]
    config.write_text(
        config.read_text().replace(
            '<begin value="100"/>', options if "begin" in options else f'<begin value="100"/>{options}'
        )
    )
    run(config, "none", duration=150, out=tmp_path / "run")
    table = load_run(tmp_path / "run").detectors
    assert list(table) == list(DETECTOR_COLUMNS)
    assert table[["time", "station", "position"]].values.tolist() == [
        [time, *station] for time in (60, 120) for station in (("km 0.25", 250), ("km 0.75", 750))
    ]
    counts, speeds, covered = (
        np.array([float(it.get(key)) for it in own]) for key in ("nVehContrib", "harmonicMeanSpeed", "occupancy")
    )
    ours = table.query("time == 120 and position == 250").iloc[0]
    assert ours["flow"] == 60 * counts.sum() > 2000
    assert ours["speed"] == pytest.approx(counts.sum() / (counts / speeds).sum(), abs=0.01)
    assert ours["occupancy"] == pytest.approx(covered.mean(), abs=0.01)


def test_a_detector_table_that_cannot_be_read_is_warned_of(crawl):
    options = {"output.format": "csv", "output.column-header": "none"}
    record = run(crawl, "none", duration=60, sumo_options=options)
    assert record.detectors.empty and any("detectors is empty" in text for text in record.summary["warnings"])


def test_a_station_that_nobody_passed_has_no_speed(crawl):
    first = run(crawl, "none", duration=60).detectors.iloc[0]
    assert (first["flow"], np.isnan(first["speed"])) == (0, True)


@pytest.mark.parametrize("steps", [1, 2, 5, 10, 60])
@pytest.mark.parametrize("cycle", [1, 2, 3, 0.5])
def test_samples_fall_one_in_each_period_and_evenly_over_a_meters_cycle(steps, cycle):
    counts, cycle = np.arange(1, 6001), max(round(cycle * steps), 1)
    taken = sample_step(counts, steps)
    assert ((counts - 1) * steps < taken).all() and (taken <= counts * steps).all()
    assert np.bincount(taken.astype(int) % cycle) == pytest.approx([6000 / cycle] * cycle, rel=0.15)


def test_time_to_collision_does_not_depend_on_keeping_step_with_the_meter(tmp_path):
    sections = {"drivers": {"model": "Krauss"}, "demand": {"flow": [600, 1100]}}
    road = freeway(tmp_path, 900, {"position": 400, "storage": 30}, **sections)
    metered = road.with_overrides({"policy.name": "fixed", "policy.rate": 720, "run.duration": 1200})
    usual, every_step = (
        analysis.time_to_collision_statistics(run(metered.with_overrides({"run.sample_period": period})), unsafe=3)
        for period in (5, 0.5)
    )
    assert usual["unsafe"]["following"] == pytest.approx(every_step["unsafe"]["following"], rel=0.15)


def test_nor_does_it_on_a_one_lane_road(monkeypatch):
    def unsafe(period):
        monkeypatch.setattr("rampmeter.simulators.sumo.one_lane.recorder.SAMPLE_PERIOD", period)
        record = run(load_scenario("ring", {"policy.name": "fixed", "policy.rate": 600}), duration=600)
        return analysis.time_to_collision_statistics(record, unsafe=3)["unsafe"]["merging"]

    assert unsafe(1.0) == pytest.approx(unsafe(0.1), rel=0.05)


def test_a_distant_jam_does_not_slow_the_entry(tmp_path):
    sections = {"drivers": {"capacity": 1900, "capacity_drop": 0.2}, "demand": {"flow": [3300, 1300]}}
    speeds = run(freeway(tmp_path, 3000, {"position": 2500, "storage": 100}, **sections), duration=600).speeds
    late = speeds.query("time > 480").groupby("position")["speed"].mean()
    assert late[2250] < 12
    assert late[50] > 0.9 * late[550] > 20
