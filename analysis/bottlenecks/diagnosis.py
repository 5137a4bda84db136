"""What unmetered runs on several seeds show of each merge, and how far back its jam reaches."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...traffic.record import RunRecord
from ..measures.fairness import trip_delays
from ..measures.ramps import ramp_name, ramp_numbers, ramp_outline
from ..measures.speed_field import CELL, PERIOD, corridor_of, speed_field, speed_limit
from ..measures.travel import has_trips
from ..statistics.comparison import Interval, mean_interval
from .breakdown import LEAST_JAM, WINDOW, Breakdown, find_breakdown, free_speed_of, station_series

LEAST_BLOCKING = 120.0  # s: an exit that is jammed for less is not counted as blocked
JAMMED = 0.5  # of the free speed
_NEAR = 300.0  # m: a jam this close behind a merge is at that merge


class Reach(NamedTuple):
    """How far a merge's jam went back. NaN where the run recorded no speeds."""

    length: float = math.nan  # m behind the merge, at its longest
    exit_blocked: float = math.nan  # s in which it stood at any exit
    is_at_entry: bool = False  # it reached the start of the road, and may have been longer


def jam_reach(record: RunRecord, on_ramp: int, spans: Sequence[tuple[float, float]]) -> Reach:
    """Follow the slow cells that hang together with those at the merge during `spans`, in seconds."""
    from scipy.ndimage import binary_dilation, label

    corridor = corridor_of(record, on_ramp)
    if corridor is None or (field := speed_field(record, corridor.number)).isna().all(axis=None):
        return Reach()
    merge, is_ring = corridor.merges[on_ramp], record.summary["road"]["shape"] == "ring"

    def behind(positions: Any) -> np.ndarray:
        distances = merge - np.asarray(positions, dtype=float)
        return distances % corridor.length if is_ring else distances

    field = field.set_axis(behind(field.index)).sort_index().loc[0:]
    distances, times = field.index.to_numpy(), field.columns.to_numpy()
    limit = speed_limit(record, on_ramp)
    free_speeds = np.array([free_speed_of(speeds, limit) for _, speeds in field.iterrows()])
    is_slow = field.to_numpy() < JAMMED * free_speeds[:, None]
    # Stop-and-go waves have faster cells between them, and are one jam all the same.
    touching = np.ones((3, 3), bool)
    jams = np.zeros(is_slow.shape, int)
    label(binary_dilation(is_slow, touching), touching, output=jams)
    is_during = np.any([(times > start) & (times <= end) for start, end in spans], axis=0)
    is_own = is_slow & np.isin(jams, jams[distances <= _NEAR][:, is_during])
    is_own &= times > spans[0][0]
    if not is_own.any():
        return Reach(0.0, 0.0)
    # An exit is blocked when the cell that leads up to it is jammed.
    rows = [row for way in behind(corridor.exits) if way > 0 and (row := distances.searchsorted(way)) < len(field)]
    length = min(float(distances[is_own.any(axis=1)].max() + CELL / 2), corridor.length)
    is_at_entry = not is_ring and bool(is_own[-2:].any())
    return Reach(length, float(is_own[rows].any(axis=0).sum() * PERIOD), is_at_entry)


class MergeResult(NamedTuple):
    """One merge in one run."""

    seed: int
    breakdown: Breakdown
    reach: Reach
    highest_flow: float  # veh/h over five minutes
    ramp_flow: float  # veh/h, in the five minutes before the breakdown
    insertion_share: float  # of the delay of the ramp's own vehicles


@dataclass(frozen=True)
class MergeDiagnosis:
    """One merge over all seeds. Each interval is over the seeds that showed its figure, and NaN if none did."""

    number: int
    name: str
    seeds: Sequence[MergeResult]
    duration: float  # s, of the shortest run

    def over_seeds(self, field: str) -> Interval:
        """Of a field of `Breakdown`."""
        return mean_interval(getattr(run.breakdown, field) for run in self.seeds)

    @property
    def breakdowns(self) -> int:
        return self.over_seeds("time").samples

    @property
    def drop(self) -> Interval:
        """Of the mean flows, so that the three figures agree. Its width is that of the seeds' own drops."""
        each = self.over_seeds("drop")
        drop = 1 - self.over_seeds("discharge").mean / self.over_seeds("capacity").mean
        return Interval(drop, drop + each.low - each.mean, drop + each.high - each.mean, each.samples)

    @property
    def covered(self) -> int:
        """Seeds in which a jam from further on stood over the merge."""
        return sum(run.breakdown.blocked >= LEAST_JAM for run in self.seeds)

    @property
    def exits_blocked(self) -> int:
        """Seeds in which the merge's jam blocked an exit."""
        return sum(run.reach.exit_blocked >= LEAST_BLOCKING for run in self.seeds)

    @property
    def blocks_exit(self) -> bool | None:
        is_unknown = self.breakdowns and math.isnan(self.jam_length.mean)
        return None if is_unknown else self.exits_blocked > 0

    @property
    def jam_length(self) -> Interval:
        return mean_interval(run.reach.length for run in self.seeds)

    @property
    def highest_flow(self) -> Interval:
        return mean_interval(run.highest_flow for run in self.seeds)

    @property
    def ramp_flow(self) -> Interval:
        return mean_interval(run.ramp_flow for run in self.seeds)

    @property
    def insertion_share(self) -> Interval:
        return mean_interval(run.insertion_share for run in self.seeds)

    def summary(self) -> dict[str, Any]:
        figures = {
            "breakdown_time": self.over_seeds("time"),
            "capacity": self.over_seeds("capacity"),
            "discharge": self.over_seeds("discharge"),
            "capacity_drop": self.drop,
            "critical_occupancy": self.over_seeds("critical_occupancy"),
            "ramp_flow": self.ramp_flow,
            "highest_flow": self.highest_flow,
            "jam_length": self.jam_length,
            "exit_blocked_time": mean_interval(run.reach.exit_blocked for run in self.seeds),
            "insertion_share": self.insertion_share,
        }
        return {
            "number": self.number,
            "name": self.name,
            "breakdowns": self.breakdowns,
            "covered": self.covered,
            "blocks_exit": self.blocks_exit,
            **plain_figures(figures),
        }


@dataclass(frozen=True)
class Findings:
    """A road over all seeds."""

    merges: Sequence[MergeDiagnosis]
    seeds: Sequence[int]
    delay: Interval  # veh·s
    insertion_share: Interval  # of that delay
    is_one_lane: bool
    warnings: Sequence[str]


def examine(records: Iterable[RunRecord], warnings: Sequence[str] = ()) -> Findings:
    """From unmetered runs of one scenario, with stations. Only one record is in memory at a time."""
    results: dict[tuple[int, str], list[MergeResult]] = {}
    summaries, totals, shares = [], [], []
    for record in records:
        delays = trip_delays(record)
        for number in ramp_numbers(record):
            name = ramp_name(ramp_outline(record, number))
            results.setdefault((number, name), []).append(_examine_merge(record, number, delays))
        summaries.append(record.summary)
        totals.append(float(delays["delay"].sum()) if has_trips(record) else math.nan)
        shares.append(_waiting_share(delays))
    duration = min(summary["duration"] for summary in summaries)
    return Findings(
        merges=[MergeDiagnosis(*key, seeds, duration) for key, seeds in results.items()],
        seeds=[summary["seed"] for summary in summaries],
        delay=mean_interval(totals),
        insertion_share=mean_interval(shares),
        is_one_lane=summaries[0]["road"]["shape"] in ("ring", "straight"),
        warnings=warnings,
    )


def plain_figures(figures: dict[str, Interval]) -> dict[str, Any]:
    """For JSON: each mean under its name, and its ends under NAME_interval. What is not known is None."""
    plain: dict[str, Any] = {}
    for name, (mean, low, high, _) in figures.items():
        plain[name] = None if math.isnan(mean) else round(mean, 4)
        plain[f"{name}_interval"] = None if math.isnan(low) else [round(low, 4), round(high, 4)]
    return plain


def _examine_merge(record: RunRecord, on_ramp: int, delays: pd.DataFrame) -> MergeResult:
    breakdown = find_breakdown(record.stations, on_ramp, speed_limit(record, on_ramp))
    flow = station_series(record.stations, on_ramp)["flow", "downstream"]
    highest = flow.rolling(round(WINDOW / flow.index[0])).mean().max() if len(flow) else math.nan
    is_own = (record.trips["on_ramp"] == on_ramp).fillna(False)
    reach, ramp_flow = Reach(), math.nan
    if breakdown.spans:
        reach = jam_reach(record, on_ramp, breakdown.spans)
        window = min(WINDOW, breakdown.time)
        released = record.trips["released"][is_own].between(breakdown.time - window, breakdown.time).sum()
        ramp_flow = released * 3600 / window if window and has_trips(record) else math.nan
    share = _waiting_share(delays.loc[is_own])
    return MergeResult(record.summary["seed"], breakdown, reach, highest, ramp_flow, share)


def _waiting_share(delays: pd.DataFrame) -> float:
    total = delays["delay"].sum()
    return float(delays["waiting"].sum() / total) if total > 0 else math.nan
