"""The first release read every count file as a plain table. Its files and its runs keep their meaning."""

import re
import tomllib

import numpy as np
import pytest
import tomli_w
from awkward_counts import awkward_file

from rampmeter.experiments import load_scenario
from rampmeter.traffic.errors import InputError

ROAD = {"shape": "straight", "length": 1500, "on_ramps": [{"position": 400}, {"position": 900}]}
SAVED = {"fleet": {"human_parameters": {}}, "run": {"trajectory_rows": 100_000}}  # the first release's mark
FLOWS = [[60, 12, 9], [72, 14, 10], [66, 13, 11], [54, 10, 8]]
NAMED = {"unit": "veh/h", "columns": ["a", "b", "c"]}


def load(folder, content, keys, is_old_run=False, overrides=None):
    (folder / "demand.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    document = {"road": ROAD, "demand": {"file": "demand.csv", **keys}}
    if is_old_run:
        document |= SAVED | {"demand": {"unit": "veh/h", **document["demand"]}}
    (folder / "scenario.toml").write_text(tomli_w.dumps(document), encoding="utf-8")
    return load_scenario(folder, overrides)


def reading(scenario):
    demand = scenario.setup.demand
    return (demand.rates[:-1] * scenario.setup.road.capacity).round(6).tolist(), demand.starts[1]


def table(header="time", times=("07:00", "07:05", "07:10", "07:15"), names="a,b,c", extra=("",) * 5):
    rows = (",".join(map(str, [time, *flows])) for time, flows in zip(times, FLOWS, strict=True))
    return "".join(f"{row},{more}\n" for row, more in zip([f"{header},{names}", *rows], extra, strict=True))


@pytest.mark.parametrize("seeds", [range(start, start + 40) for start in (0, 40, 80)], ids=str)
def test_an_awkward_file_reads_as_it_was_made_or_the_warning_names_the_key(tmp_path, seeds):
    for seed in seeds:
        content, keys, flows, interval, is_ambiguous = awkward_file(seed)
        right = np.round(flows, 6).tolist(), interval
        scenario = load(tmp_path, content, keys)
        if reading(scenario) != right:
            assert is_ambiguous and re.search(r"demand\.(time_)?unit", " ".join(scenario.warnings())), seed
        assert reading(load(tmp_path, content, {**keys, "plain": True})) == right, seed
        old_run = load(tmp_path, content, keys, is_old_run=True)
        assert reading(old_run) == reading(load_scenario(old_run.save(tmp_path / "again"))) == right, seed


@pytest.mark.parametrize(
    "content",
    [
        table(extra=["sensor", "ok", "ok", "check", "ok"]),
        table(extra=["Duration (min)", 12, 13, 15, 14]),
        table(extra=["end", "09:00", "07:30", "12:00", "08:10"]),
        table(extra=["lanes", "1-2", "2-3", "1-2", "1-3"], header="time (s)", times=range(0, 1200, 300)),
        "<draft>\n" + table(),
    ],
)
def test_what_no_ramp_takes_changes_nothing(tmp_path, content):
    scenario = load(tmp_path, content, NAMED | {"plain": False})
    assert (reading(scenario), scenario.warnings()) == ((FLOWS, 300), [])


@pytest.mark.parametrize("header", ["from/to", "von-bis", "Start - End", "Time (7 to 9)"])
def test_times_under_a_header_that_names_a_span_are_starts(tmp_path, header):
    scenario = load(tmp_path, table(header), NAMED | {"from": "07:05", "to": "07:10"})
    assert (reading(scenario), scenario.warnings()) == ((FLOWS[1:2], 300), [])


@pytest.mark.parametrize(
    ("content", "factor"),
    [
        ("Hourly rates from counts per 5 minutes\n" + table(), 1),
        ("Source: counts per 5 minutes\n" + table(), 12),
        (table(names="a (5 min),b (5 min),c (5 min)"), 12),
        (table(names="I-80/580 S,flow_in_S,Route 300 S"), 1),
    ],
)
def test_a_mere_hint_at_the_unit_is_warned_of(tmp_path, content, factor):
    scenario = load(tmp_path, content, {})
    assert reading(scenario)[0] == (factor * np.array(FLOWS)).tolist()
    assert ["demand.unit" in warning for warning in scenario.warnings()] == [True]


@pytest.mark.parametrize(
    ("content", "keys", "key", "today", "first"),
    [
        (table(times=range(600, 1000, 100)), {}, "time_unit", (FLOWS, 3600), (FLOWS, 100)),
        (table(times=["0000", "0015", "0030", "0045"]), {}, "time_unit", (FLOWS, 900), (FLOWS, 15)),
        (table("end"), {"from": "07:05"}, "time_marks", (FLOWS[2:], 300), (FLOWS[1:], 300)),
    ],
)
def test_where_the_releases_disagree_a_run_repeats_and_a_file_is_warned_of(
    tmp_path, content, keys, key, today, first
):
    scenario = load(tmp_path, content, NAMED | keys)
    assert reading(scenario) == reading(load_scenario(scenario.save(tmp_path / "run"))) == today
    assert [f"demand.{key}" in warning for warning in scenario.warnings()] == [True]
    old_run = load(tmp_path, content, NAMED | keys, is_old_run=True, overrides={"run.stations": True})
    assert reading(old_run) == first
    old_run.save(tmp_path)
    assert reading(old_run.with_overrides({"run.seed": 2})) == first


def test_a_run_that_reads_the_same_either_way_is_saved_with_no_further_key(tmp_path):
    """Otherwise the runs of an old sweep would not be known as those of its scenario."""
    saved = load(tmp_path, table(), NAMED, is_old_run=True).save(tmp_path / "again")
    assert "plain" not in tomllib.loads(saved.read_text())["demand"]


def test_a_file_that_only_the_plain_rules_can_read_is_read_with_the_reason(tmp_path):
    content = table(extra=["station", 1, 1, 2, 2], names="a,b,flow")
    keys = {"unit": "veh/h", "columns": ["a", "b", "flow"]}
    scenario = load(tmp_path, content, keys)
    assert reading(scenario) == (FLOWS, 300)
    assert re.search(r"plain table.* column 'station'.*demand\.plain", scenario.warnings()[0])
    assert load(tmp_path, content, keys | {"plain": True}).warnings() == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table(times=[f"{hour}:00-{hour}:15" for hour in (7, 8, 9, 10)]), "gap of 45 min"),
        (table("from,to", [f"{hour}:00,{hour}:15" for hour in (7, 8, 9, 10)]), "gap of 45 min"),
        (table(names="flow,occupancy,speed"), "1 columns beside the time"),
        (table(names="a,b,Volume (15 min)"), "speaks of 15 min"),
    ],
)
def test_a_file_that_contradicts_its_plain_reading_is_still_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, content, {"columns": ["a", "b", "c"]} if "from" in content else {})
