"""Drivers who follow the capacity and free speed of each section."""

import subprocess
import tomllib

import numpy as np
import pytest
import tomli_w
from lxml import etree

from rampmeter.experiments import build, inspect_network, load_scenario, run
from rampmeter.networks.freeway.stretches import stretches
from rampmeter.networks.tools import environment, program
from rampmeter.traffic.errors import InputError
from rampmeter.traffic.freeway.trips import draw_trips

SECTIONS = [{"position": 0, "capacity": 2000, "free_speed": 32}, {"position": 600, "capacity": 1500}]
ROAD = {"shape": "freeway", "length": 1400, "lanes": 2, "on_ramps": [1000], "sections": SECTIONS}


@pytest.fixture
def load(tmp_path):
    def load(overrides=None, flow=(2000, 400), **road):
        document = {"road": ROAD | road, "demand": {"flow": list(flow)}, "policy": {"name": "none"}}
        (tmp_path / "road.toml").write_text(tomli_w.dumps(document))
        return load_scenario(tmp_path / "road.toml", overrides)

    return load


def by_start(scenario):
    road, demand = scenario.setup.road, scenario.setup.demand
    return {segment.start: it for segment, it in zip(road.segments, stretches(road, 2000, demand), strict=True)}


def plain_trips(scenario, folder):
    config = build(scenario, folder / "built")
    command = [program("sumo"), "-c", config, "--tripinfo-output", folder / "trips.xml"]
    assert subprocess.run(command, env=environment(), capture_output=True, text=True, check=True).stderr == ""
    return [trip.attrib for trip in etree.parse(folder / "trips.xml").iter("tripinfo")]


@pytest.mark.parametrize(
    ("road", "flow", "drop", "discharge"),
    [
        (
            {"on_ramps": [150], "sections": [SECTIONS[0], SECTIONS[1] | {"position": 900}]},
            (3600, 0),
            0.04,
            2 * 1500 * 0.96,
        ),
        ({"sections": [{"position": 0, "capacity": 1800}]}, (3200, 1100), 0.12, 2 * 1800 * 0.88),
        ({"sections": [{"position": 0, "capacity": 1800, "trim": 0.85}]}, (2800, 900), 0.04, 2 * 1530 * 0.96),
    ],
)
def test_a_queue_discharges_the_capacity_less_the_drop(load, tmp_path, road, flow, drop, discharge):
    scenario = load({"drivers.capacity_drop": drop, "run.duration": 1500}, flow, **road)
    arrivals = np.array([float(trip["arrival"]) for trip in plain_trips(scenario, tmp_path)])
    assert 4 * np.count_nonzero(arrivals >= 600) == pytest.approx(discharge, rel=0.06)


def test_a_meter_wins_the_drop_back(load):
    def completed(policy):
        keys = {"drivers.capacity_drop": 0.15, "run.duration": 1200, "policy.name": policy}
        road = {"length": 1900, "sections": [{"position": 0, "capacity": 1800}]}
        return run(load(keys, (2800, 1100), on_ramps=[{"position": 1000, "storage": 200}], **road)).summary[
            "completed"
        ]

    assert completed("auto") > 1.04 * completed("none")


@pytest.mark.parametrize(("position", "capacity"), [(1400, 1500), (1600, 2000)])
def test_a_narrower_zone_just_past_a_merge_sets_the_merge_s_capacity(load, position, capacity):
    scenario = load(length=2000, sections=[SECTIONS[0], SECTIONS[1] | {"position": position}])
    found = {start: it.capacity for start, it in by_start(scenario).items()}
    assert (found[0], found[1000], found[position]) == (2000, capacity, 1500)


def test_free_traffic_carries_more_than_a_queue_discharges(load):
    """Poisson arrivals at 1.06 times the discharge, which would queue if the drop were always in force."""
    record = run(load({"drivers.capacity_drop": 0.2, "run.duration": 900}, (2550, 0)))
    assert record.summary["mean_travel_time"] < 1400 / 22


def test_light_traffic_keeps_each_free_speed_on_average(load, tmp_path):
    sections = [SECTIONS[0], SECTIONS[1] | {"free_speed": 24}]
    scenario = load({"fleet.trucks": 0.25, "run.duration": 1500}, (300, 0), sections=sections)
    trips = plain_trips(scenario, tmp_path)
    duration, loss = (np.mean([float(trip[key]) for trip in trips]) for key in ("duration", "timeLoss"))
    assert duration == pytest.approx(600 / 32 + 800 / 24, rel=0.02)
    assert loss < 3
    assert 0.15 < np.mean([trip["vType"].startswith("truck.") for trip in trips]) < 0.35
    assert [ramp.storage for ramp in inspect_network(tmp_path / "built/scenario.sumocfg").ramps] == [40]


def test_a_run_is_that_of_plain_sumo_and_its_folder_repeats_it(load, tmp_path):
    scenario = load({"fleet.trucks": 0.1, "run.duration": 300}, (3200, 500))
    trips, first = plain_trips(scenario, tmp_path), run(scenario, out=tmp_path / "out")
    assert first.summary["completed"] == len(trips)
    saved = tmp_path / "out/scenario.toml"
    assert run(saved).summary["total_time_spent"] == first.summary["total_time_spent"]
    document = tomllib.loads(saved.read_text())
    document["drivers"]["fitted"]["headroom"] = 0.8  # as if another release had measured it
    saved.write_text(tomli_w.dumps(document))
    assert run(saved).summary["completed"] < 0.9 * len(trips)


def test_a_free_speed_alone_keeps_the_usual_drivers(load):
    scenario = load(sections=[{"position": 600, "free_speed": 25}])
    assert (scenario.setup.drivers.model, scenario.step) == ("Krauss", 0.5)
    assert (load().setup.drivers.model, load().step) == ("Krauss", 1.0)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"drivers.model": "IDM"}, "cannot follow a capacity or trim in road.sections; remove one"),
        ({"drivers.capacity_drop": 0.3}, "drivers.capacity_drop is 0.3; .* from 0 to 0.2"),
        ({"fleet.trucks": 0.4}, "fleet.trucks is 0.4; .* from 0 to 0.25"),
        ({"run.step": 2}, "run.step is 2; .* use 1"),
    ],
)
def test_what_the_drivers_cannot_do_is_refused(load, overrides, message):
    with pytest.raises(InputError, match=message):
        load(overrides)


def test_a_capacity_or_drop_beyond_reach_warns(load):
    def warnings(capacity, speed):
        return " ".join(load(sections=[{"position": 600, "capacity": capacity, "free_speed": speed}]).warnings())

    assert "from 600 m, SUMO's cannot carry 2600" in warnings(2600, 15)
    assert not warnings(2200, 29)
    wide = load({"drivers.capacity_drop": 0.2}, (9000, 200), lanes=6)
    assert "at 1000 m, SUMO's show a drop as low as 6 % and not 20 %" in " ".join(wide.warnings())


def test_a_merge_with_a_light_ramp_loses_the_drop_too(load, tmp_path):
    sections = [{"position": 0, "capacity": 1900}]
    scenario = load({"drivers.capacity_drop": 0.12, "run.duration": 1500}, (3800, 650), sections=sections)
    arrivals = np.array([float(trip["arrival"]) for trip in plain_trips(scenario, tmp_path)])
    assert 4 * np.count_nonzero(arrivals >= 600) == pytest.approx(2 * 1900 * 0.88, rel=0.06)


@pytest.mark.parametrize(("exit", "share"), [(400, 500 / 2500), (1500, 500 / 3500 + 1000 / 3500)])
def test_a_ramp_s_share_is_of_what_passes_it_and_a_near_exit_s_counts_too(load, exit, share):
    scenario = load({"demand.exits": [1000]}, (3000, 500), length=2000, off_ramps=[exit])
    assert by_start(scenario)[1000].ramp_share == pytest.approx(share)


def test_drivers_are_rough_only_around_a_bottleneck_and_ready_for_a_lane_s_end(load):
    sections = [{"position": 0, "capacity": 1400}, {"position": 2500, "lanes": 2, "capacity": 1900}]
    found = by_start(load(length=4000, lanes=3, sections=sections))
    assert [(start, it.kind, it.capacity) for start, it in found.items()] == [
        (0, "plain", 1400),
        (1000, "merge", 1400),
        (1250, "merge", 1400),
        (1550, "plain", 1400),
        (2000, "lane drop", 1900),
        (2500, "lane drop", 1900),
        (2800, "plain", 1900),
    ]


@pytest.mark.parametrize(
    ("before", "past", "exits", "capacity"),
    [(1000, 2100, [], 1500), (2100, 1300, [1400], 2100), (2100, 1300, [], 1300)],
)
def test_a_lane_s_end_neither_hides_a_narrower_road_before_it_nor_chokes_an_exit(
    load, before, past, exits, capacity
):
    sections = [{"position": 0, "capacity": before}, {"position": 1500, "lanes": 2, "capacity": past}]
    keys = {"demand.exits": [500]} if exits else {}
    scenario = load(keys, length=2200, lanes=3, on_ramps=[100], off_ramps=exits, sections=sections)
    assert by_start(scenario)[1000].capacity == capacity


@pytest.mark.parametrize("ramp", [100, 600])
def test_a_lane_drop_discharges_what_the_lanes_past_it_should(load, tmp_path, ramp):
    sections = [{"position": 0, "capacity": 1500}, {"position": 900, "lanes": 2, "capacity": 1900}]
    scenario = load({"run.duration": 1500}, (4300, 0), lanes=3, on_ramps=[ramp], sections=sections)
    arrivals = np.array([float(trip["arrival"]) for trip in plain_trips(scenario, tmp_path)])
    assert 4 * np.count_nonzero(arrivals >= 600) == pytest.approx(2 * 1900 * 0.93, rel=0.08)


def test_counted_vehicles_reach_the_entry_evenly_and_a_ramp_in_bursts(load, tmp_path):
    (tmp_path / "counts.csv").write_text("time,entry,ramp\n07:00,2400,2400\n07:15,0,0\n07:30,1800,1800\n")
    demand = {"file": "counts.csv", "unit": "veh/h"}
    document = {"road": ROAD, "demand": demand}
    (tmp_path / "counted.toml").write_text(tomli_w.dumps(document))
    setup = load_scenario(tmp_path / "counted.toml").setup
    trips = draw_trips(setup.road, setup.demand, 1, setup.end)
    entry, ramp = (np.histogram(trips["time"][trips["on_ramp"] == it], 45, (0, 2700))[0] for it in (0, 1))
    assert entry == pytest.approx(np.repeat([40, 0, 30], 15), abs=1)
    assert ramp.sum() == entry.sum() and ramp[:15].std() > 3
