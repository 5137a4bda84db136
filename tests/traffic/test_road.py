"""Geometry, demand and starts."""

import numpy as np
import pytest

from rampmeter.experiments import load_scenario
from rampmeter.traffic.errors import InputError
from rampmeter.traffic.one_lane.road import RampPlan, lay_out
from rampmeter.traffic.vehicle import Vehicle, safety_margin


def ring(*ramps, length=1860):
    return lay_out(True, length, ramps, [465], Vehicle())


@pytest.mark.parametrize(
    ("plan", "headway", "ahead"),
    [({}, 2, 0), ({"length": 200}, 2, 0), ({"merge_speed": 5}, 3, 0), ({"length": 3}, 4, 1)],
)
def test_merge_headway_follows_from_the_profile(plan, headway, ahead):
    (ramp,) = ring(RampPlan(620, **plan)).on_ramps
    assert (ramp.merge_headway, ramp.slots_ahead) == (headway, ahead)


def test_phase_puts_a_released_vehicle_on_a_slot():
    road = ring(RampPlan(0), RampPlan(620, length=20))
    assert (road.slots, road.slot_spacing, road.slot_time) == (60, 31, pytest.approx(31 / 15))
    origins = np.array([0 - 15 * 7.25, 620 - 20 + 54.375 - 15 * 7.25])
    assert [ramp.phase for ramp in road.on_ramps] == pytest.approx(origins % 31 / 15)


def test_slots_spread_to_close_a_ring_that_is_no_multiple_of_their_spacing():
    road = ring(RampPlan(0), length=1000)
    assert (road.slots, road.slot_spacing, road.is_stretched) == (32, 31.25, True)


def test_ramps_too_close_are_refused_with_a_spacing_that_works():
    with pytest.raises(InputError, match=r"at least \d+ m apart") as refusal:
        ring(RampPlan(100), RampPlan(120, merge_speed=5))
    needed = int(str(refusal.value).split()[-3])
    assert len(ring(RampPlan(100), RampPlan(100 + needed, merge_speed=5)).on_ramps) == 2
    with pytest.raises(InputError, match="too close"):
        ring(RampPlan(100), RampPlan(99 + needed, merge_speed=5))


def test_arrivals_have_the_rates_and_routing_asked_for():
    arrivals = load_scenario("ring", {"run.duration": 31 / 15 * 40_000}).setup.arrivals()
    counts = np.histogram2d(arrivals["ramp"], arrivals["exit"], [range(4)] * 2)[0]
    routing = np.array([[0.2, 0.7, 0.1], [0, 0.8, 0.2], [0.5, 0, 0.5]])
    assert counts / 40_000 == pytest.approx(0.5 * routing, abs=0.007)
    assert (counts[routing == 0] == 0).all()


def test_arrivals_depend_on_the_seed_and_the_demand_alone():
    def arrivals(**overrides):
        fleet = {"fleet.connected": 0.5, "fleet.human": 0.2, "run.duration": 600}
        return load_scenario("ring", fleet | {f"run.{key}": it for key, it in overrides.items()}).setup.arrivals()

    short = arrivals()
    assert np.array_equal(arrivals(duration=2000, step=0.05)[: len(short)], short)
    assert not np.array_equal(arrivals(seed=2)["step"][:100], short["step"][:100])


@pytest.mark.parametrize("vehicles", [2, 60, 150, 218])
def test_random_start_is_safe(vehicles):
    for seed in range(5):
        setup = load_scenario(
            "ring", {"start.vehicles": vehicles, "start.placement": "random", "run.seed": seed}
        ).setup
        cars = setup.starters()
        pairs = zip(cars, np.roll(cars, -1), strict=True)
        margins = [
            safety_margin(Vehicle(), (ahead["position"] - car["position"]) % 1860, car["speed"], ahead["speed"])
            for car, ahead in pairs
        ]
        assert len(margins) == vehicles
        assert min(margins) >= -1e-9


def test_starting_vehicles_take_only_exits_that_their_ramp_has_not_passed():
    cars = load_scenario("ring", {"start.vehicles": 186}).setup.starters()
    between = cars[(cars["position"] > 465) & (cars["position"] < 620)]
    assert set(between["exit"]) <= {1, 2}
    assert set(cars[(cars["position"] > 620) & (cars["position"] < 1085)]["exit"]) == {1, 2}
