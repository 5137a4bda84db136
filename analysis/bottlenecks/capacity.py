"""What a bottleneck carries just before it breaks down, and what then leaves its queue.

The method is Cassidy and Bertini's (Some traffic features at freeway bottlenecks, Transportation Research B 33,
1999). Both flows are counted past the head, over times that speeds pick out. No day's own highest flow is ever
taken, since that would find a drop in noise alone.
"""

import math
from typing import NamedTuple

import numpy as np

from ...fielddata.grid import DetectorGrid, known_mean, lasting
from ...fielddata.speeds import RECOVERED
from ..statistics.comparison import Interval, mean_interval
from .activity import Activity, held_back, least_jam
from .jams import Jams

WINDOW = 180.0, 600.0  # s over which capacity is measured, in half an hour's run and in a peak of hours
_LONGEST_LAG = 300.0  # s that a queue may take to show at a station, or else one window
SURGE = 0.03  # the share by which a surge of a minute or two may exceed the mean flow
_LEAP = 0.9  # of the discharge. A lower flow before the breakdown means that demand leapt past the capacity
_STEP = 1.2  # and so does demand that is this many times as high just after the breakdown as before it


class Flows(NamedTuple):
    """By day, in veh/h over all lanes. NaN where the day did not show it."""

    capacity: np.ndarray
    discharge: np.ndarray
    occupancy: np.ndarray  # %, at the head while at capacity
    onsets: np.ndarray  # the interval in which the queue showed whose capacity is measured
    rise: float = 0.0  # the share by which demand grew from the measurement of capacity to the breakdown
    scatter: float = 0.0  # the share by which a count as long as that measurement varies by chance
    has_leapt: bool = False  # so fast that no capacity is given
    jams_early: bool = False  # at less than it then discharges, though no step in demand was counted

    @property
    def drops(self) -> np.ndarray:
        return 1 - self.discharge / self.capacity

    def intervals(self) -> tuple[Interval, Interval, Interval]:
        """Capacity, discharge and drop, over the days. All three are of the same days, where those show a drop.

        Rising demand makes capacity read low, by anything up to `rise`. The figure lies half-way, and the
        interval covers both extremes. It also reaches up by a `SURGE`, which can break a bottleneck down before
        the mean flow is at capacity, though only by as much as there is a drop to make that last.
        """
        is_paired = ~np.isnan(self.drops)
        days = is_paired if is_paired.any() else slice(None)
        capacity, discharge = (
            _ratio_interval(self.capacity[days], self.scatter),
            _ratio_interval(self.discharge[days]),
        )
        kept, doubt = _ratio_interval(1 - self.drops, self.scatter), math.sqrt(1 + self.rise)
        drop = 1 - kept.mean
        surge = 1 + float(np.clip(drop, 0, SURGE))
        capacity = capacity._replace(low=capacity.low / doubt, high=capacity.high * doubt * surge)
        # A road cannot carry more in a queue than its capacity. So a drop below 0 shows how far it can read low.
        high = float(np.maximum(1 - kept.low / doubt / surge, -drop))
        # From two or three days, the low end of a ratio can run to thousands of per cent. Below -100 % (a queue
        # that passes twice the capacity) it says no more, so it stops there, unless the mean itself is lower.
        low = float(np.maximum(1 - kept.high * doubt, min(drop, -1)))
        return capacity, discharge, Interval(drop, low, high, kept.samples)


def measure_flows(grid: DetectorGrid, jams: Jams, activity: Activity) -> Flows:
    road, missing = jams.road, np.full(len(jams.road.days), np.nan)
    if activity.counter is None:
        return Flows(missing, missing, missing, np.zeros(len(missing), int))
    flow, is_queued = road.flow[..., activity.counter].astype(float), activity.is_queued
    # The interval in which a queue forms or clears is partly free flow.
    is_whole = np.roll(is_queued, 1, 1) & np.roll(is_queued, -1, 1) | ~lasting(is_queued, 3)
    discharges = np.where(activity.is_discharging & is_whole, flow, np.nan)
    discharge = known_mean(discharges, axis=1)
    discharge[discharge <= 0] = np.nan

    width = road.intervals_in(float(np.clip(least_jam(jams) * road.interval / 2, *WINDOW)))
    lags = max(road.intervals_in(_LONGEST_LAG), width) + 1
    span, is_free = lags + 2 * width, _is_free(jams, activity, activity.counter)
    onsets = _onsets(is_queued, is_free, road.intervals_in(WINDOW[0]), span)
    before = _up_to(onsets, np.where(is_free, flow, np.nan), span) / discharge[:, None]
    windows = _windows(before, width, lags)
    if not (is_seen := ~np.isnan(windows[:, 0])).any():
        return Flows(missing, discharge, missing, onsets)
    lag, usual_lag = _fullest(np.where(is_seen[:, None], windows, np.nan))
    approach = known_mean(before[is_seen], axis=0)[: span - usual_lag]
    is_light = known_mean(approach[-2 * width :]) < _LEAP and known_mean(approach[-width:]) < 1
    step = _demand_step(grid, jams, activity, np.where(is_seen, onsets, 0), usual_lag, width)
    if is_light or step > _STEP:
        is_early = step <= _STEP and road.interval <= WINDOW[1]  # longer ones blur a rising demand
        return Flows(missing, discharge, missing, onsets, has_leapt=True, jams_early=is_early)
    rise, chosen = _rise(approach[-max(2 * width, 3) :], width), (np.arange(len(lag)), lag)
    at_head = np.fmax.reduce(road.occupancy[..., activity.upstream : activity.downstream], axis=2)
    occupancy = np.where(is_seen, _windows(_up_to(onsets, at_head, span), width, lags)[chosen], np.nan)
    capacity = np.where(is_seen, windows[chosen] * discharge * math.sqrt(1 + rise), np.nan)
    scatter = np.sqrt(known_mean((np.diff(discharges) / discharge[:, None]) ** 2) / 2 / width)
    return Flows(capacity, discharge, occupancy, onsets, rise, float(np.nan_to_num(scatter)))


def _demand_step(
    grid: DetectorGrid, jams: Jams, activity: Activity, onsets: np.ndarray, lag: int, width: int
) -> float:
    """What arrives in the `width` intervals from the onsets on, over what did while capacity was measured.

    It is counted at the nearest station that the queue has not yet reached, and on the ramps from there on.
    """
    road, ramps, days = jams.road, grid.of_kind("on"), onsets > 0

    def around(values: np.ndarray) -> np.ndarray:
        return _up_to(onsets + width, np.pad(values, [(0, 0), (0, width)], "edge"), lag + 2 * width)[days]

    for at in reversed(range(activity.upstream + 1)):
        if known_mean(around(jams.shares[..., at])[:, -1]) > RECOVERED:
            joins = (road.distances[at] < ramps.distances) & (
                ramps.distances < road.distances[activity.downstream]
            )
            arriving = around(road.flow[..., at] + np.nansum(ramps.flow[..., joins], axis=2))
            if (before := known_mean(arriving[:, :width])) > 0:
                return float(known_mean(arriving[:, -width:]) / before)
    return math.nan


def _is_free(jams: Jams, activity: Activity, at: int) -> np.ndarray:
    """[day, interval]: whether nothing but the bottleneck itself can have held the flow at this station."""
    road, is_blocked = jams.road, held_back(jams, activity.head, at, at)
    # A simulated road starts empty, and the first short interval with vehicles has too few.
    is_filling = np.cumsum(road.flow[..., at] > 0, axis=1) <= (road.interval < _LONGEST_LAG)
    return ~(activity.is_queued | activity.is_covered | is_blocked | is_filling)


def _onsets(is_queued: np.ndarray, is_free: np.ndarray, free: int, calm: int) -> np.ndarray:
    """Each day's first queue that followed so many `free` intervals, and so many `calm` ones. 0 if none did."""
    onsets = np.zeros(len(is_queued), int)
    for day, time in np.argwhere(is_queued & ~np.roll(is_queued, 1, axis=1))[::-1]:
        is_calm = not is_queued[day, max(time - calm, 0) : time].any()
        if time >= free and is_calm and is_free[day, time - free : time].all():
            onsets[day] = time
    return onsets


def _up_to(onsets: np.ndarray, values: np.ndarray, span: int) -> np.ndarray:
    """[day, span]: each day's last values before its onset."""
    padded = np.pad(values, [(0, 0), (span, 0)], constant_values=np.nan)
    return np.take_along_axis(padded, onsets[:, None] + np.arange(span), axis=1)


def _windows(before: np.ndarray, width: int, lags: int) -> np.ndarray:
    """[day, lag]: the means over `width` intervals that end so many before the onset."""
    return np.column_stack([known_mean(before[:, ::-1][:, lag : lag + width], axis=1) for lag in range(lags)])


def _fullest(windows: np.ndarray) -> tuple[np.ndarray, int]:
    """Of the windows [day, lag], the lag at which flow peaks on the other days, for each day and over all.

    A queue shows at a station only some time after the flow has fallen. How long is learnt from the other days,
    so that a day's own noise does not choose its window.
    """
    known = np.where(np.isnan(windows), windows[:, :1], windows)
    totals = np.nansum(known, axis=0)
    others = np.where(np.isnan(windows), -np.inf, totals - np.nan_to_num(known))
    return others.argmax(axis=1), int(totals.argmax())


def _rise(approach: np.ndarray, width: int) -> float:
    """The share by which a flow on this trend grows from the middle of its last window to the breakdown."""
    times = np.flatnonzero(~np.isnan(approach))
    slope = np.polyfit(times, approach[times], 1)[0] if len(times) > 1 else 0.0
    return max(float(slope / known_mean(approach[-width:])) * (width + 1) / 2, 0.0)


def _ratio_interval(values: np.ndarray, scatter: float = 0.0) -> Interval:
    """Of values that are above 0, taken on their logarithms, so that no end falls below 0.

    A few days may agree by chance, so it is no narrower than each value's known `scatter` allows.
    """
    mean, _, high, samples = mean_interval(np.log(np.where(values > 0, values, np.nan)))
    half = float(np.maximum(high - mean, 1.96 * scatter / math.sqrt(max(samples, 1))))
    return Interval(math.exp(mean), math.exp(mean - half), math.exp(mean + half), samples)
