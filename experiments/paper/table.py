"""The comparison of the policies from the congested start, as numbers, as text and as LaTeX."""

import math
from typing import Any

import pandas as pd

from ...analysis.formatting import UNKNOWN
from .congested import Congested, paired_excess
from .finding import label_of, over_seeds
from .sizes import COARSE
from .travel import PRINTED

# Worst-case messages per τ, in TeX.
FORMULAS = {
    "renewal": "n_c + n_a + c",
    "drr": "m(n_c + n_a)/T_{per} + n_m + c",
    "disdrr": "(n_c + n_a)/T_{per} + n_m + c",
    "dsg": "m(n_c + n_a) + c",
    "greedy": "n_m",
}
# Column groups, each with its columns. The formula comes last.
HEADER = {
    "": ("Policy",),
    "Travel time (min)": ("Ours", "Less DRR", "Paper"),
    "Waiting": ("(veh)",),
    "Queue per ramp": ("Ours", "Paper"),
    "Messages per τ": ("Counted", "Worst", "Formula"),
}
_TEX = str.maketrans({"±": r"$\pm$", "τ": r"$\tau$", "%": r"\%", UNKNOWN: "--", "−": "$-$", "+": "$+$"})


def comparison(runs: Congested) -> pd.DataFrame:
    table = over_seeds(runs.policies, ["policy"], ["travel_time", "waiting", "mean_queue", "messages"])
    policies = table["policy"]
    differences = [paired_excess(runs.of(policy), runs.of("drr"), "travel_time")[:3] for policy in policies]
    table[["less_drr", "less_drr_low", "less_drr_high"]] = differences
    table["worst_case_messages"] = [runs.of(policy)["worst"].mean() for policy in policies]
    table[["paper_travel_time", "paper_mean_queue"]] = [PRINTED.get(name, (math.nan,) * 2) for name in policies]
    return table


def table_caption(runs: Congested) -> str:
    return (
        f"Congested start, {runs.policies['seed'].nunique()} seeds, with 95 % intervals. Travel time is the mean "
        f"over the first {runs.trips:,} trips, and its difference is paired by seed. Waiting counts the vehicles "
        f"still queued when the last of those trips ends, and the queue is the mean over time. "
        f"Tuned is a target occupancy of {runs.target:g} %. Worst is the worst-case formula's value. "
        "The paper's values are those of Pooladsanj, Savla and Ioannou (arXiv 2207.02360), for 4,000 trips."
    )


def cells(table: pd.DataFrame) -> list[list[str]]:
    """The rows under HEADER."""
    return [
        [
            label_of(row["policy"]),
            _estimate(row, "travel_time", ".2f"),
            UNKNOWN if row["policy"] == "drr" else _estimate(row, "less_drr", "+.2f"),
            _number(row["paper_travel_time"], ".1f"),
            _estimate(row, "waiting", ".0f"),
            _estimate(row, "mean_queue", ".1f"),
            _number(row["paper_mean_queue"], ".0f"),
            _number(row["messages"], ".1f"),
            _number(row["worst_case_messages"], ".0f"),
            FORMULAS.get(row["policy"], ""),
        ]
        for row in table.to_dict("records")
    ]


def latex(table: pd.DataFrame, caption: str, is_coarse: bool) -> str:
    """A float across the page, which needs no package."""
    names = [name for group in HEADER.values() for name in group]
    groups = [rf"\multicolumn{{{len(group)}}}{{c}}{{{title.translate(_TEX)}}}" for title, group in HEADER.items()]
    rows = [
        [*(cell.translate(_TEX) for cell in row), f"${formula}$" if formula else "--"]
        for *row, formula in cells(table)
    ]
    warning = f"{COARSE.replace('--', '-{}-')}. " if is_coarse else ""
    lines = [
        r"\begin{table*}",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{warning}{caption.translate(_TEX)}}}",
        r"\label{tab:ramp-metering}",
        rf"\begin{{tabular}}{{l{'r' * (len(names) - 2)}l}}",
        r"\hline",
        *(" & ".join(row) + r" \\" for row in (groups, names)),
        r"\hline",
        *(" & ".join(row) + r" \\" for row in rows),
        r"\hline",
        r"\end{tabular}",
        r"\end{table*}",
    ]
    return "\n".join(lines) + "\n"


def _number(value: float, form: str) -> str:
    return UNKNOWN if math.isnan(value) else format(value, form).replace("-", "−")


def _estimate(row: dict[Any, Any], measure: str, form: str) -> str:
    margin = row[f"{measure}_high"] - row[measure]
    return _number(row[measure], form) + ("" if math.isnan(margin) else f" ± {margin:{form.lstrip('+')}}")
