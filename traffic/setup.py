"""Everything about a run on a generated road but its policy."""

from dataclasses import dataclass

import numpy as np

from .demand import Demand, Fleet, draw_arrivals
from .observation import Site
from .road import Road
from .start import Start, place_vehicles


@dataclass(frozen=True)
class Setup:
    road: Road
    demand: Demand
    start: Start
    fleet: Fleet
    seed: int
    duration: float  # s. Arrivals and releases happen before it, exits up to it
    step: float  # s, of SUMO
    trips: int | None  # stop early once so many trips are complete
    trajectory_rows: int  # the most that the record keeps

    def arrivals(self) -> np.ndarray:
        return draw_arrivals(self.road, self.demand, self.fleet, self.seed, self.start.idle, self.duration)

    def starters(self) -> np.ndarray:
        return place_vehicles(self.road, self.demand, self.fleet, self.start, self.seed)

    def site(self) -> Site:
        ramps = self.road.on_ramps
        return Site(
            ramps=tuple(ramp.number for ramp in ramps),
            slot_time=self.road.slot_time,
            phases=tuple(ramp.phase for ramp in ramps),
            capacities=(self.road.capacity,) * len(ramps),
            storage=tuple(ramp.storage for ramp in ramps),
            downstream=(*range(1, len(ramps)), 0 if self.road.is_ring else None),
        )
