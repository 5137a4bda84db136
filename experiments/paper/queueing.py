"""Experiments 2, 4 and 5: queues in free flow."""

from itertools import pairwise

import pandas as pd
from matplotlib.figure import Figure

from ...analysis.statistics.comparison import Interval
from ...scenarios.loading import load_scenario
from ..runs.running import run
from ..sweeps.folder import Sweep
from .claims import SLOT_TOLERANCE, Claim, Range, between, counted, excess, least_of, near
from .finding import Finding, legend_below, panels, style_of
from .limits import found_throughput

_PRINTED_CYCLE = 13
_BOUNDED = "converged", "imprecise"


def greedy_queues(study: Sweep, ramps: pd.DataFrame, throughputs: pd.DataFrame) -> Finding:
    sumo = next(study.records()).queues
    slots = run(load_scenario(study.folder / study.results["run"][0]), engine="slots").queues
    data = sumo.rename(columns={"queue": "queue_sumo"}).assign(queue_slots=slots["queue"])
    means, found = _means(ramps, "on_ramp"), found_throughput(throughputs, "ring", "greedy")
    limit = "Largest λ with bounded queues (veh per τ)"
    claims = [
        Claim("Greedy keeps the queues bounded at λ = 0.5", limit, found, Range(0.5)),
        Claim("Its throughput is 5/9", limit, found, near(5 / 9, SLOT_TOLERANCE)),
        Claim(
            "Ramp 3 has the shortest queue",
            "The next shortest long-run mean, less ramp 3's (veh)",
            least_of(excess(means[ramp], means[3]) for ramp in (1, 2)),
        ),
    ]
    caption = (
        f"Greedy, long ramps, λ = 0.5, one seed. SUMO and the slot model differ in "
        f"{(data['queue_sumo'] != data['queue_slots']).sum()} of these {len(data):,} queue lengths."
    )
    return Finding(2, "queues", "Queues over time", caption, data, _draw_queues, claims)


def _draw_queues(figure: Figure, data: pd.DataFrame) -> None:
    stack = panels(figure, 3, 3.1, sharex=True, sharey=True)
    for axes, (ramp, rows) in zip(stack, data.groupby("on_ramp"), strict=True):
        minutes, colour = rows["time"] / 60, style_of("greedy")["color"]
        axes.step(minutes, rows["queue_sumo"], where="post", color=colour, lw=1.4, label="Greedy in SUMO")
        axes.step(minutes, rows["queue_slots"], "k-", where="post", lw=0.25, label="On the slot model")
        axes.set(ylabel=f"Ramp {ramp}\nqueue (veh)")
    stack[-1].set(xlabel="Time (min)")
    legend_below(figure, 2)


def queue_by_load(loads: pd.DataFrame) -> Finding:
    steps = [
        excess(longer, shorter)
        for _, rows in loads.groupby("load")
        for shorter, longer in pairwise(_means(rows, "cycle").values())
    ]
    quantity = "Least rise from one cycle to the next longer, at any load (veh)"
    claims = [Claim("With long ramps, the mean queue grows with the cycle", quantity, least_of(steps))]
    widest = ((loads["high"] - loads["mean_queue"]) / loads["mean_queue"]).max()
    caption = f"Slot model, FCQ, long ramps. By batch means; the widest 95 % interval is ± {100 * widest:.1f} %."
    return Finding(4, "queue-by-load", "Mean queue against load", caption, loads, _draw_loads, claims)


def _draw_loads(figure: Figure, data: pd.DataFrame) -> None:
    (axes,) = panels(figure, 1, 2.4)
    looks = ("-", "o"), ("--", "s"), (":", "^")
    for (cycle, rows), (line, marker) in zip(data.groupby("cycle"), looks, strict=True):
        style = style_of("fcq", linestyle=line, marker=marker, label=f"FCQ, cycle {cycle}")
        axes.plot(rows["load"], rows["mean_queue"], **style)
    axes.set(xlabel="Load ρ (share of capacity)", ylabel="Mean total queue (veh)", xlim=(0, 1), ylim=(0, None))
    axes.legend()


def queue_by_cycle(cycles: pd.DataFrame) -> Finding:
    means = _means(cycles.loc[cycles["status"].isin(_BOUNDED)], "cycle")
    steps = [excess(longer, shorter) for shorter, longer in pairwise(means.values())]
    falls, rises = sum(step.high < 0 for step in steps), sum(step.low > 0 for step in steps)
    best = means.pop(_PRINTED_CYCLE, None)
    claims = [
        Claim(
            "With ramp 2 short, the mean queue is not monotone in the cycle",
            "Clear falls or clear rises from one bounded cycle to the next, whichever are fewer",
            counted(min(falls, rises)),
        ),
        Claim("Some cycles saturate", "Cycles that do", counted(sum(cycles["status"] == "saturated"))),
        Claim(
            f"The best cycle is {_PRINTED_CYCLE}",
            f"The shortest mean queue of any other, less that of {_PRINTED_CYCLE} (veh)",
            least_of(excess(other, best) for other in means.values() if best),
        ),
    ]
    caption = "Slot model, FCQ, ramp 2 short, λ = 0.455. Bars are 95 % intervals by batch means."
    return Finding(5, "queue-by-cycle", "Mean queue against cycle", caption, cycles, _draw_cycles, claims)


def _draw_cycles(figure: Figure, data: pd.DataFrame) -> None:
    (axes,) = panels(figure, 1, 2.5)
    means = data["mean_queue"].where(data["status"].isin(_BOUNDED))
    axes.errorbar(data["cycle"], means, data["high"] - means, elinewidth=0.8, **style_of("fcq"))
    for status, marker, label in ("saturated", "^", "Saturated"), ("undecided", "x", "Too near the limit to tell"):
        if len(cycles := data["cycle"][data["status"] == status]):
            top = {"transform": axes.get_xaxis_transform(), "clip_on": False, "color": "black"}
            axes.plot(cycles, [1] * len(cycles), marker, label=label, **top)
    axes.margins(y=0.15)
    axes.set(xlabel="Cycle (steps of τ)", ylabel="Mean total queue (veh)", xlim=(0, None), ylim=(0, None))
    axes.locator_params(axis="x", integer=True)
    legend_below(figure, 3)


def _means(rows: pd.DataFrame, by: str) -> dict[int, Interval]:
    return {key: between(*ends) for key, *ends in rows[[by, "mean_queue", "low", "high"]].itertuples(index=False)}
