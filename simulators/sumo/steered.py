"""A freeway in SUMO whose trims can be changed as it runs. It has no meters, and leaves no record."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from ...networks.freeway.drivers import CAR
from ...networks.freeway.files import FreewaySetup, write_freeway
from ...networks.freeway.network import main_edge, origin_edge
from ...networks.freeway.stretches import stretches
from ...networks.freeway.vehicle_types import type_suffix
from ...networks.tools import scratch_folder
from .launch import Launch
from .session import Session

_SAMPLE = 10.0  # s from one look at the traffic to the next
_SETTERS = {"tau": "setTau", "minGap": "setMinGap", "accel": "setAccel", "sigma": "setImperfection"}


class SegmentTraffic(NamedTuple):
    """In one period."""

    vehicles: np.ndarray  # by segment, on average
    speed: np.ndarray  # m/s, over all of them. NaN if there were none
    waiting: float  # vehicles that could not yet pass the entry, at its end


class SteeredFreeway:
    """For a freeway of cars whose drivers change by section. Its clock begins with the warm-up."""

    def __init__(self, setup: FreewaySetup, session: Session) -> None:
        self._setup, self._api, road = setup, session.api, setup.road
        self._lanes = [[f"{main_edge(it)}_{lane}" for lane in range(len(it.tracks))] for it in road.segments]

    @classmethod
    @contextmanager
    def started(cls, setup: FreewaySetup, engine: str) -> Iterator[Self]:
        launch = Launch(engine, False, {})
        with scratch_folder() as folder, launch.open(write_freeway(setup, folder, types_apart=True)) as session:
            try:
                yield cls(setup, session)
            except session.errors as error:
                raise session.failure(error) from None

    def trim(self, trims: Sequence[float]) -> None:
        """Give the drivers of each zone the parameters that a scenario with these trims would."""
        road, drivers = self._setup.road, self._setup.zoned
        assert drivers
        road = replace(
            road, zones=tuple(replace(it, trim=trim) for it, trim in zip(road.zones, trims, strict=True))
        )
        asked = stretches(road, drivers.diagram.capacity, self._setup.demand)
        for segment, stretch in zip(road.segments, asked, strict=True):
            parameters = drivers.at(stretch).parameters
            for name, setter in _SETTERS.items():
                getattr(self._api.vehicletype, setter)(CAR + type_suffix(segment), parameters[name])

    def advance(self, seconds: float) -> SegmentTraffic:
        api, samples = self._api, max(round(seconds / _SAMPLE), 1)
        count, speed, began = (
            api.lane.getLastStepVehicleNumber,
            api.lane.getLastStepMeanSpeed,
            api.simulation.getTime(),
        )
        vehicles, moved = np.zeros((2, len(self._lanes)))
        for sample in range(1, samples + 1):
            api.simulationStep(began + seconds * sample / samples)
            for at, lanes in enumerate(self._lanes):
                counts = [count(it) for it in lanes]
                vehicles[at] += sum(counts)
                moved[at] += sum(number * speed(it) for number, it in zip(counts, lanes, strict=True))
        waiting = len(api.edge.getPendingVehicles(origin_edge(self._setup.road, 0)))
        return SegmentTraffic(vehicles / samples, moved / np.where(vehicles > 0, vehicles, np.nan), waiting)
