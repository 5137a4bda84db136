"""Put a page together."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from ...traffic.record import RunRecord
from ..bottlenecks.diagnosis import Findings
from ..bottlenecks.verdict import Verdict, delay_in_words, judge_merge
from ..formatting import format_number
from ..measures.summary import MEASURES
from ..statistics.comparison import compare
from ..style import Look, policy_look
from .attached import attached_sections
from .charts import run_charts
from .merges import diagnosis_sections
from .overview import condense, histories, interval_chart
from .plots import nth_look
from .replay import replay
from .tables import (
    HEADLINES,
    SAFETY,
    all_figures,
    comparison_table,
    headlines,
    paired_tables,
    ramp_table,
    withheld,
)

MOST_COMBINATIONS = 16  # in a sweep's charts
MOST_SEEDS = 10  # in a sweep's charts over time
_MOST_ROWS = 500  # combinations in a sweep's tables
_MOST_FAILURES = 20
_CHARTED = "mean_travel_time", "waiting", "total_time_spent", "longest_wait"
_ROADS = {"ring": "ring road", "straight": "straight road", "network": "corridor"}


def run_page(record: RunRecord, name: str, baseline: RunRecord | None = None) -> str:
    summary, road = record.summary, record.summary["road"]
    engine = "slot model" if summary["engine"] == "slots" else f"SUMO {summary.get('sumo_version') or ''}"
    facts = [
        policy_look(summary["policy"]).label,
        f"{format_number(road['length'])} m {_ROADS.get(road['shape'], road['shape'])}",
        f"{format_number(summary['duration'])} s",
        f"seed {summary['seed']}",
        engine,
    ]
    cause = ": ".join(filter(None, [summary["status"], summary.get("error")]))
    notice = (
        f"This run is incomplete ({cause}). The figures cover its first {format_number(summary['duration'])} s."
    )
    notices = [notice] * (not summary["complete"]) + summary.get("warnings", [])
    if reason := withheld(summary):
        notices.append(f"The comparison with no metering is withheld: {reason}.")
    return _render(
        "run",
        name=name,
        facts=facts,
        notices=list(dict.fromkeys(notices)),
        headlines=headlines(record),
        sections=[
            *paired_tables(summary),
            *(attached_sections(record, baseline) if road["shape"] == "network" else []),
        ],
        replay=replay(record),
        charts=run_charts(record),
        ramps=ramp_table(record),
        figures=all_figures(record),
    )


def diagnosis_page(findings: Findings, verdict: Verdict, records: Iterable[RunRecord], name: str) -> str:
    count = len(findings.seeds)
    return _render(
        "diagnosis",
        name=name,
        facts=["No metering", f"{count} seed{'s' * (count != 1)}"],
        notices=findings.warnings,
        verdict=verdict,
        merges=[(merge.name, judge_merge(merge).text) for merge in findings.merges],
        delay=delay_in_words(findings),
        sections=diagnosis_sections(findings, records),
    )


def sweep_page(
    results: pd.DataFrame,
    keys: Sequence[str],
    load: Callable[[str], RunRecord],
    *,
    name: str,
    facts: Sequence[str],
    failures: Sequence[str],
    warnings: Sequence[str] = (),
) -> str:
    """`results` is as a sweep's results.csv, and `load` reads the run that its `run` column names."""
    groups = [rows for _, rows in results.groupby(list(keys), sort=False)] if keys else [results]
    shown = groups[:MOST_COMBINATIONS]
    looks = [_look(rows[list(keys)].astype(str).iloc[0].tolist(), keys, at) for at, rows in enumerate(shown)]
    condensed = (condense(look, map(load, _complete(rows))) for look, rows in zip(looks, shown, strict=True))
    combinations = [each for each in condensed if each]
    comparison = compare(pd.concat(groups[:_MOST_ROWS]), keys, list(MEASURES))
    caption = "Means over seeds, ± their 95 % intervals."
    if keys:
        caption += (
            f" Below each is its difference from {keys[0]} = {results[keys[0]].iloc[0]}, paired by seed:"
            " in bold where the interval leaves out zero."
        )
    charts = [interval_chart(comparison, measure, looks) for measure in _CHARTED]
    charts += histories(combinations, min(results["seed"].nunique(), MOST_SEEDS))
    traffic = [measure for measure in MEASURES if measure not in (*HEADLINES, *SAFETY)]
    return _render(
        "sweep",
        name=name,
        facts=facts,
        notices=[*_notices(results, len(groups), failures), *warnings],
        comparison=comparison_table(comparison, keys, HEADLINES, "Comparison", caption),
        charts=charts if combinations else [],
        combinations=combinations,
        traffic=comparison_table(comparison, keys, traffic, "Traffic"),
        safety=comparison_table(comparison, keys, SAFETY, "Safety"),
    )


def _complete(rows: pd.DataFrame) -> Iterable[str]:
    return rows["run"][rows["status"] == "complete"].head(MOST_SEEDS)


def _look(values: Sequence[str], keys: Sequence[str], index: int) -> Look:
    if list(keys) == ["policy.name"]:
        return policy_look(values[0])
    named = dict(zip(keys, values, strict=True))
    policy = policy_look(named.pop("policy.name")) if "policy.name" in named else None
    parts = [f"{key.rpartition('.')[2]} {value}" for key, value in named.items()]
    look = nth_look(", ".join([policy.label, *parts] if policy else parts) or "All runs", index)
    return look._replace(colour=policy.colour) if policy else look


def _notices(results: pd.DataFrame, combinations: int, failures: Sequence[str]) -> list[str]:
    notices = [f"Failed, and left out: {failure}" for failure in failures[:_MOST_FAILURES]]
    if len(failures) > _MOST_FAILURES:
        notices.append(f"{len(failures)} runs failed in all; results.csv lists them.")
    if missing := (results["status"] == "missing").sum():
        notices.append(f"This sweep is incomplete: {missing} of its {len(results)} runs have yet to be made.")
    if combinations > MOST_COMBINATIONS:
        tables = f", and tables the first {_MOST_ROWS}" * (combinations > _MOST_ROWS)
        notices.append(f"Of {combinations} combinations, charts show the first {MOST_COMBINATIONS}{tables}.")
    return notices


def _render(template: str, **content: Any) -> str:
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template(f"{template}.html.jinja").render(plotly=get_plotlyjs(), **content)
