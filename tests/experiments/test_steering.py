"""Trims, found by steering runs of SUMO."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from made_up_roads import MadeUpRoad, save_corridor

from rampmeter.experiments import calibrate
from rampmeter.experiments.calibration import trimming
from rampmeter.experiments.calibration.folder import sumo_setup
from rampmeter.experiments.calibration.steering import PERIOD, Steering, lasting_change
from rampmeter.simulators.sumo.steered import SteeredFreeway


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """One lane that narrows, with a queue of an hour."""
    folder = tmp_path_factory.mktemp("model")
    readings, stations = MadeUpRoad(0.0, 5000, 2250, 1.08, 1800, 4, length=3000, spacing=250).readings()
    readings["flow (veh/h)"] /= 3
    keys = 'from = "05:45"\nto = "07:30"\ncapacity_drop = 0'
    file = save_corridor(folder, readings, stations.assign(lanes=1), keys)
    return calibrate(file, folder / "model", engine="cells").model


def test_lasting_trims_give_the_cell_model_s_queue_with_drivers_who_carry_a_tenth_more(model, monkeypatch):
    setup = sumo_setup(model, 1)
    setup = replace(setup, zoned=replace(setup.zoned, headroom=1.1))
    steering = Steering(model, setup.road)

    def steer(start, gains, seed):
        with SteeredFreeway.started(replace(setup, seed=seed), "libsumo") as sumo:
            return steering.run(sumo, start, gains, lambda done: None)

    def vehicles(trims):
        with SteeredFreeway.started(setup, "libsumo") as sumo:
            sumo.trim(trims)
            return mean_vehicles([sumo.advance(PERIOD) for _ in steering.aims])

    def mean_vehicles(periods):
        return np.mean([it.vehicles.sum() + it.waiting for it in periods])

    def excess(trims, seeds):
        return vehicles(trims) / mean_vehicles(steering.aims) - 1

    monkeypatch.setattr(trimming, "_MOST_FIRM", 1)
    trims = trimming.trim_for_sumo(steering, steer, excess, lambda line: None)
    assert np.flatnonzero(steering.is_head).tolist() == [4] and 5 < steering.growth < 40
    assert vehicles(trims) == pytest.approx(mean_vehicles(steering.aims), rel=0.2)
    assert vehicles([1.0] * len(trims)) < 0.6 * mean_vehicles(steering.aims)


@pytest.mark.parametrize("engine", ["libsumo", "traci"])
def test_trims_set_in_a_run_give_the_traffic_of_those_that_its_road_states(model, engine):
    def speeds(stated, steered):
        setup = sumo_setup(model, 1)
        zones = tuple(replace(it, trim=stated) for it in setup.road.zones)
        with SteeredFreeway.started(replace(setup, road=replace(setup.road, zones=zones)), engine) as sumo:
            if steered:
                sumo.trim([steered] * len(zones))
            return sumo.advance(200).speed

    np.testing.assert_array_equal(speeds(1.0, 0.8), stated := speeds(0.8, None))
    assert np.nanmax(np.abs(speeds(1.0, None) - stated)) > 0.5


def test_a_change_weighs_as_much_as_the_queue_has_left_to_last():
    """Two zones with a queue of 200 periods. One was widened by a tenth in the first half, one in the second."""
    changes, is_active = np.repeat(0.1 * np.eye(2), 100, axis=0), np.ones((200, 2))
    assert lasting_change(changes, 0 * changes, is_active) == pytest.approx([0.075, 0.025], abs=0.001)
    # Unsteered, a capacity that is 2 % short lets the excess grow by that much in each period.
    excess = 0.02 * is_active.cumsum(axis=0)
    assert lasting_change(0 * changes, excess, is_active) == pytest.approx([0.02, 0.02], abs=0.001)


@pytest.mark.parametrize(("right", "rounds"), [(0.1, 1), (0.115, 2), (0.07, 2)])
def test_plain_runs_correct_the_heads_until_the_delay_is_near_or_twelve_runs_are_made(right, rounds):
    """Steering finds 0.1, after two firm runs. Delay grows twice as fast as expected."""
    steering, judged = SimpleNamespace(is_head=np.array([True, False]), growth=5), []

    def judge(trims, seeds):
        judged.append((trims, seeds))
        return 20 * (right - np.log(trims[0]))

    def steer(start, gains, seed):
        return np.full(2, 0.1 + 0.01 * (-1) ** seed)

    trims = trimming.trim_for_sumo(steering, steer, judge, lambda line: None)
    assert [seeds for _, seeds in judged] == [[1, 2, 3], [4, 5, 6]][:rounds]
    assert trims == judged[-1][0] and np.log(trims[1]) == pytest.approx(0.1)
    assert np.log(trims[0]) == pytest.approx(0.1 + np.clip(2 * (right - 0.1), -0.04, 0.04))


def test_a_second_correction_goes_by_how_sumo_s_own_delay_grew():
    steering = SimpleNamespace(is_head=np.array([True]), growth=5)
    trims = trimming.trim_for_sumo(
        steering, lambda start, *_: start, lambda trims, _: 20 * (0.015 - np.log(trims[0])), lambda line: None
    )
    assert np.log(trims) == pytest.approx([0.015])
