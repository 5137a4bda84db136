"""Experiments 7 and 8: travel times from the congested start. Each stands beside the vehicles still waiting."""

from collections.abc import Sequence
from itertools import pairwise

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .claims import SUMO_TOLERANCE, Claim, least_of, near
from .congested import Congested, paired_excess
from .finding import TUNED, Finding, error_bars, label_of, legend_below, over_seeds, panels, style_of

# The paper's TTT_4000 in minutes, and its mean queue per ramp.
PRINTED = {
    "renewal": (1.9, 156),
    "drr": (1.6, 8),
    "disdrr": (1.8, 15),
    "dsg": (1.5, 9),
    "greedy": (1.5, 14),
    "safe-alinea": (6.4, 677),
}
_ADAPTIVE = "renewal", "drr", "disdrr", "dsg"
_MEASURES = "travel_time", "waiting"


def travel_times(runs: Congested) -> Finding:
    groups = runs.curves.groupby(["policy", "trips"], sort=False)
    data = groups.agg(
        seeds=("seed", "size"),
        travel_time=("travel_time", "mean"),
        travel_time_sd=("travel_time", "std"),
        waiting=("waiting", "mean"),
        waiting_sd=("waiting", "std"),
    ).reset_index()
    data = data.loc[data["seeds"] == runs.curves["seed"].nunique()]
    claims = [
        _beats(runs, "Renewal, DRR, DisDRR and DSG each beat Safe-ALINEA", _ADAPTIVE, "safe-alinea"),
        _beats(runs, "Greedy beats Safe-ALINEA", ("greedy",), "safe-alinea"),
        Claim(
            "Greedy's queues keep growing",
            "Slope of the total queue in the run's second half (veh/h)",
            runs.mean("greedy", "queue_growth"),
        ),
    ]
    for policy, (minutes, _) in PRINTED.items():
        statement, measured = f"{label_of(policy)} takes {minutes} min", runs.mean(policy, "travel_time")
        quantity, required = f"TTT over {runs.trips:,} trips (min)", near(minutes, SUMO_TOLERANCE)
        claims.append(Claim(statement, quantity, measured, required, _waiting(runs, policy)))
    for policy, (_, queue) in PRINTED.items():
        statement, measured = f"{label_of(policy)}'s mean queue is {queue}", runs.mean(policy, "mean_queue")
        claims.append(Claim(statement, "Mean queue per ramp (veh)", measured, near(queue, SUMO_TOLERANCE)))
    caption = (
        "Congested start, ramp 2 short, λ = 0.455, cycle 13. TTT is the mean time from joining a queue to leaving "
        "the road, over the first n trips to finish. Bands are one standard deviation over the seeds."
    )
    return Finding(7, "travel-time", "Travel time from a congested start", caption, data, _draw_curves, claims)


def _draw_curves(figure: Figure, data: pd.DataFrame) -> None:
    stack = _travel_panels(figure, 4.6, "Trips finished, n")
    for place, (policy, rows) in enumerate(data.groupby("policy", sort=False)):
        style = style_of(str(policy))
        for axes, measure in zip(stack, _MEASURES, strict=True):
            mean, spread = rows[measure], rows[f"{measure}_sd"]
            axes.plot(rows["trips"], mean, markevery=(2 * place + 2, 16), **style)
            axes.fill_between(rows["trips"], mean - spread, mean + spread, color=style["color"], alpha=0.12, lw=0)
    stack[1].set(xlim=(0, None), ylim=(0, None))
    legend_below(figure, 3)


def target_occupancy(runs: Congested) -> Finding:
    data = over_seeds(runs.targets, ["target_occupancy"], _MEASURES)
    data = data.assign(chosen=data["target_occupancy"] == runs.target)
    claim = _beats(runs, "Our addition: those four also beat Safe-ALINEA when it is tuned", _ADAPTIVE, TUNED)
    caption = (
        f"Safe-ALINEA from the congested start, on the first {runs.targets['seed'].nunique()} of the comparison's "
        f"seeds, with 95 % intervals. The paper's target is 13 %. The least total time spent is at "
        f"{runs.target:g} %, which is used wherever Safe-ALINEA is called tuned."
    )
    return Finding(7, "target-occupancy", "Safe-ALINEA, tuned", caption, data, _draw_targets, [claim])


def _draw_targets(figure: Figure, data: pd.DataFrame) -> None:
    chosen = data.loc[data["chosen"]]
    for axes, measure in zip(_travel_panels(figure, 3.2, "Target occupancy (%)"), _MEASURES, strict=True):
        error_bars(axes, data["target_occupancy"], data, measure, **style_of("safe-alinea"))
        axes.plot(chosen["target_occupancy"], chosen[measure], "ko", mfc="none", markersize=8, label="Chosen")
        axes.set(ylim=(0, None))
    legend_below(figure, 2)


def penetration(runs: Congested) -> Finding:
    baselines = runs.policies.loc[runs.policies["policy"].isin(["safe-alinea", TUNED])]
    tables = [
        over_seeds(runs.shares.assign(policy="drr"), ["policy", "connected"], _MEASURES),
        over_seeds(baselines, ["policy"], _MEASURES),
    ]
    shares = sorted(set(runs.shares["connected"]))
    by_share = {share: runs.shares.loc[runs.shares["connected"] == share] for share in shares}
    waiting = runs.shares.groupby("connected")["waiting"].mean()
    rises = (paired_excess(by_share[fewer], by_share[more], "travel_time") for fewer, more in pairwise(shares))
    claims = [
        Claim(
            "DRR gets worse as fewer vehicles are connected",
            "Least rise in TTT from one share to the next lower (min)",
            least_of(rises),
            remark="waiting, from the highest share down: " + "; ".join(f"{it:,.0f}" for it in waiting[::-1]),
        ),
        Claim(
            "DRR beats Safe-ALINEA even when few are connected",
            f"Safe-ALINEA's TTT less DRR's at {100 * shares[0]:g} % (min)",
            paired_excess(runs.of("safe-alinea"), by_share[shares[0]], "travel_time"),
            remark=f"{_waiting(runs, 'safe-alinea')} against {waiting[shares[0]]:,.0f}",
        ),
    ]
    caption = (
        f"Congested start, TTT over {runs.trips:,} trips, with 95 % intervals. Safe-ALINEA uses roadside sensors, "
        "so the share does not concern it."
    )
    return Finding(8, "penetration", "Penetration", caption, pd.concat(tables), _draw_shares, claims)


def _draw_shares(figure: Figure, data: pd.DataFrame) -> None:
    for axes, measure in zip(_travel_panels(figure, 3.4, "Connected vehicles (%)"), _MEASURES, strict=True):
        for policy, rows in data.groupby("policy", sort=False):
            style = style_of(str(policy))
            if policy == "drr":
                error_bars(axes, 100 * rows["connected"], rows, measure, zorder=3, **style)
                continue
            mean, low, high = rows[[measure, f"{measure}_low", f"{measure}_high"]].iloc[0]
            axes.plot([0, 100], [mean, mean], **style)
            axes.fill_between([0, 100], low, high, color=style["color"], alpha=0.12, lw=0)
        axes.set(ylim=(0, None))
    legend_below(figure, 3)


def _travel_panels(figure: Figure, height: float, xlabel: str) -> list[Axes]:
    top, bottom = panels(figure, 2, height, sharex=True, height_ratios=(3, 2))
    top.set(ylabel="Travel time, TTT (min)")
    bottom.set(xlabel=xlabel, ylabel="Waiting (veh)")
    figure.align_ylabels()
    return [top, bottom]


def _beats(runs: Congested, statement: str, policies: Sequence[str], baseline: str) -> Claim:
    leads = (paired_excess(runs.of(baseline), runs.of(policy), "travel_time") for policy in policies)
    rival = "that of the slowest of them" if len(policies) > 1 else f"{label_of(policies[0])}'s"
    waiting = "; ".join(f"{runs.mean(policy, 'waiting').mean:,.0f}" for policy in policies)
    remark = f"{_waiting(runs, baseline)} against {waiting}"
    return Claim(statement, f"Safe-ALINEA's TTT less {rival} (min)", least_of(leads), remark=remark)


def _waiting(runs: Congested, policy: str) -> str:
    return f"{runs.mean(policy, 'waiting').mean:,.0f} waiting"
