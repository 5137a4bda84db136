"""auto: its rules on readings that the test sets, and what it does in SUMO."""

import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rampmeter.controllers import Site
from rampmeter.controllers.rate_based.auto import Auto
from rampmeter.experiments import load_scenario, run
from rampmeter.traffic.observation import Reading, Station, Stations


class Road:
    """auto on a two-lane road whose detectors read what the test says."""

    def __init__(self, storage=(100,), limit=30.0, first=1):
        count, station = len(storage), Station(0, 100, 2, limit)
        numbers, downstream = tuple(range(first, first + count)), (*range(1, count), None)
        stations = (Stations(station, station, station),) * count
        site = Site(numbers, 2.0, (0.0,) * count, (1200.0,) * count, storage, downstream, stations)
        self.policy = Auto(site, Auto.Settings())
        self.time, self.queues, self.arrived = 0.0, [0] * count, [0] * count
        self.policy.update(self)

    def stations(self, ramp):
        def reading(speed):
            return Reading(np.full(2, self.flow / 2), np.full(2, speed), np.full(2, 20.0))

        return Stations(reading(self.speeds[ramp]), reading(self.speeds[ramp]), reading(self.beyond))

    def after(self, periods, speed, beyond=20.0, flow=4000, queue=0, arrivals=2):
        """Each meter's rate after so many periods alike; None if it is off."""
        count = len(self.queues)
        self.speeds, self.queues = np.broadcast_to(speed, count), np.broadcast_to(queue, count).tolist()
        self.beyond, self.flow = beyond, flow
        for _ in range(periods):
            self.time += self.policy.period
            self.arrived = [it + arrivals for it in self.arrived]
            self.policy.update(self)
        return [None if self.policy.is_off(at) else round(r) for at, r in enumerate(self.policy.signals()["r"])]


def loaded(*arguments, **keys):
    """After ten minutes at 4000 veh/h, with 720 veh/h on each ramp."""
    road = Road(*arguments, **keys)
    assert not any(road.after(60, 17))
    return road


def test_it_comes_on_when_the_merge_stays_slow_and_goes_off_when_it_has_recovered():
    road = loaded()
    assert road.after(1, 11.5) == [None]
    assert road.after(1, 11.5) == [600]
    assert road.after(2, 7) == [200]
    assert road.after(2, 16.1, queue=30) == [1200]
    assert road.after(1, 16.1, queue=5) == [None]


def test_a_falling_speed_holds_harder_than_a_rising_one():
    road = loaded()
    road.after(2, 12)
    falling = road.after(1, 11.5)
    road.after(1, 11)
    assert falling < [600] < road.after(1, 11.5)


def test_it_stays_off_in_a_jam_that_comes_from_further_on():
    assert loaded().after(10, 6, beyond=6, flow=2500) == [None]


def test_it_stays_off_where_the_ramp_brings_too_little_to_hold():
    road = loaded()
    road.after(10, 17, arrivals=0)
    assert road.after(5, 6, arrivals=0) == [None]


def test_an_empty_road_is_free():
    assert loaded().after(20, math.nan, beyond=math.nan, flow=0) == [None]


def test_a_slow_road_is_not_taken_for_a_jam():
    assert Road(limit=13.9).after(30, 11, beyond=13.5) == [None]


def test_it_gives_up_at_a_slow_merge_that_loses_no_capacity_until_that_does():
    road = loaded()
    assert road.after(5, 8) == [200]
    assert road.after(30, 8) == [None]
    assert road.after(18, 8, flow=3300) == [200]


def test_a_full_ramp_releases_what_arrives_and_an_overfull_one_turns_green():
    road = loaded()
    assert road.after(2, 7, queue=85) == [720]
    assert road.after(1, 7, queue=90) == [None]


def test_a_ramp_with_no_stated_storage_is_never_full():
    assert loaded((None,)).after(2, 7, queue=500) == [200]


def test_ramps_upstream_help_one_after_another_while_the_merge_needs_it():
    road = loaded((40, 40, 40))
    assert road.after(2, [17, 17, 7], queue=[0, 0, 15]) == [None, None, 200]
    assert road.after(1, [17, 17, 7], queue=[0, 0, 25]) == [None, 200, 200]
    assert road.after(1, [17, 17, 7], queue=[0, 25, 25]) == [200, 720, 200]
    assert road.after(1, 25, queue=[0, 25, 25]) == [None] * 3


def test_the_entry_of_a_straight_road_is_never_metered():
    assert loaded((None, 40), first=0).after(2, 7) == [None, 200]


speeds = st.floats(0, 40) | st.just(math.nan)
periods = st.tuples(
    st.integers(1, 20), speeds, speeds, st.integers(0, 9000), st.integers(0, 99), st.integers(0, 9)
)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(periods, max_size=8))
def test_whatever_the_readings_a_meter_is_off_or_within_its_limits(spells):
    road = Road((30, None, 60))
    assert all(rate is None or 200 <= rate <= 1200 for spell in spells for rate in road.after(*spell))


def test_it_saves_time_where_a_merge_loses_capacity_and_keeps_within_storage():
    metered, unmetered = (run("urban", policy, seed=1).summary for policy in ("auto", "none"))
    assert metered["total_time_spent"] < 0.9 * unmetered["total_time_spent"]
    assert metered["time_over_storage"] == [0] and metered["collisions"] == 0


def test_in_light_traffic_every_trip_is_as_with_no_meter():
    metered, unmetered = (run("light", policy, seed=1, duration=700).trips for policy in ("auto", "none"))
    assert metered.equals(unmetered)


def test_it_loads_no_compiler_on_an_attached_road():
    code = "import sys, rampmeter.experiments as e; e.run('urban', 'auto', duration=60); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-P", "-c", code], capture_output=True, text=True, check=True).stdout
    assert "libsumo" in modules.split() and "numba" not in modules.split()


@pytest.mark.parametrize("key", ["period", "on_occupancy"])
def test_keys_that_tune_other_policies_leave_it_alone(key):
    policy = load_scenario("ring", {"policy.name": "auto", f"policy.{key}": 50}).make_policy()
    assert policy.period == 10 and not hasattr(policy.settings, key)


def test_with_the_safety_filter_it_has_the_overrides_that_keep_a_ramp_from_starving():
    record = run(load_scenario("urban", {"policy.name": "auto", "policy.safety_filter": True}), duration=10)
    assert set(record.summary["overrides"]) == {"storage", "longest_wait"}
