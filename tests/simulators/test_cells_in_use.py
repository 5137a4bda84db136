"""Policies, commands, folders and environments on the cell engine, and what it refuses."""

import pickle
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rampmeter.analysis import flow_match, hold_shares
from rampmeter.cli.summary import print_summary
from rampmeter.controllers import Condition, Policy
from rampmeter.controllers.rate_based.timed import TimedPolicy
from rampmeter.controllers.registry import POLICIES
from rampmeter.envs import FreewayEnv, ParallelFreewayEnv
from rampmeter.experiments import attach, load_run, load_scenario, report, run, simulate, sweep
from rampmeter.traffic.errors import InputError
from rampmeter.traffic.record import COLUMNS

RATE_BASED = "alinea", "as-is", "auto", "fixed", "hero", "metaline", "none", "pi-alinea"
OWN = """
from rampmeter.controllers import RatePolicy

class Slow(RatePolicy):
    def next_rates(self, occupancy, observation):
        return 0 * occupancy + 300
"""


def assert_same(ours, theirs):
    assert ours.summary | {"wall_seconds": 0} == theirs.summary | {"wall_seconds": 0}
    for name in COLUMNS:
        pd.testing.assert_frame_equal(getattr(ours, name), getattr(theirs, name), atol=1e-5, obj=name)


@pytest.mark.parametrize("policy", POLICIES)
def test_rate_based_policy_runs_the_same_stepped_and_any_other_is_refused(policy, tmp_path):
    if policy not in RATE_BASED:
        with pytest.raises(InputError):
            run("freeway", policy, engine="cells", out=tmp_path / "run")
        assert not (tmp_path / "run").exists()
        return
    with simulate("freeway", policy, engine="cells") as simulation:
        while not simulation.done:
            simulation.advance(35)
    assert_same(simulation.result(), run("freeway", policy, engine="cells"))
    assert simulation.result().summary["completed"] == 6559


def test_own_file_is_attached_reported_and_repeated_from_its_folder(tmp_path, capsys):
    (tmp_path / "own.py").write_text(OWN)
    record = attach("freeway", f"{tmp_path / 'own.py'}:Slow", duration=1800, engine="cells", out=tmp_path / "run")
    assert record.counts.query("place == 'Fir' and time > 300")["simulated"].tolist() == pytest.approx([300] * 5)
    print_summary(record)
    said = capsys.readouterr().out
    assert record.summary["comparison"]["change"] > 0 and "% against none." in said and "None" not in said
    page = report(tmp_path / "run").read_text(encoding="utf-8")
    assert "cell engine" in page and "No ramp was held" not in page
    with pytest.raises(InputError, match="needs single vehicles"):
        hold_shares(record)
    again = run(tmp_path / "run", engine="cells")
    assert again.summary["total_time_spent"] == record.summary["total_time_spent"]
    pd.testing.assert_frame_equal(again.detectors, load_run(tmp_path / "run").detectors)


def test_own_timed_policy_needs_no_period():
    class Slow(TimedPolicy):
        def update(self, observation):
            self.set_meters(np.full(5, 120.0), np.ones(5, bool))

    counts = run("freeway", Slow, duration=300, engine="cells").counts
    assert counts.query("kind == 'on-ramp'")["simulated"].tolist() == pytest.approx([120] * 5)


def test_counts_are_matched_after_a_warm_up():
    record = run(load_scenario("freeway", {"run.warm_up": 420}), "none", engine="cells")
    match = flow_match(record)
    assert record.counts["time"].min() == 480 and len(match) == 11 and match["geh"].max() < 3
    assert record.summary["initial"] > 200 and len(record.summary["flow_match"]) == 11


def test_sweep_says_that_seeds_repeat_and_gives_no_interval(tmp_path):
    study = sweep("freeway", {"policy.name": ["none", "fixed"]}, 2, tmp_path, engine="cells", jobs=1)
    row = study.compare(["total_time_spent"]).iloc[1]
    assert abs(row["difference"]) > 0 and row[["low", "high", "difference_low", "difference_high"]].isna().all()
    assert "the 2 seeds repeat one run" in report(study).read_text(encoding="utf-8")


def test_jam_over_an_exit_agrees_with_sumo():
    both = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "cells_check.py"))["both"]
    (spent, discharge, queue, _), in_sumo = both("blocked-exit", 3)
    assert spent == pytest.approx(in_sumo[0], rel=0.1) and discharge == pytest.approx(in_sumo[1], rel=0.08)
    assert min(queue, in_sumo[2]) > 600  # m, from the merge to the exit. SUMO's queue is denser, and so shorter


def test_guessed_capacity_is_named():
    scenario = load_scenario("freeway", {"drivers.parameters": {"tau": 1.2}})
    summary = run(scenario, "none", duration=60, engine="cells").summary
    assert f"guessed a capacity of {summary['drivers']['capacity']:g} veh/h" in summary["warnings"][-1]


def test_what_needs_vehicles_or_sumo_is_refused_before_the_run():
    class Own(Policy):
        def conditions(self):
            return [Condition()]

    for scenario, keys, cause in (
        ("ring", {}, "needs a freeway"),
        ("freeway", {"policy": Own}, "knows only rates"),
        (load_scenario("freeway", {"policy.safety_filter": True}), {}, "by the condition safety_filter"),
        ("freeway", {"gui": True}, "no window"),
        ("freeway", {"log_decisions": True}, "logs no decisions"),
    ):
        with pytest.raises(InputError, match=cause):
            simulate(scenario, engine="cells", **keys)
    for keys, cause in ({"shield": True}, "the shield judges"), ({"render_mode": "human"}, "no window"):
        with pytest.raises(InputError, match=cause):
            FreewayEnv("freeway", engine="cells", **keys)
    with pytest.raises(InputError, match="needs a freeway"):
        ParallelFreewayEnv("ring", engine="cells")


def test_episode_is_the_run_of_its_policy_and_can_be_copied_and_drawn():
    env, action = FreewayEnv("freeway", 300, engine="cells", render_mode="rgb_array"), np.full(5, -0.9)
    env.reset(seed=1)
    rewards = [env.step(action)[1] for _ in range(15)]
    env = pickle.loads(pickle.dumps(env))
    rewards += [env.step(action)[1] for _ in range(15)]
    spent = run("freeway", env.policy(lambda _: action), duration=300, engine="cells").summary["total_time_spent"]
    assert -3600 * sum(rewards) == pytest.approx(spent) == env.result().summary["total_time_spent"]
    assert env.render().ndim == 3


def test_parallel_episode_ends_when_the_road_is_empty():
    env = ParallelFreewayEnv("freeway", engine="cells", period=60)
    env.reset(seed=1)
    while env.agents:
        _, _, ended, _, _ = env.step({agent: np.ones(1) for agent in env.agents})
    unmetered = run("freeway", "none", engine="cells").summary["total_time_spent"]
    assert all(ended.values()) and env.result().summary["total_time_spent"] == pytest.approx(unmetered)
