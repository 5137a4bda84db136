"""The charts that set a sweep's combinations side by side."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from ...traffic.record import RunRecord
from ..formatting import title, unit_of
from ..measures.summary import MEASURES
from ..style import Look
from .charts import run_charts
from .contours import contour_charts
from .plots import Chart, figure, marker, numbers, over_time, text, tick


class Combination(NamedTuple):
    """What a page keeps of one combination's runs."""

    look: Look
    seed: int  # of the run in `charts`
    charts: list[Chart]
    queue: pd.Series  # over all ramps; the mean over seeds
    flow: pd.Series


def condense(look: Look, records: Iterable[RunRecord]) -> Combination | None:
    """Only one record is in memory at a time."""
    first, queues, flows = None, [], []
    for record in records:
        first = first or (record.summary["seed"], _charts_of(record))
        queues.append(record.queues.groupby("time")["queue"].sum())
        flows.append(record.flows.groupby("time")["flow"].mean())
    return first and Combination(look, *first, _while_all_last(queues), _while_all_last(flows))


def _charts_of(record: RunRecord) -> list[Chart]:
    contours = [] if record.speeds.empty else contour_charts([("", record)])[:1]
    return contours + run_charts(record)


def _while_all_last(series: Sequence[pd.Series]) -> pd.Series:
    return pd.concat(series, axis=1, join="inner").mean(axis=1)


def histories(combinations: Sequence[Combination], seeds: int) -> list[Chart]:
    over = f"the mean of the first {seeds} seeds" if seeds > 1 else "one seed"
    queues = over_time([(each.look, each.queue) for each in combinations], "Total queue (veh)")
    flows = over_time([(each.look, each.flow) for each in combinations], "Flow (veh/h)")
    return [
        Chart("Queues", f"Vehicles waiting at all meters: {over}.", queues),
        Chart("Flow", f"Just past the merges, on average: {over}.", flows),
    ]


def interval_chart(comparison: pd.DataFrame, measure: str, looks: Sequence[Look]) -> Chart:
    """`looks` has one entry for each of the first combinations."""
    rows = comparison.loc[comparison["measure"] == measure].to_dict("records")
    size = unit_of(measure)[1]
    points = [
        {
            "x": numbers([row["mean"] / size], 3),
            "y": [at],
            "name": text(look.label),
            "mode": "markers",
            "marker": marker(look),
            "error_x": {
                "array": numbers([(row["high"] - row["mean"]) / size], 3),
                "color": look.colour,
                "thickness": 1.4,
            },
            "hoverinfo": "x+name",
        }
        for at, (look, row) in enumerate(zip(looks, rows, strict=False))
    ]
    ticks = [tick(look.label) for look in looks]
    yaxis = {"tickvals": list(range(len(looks))), "ticktext": ticks, "range": [len(looks) - 0.5, -0.5]}
    axes = {"xaxis": {"rangemode": "tozero"}, "yaxis": yaxis, "height": 110 + 28 * len(looks)}
    plot = figure(points, title(measure), "", showlegend=False, **axes)
    return Chart(MEASURES[measure][0], "The mean over seeds, and its 95 % interval.", plot)
