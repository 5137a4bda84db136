"""Experiments 6 and 10: the return to free flow, and the flow past a merge."""

import pandas as pd
from matplotlib.figure import Figure

from ...analysis.bottlenecks.drop import capacity_drop
from ...analysis.formatting import with_interval
from ...analysis.measures.flow import flow_over_time, time_to_free_flow
from ...analysis.statistics.comparison import mean_interval, pair_seeds
from ..sweeps.folder import Sweep
from .claims import SLOT_TOLERANCE, SUMO_TOLERANCE, Claim, Range, counted, near
from .finding import GUIDE, Finding, legend_below, over_seeds, panels, style_of
from .sumo_runs import AMPLE_RATE, RANDOM_VEHICLES, SHORT_RAMP, setup_of

_PRINTED_RATIO = 1.15  # Safe-ALINEA's drop over DRR's


def random_starts(study: Sweep) -> Finding:
    curves, times = [], []
    for record in study.records():
        samples = record.trajectories
        following = (samples["mode"] == "safety").groupby(samples["time"]).sum().reset_index(name="in_safety_mode")
        times.append(time_to_free_flow(record))
        curves.append(following.assign(seed=record.summary["seed"], free_flow_since=times[-1]))
    reached = mean_interval(times)
    claim = Claim(
        "Greedy reaches free flow from every random safe start",
        f"Starts that end in free flow, of {len(times)}",
        counted(reached.samples),
        Range(len(times) - 1),
        f"after {with_interval(*reached[:3])} s",
    )
    caption = (
        f"Greedy, long ramps, λ = 0.5, from {RANDOM_VEHICLES} vehicles at random safe places and speeds. "
        f"A line for each start; a marker where the free flow begins that lasts to the end of the run, "
        f"at {study.results['duration'].max():,.0f} s."
    )
    return Finding(6, "free-flow", "From random starts", caption, pd.concat(curves), _draw_starts, [claim])


def _draw_starts(figure: Figure, data: pd.DataFrame) -> None:
    (axes,) = panels(figure, 1, 2.3)
    style, times = style_of("greedy"), data.groupby("seed")["free_flow_since"].first()
    for _, rows in data.groupby("seed"):
        axes.plot(rows["time"], rows["in_safety_mode"], "-", color=style["color"], lw=0.7, label=style["label"])
    axes.plot(times, 0 * times, "kv", mfc="white", clip_on=False, zorder=3, label="Free flow from here on")
    end = 1.2 * times.max() if times.notna().all() else data["time"].max()
    axes.set(xlabel="Time (s)", ylabel="In safety mode (veh)", xlim=(0, max(end, 1)), ylim=(0, None))
    legend_below(figure, 2)


def merge_flow(short: Sweep, ample: Sweep) -> Finding:
    idle = setup_of("ring-capacity").start.idle
    curves, drops = [], []
    for ramps, study in ("short", short), ("long", ample):
        for record in study.records():
            capacity, flow, drop = capacity_drop(record, SHORT_RAMP, start=idle)
            case = {"ramps": ramps, "policy": record.summary["policy"], "capacity": capacity}
            curves.append(flow_over_time(record)[SHORT_RAMP].reset_index(name="flow").assign(**case))
            waiting = record.summary["waiting"]
            drops.append({**case, "seed": record.summary["seed"], "flow": flow, "drop": drop, "waiting": waiting})
    data = over_seeds(pd.concat(curves), ["ramps", "policy", "capacity", "time"], ["flow"])
    caption = (
        f"A full ring at the free-flow speed, which nobody enters or leaves for {idle / 60:g} minutes; the drop "
        f"is the mean after that. Above, λ = 0.455 and cycle 13: that demand fills only 82 % of the link, which "
        f"accounts for most of the drop. Below, λ = {AMPLE_RATE} and cycle 1. Flow is counted "
        "by the minute, and bands are 95 % intervals over the seeds."
    )
    return Finding(10, "flow", "Flow past ramp 2", caption, data, _draw_flows, _drop_claims(pd.DataFrame(drops)))


def _drop_claims(drops: pd.DataFrame) -> list[Claim]:
    runs = {case: rows.set_index("seed", drop=False) for case, rows in drops.groupby(["ramps", "policy"])}
    drr, alinea, ample = runs["short", "drr"], runs["short", "safe-alinea"], runs["long", "drr"]
    return [
        *(
            Claim(
                f"With ramp 2 short, {label}'s flow drops below capacity",
                "Drop (% of capacity)",
                mean_interval(100 * rows["drop"]),
                remark=f"{rows['flow'].mean():,.0f} veh/h, {rows['waiting'].mean():,.0f} waiting at the end",
            )
            for label, rows in (("DRR", drr), ("Safe-ALINEA", alinea))
        ),
        Claim(
            "Safe-ALINEA's drop is the worse",
            "Its drop less DRR's (% of capacity)",
            mean_interval(100 * pair_seeds(alinea, drr, ["drop"])[0]["drop"]),
        ),
        Claim(
            "It is about 15 % worse",
            "Its drop ÷ DRR's",
            mean_interval(alinea["drop"] / drr["drop"]),
            near(_PRINTED_RATIO, SUMO_TOLERANCE),
        ),
        Claim(
            "With long ramps, cycle 1 and enough demand, DRR has no drop",
            "Flow (% of capacity)",
            mean_interval(100 * (1 - ample["drop"])),
            near(100, SLOT_TOLERANCE),
        ),
    ]


def _draw_flows(figure: Figure, data: pd.DataFrame) -> None:
    stack = panels(figure, 2, 3.4, sharex=True, sharey=True)
    for axes, (ramps, cases) in zip(stack, data.groupby("ramps", sort=False), strict=True):
        for policy, rows in cases.groupby("policy"):
            style, minutes = style_of(str(policy)), rows["time"] / 60
            axes.plot(minutes, rows["flow"], markevery=2, **style)
            axes.fill_between(minutes, rows["flow_low"], rows["flow_high"], color=style["color"], alpha=0.15, lw=0)
        axes.axhline(cases["capacity"].iloc[0], label="Capacity", **GUIDE)
        axes.set(title="Ramp 2 short" if ramps == "short" else "Long ramps, ample demand", ylabel="Flow (veh/h)")
    stack[-1].set(xlabel="Time (min)", xlim=(0, None))
    legend_below(figure, 3)
