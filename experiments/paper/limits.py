"""Experiments 1 and 3: how much demand the policies carry."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...analysis.statistics.comparison import Interval
from .claims import SLOT_TOLERANCE, Claim, Range, between, least_of, near
from .finding import GUIDE, Finding, label_of, legend_below, panels, style_of
from .slot_runs import REGIONS

_RAMPS = {"ring": "Long ramps", "ring-short": "Ramp 2 short"}
_DOTS: dict[str, dict[str, Any]] = {"renewal": {"mfc": "none", "mew": 0.6}, "drr": {"ms": 2}}  # they overlap
_REGION_CLAIMS = (
    "With long ramps, queues are bounded wherever λ₁ < 0.75 and 0.8λ₁ + λ₂ < 1, the outer bound",
    "With ramp 2 short, Renewal keeps them bounded wherever λ₁ < 0.75 and 1.6λ₁ + λ₂ < 1",
    "With ramp 2 short, DRR keeps them bounded wherever 1.6λ₁ + 2λ₂ < 1",
)
# λ on the short ring, as the paper prints it: Greedy's from simulation, the others as inner bounds.
_PRINTED = {"greedy": 0.44, "drr": 0.33, "renewal": 0.5}


def stable_regions(regions: pd.DataFrame) -> Finding:
    claims = []
    for (scenario, policy, bound), statement in zip(REGIONS, _REGION_CLAIMS, strict=True):
        rows = regions.loc[(regions["scenario"] == scenario) & (regions["policy"] == policy)]
        reach = rows.assign(reach=np.hypot(rows["rate_1"], rows["rate_2"]))
        rays = reach.set_index(["angle", "edge"])["reach"].unstack()
        ratios = rays[["simulated", "low", "high"]].div(rays[bound], axis=0)
        least = least_of(between(*ray) for ray in ratios.itertuples(index=False))
        quantity = "Simulated edge ÷ that bound, on the worst ray"
        claims.append(Claim(statement, quantity, least, Range(1 - SLOT_TOLERANCE)))
    caption = (
        "Slot model, λ₃ = 0.5, DRR at cycle 13. Markers are the simulated edge of the stable region, sought along "
        "rays from the origin. Lines are the bounds on the same rays, so they cut the corners."
    )
    return Finding(1, "stable-regions", "Stable regions", caption, regions, _draw_regions, claims)


def _draw_regions(figure: Figure, data: pd.DataFrame) -> None:
    both = dict(zip(_RAMPS, panels(figure, 1, 2.7, ncols=2, sharey=True), strict=True))
    for scenario, policy, bound in REGIONS:
        axes, label = both[scenario], label_of(policy)
        rows = data.loc[(data["scenario"] == scenario) & (data["policy"] == policy)]
        edges = {edge: (points["rate_1"], points["rate_2"]) for edge, points in rows.groupby("edge")}
        axes.plot(*edges["outer"], label="Outer bound", **GUIDE)
        if bound != "outer":
            axes.plot(*edges[bound], **style_of(policy, marker="", label=f"{label}, inner bound"))
        dots = style_of(policy, linestyle="", label=f"{label}, simulated", clip_on=False, zorder=3)
        axes.plot(*edges["simulated"], **dots, **_DOTS[policy])
        axes.set(title=_RAMPS[scenario], xlabel="$λ_1$ (veh per τ)", xlim=(0, 0.8), ylim=(0, 1.03))
    both["ring"].set(ylabel="$λ_2$ (veh per τ)")
    legend_below(figure, 2)


def found_throughput(throughputs: pd.DataFrame, scenario: str, policy: str) -> Interval:
    return between(*throughputs.set_index(["scenario", "policy"])[["rate", "low", "high"]].T[scenario, policy])


def short_throughput(throughputs: pd.DataFrame) -> Finding:
    data = throughputs.loc[throughputs["scenario"] == "ring-short"].drop(columns="scenario")
    data = data.assign(printed=data["policy"].map(_PRINTED))
    claims = []
    for policy, printed in _PRINTED.items():
        label, found = label_of(policy), found_throughput(throughputs, "ring-short", policy)
        if policy == "greedy":
            statement, required = f"{label}'s throughput is {printed}", near(printed, SLOT_TOLERANCE)
        else:
            statement, required = f"{label}'s throughput is at least {printed}", Range(printed)
        claims.append(Claim(statement, "Largest λ with bounded queues (veh per τ)", found, required))
    caption = (
        "Slot model, ramp 2 short, equal rates, DRR at cycle 13. The paper prints a simulated value for Greedy, "
        "and inner bounds for the other two that differ from what its formulas give."
    )
    return Finding(3, "throughput", "Throughput with a short ramp", caption, data, _draw_throughput, claims)


def _draw_throughput(figure: Figure, data: pd.DataFrame) -> None:
    (axes,) = panels(figure, 1, 2.1)
    styles = [style_of(policy) for policy in data["policy"]]
    labels = [style["label"] for style in styles]
    errors = data["rate"] - data["low"], data["high"] - data["rate"]
    axes.barh(labels, data["rate"], 0.55, xerr=errors, color=[style["color"] for style in styles])
    for place, rate in enumerate(data["rate"]):
        axes.text(0.01, place, f"{rate:.3f}", va="center", bbox={"fc": "white", "ec": "none", "pad": 1.5})
    marks = {"linestyle": "", "color": "black", "mfc": "white", "markersize": 5}
    axes.plot(data["printed"], labels, marker="o", label="Printed in the paper", **marks)
    axes.plot(data["inner"], labels, marker=">", label="Inner bound by formula", **marks)
    axes.axvline(data["outer"].iloc[0], label="Outer bound", **GUIDE)
    axes.set(xlabel="Throughput λ (veh per τ at each ramp)", xlim=(0, 0.6))
    axes.yaxis.set_inverted(True)
    axes.yaxis.grid(False)
    legend_below(figure, 2)
