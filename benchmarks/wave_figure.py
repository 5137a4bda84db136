"""The figure of `wave` in docs/evidence.md, from the tables of wave_study.py."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from rampmeter.analysis.style import COLUMN_WIDTH, figure_style, policy_look


def draw(short: pd.DataFrame, roads: pd.DataFrame, file: Path) -> None:
    with figure_style():
        figure = Figure(figsize=(2 * COLUMN_WIDTH, 2.8))
        left, right = figure.subplots(1, 2)
        for policy, rows in short[short["status"].isin(["converged", "imprecise"])].groupby("policy", sort=False):
            look = policy_look(str(policy))
            label = look.label + (", cycle 13" if policy == "fcq" else "")
            left.plot(rows["rate"], rows["value"], c=look.colour, ls=look.line, marker=look.marker, label=label)
        left.set(xlabel="Arrival rate at each ramp, per step", ylabel="Mean total queue", yscale="log")
        left.set_title("ring-short; a line ends before its queues saturate")
        left.legend()

        bounded = roads[~roads["cycle_saturated"] & ~roads["wave_saturated"] & (roads["best_cycle"] > 0)]
        ratio = bounded["wave"] / bounded["best_cycle"]
        right.axhline(1, c="grey", lw=0.6)
        right.scatter(bounded["best_cycle"], ratio, s=12, c=policy_look("wave").colour)
        right.set(xlabel="Mean total queue under the best cycle", ylabel="Wave's queue over that", xscale="log")
        right.set(ylim=(0, 1.1), title="Random roads on which both are bounded")
        for axis in left.yaxis, right.xaxis:
            axis.set_major_formatter("{x:g}")
        figure.savefig(file, dpi=200)
