"""The figures behind a diagnosis."""

from collections.abc import Iterable

import pandas as pd

from ...traffic.record import RunRecord
from ..bottlenecks.breakdown import station_series
from ..bottlenecks.diagnosis import Findings, MergeDiagnosis
from ..bottlenecks.verdict import figures_in_words, judge_merge
from ..formatting import format_number, percent
from ..style import PALETTE, Look
from .contours import contour_charts
from .plots import Chart, cloud, figure, level, over_time
from .sections import MOST_MERGES
from .tables import HtmlTable, Section

MOST_SEEDS = 10  # in the charts
_SMOOTHING = 4  # periods
_FLOWING = Look("Outside its own jam", PALETTE[0], "-", "o")
_JAMMED = Look("In its own jam", PALETTE[1], "-", "X")


def diagnosis_sections(findings: Findings, records: Iterable[RunRecord]) -> list[Section]:
    """`records` are in the order of the seeds."""
    worst = sorted(findings.merges, key=lambda merge: (-merge.breakdowns, -merge.covered))[:MOST_MERGES]
    shown = sorted(worst, key=lambda merge: merge.number)
    # The contours are those of the least, the middling and the most jammed seed.
    seeds = range(min(len(findings.seeds), MOST_SEEDS))
    ranked = sorted(seeds, key=lambda at: sum(it.seeds[at].breakdown.queued for it in findings.merges))
    drawn = {ranked[0], ranked[len(ranked) // 2], ranked[-1]}
    panels, readings = [], {merge.number: [] for merge in shown}
    for at, record in zip(seeds, records, strict=False):
        if at in drawn:
            panels.append((f"Seed {record.summary['seed']}", record))
        for number, series in readings.items():
            series.append(station_series(record.stations, number))
    sections: list[Section] = [*_overview(findings), contour_charts(panels)]
    for merge in shown:
        sections.append([_history(merge, readings[merge.number]), _diagram(merge, readings[merge.number])])
        if merge.breakdowns:
            sections.append(_seed_by_seed(merge))
    return sections


def _overview(findings: Findings) -> list[HtmlTable]:
    rows = [(merge.name, figures_in_words(merge)) for merge in findings.merges if merge.breakdowns]
    caption = "Means over the seeds in which the merge broke down, ± their 95 % intervals. Flows are of all lanes."
    cells = [[name, *figures.values()] for name, figures in rows]
    return [HtmlTable("Merges that break down", caption, ["", *rows[0][1]], cells)] if rows else []


def _history(merge: MergeDiagnosis, readings: list[pd.DataFrame]) -> Chart:
    """Of one seed, as breakdowns come at different times and a mean would blur them."""
    at = next((at for at in range(len(readings)) if merge.seeds[at].breakdown.spans), 0)
    breakdown = merge.seeds[at].breakdown
    flow = readings[at]["flow", "downstream"].rolling(_SMOOTHING, center=True, min_periods=1).mean()
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 0}, "layer": "below"}
    shapes = [{**band, "x0": start / 60, "x1": end / 60, "fillcolor": "#fbe9dc"} for start, end in breakdown.spans]
    shapes += level(breakdown.capacity, "capacity") + level(breakdown.discharge, "queue discharge")
    look = _FLOWING._replace(label=f"Seed {merge.seeds[at].seed}")
    caption = "Past the merge, as a mean over two minutes." + (" Shaded: its jam." if breakdown.spans else "")
    return Chart(f"{merge.name}: flow", caption, over_time([(look, flow)], "Flow (veh/h)", shapes=shapes))


def _diagram(merge: MergeDiagnosis, readings: list[pd.DataFrame]) -> Chart:
    periods = []
    for run, series in zip(merge.seeds, readings, strict=False):
        is_jammed = [any(start < time <= end for start, end in run.breakdown.spans) for time in series.index]
        columns = {"x": series["occupancy", "along"], "y": series["flow", "downstream"], "is_jammed": is_jammed}
        periods.append(pd.DataFrame(columns))
    groups = pd.concat(periods).groupby("is_jammed")
    points = [cloud(_JAMMED if jam else _FLOWING, rows["x"], rows["y"], not jam) for jam, rows in groups]
    shapes = level(merge.over_seeds("capacity").mean, "capacity")
    shapes += level(merge.over_seeds("discharge").mean, "queue discharge")
    layout = {"showlegend": bool(merge.breakdowns), "shapes": shapes}
    plot = figure(points, "Occupancy beside the ramp (%)", "Flow (veh/h)", **layout)
    caption = f"A point for every 30 s, of up to {MOST_SEEDS} seeds."
    return Chart(f"{merge.name}: flow against occupancy", caption, plot)


def _seed_by_seed(merge: MergeDiagnosis) -> HtmlTable:
    header = ["Seed", "Breaks down after (min)", "Capacity (veh/h)", "Queue discharge (veh/h)", "Drop"]
    header += ["Critical occupancy (%)", "Longest jam (m)", "An exit blocked (min)"]
    rows = [
        [
            str(seed),
            *map(format_number, (found.time / 60, found.capacity, found.discharge)),
            percent(found.drop, decimals=1),
            *map(format_number, (found.critical_occupancy, reach.length, reach.exit_blocked / 60)),
        ]
        for seed, found, reach, *_ in merge.seeds
    ]
    return HtmlTable(f"{merge.name}, seed by seed", judge_merge(merge).text, header, rows)
