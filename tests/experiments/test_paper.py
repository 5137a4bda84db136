import json
import math
import shutil
from dataclasses import replace

import pandas as pd
import pytest
from lxml import html

from rampmeter.analysis import mean_interval
from rampmeter.cli import benchmark as command
from rampmeter.experiments import load_run, load_sweep
from rampmeter.experiments.paper import reproducing, travel
from rampmeter.experiments.paper.claims import POSITIVE, Claim, Range, between, counted, least_of, near
from rampmeter.experiments.paper.congested import read_congested
from rampmeter.experiments.paper.finding import Finding, over_seeds
from rampmeter.experiments.paper.sizes import COARSE, QUICK
from rampmeter.experiments.paper.sumo_runs import studies
from rampmeter.traffic.errors import InputError, RunError

TINY = replace(
    QUICK,
    seeds=2,
    trips=5,
    shares=(0.5,),
    targets=(5, 20),
    queue_duration=120,
    duration=360,  # one minute after the ring opens
    rays=3,
    limit_precision=0.02,
    loads=(0.3, 0.6),
    cycles=(1, 12, 13),
)


def reproduce(folder, size=TINY):
    return reproducing.reproduce(size, folder, 1, lambda share: None, print)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return reproduce(tmp_path_factory.mktemp("paper"))


@pytest.fixture
def folder(result):
    return result.page.parent


@pytest.mark.parametrize(
    ("measured", "required", "verdict"),
    [
        (between(2, 1, 3), POSITIVE, "holds"),
        (between(1, -1, 3), POSITIVE, "undecided"),
        (between(-2, -3, -1), POSITIVE, "does not hold"),
        (counted(0), POSITIVE, "does not hold"),
        (counted(9), Range(9), "does not hold"),
        (between(10, 9.5, 10.5), near(10, 0.1), "holds"),
        (between(10, 5, 15), near(10, 0.1), "undecided"),
        (between(12, 11.5, 12.5), near(10, 0.1), "does not hold"),
        (mean_interval([5]), POSITIVE, "undecided"),
        (least_of([between(2, 1, 3), between(-2, -3, -1)]), POSITIVE, "does not hold"),
        (least_of([between(2, 1, 3), mean_interval([])]), POSITIVE, "undecided"),
        (least_of([]), POSITIVE, "undecided"),
    ],
)
def test_a_verdict_takes_the_whole_interval(measured, required, verdict):
    assert Claim("", "", measured, required).verdict == verdict


def test_a_seed_that_never_finished_its_trips_is_not_averaged_away():
    runs = pd.DataFrame({"policy": ["a", "a", "b", "b"], "time": [1, math.nan, 1, 3]})
    assert over_seeds(runs, ["policy"], ["time"])["time"].tolist() == pytest.approx([math.nan, 2], nan_ok=True)


def test_every_experiment_has_claims_a_figure_and_its_data(result, folder):
    assert set(result.claims["experiment"]) == set(range(1, 11))
    assert {int(path.name[:2]) for path in folder.glob("*.png")} == set(range(1, 11))
    for picture in folder.glob("*.png"):
        assert picture.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert len(pd.read_csv(picture.with_suffix(".csv"))) > 1


def test_the_page_shows_every_verdict_and_links_to_what_exists(result, folder):
    page = html.parse(result.page)
    shown = [cell.text_content()[2:] for cell in page.xpath("//div[@class='finding']//tr/td[last()]")]
    assert shown == result.claims["verdict"].tolist()
    assert {"c", "per"} <= set(page.xpath("//td/sub/text()"))
    assert all((folder / link).is_file() for link in page.xpath("//main//@href | //main//@src"))
    assert (result.runs, result.collisions) == (len(list(folder.glob("runs/*/runs/*"))), 0)


def test_the_coarse_version_says_so_in_every_table_and_on_the_page(folder):
    for path in [*folder.glob("*.csv"), folder / "comparison.tex", folder / "index.html"]:
        assert COARSE in path.read_text(encoding="utf-8").replace("-{}-", "--"), path.name


def test_the_latex_table_is_ascii_with_full_rows(folder):
    rows = [line for line in (folder / "comparison.tex").read_text(encoding="ascii").splitlines() if "&" in line]
    assert [row.count("&") for row in rows[1:]] == [9] * 9


def test_the_table_has_the_travel_time_of_the_saved_trips(result, folder):
    records = load_sweep(folder / "runs/congested").records({"policy.name": "dsg"})
    seconds = [record.trips.nsmallest(TINY.trips, "exited")["travel_time"].mean() for record in records]
    assert result.comparison.set_index("policy")["travel_time"]["dsg"] == pytest.approx(sum(seconds) / 2 / 60)


def test_the_bounds_drawn_are_the_papers_formulas(folder):
    points = pd.read_csv(folder / "01-stable-regions.csv").set_index(["scenario", "edge"]).sort_index()
    for case, (first, second) in {
        ("ring", "outer"): (0.8, 1),
        ("ring-short", "renewal"): (1.6, 1),
        ("ring-short", "drr"): (1.6, 2),
    }.items():
        for _, point in points.loc[case].iterrows():
            use = max(point["rate_1"] / 0.75, first * point["rate_1"] + second * point["rate_2"])
            assert use == pytest.approx(1, abs=1e-4)


def test_a_verdict_follows_the_data(folder):
    runs = read_congested({name: load_sweep(folder / "runs" / name) for name in studies(TINY)}, TINY.trips)
    is_baseline = runs.policies["policy"] == "safe-alinea"
    for minutes, verdict in (5.0, "holds"), (1.0, "does not hold"):
        policies = runs.policies.assign(travel_time=2.0 + is_baseline * (minutes - 2))
        assert travel.travel_times(runs._replace(policies=policies)).claims[0].verdict == verdict


def test_safe_alinea_is_tuned_in_its_favour(folder):
    tried = load_sweep(folder / "runs/targets").results.set_index("policy.target_occupancy")["total_time_spent"]
    (chosen,) = load_sweep(folder / "runs/tuned").vary["policy.target_occupancy"]
    assert tried[chosen] == tried.min() < tried.max()


def test_going_on_makes_only_what_is_missing_and_a_collision_fails_the_command(folder, tmp_path, capsys):
    copy = shutil.copytree(folder, tmp_path / "copy")
    lost, kept = copy / "runs/tuned/runs/001-seed2", copy / "runs/tuned/runs/001-seed1"
    shutil.rmtree(lost)
    (copy / "runs/slots/cycles.csv").unlink()
    receipt = json.loads((kept / "result.json").read_text())
    receipt["measures"]["collisions"] = 2
    (kept / "result.json").write_text(json.dumps(receipt))
    with pytest.MonkeyPatch.context() as patch, pytest.raises(RunError, match="collided"):
        patch.setattr(reproducing, "QUICK", TINY)
        patch.setattr(Finding, "save", lambda *_: None)  # drawing is slow, and tested above
        command.paper(copy, quick=True, jobs=1, as_json=True)
    printed = json.loads(capsys.readouterr().out)
    assert (printed["collisions"], printed["coarse"]) == (2, True)
    assert load_run(lost).summary["complete"]
    assert (copy / "claims.csv").read_bytes() == (folder / "claims.csv").read_bytes()


def test_a_folder_with_anything_else_is_left_alone(folder, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match="holds other files"):
        reproduce(tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("index.html", "mine")]
    with pytest.raises(InputError, match=r"holds the coarse version.*add --quick"):
        reproducing.reproduce_paper(folder)
    with pytest.raises(InputError, match="other experiments"):
        reproduce(folder, replace(TINY, trips=6))
