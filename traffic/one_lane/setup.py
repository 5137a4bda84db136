"""Everything about a run on a one-lane road but its policy."""

from dataclasses import dataclass

import numpy as np

from ..observation import Site, SlotNeeds
from .demand import Demand, Fleet, draw_arrivals
from .road import OnRamp, Road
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
            slot_needs=tuple(map(self._slot_needs, ramps, (*ramps[1:], ramps[0]))),
        )

    def _slot_needs(self, ramp: OnRamp, following: OnRamp) -> SlotNeeds:
        road, steps = self.road, 0.0
        if road.is_ring or following.position > ramp.position:
            # From the place of the slot when it is this ramp's target to its place when it is the next one's.
            way = road.distance(ramp.position, following.position)
            way += (following.slot_origin - following.position) - (ramp.slot_origin - ramp.position)
            steps = (ramp.phase + way / road.vehicle.free_speed - following.phase) / road.slot_time
        return SlotNeeds(ramp.slots_ahead, ramp.slots_behind, round(steps))
