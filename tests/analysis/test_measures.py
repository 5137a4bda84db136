import math
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rampmeter import analysis
from rampmeter.analysis.formatting import format_number, mean_and_difference, with_interval
from rampmeter.analysis.style import POLICY_LOOKS, policy_look
from rampmeter.controllers.registry import POLICIES
from rampmeter.experiments import load_scenario, run
from rampmeter.traffic.errors import InputError
from rampmeter.traffic.record import RunRecord, table

NAN = math.nan


def small_record(**summary):
    """Vehicle 1 finishes first, then vehicle 0. Vehicles 2 and 4 are never released."""
    times = [(0, 0, 1, 30), (1, 2, 4, 12), (2, 5, NAN, NAN), (3, 6, 20, NAN), (4, 40, NAN, NAN)]
    trips = [(id, 1, 1, arrived, left, out, out - arrived, True, False) for id, arrived, left, out in times]
    road = {"capacity": 2000, "on_ramps": [{"number": 1}, {"number": 2}]}
    encounters = [
        (1, 1, "following", 1, 0, 20, 5),
        (2, 1, "following", 1, 0, 16, 2),
        (3, 1, "following", 1, 0, 21, 1),
        (4, 1, "following", 1, 0, 5, -1),
        (5, 2, "merging", 3, 0, -1, 4),
    ]
    per_ramp = {"longest_wait": [45, 0], "time_over_storage": [None, None]}
    return RunRecord(
        {"waiting": 2, "road": road, "seed": 1, **per_ramp, **summary},
        table("trips", trips),
        table("queues", [(0, 1, 1), (0, 2, 0), (2, 1, 5), (2, 2, 0), (4, 1, 3), (4, 2, 3), (6, 1, 3), (6, 2, 1)]),
        table("flows", [(60, 1, 2000, 9), (120, 1, 1800, 9), (180, 1, 1400, 9), (180, 2, 0, 0)]),
        table("holds", [(1, "merge", 3), (2, "quota", 1)]),
        encounters=table("encounters", encounters),
    )


def test_travel_time_counts_trips_in_the_order_they_finish():
    assert analysis.mean_travel_time(small_record(), 1) == (10, 2, 1)
    assert analysis.mean_travel_time(small_record(), 2) == (20, 1, 2)


def test_travel_time_of_a_whole_run_comes_with_the_final_queues():
    assert analysis.mean_travel_time(small_record()) == (20, 2, 2)


def test_too_few_trips_give_no_travel_time():
    mean, waiting, trips = analysis.mean_travel_time(small_record(), 3)
    assert math.isnan(mean) and (waiting, trips) == (2, 2)


def test_queue_statistics_and_holds_are_per_ramp():
    statistics = analysis.queue_statistics(small_record())
    assert statistics[["mean", "longest", "final"]].to_numpy().tolist() == [[3, 5, 3], [1, 3, 1]]
    assert analysis.hold_shares(small_record()).to_dict() == {"merge": {1: 0.75, 2: 0}, "quota": {1: 0, 2: 0.25}}


def test_time_to_collision_drops_far_and_parting_pairs():
    assert analysis.time_to_collision(small_record())["time_to_collision"].tolist() == [4, 8, 0]
    statistics = analysis.time_to_collision_statistics(small_record(), on_ramp=1)
    assert statistics.loc["following"].tolist() == [2, 4, 6, 1]
    assert statistics.loc["merging", "samples"] == 0


def test_an_unknown_ramp_is_refused_rather_than_found_safe():
    with pytest.raises(InputError, match="no on-ramp 3; choose from 1, 2"):
        analysis.time_to_collision(small_record(), 3)


def test_capacity_drop_uses_only_periods_inside_the_span():
    assert analysis.capacity_drop(small_record(), 1, start=60) == pytest.approx((2000, 1600, 0.2))
    assert analysis.capacity_drop(small_record(), 1, end=60).drop == 0
    assert analysis.flow_over_time(small_record(), 120)[1].tolist() == [2000, 1900, 1600]


def test_a_run_that_never_recovers_has_no_time_to_free_flow():
    assert analysis.time_to_free_flow(small_record(free_flow_since=0.0)) == 0
    assert math.isnan(analysis.time_to_free_flow(small_record(free_flow_since=None)))


def test_penetration_is_compared_with_the_highest_share():
    records = {1.0: [small_record()], 0.5: [small_record(waiting=7)]}
    effect = analysis.penetration_effect(records).set_index(["connected", "measure"])
    assert effect.loc[(0.5, "waiting"), "difference"] == 5
    assert effect.loc[(1.0, "waiting"), "pairs"] == 0


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(2, 30), st.integers(0, 1000))
def test_paired_interval_is_that_of_the_paired_t_test(count, seed):
    ours, theirs = np.random.default_rng(seed).normal(size=(2, count))
    expected = stats.ttest_rel(ours, theirs).confidence_interval(0.95)
    assert analysis.paired_difference(ours, theirs)[1:3] == pytest.approx(tuple(expected))


def test_comparison_pairs_by_seed_within_the_other_keys():
    rows = [("a", 1, 1, 10), ("a", 1, 2, 50), ("a", 1, 3, 90), ("b", 1, 3, 93), ("b", 1, 2, NAN), ("b", 1, 1, 11)]
    rows += [("a", 2, 1, 100), ("b", 2, 1, 90)]
    results = pd.DataFrame(rows, columns=["policy", "cycle", "seed", "time"])
    compared = analysis.compare(results, ["policy", "cycle"], ["time"]).set_index(["policy", "cycle"])
    assert compared.loc[("b", 1), ["difference", "pairs"]].tolist() == [2, 2]
    assert compared.loc[("b", 1), "difference_high"] == pytest.approx(2 + 12.706, abs=1e-3)
    assert compared.loc[("b", 2), "difference"] == -10
    assert mean_and_difference(compared.loc[("b", 1)].to_dict(), 3) == ("52 ± 521 (2 of 3 seeds)", "+2 ± 12.7")
    with pytest.raises(InputError, match="seed appears twice"):
        analysis.compare(results, "policy", ["time"])


def test_worst_case_messages_on_the_ring():
    # 60 slots. A ramp takes 7.25 s, or 4 steps, and its merging area reaches 168 m, or 6 slots, upstream.
    everyone, merging = 60 + 3 * 4, 3 * (6 + 4)
    assert analysis.worst_case_messages(load_scenario("ring").setup.road, 2, 1.5) == {
        "greedy": merging,
        "fcq": merging + 1.5,
        "renewal": everyone + 1.5,
        "drr": 3 * everyone / 2 + merging + 1.5,
        "disdrr": everyone / 2 + merging + 1.5,
        "dsg": 3 * everyone + 1.5,
    }


@pytest.mark.parametrize("policy", ["greedy", "fcq", "renewal", "drr", "disdrr", "dsg", "wave"])
def test_messages_counted_in_free_flow_stay_within_the_worst_case(policy):
    scenario = load_scenario("ring")
    cost = analysis.message_cost(run(scenario, policy, duration=200), scenario.setup.road)
    assert 0 < cost.counted <= cost.worst_case


def test_every_built_in_policy_has_its_own_colour_and_marker():
    assert set(POLICY_LOOKS) == set(POLICIES)
    for one, other in combinations(POLICY_LOOKS.values(), 2):
        assert one.colour != other.colour and one.marker != other.marker
    assert policy_look("mine.py:Mine").colour not in {look.colour for look in POLICY_LOOKS.values()}


def test_figures_read_without_exponents():
    assert [format_number(value) for value in (1234567.8, 96.44, 0.01234, 3, None)] == [
        "1,234,568",
        "96.4",
        "0.0123",
        "3",
        "–",
    ]
    assert with_interval(2.5, 1.0, 4.0, "+") == "+2.50 ± 1.50"
