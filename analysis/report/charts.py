"""The charts of one run."""

import math

import numpy as np
import pandas as pd

from ...traffic.record import RunRecord
from ..measures.flow import flow_over_time
from ..measures.queues import hold_shares, queue_lengths, queue_statistics
from ..measures.ramps import ramp_name, ramp_numbers, ramp_outline
from ..style import PALETTE, Look
from .contours import MOST_CELLS
from .plots import Chart, figure, level, nth_look, numbers, over_time, speed_scale, text

MOST_RAMPS = 7  # lines in a chart
MOST_SIGNALS = 6
_LEAST_CELL = 40.0  # m: longer than the spacing at capacity, so that a full road shows no holes
_SIGNALS = {
    "g": "Pause between releases, g (s)",
    "X": "Disturbance, X",
    "f": "Extra gap, f (m)",
    "r": "Metering rate, r (veh/h)",
    "occupancy": "Occupancy (%)",
}
_CONDITIONS = {
    "quota": "quota spent",
    "merge": "no safe gap at the merge",
    "leader": "too close to its leader",
    "pause": "pausing",
    "extra_gap": "no gap with room to spare",
    "rate": "metering rate",
    "safety_filter": "safety filter",
    "ramp_full": "no room on the ramp",
    "ring_full": "no room on the ring",
    "slot_clock": "not a release time",
    "not_at_line": "not yet at the stop line",
}
_NO_CHOICE = {"not_at_line": {"color": "#b8bec6"}}  # grey, as it is not the policy that holds the ramp


def run_charts(record: RunRecord) -> list[Chart]:
    longest = queue_statistics(record)["mean"].fillna(0).nlargest(MOST_RAMPS).index
    ramps = [number for number in ramp_numbers(record) if number in longest]
    names = {number: ramp_name(ramp_outline(record, number)) for number in ramps}
    # Dashes would only blur lines as jagged as these.
    looks = {number: nth_look(names[number], at)._replace(line="-") for at, number in enumerate(ramps)}
    which = f" Shown: the {MOST_RAMPS} ramps with the longest queues." * (len(ramp_numbers(record)) > MOST_RAMPS)
    return [
        *([_time_space(record)] if record.speeds.empty else []),  # or else there are contours of all lanes
        _queues(record, looks, which),
        _flows(record, looks, which),
        _holds(record),
        *_signals(record, looks),
    ]


def _lines(table: pd.DataFrame, looks: dict[int, Look]) -> list[tuple[Look, pd.Series]]:
    return [(look, table[number]) for number, look in looks.items() if number in table]


def _queues(record: RunRecord, looks: dict[int, Look], which: str) -> Chart:
    if record.queues.empty:
        return Chart("Queues", "The run recorded no queues.")
    lines = _lines(queue_lengths(record), looks)
    return Chart("Queues", f"Vehicles waiting at each meter.{which}", over_time(lines, "Queue (veh)"))


def _flows(record: RunRecord, looks: dict[int, Look], which: str) -> Chart:
    if record.flows.empty:
        return Chart("Flow", "The run recorded no flow, which takes a whole minute.")
    capacity = record.summary["road"]["capacity"]
    top = 1.12 * max(capacity or 1, record.flows["flow"].fillna(0).max())  # with room for the line's label
    layout = {"shapes": level(capacity, "capacity"), "yaxis": {"range": [0, float(top)]}}
    lines = over_time(_lines(flow_over_time(record), looks), "Flow (veh/h)", **layout)
    return Chart("Flow", f"Just past each merge, minute by minute.{which}", lines)


def _holds(record: RunRecord) -> Chart:
    heading, shares = "What held each ramp back", hold_shares(record)
    if not shares.to_numpy().any():
        return Chart(heading, "No ramp was held back.")
    patterns = [{"shape": shape, "fillmode": "overlay", "fgcolor": "white"} for shape in ("", *"/.\\x-")]
    bars = [
        {
            "type": "bar",
            "x": [str(number) for number in shares.index],
            "y": numbers(100 * shares[name]),
            "name": text(_CONDITIONS.get(name, name)),
            "marker": _NO_CHOICE.get(name)
            or {"color": PALETTE[at % len(PALETTE)], "pattern": patterns[at % len(patterns)]},
        }
        for at, name in enumerate(dict.fromkeys([*_CONDITIONS, *sorted(shares.columns)]))  # a fixed look for each
        if name in shares and shares[name].any()
    ]
    layout = {"bargap": 0.35, "showlegend": True, "xaxis": {"type": "category"}}
    caption = "Slot steps in which a condition was the first to refuse a waiting vehicle."
    return Chart(heading, caption, figure(bars, "On-ramp", "Share of all steps (%)", **layout))


def _signals(record: RunRecord, looks: dict[int, Look]) -> list[Chart]:
    charts = []
    for name in record.signals["signal"].unique()[:MOST_SIGNALS]:
        rows = record.signals.loc[record.signals["signal"] == name]
        if not rows["value"].any():
            charts.append(Chart(f"Policy signal: {name}", "It stayed at 0 throughout."))
            continue
        shared = rows.loc[rows["on_ramp"].isna()].set_index("time")["value"]
        lines = _lines(rows.pivot_table("value", "time", "on_ramp"), looks)
        lines += [(Look("All ramps", "#333333", "-", "o"), shared)] * (not shared.empty)
        plot = over_time(lines, _SIGNALS.get(name, str(name)))
        charts.append(Chart(f"Policy signal: {name}", "As the policy had it after each update.", plot))
    return charts or [Chart("Policy signals", "The run recorded no signals.")]


def _time_space(record: RunRecord) -> Chart:
    heading, road = "Time-space diagram", record.summary["road"]
    samples = record.trajectories.loc[record.trajectories["on_ramp"].isna()].dropna(subset=["position", "speed"])
    if samples.empty:
        return Chart(heading, "The run recorded no trajectories.")
    # Whole numbers of sampled instants to a column, or some columns would be emptier than others.
    instants, instant_of = np.unique(samples["time"], return_inverse=True)
    stride = math.ceil(len(instants) / MOST_CELLS[0])
    cells = int(np.clip(road["length"] // _LEAST_CELL, 1, MOST_CELLS[1]))
    cell = road["length"] / cells
    rows = np.clip(samples["position"] // cell, 0, cells - 1).astype(int)
    speeds = samples["speed"].groupby([rows, instant_of // stride]).mean().unstack().reindex(range(cells))
    heatmap = {
        "type": "heatmap",
        "x": numbers(pd.Series(instants).groupby(np.arange(len(instants)) // stride).mean() / 60, 3),
        "y": numbers((np.arange(cells) + 0.5) * cell, 1),
        "z": numbers(speeds, 1),
        "zmin": 0,
        "zmax": road["free_speed"],
        **speed_scale(),
        "hoverongaps": False,
        "hovertemplate": "%{x:.1f} min, %{y:.0f} m: %{z} m/s<extra></extra>",
    }
    merges = [line for ramp in road["on_ramps"] for line in level(ramp["position"], f"ramp {ramp['number']}")]
    axes = {"xaxis": {"showgrid": False}, "yaxis": {"showgrid": False, "range": [0, road["length"]]}}
    plot = figure([heatmap], "Time (min)", "Position (m)", shapes=merges if len(merges) <= 12 else [], **axes)
    where = "in the lane beside the ramps, near each merge" if road["shape"] == "network" else "on the mainline"
    return Chart(heading, f"Mean speed {where}. White: no vehicle was sampled there.", plot, is_wide=True)
