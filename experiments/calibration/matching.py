"""Run many versions of one model in the cell engine, and say how far each is from a set of readings."""

import math
from typing import NamedTuple

import numpy as np

from ...analysis.measures.match import NO_DELAY
from ...simulators.cells.equations import (
    CellDemand,
    CellHistory,
    CellMeters,
    CellRoad,
    advance,
    arrived_by,
    empty_history,
    empty_state,
)
from ...simulators.cells.road import Cells
from ...simulators.sumo.steered import SegmentTraffic
from ...traffic.freeway.diagram import Diagram
from .geometry import Geometry
from .typical import TypicalDay

# The misses that count as one unit of error.
_SPEED_MISS = 2.2  # m/s
_FLOW_MISS = 0.1  # share
_TIME_MISS = 0.1  # share of the travel time, as if each station had measured it
_DELAY_MISS = 0.2  # share, as if each reading had measured it
_QUEUE_MISS = 0.05  # share of the vehicles on the road
_LEAST_DELAY = 0.05  # of the time on the road, where there is hardly any


class Values(NamedTuple):
    """A model. Its demand begins with the warm-up."""

    capacity: np.ndarray  # [zone], veh/h over all lanes
    free_speed: np.ndarray  # [zone], m/s
    diagram: Diagram
    flows: np.ndarray  # [interval, origin], veh/h
    exit_shares: np.ndarray  # [interval, off-ramp]


class Readings(NamedTuple):
    """What a model gives, by interval after the warm-up."""

    flow: np.ndarray  # [interval, station], veh/h
    speed: np.ndarray  # m/s
    waiting: np.ndarray  # [interval, origin], vehicles
    load: np.ndarray  # [interval, zone]: the highest flow in it, over its capacity. With the warm-up


class Runner:
    """It skips all that a scenario's run does besides moving traffic."""

    def __init__(self, day: TypicalDay, geometry: Geometry, warm_up: float) -> None:
        self.cells = cells = Cells(geometry.freeway)
        self.interval, self.early = day.interval, round(warm_up / day.interval)
        self._road, self._every = cells.road(Diagram(0, 0)), round(day.interval / cells.step)
        self._zones = np.searchsorted([it.end for it in geometry.freeway.zones], cells.middles, "right")
        self._first_cells = np.searchsorted(self._zones, np.arange(len(geometry.freeway.zones)))
        self._stations = cells.watched_from(places := np.round(day.days.distances - geometry.origin))
        self._joined = cells.joined_before(places, self._stations)
        self._steps = (self.early + len(day.flow)) * self._every
        self._history = empty_history(self._road, self._steps, self._every)
        self._meters = CellMeters(unmetered := np.full(len(self._road.entered), np.inf), unmetered, math.inf)

    def _advance(self, values: Values, history: CellHistory) -> tuple[CellRoad, CellDemand]:
        cells, diagram = self.cells, values.diagram
        road = self._road._replace(
            capacity=cells.flows(values.capacity)[self._zones],
            free_speed=np.minimum(cells.speeds(values.free_speed), 1)[self._zones],
            critical=float(diagram.speed_at_capacity),
            wave=diagram.wave_speed * cells.step / cells.length,
            drop=float(diagram.drop),
        )
        demand = cells.demand(values.flows, values.exit_shares, self.interval)
        advance(road, demand, self._meters, empty_state(road), history, 0, self._steps)
        return road, demand

    def run(self, values: Values) -> Readings:
        cells, history = self.cells, self._history
        road, demand = self._advance(values, history)
        outflow, presence = np.diff(history.outflow, axis=0), np.diff(history.presence, axis=0)
        passed, present = (it[self.early :, self._stations] for it in (outflow, presence))
        return Readings(
            (passed + np.diff(history.released[self.early :], axis=0) @ self._joined) * (3600 / self.interval),
            np.maximum((passed + 1e-9) / (present + 1e-9) * (cells.length / cells.step), 0.5),
            (demand.due - history.released)[self.early + 1 :],
            np.maximum.reduceat(outflow / road.capacity, self._first_cells, axis=1) / self._every,
        )

    def by_segment(self, values: Values, ends: list[float], period: float) -> list[SegmentTraffic]:
        """For each whole period of so many seconds, with the warm-up. `ends` are the segments', in m."""
        cells, every = self.cells, round(period / self.cells.step)
        demand = self._advance(values, history := empty_history(self._road, self._steps, every))[1]
        # [cell, segment]: the share of the one that lies in the other.
        within = np.diff(np.subtract.outer(np.array([0, *ends]) / cells.length, range(cells.count)).clip(0, 1).T)
        moved, present = (np.diff(it, axis=0) @ within + 1e-9 for it in (history.outflow, history.presence))
        waiting = [arrived_by(demand, 0, every * at) - it for at, it in enumerate(history.released[:, 0])]
        speeds = np.maximum(moved / present * (cells.length / cells.step), 0.5)
        return list(map(SegmentTraffic, present / every, speeds, waiting[1:]))


class Target:
    """Readings [interval, station] to match, with NaN at the stations that have none.

    The speed at a station says nothing of a queue that has not quite reached it. The vehicles that stand before
    it do, as any change of the queue moves them. So a fit begins with those, and ends with speeds.
    """

    def __init__(self, day: TypicalDay, flow: np.ndarray, speed: np.ndarray) -> None:
        distances = day.days.distances.clip(*day.days.distances[day.is_mainline][[0, -1]])
        self._read, self._counted = (~np.isnan(it).any(axis=0) for it in (speed, flow))
        places = distances[self._read]
        self._lengths = np.diff([distances[0], *(places[1:] + places[:-1]) / 2, distances[-1]])
        self._flow, self.speed = flow[:, self._counted], speed[:, self._read]
        self.usual_flow = max(float(np.median(self._flow)), 100.0)
        nearest = np.abs(np.subtract.outer(places, distances[self._counted])).argmin(axis=1)
        self._standing, self.times, self.delay = self._sums(self._flow[:, nearest], self.speed)

    def _sums(self, flow: np.ndarray, speed: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        """The vehicles before each station, the travel times, and the delay in vehicles times intervals."""
        seconds = self._lengths / speed
        lost = np.maximum(seconds - self._lengths / NO_DELAY, 0)
        return np.cumsum(flow / 3600 * seconds, axis=1), seconds.sum(axis=1), float((flow / 3600 * lost).sum())

    def errors(self, got: Readings, by_speed: float) -> list[np.ndarray]:
        """`by_speed` runs from 0, where standing vehicles count, to 1, where speeds do."""
        speed, on_road = got.speed[:, self._read], self._standing[:, -1] + 1
        standing, times, delay = self._sums(got.flow[:, self._read], speed)
        excess = (delay - self.delay) / max(self.delay, _LEAST_DELAY * on_road.sum())
        return [
            by_speed * (speed - self.speed) / _SPEED_MISS,
            (1 - by_speed) * (standing + got.waiting[:, :1] - self._standing) / on_road.mean() / _QUEUE_MISS,
            (got.flow[:, self._counted] - self._flow) / self.usual_flow / _FLOW_MISS,
            (times / self.times - 1) * math.sqrt(speed.shape[1]) / _TIME_MISS,
            np.array(excess * math.sqrt(speed.size) / _DELAY_MISS),
        ]


def joined(parts: list[np.ndarray]) -> np.ndarray:
    return np.concatenate([part.ravel() for part in parts])
