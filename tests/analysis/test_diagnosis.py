import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rampmeter import analysis
from rampmeter.analysis.bottlenecks.breakdown import Breakdown
from rampmeter.analysis.bottlenecks.diagnosis import Findings, MergeDiagnosis, MergeResult, Reach, jam_reach
from rampmeter.analysis.bottlenecks.verdict import judge_road
from rampmeter.analysis.statistics.comparison import mean_interval
from rampmeter.traffic.record import RunRecord, table

NAN = math.nan


def attached(jams=(), exits=(), trips=None):
    """3 km for 20 minutes, with a merge at 2500 m. A jam is (from m, to m, from s, to s)."""
    ramp = {"number": 1, "corridor": 1, "corridor_position": 2500, "merge_end": 2700, "speed_limit": 30}
    corridor = {"number": 1, "length": 3000, "exits": list(exits)}
    road = {"shape": "network", "free_speed": 30, "capacity": None, "on_ramps": [ramp], "corridors": [corridor]}
    position, time = (grid.ravel() for grid in np.meshgrid(np.arange(50, 3000, 100), np.arange(30, 1201, 30)))
    speed = np.full(len(time), 28.0)
    for back, front, start, end in jams:
        speed[(position > back) & (position < front) & (time > start) & (time <= end)] = 5
    speeds = table("speeds", {"time": time, "corridor": 1, "position": position, "speed": speed, "vehicles": 3})
    flows = table("flows", [(time, 1, 4000 if time <= 600 else 3000, 10) for time in range(60, 1201, 60)])
    summary = {"duration": 1200, "road": road, "policy": "none"}
    return RunRecord(summary, trips, table("queues"), flows, table("holds"), speeds=speeds)


@pytest.mark.parametrize(
    ("jams", "exits", "reach"),
    [
        ([(1500, 2700, 600, 900)], [1800], (1000, 300, False)),
        ([(1500, 2700, 600, 900)], [1000, 2600, 2900], (1000, 0, False)),
        ([(2200, 2700, 600, 900), (500, 1200, 600, 900)], [1000], (300, 0, False)),
        ([(2200, 2700, 600, 900), (0, 2100, 690, 900)], [1000], (2500, 210, True)),
    ],
    ids=["over an exit", "between exits", "another jam is at the exit", "in waves, back to the entry"],
)
def test_only_the_merge_s_own_jam_blocks_an_exit(jams, exits, reach):
    assert jam_reach(attached(jams, exits), 1, [(600, 900)]) == reach


def test_capacity_drop_on_an_attached_run_needs_no_stations():
    jammed = attached([(1500, 2700, 600, 1200)])
    assert analysis.capacity_drop(jammed, 1) == (4000, 3000, 0.25)
    assert analysis.capacity_drop(jammed, 1, end=600) == (4000, 4000, 0)
    assert math.isnan(analysis.capacity_drop(attached(), 1).drop)
    assert analysis.capacity_drop(attached(), 1, start=600, capacity=6000).drop == 0.5


def with_delays(rows):
    """Rows of (origin, time of insertion, time loss), for vehicles that all want to leave at 0."""
    origin, inserted, lost = zip(*rows, strict=True)
    trips = table("trips", [(at, None, None, 0, NAN, NAN, NAN, True, True) for at in range(len(rows))])
    return attached(trips=trips.assign(origin=origin, inserted=inserted, time_loss=lost, removed=NAN))


def test_delay_counts_the_wait_of_a_vehicle_that_never_got_in():
    origins = analysis.delay_by_origin(with_delays([("a", 10, 5), ("b", 0, 20), ("b", NAN, NAN)]))
    assert origins[["vehicles", "delay", "waiting"]].to_numpy().tolist() == [[1, 15, 10], [2, 610, 600]]


def test_fairness_is_the_share_of_vehicles_that_bear_all_the_delay():
    assert analysis.fairness_index(with_delays([("a", 0, 0)] * 3 + [("b", 0, 50)])) == 0.25
    assert math.isnan(analysis.fairness_index(with_delays([("a", 0, 0)])))


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 99), st.integers(1, 99)), min_size=1))
def test_fairness_is_at_most_one_and_ignores_the_unit(rows):
    index = analysis.fairness_index(with_delays(rows))
    doubled = analysis.fairness_index(with_delays([(origin, 2 * a, 2 * b) for origin, a, b in rows]))
    assert 0 < index <= 1 + 1e-12 and doubled == pytest.approx(index)


def seed(drop=None, exit_blocked=0, covered=0, ramp_flow=800):
    if drop is None:
        return MergeResult(1, Breakdown(blocked=covered), Reach(), 3000, NAN, 0)
    found = Breakdown(900, 3400 / (1 - drop), 3400, drop, 17, 600, 0, ((900, 1500),))
    return MergeResult(1, found, Reach(800, exit_blocked), 4000, ramp_flow, 0)


def verdict(seeds, duration=3600, waiting=0.0):
    delay, shares = mean_interval([1e5]), mean_interval([waiting])
    findings = Findings(
        [MergeDiagnosis(1, "Ramp 1", seeds, duration)], range(len(seeds)), delay, shares, False, []
    )
    return judge_road(findings, "the command")


@pytest.mark.parametrize(
    ("seeds", "can_help", "words"),
    [
        ([seed(0.14), seed(0.17), seed(0.15), seed()], "yes", "prevent the capacity drop at on-ramp 1"),
        ([seed(0.2), seed(-0.02), seed(0.05)], "maybe", "uncertain"),
        ([seed(0.15)], "maybe", "uncertain"),
        ([seed(0.15, ramp_flow=50)] * 3, "maybe", "small"),
        ([seed(0.01), seed(-0.03)], "no", "no capacity drop, and no exit is blocked, so expect no gain"),
        ([seed(0.0, exit_blocked=600)] * 2, "maybe", "keeping the jam off an exit"),
        ([seed(NAN)] * 2, "unknown", "was not seen"),
        ([seed(covered=900)] * 2, "unknown", "cannot be traced to a merge"),
        ([seed()] * 2, "no", "No merge breaks down"),
    ],
)
def test_the_verdict_follows_the_evidence(seeds, can_help, words):
    found = verdict(seeds)
    assert found.can_help == can_help and words in found.text and found.advice


def test_a_run_too_short_for_a_breakdown_clears_no_merge():
    assert verdict([seed()], duration=300).can_help == "unknown"


def test_much_waiting_to_be_inserted_is_pointed_out():
    assert "40 % of the delay is waiting to be inserted" in " ".join(verdict([seed()], waiting=0.4).advice)


def test_figures_are_over_the_seeds_that_broke_down_and_null_if_none_did():
    figures = MergeDiagnosis(1, "Ramp 1", [seed(0.15), seed(), seed(0.15)], 3600).summary()
    assert [figures[key] for key in ("breakdowns", "capacity", "discharge", "capacity_drop")] == [
        2,
        4000,
        3400,
        0.15,
    ]
    figures = MergeDiagnosis(1, "Ramp 1", [seed()], 3600).summary()
    assert {figures[key] for key in ("capacity", "discharge", "capacity_drop", "capacity_interval")} == {None}
