import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from lxml import html as lxml_html

from rampmeter.analysis.report import run_page
from rampmeter.experiments import load_run, load_scenario, load_sweep, report, run, sweep
from rampmeter.traffic.errors import InputError
from rampmeter.traffic.record import COLUMNS, table

MARKUP = "</script><b id=odd>&amp;"

# Listens from before the page's own scripts, then drives the page and writes down what it saw.
DRIVER = """<script>
const seen = { errors: [] };
addEventListener("error", (event) => seen.errors.push(event.message), true);
addEventListener("unhandledrejection", (event) => seen.errors.push(String(event.reason)));
console.error = (...parts) => seen.errors.push(parts.join(" "));
// With virtual time, a headless browser paints too seldom to be waited for.
requestAnimationFrame = (callback) => setTimeout(() => callback(performance.now()), 100);
cancelAnimationFrame = clearTimeout;
addEventListener("load", async () => {
  const element = (id) => document.getElementById(id);
  const pause = () => new Promise((resolve) => setTimeout(resolve, 1000));
  const set = (id, key, to, event) => Object.assign(element(id), { [key]: to }).dispatchEvent(new Event(event));
  if (element("scrub")) {
    const first = element("road").toDataURL();
    set("scrub", "value", 75.5, "input");
    Object.assign(seen, { clock: element("clock").value, moved: element("road").toDataURL() !== first });
    element("play").click();
    await pause();
    element("play").click();
    seen.played = element("scrub").valueAsNumber;
  }
  if (element("choice")) set("choice", "selectedIndex", 1, "change");
  await pause();
  seen.undrawn = [...document.querySelectorAll(".plot")].filter((plot) => !plot.querySelector("svg")).length;
  seen.fetched = performance.getEntriesByType("resource").length;
  document.title = JSON.stringify(seen);
});
</script>"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("run")
    run(load_scenario("ring-congested"), duration=130, out=out)
    return out


@pytest.fixture(scope="module")
def sweep_folder(tmp_path_factory):
    scenario, vary = load_scenario("ring", {"run.duration": 300}), {"policy.name": ["greedy", "fcq"]}
    return sweep(scenario, vary, 2, tmp_path_factory.mktemp("sweep"), engine="slots", jobs=1).folder


@pytest.fixture
def copy(folder, tmp_path):
    return shutil.copytree(folder, tmp_path / "copy")


def parse(page):
    return lxml_html.fromstring(page, parser=lxml_html.HTMLParser(huge_tree=True))


def visible_text(page):
    return " ".join(parse(page).xpath("//main//text()[not(ancestor::script)]"))


def drive(chromium, page, scratch):
    (scratch / "driven.html").write_text(page.read_text().replace("<title>", f"{DRIVER}<title>", 1))
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --virtual-time-budget=5000 --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        chromium,
        *flags.split(),
        f"--user-data-dir={scratch / 'profile'}",
        (scratch / "driven.html").as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    return json.loads(html.unescape(re.search("<title>(.*?)</title>", shown)[1]))


def test_a_folder_reads_back_as_the_record_that_wrote_it(folder):
    written, read = run(load_scenario(folder)), load_run(folder)
    for name in COLUMNS:
        pd.testing.assert_frame_equal(getattr(read, name), getattr(written, name))


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("summary.json", lambda text: text[:50], "summary.json is damaged .it is not valid JSON"),
        ("summary.json", lambda text: text.replace('"format": 1', '"format": 2'), "format is 2.*upgrade"),
        ("summary.json", lambda text: text.replace('"waiting"', '"w"'), "damaged .waiting: field required"),
        ("summary.json", lambda text: '{"format": 1, "status": "running"}', "still going, or was killed"),
        ("trips.csv", lambda text: "".join(text.splitlines(True)[:9]), "trips.csv is damaged .it has 8 of"),
        ("flows.csv", lambda text: text[:-2], "last line is cut off"),
        ("queues.csv", lambda text: text + "1,1,many\n", "queues.csv is damaged"),
        ("holds.csv", lambda text: text.replace("steps", "s"), "no column steps"),
        ("signals.csv", lambda text: "", "signals.csv is damaged"),
    ],
)
def test_a_damaged_folder_gets_a_message_and_no_report(copy, name, damage, message):
    (copy / "report.html").write_text("earlier")
    (copy / name).write_text(damage((copy / name).read_text()))
    with pytest.raises(InputError, match=message):
        report(copy)
    assert (copy / "report.html").read_text() == "earlier"


def test_an_unfinished_run_is_read_only_on_request_and_reported_as_such(copy):
    summary = json.loads((copy / "summary.json").read_text()) | {"complete": False, "status": "interrupted"}
    (copy / "summary.json").write_text(json.dumps(summary))
    with pytest.raises(InputError, match=r"unfinished \(interrupted at 130 s\)"):
        load_run(copy)
    assert "This run is incomplete (interrupted)" in visible_text(report(copy).read_text())


def test_a_run_report_has_every_section_and_the_run_s_figures(folder):
    page, summary = parse(report(folder).read_text()), load_run(folder).summary
    sections = {"Replay", "Speed along the road", "Queues", "What held each ramp back", "Controller variable: g"}
    assert sections <= set(page.xpath("//h2/text()"))
    travel_time, waiting = map(float, page.xpath("//dd/text()")[:2])
    assert (travel_time, waiting) == (pytest.approx(summary["mean_travel_time"], rel=0.01), summary["waiting"])


def test_pages_give_time_spent_in_vehicle_hours(folder, sweep_folder):
    greedy = load_sweep(sweep_folder).results["total_time_spent"][:2].mean()
    for place, seconds in (folder, load_run(folder).summary["total_time_spent"]), (sweep_folder, greedy):
        text = visible_text(report(place).read_text())
        assert "veh·s" not in text and "veh·h" in text and f"{seconds / 3600:.3g}" in text


def test_a_run_with_nothing_in_its_tables_says_so(folder):
    text = visible_text(run_page(replace(load_run(folder), **{name: table(name) for name in COLUMNS}), "empty"))
    for absent in "no speeds", "no queues", "no flow", "no controller variables", "No ramp was held":
        assert absent in text


def test_a_network_s_ids_stay_text_beside_its_baseline_and_overrides(folder):
    record = load_run(folder)
    record.summary["baseline"] = {**record.summary, "total_time_spent": 2 * record.summary["total_time_spent"]}
    record.summary["overrides"] = {"queue": [0, 4321, 0]}
    record.summary["road"]["shape"] = "network"
    for ramp in record.summary["road"]["on_ramps"]:
        ramp.update(edge=MARKUP, junction="0012345", signal=None)
    record.signals["signal"] = MARKUP
    page = run_page(record, MARKUP)
    assert not parse(page).xpath("//b")
    for shown in MARKUP, "0012345", "4,321", "-50.0 %":
        assert shown in visible_text(page)


def test_a_report_stays_small_however_long_the_run(folder):
    record, rows = load_run(folder), np.arange(600_000)
    samples = {"time": rows // 60, "vehicle": rows % 60, "position": rows * 7.7 % 1860, "speed": rows % 15.1}
    record.trajectories = table("trajectories", {**samples, "on_ramp": np.nan, "mode": "safety"})
    record.queues = table("queues", {"time": rows // 3, "on_ramp": rows % 3 + 1, "queue": rows % 97})
    assert len(run_page(record, "long")) < 10e6


def test_an_unfinished_sweep_is_reported_as_far_as_it_got(sweep_folder, tmp_path):
    copy = shutil.copytree(sweep_folder, tmp_path / "copy")
    for run_folder in copy.glob("runs/002-*"):
        shutil.rmtree(run_folder)
    text = visible_text(report(copy).read_text())
    assert "2 of its 4 runs have yet to be made" in text and "Still waiting" in text


def test_a_sweeps_page_charts_the_paired_difference(sweep_folder):
    study = load_sweep(sweep_folder / "results.csv")
    heading = "Total time spent: difference from Greedy"
    (chart,) = parse(report(study).read_text()).xpath("//section[h2=$heading]/script/text()", heading=heading)
    (point,), row = json.loads(chart)["data"], load_sweep(study).compare(["total_time_spent"]).iloc[1]
    expected = row["difference"] / 3600, (row["difference_high"] - row["difference"]) / 3600
    assert (*point["x"], *point["error_x"]["array"]) == pytest.approx(expected, abs=1e-3) and row["difference"]


def test_a_record_is_reported_to_the_file_that_is_named(folder, tmp_path):
    with pytest.raises(InputError, match="a record has no folder"):
        report(load_run(folder))
    assert "Total time spent" in report(load_run(folder), tmp_path / "page.html").read_text()


def test_the_replay_scrubs_and_plays_offline_without_an_error(chromium, folder, tmp_path):
    seen = drive(chromium, report(folder), tmp_path)
    assert seen.pop("played") > 75.5
    assert seen == {"errors": [], "clock": "1:15", "moved": True, "undrawn": 0, "fetched": 0}


def test_a_sweep_report_draws_every_chart_without_an_error(chromium, sweep_folder, tmp_path):
    assert drive(chromium, report(sweep_folder), tmp_path) == {"errors": [], "undrawn": 0, "fetched": 0}
