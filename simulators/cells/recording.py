"""A record's tables, from the sums that the cell engine kept."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from ...networks.freeway.files import FreewaySetup
from ...traffic.detectors import even_places
from ...traffic.freeway.road import DetectorStation
from ...traffic.observation import Site, Stations
from ...traffic.record import FLOW_PERIOD, SPEED_CELL, Columns, columns, queues_table
from ...traffic.tolerance import EPSILON
from ..counts import counts_table
from .traffic import EMPTY, HISTORY_PERIOD, CellTraffic


class CellRecorder:
    def __init__(self, traffic: CellTraffic, is_close: bool) -> None:
        self.traffic, self.cells, history = traffic, traffic.cells, traffic.history
        first = traffic.early // history.every
        self.rows = slice(first, first + int(traffic.time // HISTORY_PERIOD) + 1)
        self.steps = np.arange(self.rows.start, self.rows.stop) * history.every
        self.released = history.released[self.rows]
        if self.steps[-1] < traffic.made:  # queues count to the very end, and the rest in whole periods
            self.steps = np.append(self.steps, traffic.made)
            self.released = np.vstack([self.released, traffic.state.released])
        due = [np.interp(self.steps, traffic.starts, it) for it in traffic.demand.due.T]
        self.waiting = np.column_stack(due) - self.released
        road = self.cells.freeway
        places = even_places(road.length, is_close)
        self.stations = road.stations or [DetectorStation(f"km {at / 1000:.2f}", at) for at in places]

    def outline(self) -> list[dict[str, Any]]:
        lanes = self.cells.lanes[self.cells.at([it.position for it in self.stations])].tolist()
        return [
            {"station": it.name, "corridor": 1, "position": it.position, "lanes": round(count)}
            for it, count in zip(self.stations, lanes, strict=True)
        ]

    def _readings(self, cells: np.ndarray, period: float) -> tuple[np.ndarray, ...]:
        """The ends of the periods [period, 1], and then flow, speed and occupancy [period, cell]."""
        history, every = self.traffic.history, round(period / HISTORY_PERIOD)
        outflow, presence = (
            np.diff(it[self.rows][::every, cells], axis=0) for it in (history.outflow, history.presence)
        )
        flow, speed, covered = self.traffic.readings(outflow, presence, every * history.every)
        return period * np.arange(1, len(flow) + 1)[:, None], flow, speed, covered / self.cells.lanes[cells]

    def tables(self) -> dict[str, Columns]:
        numbers = np.arange(1, len(self.cells.freeway.origins))
        queues = self.waiting[min(len(self.steps) - 1, 1) :, 1:].round().astype(int)
        time, flow, _, occupancy = self._readings(self.traffic.past_merges, FLOW_PERIOD)
        flows = _table("flows", time=time, on_ramp=numbers, flow=flow, occupancy=occupancy)
        queue_table = queues_table(queues, numbers.tolist(), HISTORY_PERIOD)
        return {"queues": queue_table, "flows": flows, "speeds": self._speeds(), "detectors": self._detectors()}

    def _detectors(self) -> Columns:
        names, places = np.array([it.name for it in self.stations], object), [it.position for it in self.stations]
        time, _, speed, occupancy = self._readings(self.cells.watched_from(places), FLOW_PERIOD)
        passed = self._passed(places)[self.rows][:: round(FLOW_PERIOD / HISTORY_PERIOD)]
        flow = np.maximum(np.diff(passed, axis=0), 0) * (3600 / FLOW_PERIOD)
        read = {"flow": flow.round(2), "speed": speed.round(2), "occupancy": occupancy.round(2), "quality": 1.0}
        return _table("detectors", time=time, station=names, position=np.array(places), lane=np.nan, **read)

    def _speeds(self) -> Columns:
        places = (np.arange(math.ceil(self.cells.freeway.length / SPEED_CELL)) + 0.5) * SPEED_CELL
        cells = self.cells.at(places)
        time, _, speed, occupancy = self._readings(cells, HISTORY_PERIOD)
        vehicles = occupancy * self.cells.lanes[cells] * (SPEED_CELL / 100 / self.traffic.vehicle_length)
        period, place = used = np.nonzero(speed >= 0)
        data = {"time": time[period, 0], "corridor": 1, "position": places[place], "speed": speed[used].round(2)}
        return columns("speeds", data | {"vehicles": vehicles[used].round(2)})

    @cached_property
    def _exited(self) -> np.ndarray:
        """The vehicles that have taken each off-ramp [row of the history, off-ramp]."""
        demand, reached = self.traffic.demand, self.traffic.history.reached[: self.rows.stop]
        exited = np.zeros_like(reached)
        for exit, shares in enumerate(demand.exit_shares.T):
            ends = np.concatenate([[0], demand.reaching[:, exit]])
            ends[-1] = max(ends[-1], reached[-1, exit])  # the last share holds for all who come later
            exited[:, exit] = np.interp(reached[:, exit], ends, [0, *(np.diff(ends) * shares).cumsum()])
        return exited

    def _passed(self, positions: list[float]) -> np.ndarray:
        """The vehicles that have passed these places on the mainline [row of the history, place].

        A ramp may have moved to the other side of a place, with the cells' boundaries. That is undone here.
        """
        road, history, freeway = self.traffic.road, self.traffic.history, self.cells.freeway
        cells = self.cells.at(positions)
        joined = self.cells.joined_before(positions, cells)
        gone = np.less_equal.outer(freeway.exits[:-1], positions) * 1.0 - np.less.outer(road.left, cells)
        rows = self.rows.stop
        return history.outflow[:rows, cells] + history.released[:rows] @ joined - self._exited @ gone

    def counts(self, setup: FreewaySetup, measured: np.ndarray) -> Columns:
        """What passed each counted place in each finished interval, against the user's `measured` veh/h."""
        history, rows = self.traffic.history, np.arange(self.rows.stop)
        ends = np.arange(len(measured) + 1) * setup.demand.interval / HISTORY_PERIOD
        ends = ends[ends <= rows[-1] + EPSILON]
        mainline = self._passed([place.position for place in setup.places])
        totals = (
            mainline[:, index]
            if kind == "mainline"
            else (self._exited[:, number - 1] if kind == "exit" else history.released[: len(rows), number])
            for index, (_, kind, _, number) in enumerate(setup.places)
        )
        passed = np.diff([np.interp(ends, rows, total) for total in totals]).T
        return counts_table(setup, measured, np.maximum(passed, 0))

    def stations_table(self, site: Site) -> Columns:
        """The merges' readings that the traffic has logged."""
        places = [
            (number, name, lane)
            for number, three in zip(site.ramps, site.stations, strict=True)
            for name, station in zip(Stations._fields, three, strict=True)
            for lane in range(station.lanes)
        ]
        log = self.traffic.log or ()
        rows = [
            (time, *place, *read) for time, values in log for place, *read in zip(places, *values, strict=True)
        ]
        return columns("stations", rows)

    def longest_waits(self) -> list[float]:
        """In s, at each on-ramp: the longest that the head of its queue had waited, of the looks every 30 s."""
        traffic, waits = self.traffic, []
        for due, out, waiting in list(zip(traffic.demand.due.T, self.released.T, self.waiting.T, strict=True))[1:]:
            steps = np.where(waiting > EMPTY, self.steps - np.interp(out + EMPTY, due, traffic.starts), 0)
            waits.append(round(float(steps.max(initial=0)) * self.cells.step, 1))
        return waits


def _table(name: str, **data: Any) -> Columns:
    """From arrays that broadcast to [period, place]."""
    return columns(name, dict(zip(data, (it.ravel() for it in np.broadcast_arrays(*data.values())), strict=True)))
