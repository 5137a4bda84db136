"""The runs from the congested start, reduced to what experiments 7, 8 and 9 need."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...analysis.measures.safety import time_to_collision, time_to_collision_statistics
from ...analysis.measures.travel import mean_travel_time, travel_time_curve
from ...analysis.statistics.comparison import Interval, mean_interval, pair_seeds
from ...analysis.theory.message_cost import message_cost
from ...traffic.record import RunRecord
from ..sweeps.folder import Sweep
from .finding import TUNED, whole
from .sumo_runs import POLICY, SHARE, SHORT_RAMP, TARGET, setup_of

_CURVE_POINTS = 100


class Congested(NamedTuple):
    """Tables of `_figures` with a row for each run, and what the comparison's runs add."""

    trips: int  # n of TTT_n
    target: float  # Safe-ALINEA's tuned occupancy, %
    policies: pd.DataFrame  # by policy and seed
    shares: pd.DataFrame  # DRR by connected and seed, all connected included
    targets: pd.DataFrame  # Safe-ALINEA by target_occupancy and seed
    curves: pd.DataFrame  # policy, seed, trips, travel_time (min), waiting
    encounters: pd.DataFrame  # policy, kind, time_to_collision

    def of(self, policy: str) -> pd.DataFrame:
        return self.policies.loc[self.policies["policy"] == policy]

    def mean(self, policy: str, measure: str) -> Interval:
        return mean_interval(whole(self.of(policy)[measure]))


def paired_excess(runs: pd.DataFrame, others: pd.DataFrame, measure: str) -> Interval:
    """The measure of `runs` less that of `others`, paired by seed."""
    return mean_interval(pair_seeds(runs, others, [measure])[0][measure])


def read_congested(studies: Mapping[str, Sweep], trips: int) -> Congested:
    names = studies["congested"].vary[POLICY]
    sources = {name: studies["congested"].records({POLICY: name}) for name in names if name != "alinea"}
    sources |= {TUNED: studies["tuned"].records(), "alinea": studies["congested"].records({POLICY: "alinea"})}
    road, marks = setup_of("ring-congested").road, np.linspace(0, trips, _CURVE_POINTS + 1).round()
    rows, curves, encounters = [], [], []
    for policy, records in sources.items():
        for record in records:
            messages, worst_case = message_cost(record, road)
            rows.append({"policy": policy, **_figures(record, trips), "messages": messages, "worst": worst_case})
            curve = travel_time_curve(record)
            curve = curve.loc[curve["trips"].isin(marks)].assign(policy=policy, seed=rows[-1]["seed"])
            curves.append(curve.assign(travel_time=curve["travel_time"] / 60))
            pairs = time_to_collision(record, SHORT_RAMP)
            encounters.append(pairs[["kind", "time_to_collision"]].assign(policy=policy))
    policies = pd.DataFrame(rows)
    everyone = policies.loc[policies["policy"] == "drr"].assign(connected=1.0)
    shares = pd.concat([_varied(studies["penetration"], SHARE, trips), everyone], join="inner")
    targets = _varied(studies["targets"], TARGET, trips)
    target = studies["tuned"].vary[TARGET][0]
    return Congested(trips, target, policies, shares, targets, pd.concat(curves), pd.concat(encounters))


def _varied(study: Sweep, key: str, trips: int) -> pd.DataFrame:
    return pd.DataFrame(
        {key.partition(".")[2]: value, **_figures(record, trips)}
        for value in study.vary[key]
        for record in study.records({key: value})
    )


def _figures(record: RunRecord, trips: int) -> dict[str, float]:
    travel, queue = mean_travel_time(record, trips), record.queues.groupby("time")["queue"].sum()
    late = queue.iloc[len(queue) // 2 :]
    return {
        "seed": record.summary["seed"],
        "travel_time": travel.mean / 60,  # min, as in the paper
        "waiting": travel.waiting,
        "mean_queue": float(np.mean(record.summary["mean_queue"])),  # per ramp
        "queue_growth": 3600 * np.polyfit(late.index, late, 1)[0] if len(late) > 1 else math.nan,  # veh/h
        "unsafe": time_to_collision_statistics(record, SHORT_RAMP)["unsafe"].sum(),  # pair-seconds
    }
