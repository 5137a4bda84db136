import numpy as np
import pytest

from rampmeter.traffic.freeway.layout import lay_out
from rampmeter.traffic.freeway.road import FreewayOffRamp, FreewayOnRamp
from rampmeter.traffic.freeway.trips import PACE, FreewayDemand, draw_trips, reaching_exits

SPEED = 20 / PACE  # so that demand moves at 20 m/s
ROAD = lay_out(9000, 3, SPEED, [FreewayOnRamp(3000)], [FreewayOffRamp(1200), FreewayOffRamp(6000)])
ROUTING = np.array([[0.2, 0.3, 0.5], [0, 0.1, 0.9]])


def test_each_interval_gets_just_its_count():
    counts = np.array([[300, 7], [0, 55], [412, 1]])
    trips = draw_trips(ROAD, FreewayDemand(counts * 12.0, 300, True, routing=ROUTING), 1, 900)
    drawn = np.histogram2d(trips["time"], trips["on_ramp"], ([0, 300, 600, 900], [0, 1, 2]))[0]
    assert drawn.tolist() == counts.tolist()


def test_constant_flows_are_poisson_with_their_routing_and_trucks():
    trips = draw_trips(ROAD, FreewayDemand(np.array([[3600.0, 900]]), 36000, False, 0.15, ROUTING), 1, 36000)
    entry = trips[trips["on_ramp"] == 0]
    gaps = np.diff(entry["time"])
    assert (gaps.mean(), gaps.std()) == pytest.approx((1, 1), rel=0.03)
    for ramp, shares in enumerate(ROUTING):
        exits = trips["exit"][trips["on_ramp"] == ramp]
        assert np.bincount(exits)[1:] / len(exits) == pytest.approx(shares, abs=0.015)
    assert trips["truck"].mean() == pytest.approx(0.15, abs=0.01)


@pytest.mark.parametrize("is_counted", [True, False])
def test_a_shorter_run_has_the_first_trips_of_a_longer_one(is_counted):
    demand = FreewayDemand(np.array([[3000.0, 500], [4000, 900]]), 600, is_counted, 0.1, ROUTING)
    short, long = draw_trips(ROAD, demand, 5, 700), draw_trips(ROAD, demand, 5, 1200)
    assert short.tolist() == long[long["time"] < 700].tolist()
    assert draw_trips(ROAD, demand, 6, 700).tolist() != short.tolist()


def test_a_count_takes_time_to_reach_an_exit():
    flows, exits = np.array([[1000.0, 0], [4000, 0], [4000, 600]]), np.full((3, 2), 100.0)
    reaching = reaching_exits(ROAD, flows, exits, 300)
    assert reaching[:, 0] == pytest.approx([1000, 3400, 4000])  # a fifth of an interval from the entry
    assert reaching[:, 1] == pytest.approx([900, 900, 4200])  # one from the entry, and a half from the ramp


def test_exit_shares_apply_to_all_who_pass_whatever_their_origin():
    demand = FreewayDemand(np.array([[4000.0, 1000]]), 36000, True, exit_shares=np.array([[0.25, 0.5]]))
    trips = draw_trips(ROAD, demand, 1, 36000)
    assert np.bincount(trips["exit"])[1:] / 10 == pytest.approx([1000, 2000, 2000], rel=0.03)
    assert trips["exit"][trips["on_ramp"] == 1].min() == 2
