"""rampmeter benchmark and paper, which run the bundled experiments."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..traffic.errors import RunError
from .batch import raise_if_runs_failed
from .options import AsJson, Jobs
from .output import json_rows, print_json, print_table, progress_bar, say, warn

if TYPE_CHECKING:
    from ..experiments.benchmark.ranking import Benchmark


def benchmark(
    out: Annotated[Path, Option(metavar="DIR", help="A new folder, or an earlier benchmark's to resume.")],
    policies: Annotated[
        list[str] | None,
        Option(
            "--policy",
            metavar="NAME",
            help="A policy's name, or FILE.py:CLASS. Repeatable. "
            "By default auto, alinea, alinea-fitted, hero and hero-fitted.",
        ),
    ] = None,
    roads: Annotated[
        list[str] | None,
        Option("--road", metavar="NAME", help="Any scenario. Repeatable. By default, the bundled ones."),
    ] = None,
    seeds: Annotated[int, Option(metavar="N", help="Seeds for each road and policy.")] = 10,
    jobs: Jobs = None,
    as_json: AsJson = False,
) -> None:
    """Rank policies on the bundled freeways, against having no meter."""
    from ..experiments.benchmark import benchmarking

    chosen = _listed(policies) or benchmarking.DEFAULT_POLICIES, _listed(roads) or benchmarking.ROADS
    with progress_bar("Benchmarking") as progress:
        result = benchmarking.rank_policies(out, *chosen, seeds, jobs=jobs, progress=progress, notify=warn)
    if as_json:
        rows = {"ranking": json_rows(result.ranking()), "roads": json_rows(result.by_road())}
        print_json({"folder": str(out), "seeds": seeds, "failures": result.failures, **rows})
    else:
        _print_roads(result)
        say()
        _print_ranking(result)
        say("A change is in total time spent, with every wait counted, against no meter on the same seeds.")
        say(f"± is the 95 % interval over {seeds} seeds." if seeds > 1 else "One seed gives no interval.")
        say(f"The tables and every run: {out}")
    raise_if_runs_failed(result.failures, len(result.results))


def _listed(values: list[str] | None) -> list[str]:
    """Names may also be listed with commas, which in FILE.py:CLASS may belong to the file's name."""
    parts = ([value] if Path(value.rpartition(":")[0]).is_file() else value.split(",") for value in values or ())
    return [name.strip() for names in parts for name in names]


def _print_roads(result: "Benchmark") -> None:
    rows: list[list[Any]] = []
    for road, runs in result.by_road().groupby("road", sort=False):
        for at, row in enumerate(runs.to_dict("records")):
            hours = _figure(row["total_time_spent"] / 3600, ".1f")
            seconds = (_figure(row[key], ".0f") for key in ("longest_wait", "time_over_storage"))
            change = _percent(row["change"], row["high"]) if at else ""
            rows.append(["" if at else road, row["policy"], hours, change, *seconds])
    print_table(["road", "policy", "veh·h", "change, %", "longest wait, s", "spillback, s"], rows)


def _print_ranking(result: "Benchmark") -> None:
    ranks, rows = result.ranking().to_dict("records"), []
    for place, row in enumerate(ranks, 1):
        behind = result.difference(row["policy"], ranks[0]["policy"])
        is_ranked, is_metered = not math.isnan(row["change"]), row["policy"] != "none"
        change = _percent(row["change"], row["high"]) if is_metered else ""
        gap = _percent(behind.mean, behind.high) if place > 1 else ""
        worst = f"{row['worst_road']} {_percent(row['worst_change'])}" if is_ranked and is_metered else ""
        rows.append([place if is_ranked else "", row["policy"], change, gap, worst])
    print_table(["", "policy", "mean change, %", "behind the first", "worst road"], rows)


def _figure(value: float, form: str) -> str:
    return "missing" if math.isnan(value) else format(value, form)


def _percent(share: float, high: float = math.nan) -> str:
    return _figure(100 * share, "+.1f") + ("" if math.isnan(high) else f" ± {100 * (high - share):.1f}")


def paper(
    out: Annotated[Path, Option(metavar="DIR", help="A new folder, or an earlier one to resume.")],
    quick: Annotated[bool, Option("--quick", help="A coarse version, in a few minutes.")] = False,
    jobs: Jobs = None,
    as_json: AsJson = False,
) -> None:
    """Run the paper's ten experiments, and set its claims beside the results."""
    from ..experiments.paper.reproducing import reproduce_paper
    from ..experiments.paper.sizes import COARSE

    with progress_bar("Reproducing") as progress:
        result = reproduce_paper(out, quick, jobs=jobs, progress=progress, notify=warn)
    claims = result.claims
    if as_json:
        counts = {name: getattr(result, name) for name in ("runs", "collisions", "teleports")}
        print_json({"page": str(result.page), "coarse": result.is_coarse, **counts, "claims": json_rows(claims)})
    else:
        print_table(["", "claim", "verdict"], claims[["experiment", "claim", "verdict"]].to_numpy().tolist())
        say(f"{result.collisions} collisions in {result.runs} SUMO runs.")
        if result.is_coarse:
            say(f"{COARSE}: verdicts can differ from those at full size.", style="yellow")
        say(f"Values, intervals and figures: {result.page}")
    if result.collisions:
        raise RunError(f"vehicles collided; the results.csv files under {out / 'runs'} say in which runs")
