"""The figures and tables of a page, as text."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ...traffic.record import RunRecord
from ..formatting import UNKNOWN, format_number, mean_and_difference, percent, shown, title, unit_of
from ..measures.queues import queue_statistics
from ..measures.summary import MEASURES, measure
from ..style import policy_look

HEADLINES = "mean_travel_time", "waiting", "total_time_spent", "completed", "longest_wait", "collisions"
SAFETY = tuple(name for name in MEASURES if name.startswith(("teleports", "safety_", "least_ttc_", "unsafe_")))
_FAULTS = "collisions", "teleports"
_AGAINST_BASELINE = "mean_travel_time", "waiting", "total_time_spent", "completed", *_FAULTS
_PAIRED = ("baseline", "comparison", "no metering"), ("as_is", "comparison_with_as_is", "your own meters")


class Headline(NamedTuple):
    name: str
    value: str
    unit: str
    is_alarming: bool


class Cell(NamedTuple):
    text: str
    detail: str = ""
    is_marked: bool = False


class HtmlTable(NamedTuple):
    heading: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    labels: int = 1  # leading columns that hold text


def headlines(record: RunRecord) -> list[Headline]:
    values = measure(record)
    return [
        Headline(
            MEASURES[name][0], shown(name, values[name]), unit_of(name)[0], name in _FAULTS and bool(values[name])
        )
        for name in HEADLINES
    ]


def withheld(summary: Mapping[str, Any], comparison: str = "comparison") -> str | None:
    """Why the run may not be compared with its baseline."""
    return (summary.get(comparison) or {}).get("withheld")


def paired_tables(summary: Mapping[str, Any]) -> list[HtmlTable]:
    """The run against each of the runs that were made beside it."""
    return [
        _paired_table(summary, summary[key], name, withheld(summary, comparison))
        for key, comparison, name in _PAIRED
        if isinstance(summary.get(key), dict)
    ]


def _paired_table(
    summary: Mapping[str, Any], other: Mapping[str, Any], label: str, reason: str | None
) -> HtmlTable:
    rows = []
    for name in _AGAINST_BASELINE:
        ours, theirs = summary.get(name), other.get(name)
        change = ours - theirs if isinstance(ours, int | float) and isinstance(theirs, int | float) else None
        share = percent(change / theirs, "+", 1) if change and theirs else ""
        difference = [] if reason else [Cell(shown(name, change, "+"), share)]
        rows.append([Cell(title(name)), Cell(shown(name, theirs)), Cell(shown(name, ours)), *difference])
    header = ["", label.capitalize(), policy_look(summary["policy"]).label]
    if reason:
        return HtmlTable(f"Beside {label}", f"The comparison is withheld: {reason}.", header, rows)
    caption = f"The same demand and seed with {label}. One seed is no proof: a sweep gives intervals."
    return HtmlTable(f"Against {label}", caption, [*header, "Difference"], rows)


def ramp_table(record: RunRecord) -> HtmlTable:
    ramps, statistics = record.summary["road"]["on_ramps"], queue_statistics(record)
    labels = {
        key.capitalize(): [ramp.get(key) for ramp in ramps]
        for key in ("number", "name", "edge", "junction", "signal")
        if any(key in ramp for ramp in ramps)
    }
    figures = {
        "Position (m)": [ramp["position"] for ramp in ramps],
        "Storage (veh)": [ramp["storage"] for ramp in ramps],
        "Mean queue (veh)": statistics["mean"].tolist(),
        "Longest queue (veh)": statistics["longest"].tolist(),
        "Final queue (veh)": statistics["final"].tolist(),
        "Longest wait (s)": statistics["longest_wait"].tolist(),
        "Time over storage (s)": statistics["time_over_storage"].tolist(),
        **{f"Overrides: {name}": counts for name, counts in (record.summary.get("overrides") or {}).items()},
    }
    figures = {name: values for name, values in figures.items() if not all(map(pd.isna, values))}
    columns = [[Cell(UNKNOWN if value is None else str(value)) for value in values] for values in labels.values()]
    columns += [[Cell(format_number(value)) for value in values] for values in figures.values()]
    return HtmlTable("On-ramps", "", [*labels, *figures], list(zip(*columns, strict=False)), len(labels))


def all_figures(record: RunRecord) -> dict[str, str]:
    return {title(name): shown(name, value) for name, value in measure(record).items()}


def comparison_table(
    comparison: pd.DataFrame, keys: Sequence[str], measures: Sequence[str], heading: str, caption: str = ""
) -> HtmlTable:
    """From `compare`: a row for each combination, and a column for each of `measures` that has any value."""
    known = [name for name in measures if comparison["mean"][comparison["measure"] == name].notna().any()]
    rows: dict[tuple[str, ...], dict[str, Any]] = {}
    for row in comparison.to_dict("records"):
        rows.setdefault(tuple(str(row[key]) for key in keys), {})[row["measure"]] = row
    body = []
    for values, own in rows.items():
        seeds = max(row["seeds"] for row in own.values())
        body.append([*map(Cell, values), Cell(str(seeds)), *(_compared(own[name], seeds) for name in known)])
    return HtmlTable(heading, caption, [*keys, "Seeds", *map(title, known)], body, len(keys))


def _compared(row: Mapping[str, Any], seeds: int) -> Cell:
    mean, change = mean_and_difference(row, seeds)
    return Cell(mean, change, row["difference_low"] > 0 or row["difference_high"] < 0)
