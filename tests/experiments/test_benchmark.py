"""The benchmark of policies: its arithmetic by hand, and one small one in SUMO."""

import json
import math
import subprocess
import sys

import pandas as pd
import pytest

from rampmeter.experiments import load_scenario, load_sweep, rank_policies, report
from rampmeter.experiments.benchmark.ranking import Benchmark
from rampmeter.experiments.benchmark.roads import FITTED, ROADS, scenario_of
from rampmeter.scenarios.loading import bundled
from rampmeter.traffic.errors import InputError

MINE = """
from rampmeter.controllers import RatePolicy

class Slow(RatePolicy):
    def next_rates(self, occupancy, observation):
        return {}
"""
TIMES = {  # by road and policy, for two seeds
    ("a", "none"): [100, 300],
    ("a", "good"): [90, 230],
    ("a", "bad"): [120, 320],
    ("b", "none"): [10, 10],
    ("b", "good"): [10, 11],
    ("b", "bad"): [10, 10],
}


def made_up():
    rows = [
        {"road": road, "policy": policy, "seed": seed, "total_time_spent": float(time), "demand_digest": "same"}
        for (road, policy), times in TIMES.items()
        for seed, time in enumerate(times)
    ]
    return Benchmark(
        None, pd.DataFrame(rows).assign(longest_wait=0.0, time_over_storage=0.0, arrived=900, removed=0), []
    )


def test_a_change_is_paired_by_seed_and_is_a_share_of_the_mean_with_no_meter():
    row = made_up().by_road().set_index(["road", "policy"]).loc["a", "good"]
    # −10 and −70 of 200. With one degree of freedom, t is 12.706.
    assert [row.change, row.high] == pytest.approx([-0.2, -0.2 + 12.706 * 0.15], abs=1e-3)


def test_every_road_counts_the_same_in_the_ranking():
    result = made_up()
    ranks = result.ranking()
    assert ranks["policy"].tolist() == ["good", "none", "bad"]
    assert ranks["change"].tolist() == pytest.approx([-0.075, 0, 0.05])
    assert (ranks["worst_road"][0], ranks["worst_change"][0]) == ("b", pytest.approx(0.05))
    assert result.difference("bad", "good").mean == pytest.approx(0.125)


@pytest.mark.parametrize(
    ("column", "value"), [("total_time_spent", math.nan), ("demand_digest", "other"), ("removed", 30)]
)
def test_a_policy_with_a_run_that_cannot_be_paired_is_not_ranked(column, value):
    result = made_up()
    result.results.loc[2, column] = value
    ranks = result.ranking()
    assert ranks["policy"].tolist() == ["none", "bad", "good"] and math.isnan(ranks["change"][2])


@pytest.mark.parametrize("road", ROADS)
def test_each_road_is_bundled_by_name_with_fitted_baselines(road):
    assert road in bundled()
    for name, policy in FITTED.items():
        scenario = scenario_of(road, name)
        assert scenario.policy_name == policy and scenario.policy_settings.on_occupancy


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"roads": ["urbn"]}, "no road 'urbn'.*urban"),
        ({"policies": ["atuo"]}, "--policy: .*no policy 'atuo'.*auto"),
        ({"policies": []}, "needs a policy"),
        ({"roads": ["ring"], "policies": ["hero-fitted"]}, "fitted to the bundled roads alone"),
        ({"seeds": 0}, "--seeds is 0"),
        ({"seeds": [1, 2]}, "use from 1 to 1000"),
    ],
)
def test_bad_input_is_refused_before_a_folder_is_made(tmp_path, given, message):
    with pytest.raises(InputError, match=message):
        rank_policies(tmp_path / "out", **given)
    assert not (tmp_path / "out").exists()


def test_any_scenario_is_a_road_and_a_benchmark_has_a_report(tmp_path):
    result = rank_policies(tmp_path, ["greedy"], load_scenario("ring", {"run.duration": 60}), seeds=1, jobs=1)
    none, greedy = result.results["total_time_spent"]
    assert result.by_road().loc[1, ["road", "change"]].tolist() == ["ring", pytest.approx(greedy / none - 1)]
    assert "Total time spent: difference from No metering" in report(result).read_text(encoding="utf-8")
    with pytest.raises(InputError, match="give a sweep inside it"):
        load_sweep(tmp_path)


def test_the_command_ranks_a_users_policy_and_runs_only_what_is_new(tmp_path):
    def rank(rates):
        (tmp_path / "mine.py").write_text(MINE.format(rates))
        words = "benchmark --out out --road urban --policy mine.py:Slow --seeds 1 --jobs 1 --json"
        command = [sys.executable, "-P", "-c", "from rampmeter.cli import main; main()", *words.split()]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        return done.returncode, {row["policy"]: row["change"] for row in json.loads(done.stdout)["ranking"]}

    assert rank("1 / 0") == (1, {"none": 0, "mine.py:Slow": None})
    baseline = tmp_path / "out/urban/none/runs/001-seed101/summary.json"
    written = baseline.stat().st_mtime_ns
    code, changes = rank("[300]")
    assert code == 0 and changes["mine.py:Slow"] > 0.2
    assert baseline.stat().st_mtime_ns == written
    assert pd.read_csv(tmp_path / "out/ranking.csv")["policy"].tolist() == ["none", "mine.py:Slow"]
