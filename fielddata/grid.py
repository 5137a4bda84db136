"""A detector table laid out by day, interval and station, which is how it is checked and diagnosed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

CRAWL = 0.5  # m/s. A lower speed is raised to this, so that a standstill has a finite pace
MEASURED = "flow", "speed", "occupancy", "quality"
_EVERY = slice(None)


@dataclass(frozen=True, eq=False)
class DetectorGrid:
    """One carriageway's readings over all lanes, as arrays [day, interval, station]. What is missing is NaN.

    Attributes:
        days: The name of each day, or of each run of a simulated road.
        start: s after midnight, or after the start of a run, at which the first interval begins.
        interval: s.
        stations: In driving order, with `station`, `name`, `kind` (mainline, on or off), `lanes`, `storage` in
            cars, `position` in m on the user's own scale, and `distance` in m, which rises as traffic moves.
        flow: veh/h.
        speed: m/s.
        occupancy: %.
        quality: The share that was really observed, from 0 to 1.
    """

    days: list[str]
    start: float
    interval: float
    stations: pd.DataFrame
    flow: np.ndarray
    speed: np.ndarray
    occupancy: np.ndarray
    quality: np.ndarray

    @property
    def times(self) -> np.ndarray:
        """The start of each interval, in s."""
        return self.start + self.interval * np.arange(self.flow.shape[1])

    @property
    def end(self) -> float:
        """Of the last interval, in s."""
        return self.start + self.interval * self.flow.shape[1]

    @property
    def distances(self) -> np.ndarray:
        return self.stations["distance"].to_numpy(float)

    @property
    def has_ramps(self) -> bool:
        return bool((self.stations["kind"] != "mainline").any())

    def pick(self, days: Any = _EVERY, times: slice = _EVERY, stations: Any = _EVERY) -> "DetectorGrid":
        """A part of the grid. Days and stations are picked by a slice, a mask or indices."""
        arrays = {name: getattr(self, name)[days, times][:, :, stations] for name in MEASURED}
        return DetectorGrid(
            np.array(self.days, object)[days].tolist(),
            self.start + self.interval * (times.start or 0),
            self.interval,
            self.stations.iloc[stations].reset_index(drop=True),
            **arrays,
        )

    def of_kind(self, kind: str) -> "DetectorGrid":
        is_picked = (self.stations["kind"] == kind).to_numpy()
        return self if is_picked.all() else self.pick(stations=is_picked)

    def intervals_in(self, seconds: float) -> int:
        return max(round(seconds / self.interval), 1)

    def pooled(self, seconds: float) -> "DetectorGrid":
        """In intervals of about so many seconds, if it has shorter ones. Speeds are means over the vehicles."""
        if (size := self.intervals_in(seconds)) == 1:
            return self

        def mean(values: np.ndarray) -> np.ndarray:
            padded = np.pad(values, [(0, 0), (0, -values.shape[1] % size), (0, 0)], constant_values=np.nan)
            return known_mean(padded.reshape(len(values), padded.shape[1] // size, size, values.shape[2]), axis=2)

        weight = np.where(np.isnan(self.speed), np.nan, np.fmax(self.flow, 1))
        arrays = {name: mean(getattr(self, name)) for name in ("flow", "occupancy", "quality")}
        speed = mean(weight) / mean(weight / self.speed)
        return replace(self, interval=size * self.interval, speed=speed, **arrays)


def grid_of(
    table: pd.DataFrame, stations: pd.DataFrame, days: dict[str, float], start: float, end: float, interval: float
) -> DetectorGrid:
    """Pool a detector table's rows into intervals, and add up each station's lanes.

    A station has no flow in an interval in which one of its lanes has none, as the sum would be too low.

    Args:
        table: With the columns of `traffic/detectors.py`.
        stations: As `DetectorGrid.stations`. The rows of other stations are left out.
        days: For each day's name, the table's `time` at which it begins, in rising order.
        start: s into each day at which the grid begins.
        end: s into each day at which it ends.
        interval: s. The table's own, or a multiple of it.
    """
    shape = len(days), round((end - start) / interval), len(stations)
    cells, size = _cells(table, stations, np.array(list(days.values())) + start, interval, shape), np.prod(shape)
    lanes = table["lane"].fillna(-1).to_numpy(np.int16)
    flow, occupancy, quality, weight, pace = np.zeros((5, size), np.float32)
    lane_count = np.zeros(shape[2], np.float32)
    for lane in pd.unique(lanes):
        rows = (lanes == lane) & (cells >= 0)
        own, values = cells[rows], {name: table[name].to_numpy(np.float32)[rows] for name in MEASURED}
        is_used = np.zeros(shape[2], bool)
        is_used[own[~np.isnan(values["flow"]) | ~np.isnan(values["speed"]) | (lane < 0)] % shape[2]] = True
        lane_count += is_used
        for total, name in (flow, "flow"), (occupancy, "occupancy"), (quality, "quality"):
            total.reshape(shape)[..., is_used] += _cell_means(own, values[name], size).reshape(shape)[..., is_used]
        vehicles = np.where(np.isnan(values["speed"]), 0, np.fmax(values["flow"], 1))
        weight += np.bincount(own, vehicles, size)
        pace += np.bincount(own, vehicles / np.fmax(values["speed"], CRAWL), size)
    lane_count[lane_count == 0] = np.nan
    stations = stations.assign(has_rows=stations["station"].isin([*table["station"].unique()]))
    return DetectorGrid(
        list(days),
        start,
        interval,
        stations.assign(lanes_read=lane_count if (lanes >= 0).any() else np.nan).reset_index(drop=True),
        flow.reshape(shape) * (lane_count / lane_count),
        ratio(weight, pace).reshape(shape),
        occupancy.reshape(shape) / lane_count,
        quality.reshape(shape) / lane_count,
    )


def stacked(grids: Sequence[DetectorGrid]) -> DetectorGrid:
    """Days of one road as one grid. A day that ends early has no readings from then on."""
    longest = max(grid.flow.shape[1] for grid in grids)

    def padded(values: np.ndarray) -> np.ndarray:
        return np.pad(values, [(0, 0), (0, longest - values.shape[1]), (0, 0)], constant_values=np.nan)

    arrays = {name: np.concatenate([padded(getattr(grid, name)) for grid in grids]) for name in MEASURED}
    return replace(grids[0], days=[day for grid in grids for day in grid.days], **arrays)


def ratio(above: Any, below: Any) -> np.ndarray:
    """NaN where `below` is 0."""
    return above / np.where(below == 0, np.float32(np.nan), below)


def known_mean(values: np.ndarray, axis: int | tuple[int, ...] | None = None) -> np.ndarray:
    """The mean of what is not NaN, and NaN without a warning where nothing is."""
    return ratio(np.nansum(values, axis), (~np.isnan(values)).sum(axis, dtype=np.float32))


def known_quantile(values: np.ndarray, share: float, axis: int = 0) -> np.ndarray:
    """As `known_mean`, for a quantile. It sorts once, where numpy's `nanquantile` loops in Python."""
    if not values.shape[axis]:
        return np.full(np.delete(values.shape, axis), np.nan)
    place = share * np.maximum((~np.isnan(values)).sum(axis, keepdims=True) - 1, 0)
    ordered = np.sort(values, axis)
    low, high = (np.take_along_axis(ordered, end(place).astype(int), axis) for end in (np.floor, np.ceil))
    return (low + (high - low) * (place % 1)).squeeze(axis)


def lasting(marks: np.ndarray, intervals: int) -> np.ndarray:
    """The marks [day, interval, ...] that lie in an unbroken run of at least so many intervals."""
    from scipy.ndimage import binary_opening

    return binary_opening(marks, np.ones((1, intervals, *[1] * (marks.ndim - 2)), bool))


def nearest_marked(marks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For marks [..., station], the nearest marked station before each and after it. -1 where there is none."""
    count = marks.shape[-1]
    own, sides = np.arange(count, dtype=np.int32), np.full((2, *marks.shape), -1, np.int32)
    sides[0, ..., 1:] = np.maximum.accumulate(np.where(marks, own, -1), axis=-1)[..., :-1]
    sides[1, ..., :-1] = np.minimum.accumulate(np.where(marks, own, count)[..., ::-1], axis=-1)[..., -2::-1]
    sides[sides == count] = -1
    return sides[0], sides[1]


def _cells(
    table: pd.DataFrame, stations: pd.DataFrame, starts: np.ndarray, interval: float, shape: tuple[int, int, int]
) -> np.ndarray:
    """Each row's index in the flattened grid, or -1."""
    names = table["station"].astype("category").cat
    station = pd.Index(stations["station"]).get_indexer(names.categories).astype(np.int32)[names.codes.to_numpy()]
    time = table["time"].to_numpy(float) - 0.5  # within the interval that it ends
    day = starts.searchsorted(time).astype(np.int32) - 1
    step = ((time - starts[day]) // interval).astype(np.int32)
    return np.where(
        (day >= 0) & (step < shape[1]) & (station >= 0), (day * shape[1] + step) * shape[2] + station, -1
    )


def _cell_means(cells: np.ndarray, values: np.ndarray, size: Any) -> np.ndarray:
    is_known = ~np.isnan(values)
    sums = np.bincount(cells, np.where(is_known, values, 0), size).astype(np.float32)
    return ratio(sums, np.bincount(cells, is_known, size).astype(np.float32))
