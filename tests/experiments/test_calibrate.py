"""Calibration, on roads whose truth is known and that another cell model made."""

import json
import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from made_up_roads import MadeUpRoad, save_corridor
from typer.testing import CliRunner

from rampmeter.analysis.bottlenecks.recurring import find_bottlenecks
from rampmeter.analysis.measures.match import criteria, delays
from rampmeter.cli import app
from rampmeter.experiments import calibrate, load_corridor, load_scenario, run
from rampmeter.experiments.calibration import trimming
from rampmeter.experiments.calibration.assumptions import choose_drop
from rampmeter.experiments.calibration.balance import balance_counts
from rampmeter.experiments.calibration.geometry import zone_start
from rampmeter.experiments.calibration.matching import Runner
from rampmeter.experiments.calibration.search import improve
from rampmeter.experiments.calibration.typical import typical_day
from rampmeter.simulators.cells.road import Cells
from rampmeter.traffic.errors import InputError
from rampmeter.traffic.freeway.layout import lay_out
from rampmeter.traffic.freeway.road import FreewayOffRamp, FreewayOnRamp, Zone

SHORT = {"length": 5000, "head": 3750, "peak": 1.03, "days": 6, "interval": 900, "spacing": 1000}


def corridor(folder, keys="", change=lambda readings, stations: None, **road):
    readings, stations = MadeUpRoad(**SHORT | road).readings()
    change(readings, stations)
    return save_corridor(folder, readings, stations, keys)


def add_ramps(stations, *ramps):
    for name, position, kind in ramps:
        stations.loc[len(stations)] = name, position, 1, kind


@pytest.fixture
def hasty(monkeypatch):
    monkeypatch.setattr("rampmeter.experiments.calibration.fitting._STAGES", [(0.5, 1)])


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fitted")
    file = corridor(folder, "capacity_drop = 0.1", length=10000, head=8750, days=9, interval=300, spacing=500)
    return calibrate(file, folder / "model", engine="cells")


def test_the_fit_finds_the_capacity_and_forecasts_days_that_it_has_not_seen(fitted):
    summary = fitted.summary()
    assert fitted.is_good and summary["bottlenecks"][0]["capacity"] == pytest.approx(6000, rel=0.06)
    assert summary["unseen_days"] == ["2025-03-04", "2025-03-07", "2025-03-12"]
    assert not {*summary["unseen_days"]} & {*summary["seen_days"]}
    cells = summary["cells"]
    assert cells["delay"] == pytest.approx(cells["seen_delay"], rel=0.2) and cells["light_delay"] == 0


def test_the_scenario_runs_with_the_corridor_s_stations_and_clock(fitted):
    record = run(fitted.scenario, engine="cells")
    assert record.summary["start"] == 5 * 3600 and record.summary["initial"] > 100
    assert set(record.detectors["station"]) == {f"S{number}" for number in range(20)}
    first = record.detectors.query("station == 'S19' and time == 60")["flow"].item()
    assert first == pytest.approx(3600, rel=0.1)  # the warm-up has filled the road
    assert json.loads((fitted.scenario.parent / "calibration.json").read_text())["is_good"]
    page = (fitted.scenario.parent / "calibration.html").read_text(encoding="utf-8")
    assert "behaves as the road does" in page and "Representative day" in page


def test_days_that_are_held_out_cannot_change_the_model(tmp_path, hasty):
    def slow_down(readings, stations):
        readings.loc[readings["time"].dt.day == 4, "speed (km/h)"] *= 0.9

    keys = 'capacity_drop = 0.1\nhold_out = ["2025-03-04"]\ntrust = ["2025-03-04"]'
    files = corridor(tmp_path / "a", keys), corridor(tmp_path / "b", keys, slow_down)
    one, other = (calibrate(file, file.parent / "model", engine="cells") for file in files)
    assert one.model.scenario_text() == other.model.scenario_text()
    assert one.model.demand_text() == other.model.demand_text()
    assert one.summary()["cells"]["speed_error"] != other.summary()["cells"]["speed_error"]


def test_a_jam_that_no_demand_explains_is_a_poor_fit_said_first_and_again_in_later_runs(tmp_path, hasty):
    def paint(readings, stations):
        readings["speed (km/h)"] = np.where(readings["time"].dt.minute < 30, 25, 110)

    file, out = corridor(tmp_path, change=paint, peak=0.7), tmp_path / "model"
    result = CliRunner().invoke(app, ["calibrate", str(file), "--out", str(out), "--engine", "cells"])
    assert result.exit_code == 0 and result.output.startswith("This model fits poorly in the cell engine: ")
    assert "poorly" in run(out / "scenario.toml", engine="cells").summary["warnings"][0]


def test_a_biased_station_is_scaled_and_a_lasting_step_is_a_ramp(tmp_path):
    def change(readings, stations):
        readings.loc[readings["station"] == "S2", "flow (veh/h)"] *= 1.11
        readings.loc[readings["station"] >= "S5", "flow (veh/h)"] += 800

    road = load_corridor(corridor(tmp_path, change=change, length=10000, peak=0.7))
    balance = balance_counts(typical_day(road.sound))
    assert balance.scales == pytest.approx([1, 1, 0.9, *[1] * 7], abs=0.015)
    (ramp,) = balance.ramps
    assert (ramp.is_on, ramp.source) == (True, "inferred") and 4000 < ramp.distance < 5000
    assert ramp.flow.mean() == pytest.approx(800, rel=0.1)


def test_a_listed_ramp_without_counts_gets_the_flow_that_the_mainline_gains(tmp_path, hasty):
    def change(readings, stations):
        readings.loc[readings["station"] >= "S3", "flow (veh/h)"] += 600
        add_ramps(stations, ('=Elm "St" <b>', 3.3, "on"))

    found = calibrate(corridor(tmp_path, change=change, peak=0.7), tmp_path / "model", engine="cells")
    (ramp,) = found.summary()["ramps"]
    assert ramp["source"] == "estimated" and ramp["flow"] == pytest.approx(600, rel=0.1)
    assert load_scenario(found.scenario).setup.road.on_ramps[0].name == '=Elm "St" <b>'
    assert '"St" <b>' not in (tmp_path / "model" / "calibration.html").read_text(encoding="utf-8")
    assert any("no bottleneck recurs" in it for it in found.assumptions)


@pytest.mark.parametrize("seed", range(2))
def test_crowded_ramps_and_changing_lanes_give_a_road_that_loads(tmp_path, seed, hasty):
    random = np.random.default_rng(seed)

    def change(readings, stations):
        stations["lanes"] = random.integers(2, 7, len(stations))
        places = random.uniform(0.9, 4.8, 14).round(3)
        add_ramps(stations, *((f"R{at}", it, random.choice(["on", "off"])) for at, it in enumerate(places)))

    found = calibrate(corridor(tmp_path, change=change, spacing=250), tmp_path / "model", engine="cells")
    road = load_scenario(found.scenario).setup.road
    assert {it.name for it in (*road.on_ramps, *road.off_ramps)} >= {f"R{at}" for at in range(14)}
    # The file holds what was fitted. Speeds would not show that, as rounding can tip a hasty fit into a jam.
    setup, model = load_scenario(found.scenario).setup, found.model
    runner, cells = Runner(model.day, model.geometry, model.fit.warm_up), Cells(road)
    fitted_road, fitted_demand = runner._advance(model.fit.values, runner._history)
    written_road, written_demand = cells.road(setup.zoned.diagram), cells.demand_of(setup.demand)
    assert written_demand.due == pytest.approx(fitted_demand.due, abs=2)
    assert written_demand.exit_shares == pytest.approx(fitted_demand.exit_shares, abs=0.002)
    moved = {it.start for it in road.zones} - {it.start for it in model.geometry.freeway.zones}
    assert moved <= {*road.exits}  # a section moves only to an exit that takes its lane
    for name in "entered", "left", *(() if moved else ("capacity", "free_speed")):
        assert getattr(written_road, name) == pytest.approx(getattr(fitted_road, name), rel=0.002)


def test_a_jam_from_beyond_the_last_station_and_one_at_the_start_are_matched(tmp_path):
    file = corridor(tmp_path, 'from = "07:15"\nlast = "S6"', length=10000, head=7750, peak=1.1, days=3)
    found = calibrate(file, tmp_path / "model", engine="cells")
    assert any("beyond the last station" in it for it in found.assumptions)
    speeds = found.trials[0].match.model.speed[0]
    assert found.is_good and speeds[0, -1] < 18 and speeds[-1, -1] > 24


@pytest.mark.parametrize("minutes", [2, 10])
def test_intervals_that_fill_no_quarter_hour_are_judged_at_the_same_times(tmp_path, hasty, minutes):
    """There is one day, and field.from lies within a reading."""
    file = corridor(tmp_path, 'from = "05:05"', interval=60 * minutes, days=1)
    found = calibrate(file, tmp_path / "model", engine="cells")
    match, fitted = found.trials[0].match, found.model.fit.readings
    assert match.model.times.tolist() == match.seen.times.tolist()
    assert match.model.flow[0] == pytest.approx(fitted.flow, rel=0.005)
    assert load_scenario(found.scenario).start == 5 * 3600 + 300 and "no day was held out" in found.verdict


def test_hours_with_an_empty_road_add_neither_traffic_nor_delay(tmp_path):
    road = load_corridor(corridor(tmp_path, peak=1.1)).sound
    flow, speed = road.flow.copy(), road.speed.copy()
    flow[:, :4], speed[:, :4] = 0, np.nan
    night = replace(road, flow=flow, speed=speed)
    assert typical_day(night).flow == pytest.approx(flow.mean(axis=0), rel=0.01)
    assert delays(night) == pytest.approx(delays(road), rel=1e-4) and delays(road).min() > 0


def test_stations_with_odd_names_and_ramps_at_the_ends_are_kept_or_told_of(tmp_path, hasty):
    def change(readings, stations):
        for table in readings, stations:
            table["station"] = table["station"].replace({"S1": "x" * 70 + "a", "S2": "x" * 70 + "b"})
        add_ramps(stations, ("Early", 0.1, "on"), ("Late", 4.875, "off"))

    found = calibrate(corridor(tmp_path, change=change, peak=0.7), tmp_path / "model", engine="cells")
    names = [it.name for it in load_scenario(found.scenario).setup.road.stations]
    assert names == ["S0", "x" * 50, "x" * 50 + " (3)", "S3", "S4"]
    assert np.isfinite(found.trials[0].match.model.speed).all()
    assert ("Late" in [it["name"] for it in found.summary()["ramps"]]) != ("Late" in str(found.assumptions))
    assert "left out: Early" in str(found.assumptions)


def test_unseen_days_without_speeds_prove_nothing(fitted):
    match = fitted.trials[0].match
    blind = replace(match, unseen=replace(match.unseen, speed=match.unseen.speed * np.nan))
    assert "nothing proves it" in replace(fitted.trials[0], match=blind).failures[0]


def test_an_edited_model_and_other_files_are_never_replaced(tmp_path, hasty):
    file, out = corridor(tmp_path, peak=0.7), tmp_path / "model"
    scenario = calibrate(file, out, engine="cells").scenario
    calibrate(file, out, engine="cells")
    scenario.write_text(edited := scenario.read_text() + "# mine\n")
    with pytest.raises(InputError, match="has been edited"):
        calibrate(file, out, engine="cells")
    with pytest.raises(InputError, match="another corridor"):
        calibrate("sample-corridor", out, engine="cells")
    with pytest.raises(InputError, match="holds other files"):
        calibrate(file, tmp_path, engine="cells", force=True)
    assert scenario.read_text() == edited


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('hold_out = ["2025-03-09"]', "no day that counts"),
        ('from = "07:00"\nto = "07:30"', "bring a whole peak"),
        ('first = "S1"\nlast = "S1"', "sound speeds at two stations"),
    ],
)
def test_data_that_cannot_give_a_model_are_refused_before_anything_is_written(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        calibrate(corridor(tmp_path, keys), tmp_path / "model", engine="cells")
    assert not (tmp_path / "model").exists()


def test_sumo_is_trimmed_and_judged_and_a_second_call_runs_it_no_more(tmp_path, hasty, monkeypatch):
    def narrow(readings, stations):
        readings["flow (veh/h)"] /= 3
        stations["lanes"] = 1

    for name, runs in ("MOST_RUNS", 3), ("_MOST_FIRM", 1), ("_GENTLE_RUNS", 1), ("JUDGED_RUNS", 1):
        monkeypatch.setattr(trimming, name, runs)
    keys, road = 'from = "06:48"\nto = "07:20"', {"length": 1500, "head": 1250, "spacing": 250, "interval": 300}
    file, out, told = corridor(tmp_path, keys, narrow, **road, peak=0.9), tmp_path / "model", []
    first = calibrate(file, out, notify=told.append).summary()
    kept = {path: path.stat().st_mtime_ns for path in (out / "sumo-runs").iterdir()}
    assert first["sumo_runs"] == len(kept) == 3 and told[0].startswith("SUMO run 1 of up to 3")
    assert first["sumo"]["travel_time_error"] < 0.15 and first["sumo"]["geh_share"] > 0.8
    assert all("trim" in it for it in tomllib.loads((out / "scenario.toml").read_text())["road"]["sections"])
    assert calibrate(file, out).summary() == first
    assert kept == {path: path.stat().st_mtime_ns for path in (out / "sumo-runs").iterdir()}
    min(kept, key=kept.get).write_text("")  # a damaged run is made again
    assert calibrate(file, out).summary() == first


@pytest.mark.parametrize(("jams_early", "drop"), [(True, 0), (False, 0.07)])
def test_an_open_drop_is_the_usual_one_unless_the_road_jams_below_its_discharge(
    fitted, tmp_path, jams_early, drop
):
    worst, unread = fitted.diagnosis.bottlenecks[0], np.full(9, np.nan)
    flows = worst.flows._replace(capacity=unread, has_leapt=True, jams_early=jams_early)
    diagnosis = replace(fitted.diagnosis, bottlenecks=[replace(worst, flows=flows)])
    assert choose_drop(load_corridor(corridor(tmp_path)), diagnosis)[0] == drop


def test_a_drop_that_long_intervals_blur_is_left_open_and_one_that_is_seen_gains_what_surges_hide(tmp_path):
    def drops(interval):
        road = load_corridor(corridor(tmp_path, drop=0.12, peak=1.12, head=4250, days=8, interval=interval))
        diagnosis = find_bottlenecks(road.sound, road.health.is_usual(road.sound.days))
        return choose_drop(road, diagnosis)[0], diagnosis.bottlenecks[0].drop.mean

    chosen, seen = drops(300)
    assert chosen == pytest.approx(seen + 0.03) and chosen == pytest.approx(0.12, abs=0.03)
    assert drops(1800)[0] == 0.07


@pytest.mark.parametrize(("exit", "lanes", "start"), [(850, -1, 850), (850, 0, 1000), (550, -1, 1000)])
def test_a_lane_that_ends_near_an_exit_leaves_with_it(exit, lanes, start):
    road = lay_out(2000, 3, 30, [FreewayOnRamp(100, acceleration_lane=100)], [FreewayOffRamp(exit)])
    assert zone_start(replace(road, zones=(Zone(0, 1000, 30), Zone(1000, 2000, 30))), 1, lanes) == start


def test_the_search_crosses_steps_on_which_slopes_are_flat():
    def errors(unknowns):
        return np.round(4 * (unknowns - [3, -2]))

    unknowns = np.zeros(2)
    for turn in range(6):
        unknowns = improve(errors, lambda it: (errors(it) ** 2).sum(), unknowns, turn)
    assert unknowns == pytest.approx([3, -2], abs=0.2)


def test_fhwa_s_criteria_on_days_worked_out_by_hand():
    middle = pd.Series([10.0, 12, 20, 30, 20, 12, 25, 10]).to_numpy()
    days, names = np.array([middle - 3, middle, middle + 3]), ["a", "b", "c"]  # σ is 2.45, and the bound 3
    assert criteria(middle + 0.9, days, names) == ("b", True, True, True, True)
    assert criteria(middle + 2, days, names) == ("b", True, True, True, False)
    assert criteria(middle + 3 * (middle == 25), days, names) == ("b", True, False, True, True)
    assert criteria(middle + 5, days, names) == ("b", False, False, False, False)
    assert criteria(middle, days[:2], names[:2]) is None
