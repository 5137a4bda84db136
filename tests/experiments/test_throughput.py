"""Expected figures are those of a separately written slot model of the paper's ring."""

import json

import numpy as np
import pytest
from scipy.signal import lfilter
from stability import is_stable

from rampmeter.analysis.statistics.comparison import half_width
from rampmeter.analysis.statistics.stability import doubling_batches
from rampmeter.cli import slots as commands
from rampmeter.experiments import load_scenario, mean_queues, stable_region, throughput, tune
from rampmeter.traffic.errors import InputError, RunError


@pytest.mark.parametrize(
    ("name", "policy", "rate"),
    [
        ("ring", "greedy", 0.556),
        ("ring-short", "greedy", 0.430),
        ("ring-short", "fcq", 0.474),
        ("ring-short", "renewal", 0.468),
    ],
)
def test_throughput_of_the_papers_ring(name, policy, rate):
    shares = []
    found = throughput(load_scenario(name, {"demand.rate": 1}), policy, precision=0.01, progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1
    assert found.scale == pytest.approx(rate, abs=0.005)
    assert found.low - 0.001 <= rate <= found.high + 0.001
    assert found.high - found.low <= 0.02 * found.scale


def test_stable_region_of_long_ramps_is_the_outer_bound():
    region = stable_region(load_scenario("ring", {"demand.rate": 0.5}), policy="greedy", rays=4, precision=0.02)
    edge = region.query("edge == 'simulated'")
    use = np.maximum(edge["rate_x"] / 0.75, 0.8 * edge["rate_x"] + edge["rate_y"])
    assert use.tolist() == pytest.approx([1] * 4, abs=0.02)


def test_stable_region_of_a_short_ramp_lies_between_the_bounds():
    region = stable_region(
        load_scenario("ring-short", {"demand.rate": 0.5}), policy="renewal", rays=3, precision=0.04
    )
    edge = region.query("angle == 45").set_index("edge")["rate_x"]
    assert edge[["drr", "renewal", "outer"]].tolist() == pytest.approx([1 / 3.6, 1 / 2.6, 1 / 1.8])
    assert edge["renewal"] < edge["low"] < edge["high"] < edge["outer"]


@pytest.mark.parametrize(("cycle", "total"), [(1, 2.71), (5, 7.48), (13, 16.2)])
def test_mean_queue_grows_with_the_cycle_on_long_ramps(cycle, total):
    found = mean_queues(load_scenario("ring", {"demand.rate": 0.5, "policy.cycle": cycle}), "fcq")
    assert found.status == "converged"
    assert found.total == pytest.approx(total, rel=0.02)
    assert found.high - found.total <= 0.01 * found.total
    if cycle == 1:
        assert found.ramps["mean_queue"].tolist() == pytest.approx([0.5, 2.0, 0.216], rel=0.03)


def test_saturated_queues_say_so_and_end(capsys):
    commands.queues("ring-short", policy="greedy", as_json=True)
    found = json.loads(capsys.readouterr().out)
    assert (found["saturated"], found["total"]) == (True, None)


def test_precision_that_is_not_reached_is_not_claimed():
    found = mean_queues(load_scenario("ring-short"), precision=0.001, batch=10_000, max_steps=1_000_000)
    assert (found.status, found.steps <= 1_000_000) == ("imprecise", True)


def test_renewal_is_found_saturated_although_its_cycles_outgrow_the_batches():
    assert not is_stable(load_scenario("ring-short", {"demand.rate": 0.95}), "renewal")


def test_renewal_is_found_saturated_although_it_holds_out_for_a_long_while():
    assert not is_stable(load_scenario("ring-short", {"demand.rate": 0.4709, "run.seed": 3}), "renewal")


def test_queues_that_only_fill_a_very_long_cycle_are_bounded():
    assert is_stable(load_scenario("ring", {"policy.cycle": 100_000, "demand.rate": 0.3}), precision=0.05)


def test_search_finds_cycle_13_among_cycles_that_saturate(capsys):
    commands.tune("ring-short", as_json=True)
    found = json.loads(capsys.readouterr().out)
    table = {row["cycle"]: row for row in found["table"]}
    assert (found["cycle"], found["rivals"]) == (13, [])
    assert [table[cycle]["mean_queue"] for cycle in (12, 13, 14)] == pytest.approx([22.0, 19.3, 20.7], rel=0.03)
    assert [cycle for cycle in table if table[cycle]["status"] == "saturated"] == [1, 2, 3, 4, 5, 6, 7, 9, 10, 19]


def test_search_stops_once_longer_cycles_cannot_win():
    found = tune(load_scenario("ring", {"demand.rate": 0.5}))
    assert (found.cycle, found.table["cycle"].tolist()) == (1, [1, 2, 3, 4])


def test_tuning_fails_when_every_cycle_saturates():
    with pytest.raises(RunError, match="no cycle tried"):
        commands.tune("ring-short", cycles="1-3,9")


@pytest.mark.parametrize(
    ("command", "options", "complaint"),
    [
        (commands.tune, {"cycles": "5-2"}, "rising range"),
        (commands.tune, {"cycles": "0"}, "from 1 to"),
        (commands.tune, {"cycles": "1-999999999"}, "too many"),
        (commands.throughput, {"precision": float("nan")}, "out of range"),
        (commands.throughput, {"overrides": ["demand.rate=0"]}, "demand is 0"),
        (commands.queues, {"max_steps": 10}, "too few"),
        (commands.queues, {"overrides": ["fleet.connected=0.5"]}, "cannot see"),
    ],
)
def test_bad_input_is_refused(command, options, complaint):
    with pytest.raises(InputError, match=complaint):
        command("ring", **options)


def test_intervals_cover_the_mean_of_a_correlated_series_as_often_as_they_claim():
    def covers(seed):
        series = lfilter([1], [1, -0.9], np.random.default_rng(seed).normal(size=12_800))
        position = 0

        def advance(steps):
            nonlocal position
            position += steps
            return series[position - steps : position].mean(keepdims=True)

        batches = next(found for found in doubling_batches(advance, 100) if found.length == 400)
        assert batches.totals.mean() == pytest.approx(series[800:].mean())
        return abs(batches.totals.mean()) < half_width(batches.totals)

    assert 0.92 < np.mean([covers(seed) for seed in range(400)]) < 0.98
