"""The vehicle's formulas, and its driving rules on an array of cars."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rampmeter.experiments import load_scenario
from rampmeter.traffic.motion import distance_to_reach, time_to_cover, time_to_free_speed, track
from rampmeter.traffic.one_lane.dynamics.driving import drive, following_accel
from rampmeter.traffic.one_lane.dynamics.measures import is_free_flow
from rampmeter.traffic.one_lane.dynamics.state import CAR, NOBODY, SAFETY, TRACKING, Course, ramp_array
from rampmeter.traffic.vehicle import Vehicle, safety_distance, safety_margin

DEFAULT = Vehicle()
VEHICLES = st.builds(
    Vehicle,
    free_speed=st.floats(2, 70),
    max_accel=st.floats(0.3, 10),
    max_brake=st.floats(0.5, 12),
    max_jerk=st.floats(0.1, 50),
    **{key: st.just(getattr(DEFAULT, key)) for key in ("length", "headway", "standstill_gap")},
)


def test_safety_distance_grows_with_the_closing_speed_and_never_falls_below_the_standstill_gap():
    assert safety_distance(DEFAULT, 15, 15) == 26.5
    assert safety_distance(DEFAULT, 15, 5) == 26.5 + (225 - 25) / 8
    assert safety_distance(DEFAULT, 1, 15) == 4


def test_profile_from_rest_has_the_known_times_and_distances():
    assert time_to_free_speed(DEFAULT, 0, 0) == pytest.approx(7.25)
    assert track(DEFAULT, 0, 0, 7.25) == pytest.approx((54.375, 15, 0))
    assert track(DEFAULT, 0, 0, 2.625)[:2] == pytest.approx((5.163, 5), abs=1e-3)
    assert distance_to_reach(DEFAULT, 5) == pytest.approx(5.163, abs=1e-3)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(VEHICLES, st.floats(0, 0.999), st.floats(-1, 1), st.floats(0.01, 0.99))
def test_tracking_keeps_its_limits_and_can_be_resumed_from_any_state(vehicle, speed_share, accel_share, cut):
    start = speed_share * vehicle.free_speed, accel_share * vehicle.max_accel
    end = time_to_free_speed(vehicle, *start)
    _, speeds, accels = np.array([track(vehicle, *start, time) for time in np.linspace(0, end, 50)]).T
    assert speeds.min() >= 0
    assert speeds.max() == speeds[-1] == pytest.approx(vehicle.free_speed)
    assert accels.max() <= vehicle.max_accel + 1e-9
    assert np.abs(np.diff(accels)).max() <= vehicle.max_jerk * end / 49 + 1e-6

    covered, *state = track(vehicle, *start, cut * end)
    whole = track(vehicle, *start, end)[0]
    assert covered + track(vehicle, *state, (1 - cut) * end)[0] == pytest.approx(whole, abs=1e-5)
    assert time_to_cover(vehicle, *start, whole) == pytest.approx(end, abs=1e-5)


@pytest.mark.parametrize("frequency", [0.05, 0.2, 0.6, 1.5, 4])
@pytest.mark.parametrize("speed", [3, 8, 13])
def test_following_law_damps_a_wave_from_each_car_to_the_next(frequency, speed):
    step, count = 0.02, 5
    speeds = np.full(count, float(speed))
    spacings = np.full(count, DEFAULT.length + safety_distance(DEFAULT, speed, speed))
    history = []
    for time in np.arange(0, 30 + 2 * math.pi / frequency, step):
        speeds[0] = speed + 0.3 * math.sin(frequency * time)
        spacings[1:] -= np.diff(speeds) * step
        for car in range(count - 1, 0, -1):
            margin = safety_margin(DEFAULT, spacings[car], speeds[car], speeds[car - 1])
            speeds[car] += following_accel(DEFAULT, margin, speeds[car], speeds[car - 1], 0.0) * step
        history.append(speeds.copy())
    amplitudes = np.ptp(history[round(30 / step) :], axis=0)
    assert (np.diff(amplitudes) < 0).all()
    assert amplitudes[1] / amplitudes[0] == pytest.approx(1 / math.hypot(1, DEFAULT.headway * frequency), rel=0.05)


class Road:
    """Cars on the bundled ring, stepped as a run would, without SUMO."""

    def __init__(self, positions, speed, mode=TRACKING):
        road = load_scenario("ring").setup.road
        self.ramps, self.course = ramp_array(road), Course(DEFAULT, road.length, 0.1, math.inf, 4.0)
        self.cars = np.zeros(len(positions), CAR)
        fields = {"id": range(len(positions)), "position": positions, "speed": speed, "mode": mode, "ramp": NOBODY}
        for name, values in (fields | {"past_merge": math.inf, "to_exit": math.inf}).items():
            self.cars[name] = values

    def step(self):
        drive(self.cars, self.ramps, self.course, np.zeros(2 * len(self.cars), int), np.zeros(len(self.cars)))
        return np.sort(self.cars, order="id")


def test_virtual_leader_is_the_nearest_ahead_at_the_time_of_merging():
    road = Road(620 - np.array([132, 101, 70, 36, 5]), 15)
    third = road.step()[2]
    assert third["merge_time"] == pytest.approx(4.67, abs=0.005)
    assert third["virtual_leader"] == 3
    assert third["virtual_margin"] == pytest.approx(29.5 - 26.5)


def test_braking_of_the_first_car_fades_along_a_platoon_that_the_whole_rules_drive():
    road = Road(700 + 20.5 * np.arange(10), 8, SAFETY)
    lowest = np.full(10, 8.0)
    for step in range(400):
        first = road.cars["id"] == 9
        wanted = 8 - 3 * math.sin(min(step / 60, 1) * math.pi)
        road.cars["speed"][first], road.cars["mode"][first], road.cars["accel"][first] = wanted, SAFETY, -0.2
        lowest = np.minimum(lowest, road.step()["speed"])
    assert (np.diff(lowest) < 0).all()
    assert 8 - lowest[0] < (8 - lowest[-1]) / 2


def test_cars_at_the_safety_distance_hold_the_free_speed_and_closer_ones_do_not():
    assert (Road([700, 731], 15).step()["mode"] == TRACKING).all()
    assert Road([700, 730.9], 15).step()["mode"].tolist() == [SAFETY, TRACKING]


def test_a_standing_platoon_reaches_free_flow_within_the_jerk_limit():
    road = Road(700 + 8.6 * np.arange(20), 0, SAFETY)
    accels = np.array([road.step()["accel"] for _ in range(1500)])
    assert is_free_flow(road.cars, road.ramps, road.course, False)
    assert np.abs(np.diff(accels, axis=0)).max() <= DEFAULT.max_jerk * 0.1 + 1e-6


def test_car_on_a_ramp_does_not_follow_one_from_that_ramp_that_ends_its_lap():
    road = Road([580, 590], [5, 15])
    road.cars["ramp"], road.cars["past_merge"] = 1, [-40, 1830]
    assert road.step()[0]["leader"] == NOBODY
