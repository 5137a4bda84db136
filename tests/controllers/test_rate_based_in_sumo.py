"""The rate-based policies do in SUMO what they are meant to."""

from pathlib import Path

import pytest

from rampmeter.experiments import load_scenario, run
from rampmeter.scenarios.one_lane.scenario import OneLaneScenario


def run_straight(ramps, demand, duration, **policy):
    document = {
        "road": {"shape": "straight", "length": ramps[-1]["position"] + 300, "on_ramps": ramps},
        "demand": demand,
        "policy": {"unmetered": [0], **policy},
        "run": {"duration": duration, "step": 0.25, "trajectory_rows": 0},
    }
    record = run(OneLaneScenario(document, "test", Path()))
    assert record.summary["collisions"] == 0
    return record


def signal(record, name, ramp):
    return (
        record.signals[(record.signals.signal == name) & (record.signals.on_ramp == ramp)].set_index("time").value
    )


def test_fixed_releases_at_its_rate():
    trips = run_straight([{"position": 300}], {"flow": [0, 1200]}, 600, name="fixed", rate=600).trips
    assert trips.released.diff().dropna().iloc[5:].tolist() == pytest.approx([6] * 94, abs=1e-5)


@pytest.mark.parametrize(("name", "target"), [("alinea", 13), ("pi-alinea", 11.5), ("metaline", 12)])
def test_occupancy_settles_at_its_target_under_overload(name, target):
    record = run_straight([{"position": 300}], {"flow": [900, 1200]}, 2400, name=name, target_occupancy=target)
    assert signal(record, "occupancy", 1).loc[600:].mean() == pytest.approx(target, abs=0.4)
    assert record.summary["waiting"] > 100


def test_queue_control_keeps_within_storage_a_queue_that_alinea_alone_lets_grow():
    road = [{"position": 300, "storage": 30}], {"flow": [900, 600]}, 1500
    alone, controlled = (
        run_straight(*road, name="alinea", target_occupancy=10, queue_control=is_on) for is_on in (False, True)
    )
    assert alone.queues.queue.max() > 60
    assert controlled.queues.queue.max() <= 30


def test_hero_recruits_the_ramp_upstream_during_a_peak_and_releases_it_after(tmp_path):
    (tmp_path / "peak.csv").write_text("min,entry,first,second\n0,600,500,700\n15,300,200,100\n")
    ramps = [{"position": 300, "storage": 60}, {"position": 600, "storage": 40}]
    record = run_straight(ramps, {"file": str(tmp_path / "peak.csv")}, 1800, name="hero")
    recruited = signal(record, "recruited", 1)
    start, end = recruited[recruited == 1].index[[0, -1]]
    assert 0 < start < 900 <= end < 1500
    upstream = record.queues[record.queues.on_ramp == 1].set_index("time").queue
    assert upstream.loc[:start].max() < 5 < 15 < upstream.loc[start:end].max()
    assert upstream.loc[end + 180 :].max() < 5


def test_field_keys_reach_the_signal_of_an_attached_road():
    def metered(**keys):
        keys = {f"policy.{key}": value for key, value in {"rate": 300, **keys}.items()}
        return run(load_scenario("urban", keys), "fixed", seed=1, duration=400)

    def quick_followers(record):
        return (record.trips.query("on_ramp == 1")["released"].dropna().sort_values().diff() < 6).mean()

    plain, pairs = metered(), metered(vehicles_per_green=2, yellow=2.0)
    assert quick_followers(plain) < 0.1 and 0.3 < quick_followers(pairs) <= 0.5
    assert pairs.summary["passed"] == pytest.approx(plain.summary["passed"], abs=2)
    assert metered(longest_wait=60).summary["longest_wait"][0] < 80 < plain.summary["longest_wait"][0]
    assert metered(on_occupancy=90).summary["greens"] == [0]
