"""Whether metering can help, in plain words.

A meter saves time in two ways: it prevents a capacity drop, or it keeps a jam off the exits upstream.
"""

import math
from typing import Literal, NamedTuple

from ..formatting import UNKNOWN, percent
from ..statistics.comparison import Interval
from .breakdown import LEAST_JAM, WINDOW
from .diagnosis import Findings, MergeDiagnosis

NO_DROP = 0.03  # less than this is within what the method gives for drivers who have none
CLEAR_DROP = 0.05
LEAST_RAMP_FLOW = 240.0  # veh/h: a car every 15 s, which is about the least that a meter releases
MUCH_WAITING = 0.2  # of the delay
MUCH_DELAY = 3600.0  # veh·s
ENOUGH_SEEDS = 6

Answer = Literal["yes", "maybe", "unknown", "no"]
_ORDER: tuple[Answer, ...] = "yes", "maybe", "unknown", "no"


class Verdict(NamedTuple):
    can_help: Answer
    text: str
    advice: tuple[str, ...] = ()


_TRY = "Compare a meter with none on paired seeds: {compare}"
_MORE_SEEDS = "Add seeds with --seeds, to narrow the intervals."
_MORE_DEMAND = "If the real road does jam, check the demand, or raise it{higher}."
_OTHER_DRIVERS = (
    "Real merges do lose capacity in a jam. To study metering, use drivers who do too: the manual's page "
    "Study a corridor lists some vehicle types."
)
_GENTLER = "Let demand rise to its peak over ten minutes or more, or lower it{lower}, and diagnose again."
_FURTHER_ON = "Look for the head of the jam in the speed contours, which --out DIR draws."


def judge_merge(merge: MergeDiagnosis) -> Verdict:
    seeds = len(merge.seeds)
    if not merge.breakdowns:
        if merge.covered:
            jammed = f"It is jammed in {_of(merge.covered, seeds)}"
            return Verdict("no", f"{jammed}, but so is the road past it: look further on for the cause.")
        if merge.duration < WINDOW + LEAST_JAM:
            text = f"{merge.duration:g} s is too short for a breakdown to show."
            return Verdict("unknown", text, ("Simulate half an hour or more.",))
        most = merge.highest_flow.mean
        carried = "" if math.isnan(most) else f", and carries up to {most:,.0f} veh/h over five minutes"
        return Verdict("no", f"It never breaks down{carried}.")
    minutes = merge.over_seeds("time").mean / 60
    can_help, finding, advice = _judge_drop(merge)
    text = f"It breaks down in {_of(merge.breakdowns, seeds)}, after about {minutes:.0f} min. {finding}"
    if merge.exits_blocked:
        text += f" Its jam blocks an exit in {_of(merge.exits_blocked, seeds)}."
        if can_help != "yes":
            can_help, advice = "maybe", (_TRY, *advice)
    if can_help in ("yes", "maybe") and (flow := merge.ramp_flow.mean) < LEAST_RAMP_FLOW:
        text += f" But the ramp brings only {flow:.0f} veh/h, so its meter has little to hold back."
        can_help = "maybe"
    return Verdict(can_help, text, advice)


def _judge_drop(merge: MergeDiagnosis) -> Verdict:
    drop = merge.drop
    if math.isnan(drop.mean):
        return Verdict("unknown", "The jam forms too abruptly for the capacity before it to be seen.", (_GENTLER,))
    if drop.mean < NO_DROP:
        text = "It shows no capacity drop: the jam discharges about what flowed before, or more."
        return Verdict("no", text, () if drop.high < CLEAR_DROP else (_MORE_SEEDS,))
    loss = f"{percent(drop.mean)} of its capacity"
    if not drop.low > 0:
        return Verdict("maybe", f"It seems to lose {loss}, which may be chance.", (_MORE_SEEDS, _TRY))
    if drop.mean < CLEAR_DROP:
        return Verdict("maybe", f"It then loses only {loss}.", (_TRY,))
    return Verdict("yes", f"It then loses {loss}.", (_TRY,))


def judge_road(findings: Findings, compare: str) -> Verdict:
    """`compare` is the command that sets a meter against none on this road."""
    verdicts = [judge_merge(merge) for merge in findings.merges]
    best = _ORDER[min(_ORDER.index(each.can_help) for each in verdicts)]
    chosen = [merge for merge, each in zip(findings.merges, verdicts, strict=True) if each.can_help == best]
    can_help, text, advice = _conclude(findings, best, chosen)
    advice = [*advice, *(line for each in verdicts for line in each.advice)]
    higher, lower = ("" if findings.is_one_lane else f" (--set network.scale={scale})" for scale in (1.2, 0.85))
    advice = [line.format(compare=compare, higher=higher, lower=lower) for line in dict.fromkeys(advice)]
    if findings.is_one_lane:
        advice.append(
            "On a one-lane road vehicles also wait for room to merge, which is no breakdown. "
            "`rampmeter bounds` and `rampmeter throughput` say what demand each policy can serve."
        )
    elif findings.insertion_share.mean >= MUCH_WAITING and findings.delay.mean >= MUCH_DELAY:
        advice.append(
            f"{percent(findings.insertion_share.mean)} of the delay is waiting to be inserted (denied entry), "
            "which SUMO's trip durations leave out. Judge policies by total time spent, and lengthen the roads "
            "that lead in."
        )
    if len(findings.seeds) < ENOUGH_SEEDS and _MORE_SEEDS not in advice:
        advice.append(f"Breakdown is random: confirm this on {ENOUGH_SEEDS} seeds or more.")
    return Verdict(can_help, text, tuple(advice))


def _conclude(findings: Findings, best: Answer, chosen: list[MergeDiagnosis]) -> Verdict:
    where = ("on-ramps " if len(chosen) > 1 else "on-ramp ") + ", ".join(str(merge.number) for merge in chosen)
    blocks = any(merge.exits_blocked for merge in chosen)
    if best == "yes":
        exits = ", and keep the jam off an exit" if blocks else ""
        return Verdict(best, f"Metering can help: it can prevent the capacity drop at {where}{exits}.")
    if best == "maybe":
        how = "by keeping the jam off an exit" if blocks else "but expect a small or uncertain gain"
        return Verdict(best, f"Metering may help at {where}, {how}.")
    if best == "unknown":
        return Verdict(
            best, f"These runs cannot tell whether metering helps: the capacity at {where} was not seen."
        )
    if any(merge.breakdowns for merge in findings.merges):
        text = "These drivers have no capacity drop, and no exit is blocked, so expect no gain from metering."
        return Verdict("no", text, () if findings.is_one_lane else (_OTHER_DRIVERS,))
    if any(merge.covered for merge in findings.merges):
        text = "The jam cannot be traced to a merge, so these runs cannot tell whether metering would ease it."
        return Verdict("unknown", text, (_FURTHER_ON, _TRY))
    text = "No merge breaks down, so there is no capacity drop to prevent: expect no gain from metering."
    return Verdict("no", text, (_MORE_DEMAND,))


def _of(count: int, seeds: int) -> str:
    return "the one run" if seeds == 1 else f"{count} of {seeds} seeds"


def figures_in_words(merge: MergeDiagnosis) -> dict[str, str]:
    """A merge's figures with their intervals, by a label that states the unit."""
    is_at_entry = any(run.reach.is_at_entry for run in merge.seeds)
    return {
        "Breaks down after (min)": _rounded(merge.over_seeds("time"), 1 / 60),
        "Capacity (veh/h)": _rounded(merge.over_seeds("capacity")),
        "Queue discharge (veh/h)": _rounded(merge.over_seeds("discharge")),
        "Capacity drop (%)": _rounded(merge.drop, 100, 1),
        "Critical occupancy (%)": _rounded(merge.over_seeds("critical_occupancy"), 1, 1),
        "Longest jam (m)": _rounded(merge.jam_length) + (", back to the entry" if is_at_entry else ""),
        "Blocks an exit": {True: "yes", False: "no", None: UNKNOWN}[merge.blocks_exit],
    }


def delay_in_words(findings: Findings) -> str:
    if math.isnan(findings.delay.mean):
        return "The delay was not measured."
    delay, share = _rounded(findings.delay, 1 / 3600, 1), findings.insertion_share
    where = "at the ramps" if findings.is_one_lane else "to be inserted (denied entry)"
    waiting = "" if math.isnan(share.mean) else f", of which {_rounded(share, 100)} % is waiting {where}"
    return f"The delay is {delay} veh·h{waiting}."


def _rounded(interval: Interval, scale: float = 1.0, decimals: int = 0) -> str:
    mean, margin = scale * interval.mean, scale * (interval.high - interval.mean)
    if math.isnan(mean):
        return UNKNOWN
    return f"{mean:z,.{decimals}f}" + ("" if math.isnan(margin) else f" ± {margin:,.{decimals}f}")
