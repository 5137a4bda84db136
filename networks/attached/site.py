"""What never changes in a run on an attached road: its ramps, its typical vehicle, and the meters' rules."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...traffic.observation import Site
from ...traffic.one_lane.road import least_slot_spacing
from ...traffic.vehicle import Vehicle
from ..stations import geometry
from . import AttachedRamp, Stretch
from .fitting import exits_of, road_length, stations_of


@dataclass(frozen=True)
class MeterRules:
    """How the meters work, whatever the policy."""

    lane_capacity: float  # veh/h
    longest_wait: float | None  # s lost in the queue, after which a vehicle goes without a safe gap
    storage_share: float | None  # how full a ramp may be before its vehicles do
    dead_band: float  # a vehicle within this share of its free speed is not disturbed


@dataclass(frozen=True)
class AttachedSite:
    ramps: Sequence[AttachedRamp]
    vehicle: Vehicle  # typical of the user's, at the fastest merge
    rules: MeterRules
    left_hand: bool

    def site(self) -> Site:
        return site_of(self.ramps, self.vehicle, self.rules)

    def vehicle_at(self, ramp: AttachedRamp) -> Vehicle:
        fastest = max(other.mainline_speed for other in self.ramps)
        return self.vehicle._replace(free_speed=self.vehicle.free_speed * ramp.mainline_speed / fastest)

    def positions(self) -> tuple[list[float], float]:
        """Where each merge lies, and the length that holds them all, with the corridors laid end to end."""
        positions, start, end, corridor = [], 0.0, 0.0, 1
        for ramp in self.ramps:
            if ramp.corridor != corridor:
                start, corridor = end, ramp.corridor
            positions.append(start + ramp.position)
            end = max(end, positions[-1] + ramp.mainline[-1].offset + ramp.mainline[-1].length)
        return positions, end

    def sections(self) -> list[list[Stretch]]:
        """The lanes beside each ramp. One that two ramps see goes to the last merge before it, else the next."""

        def rank(lane: Stretch) -> tuple[bool, float]:
            return lane.offset < 0, abs(lane.offset)

        best: dict[str, Stretch] = {}
        for lane in sorted((lane for ramp in self.ramps for lane in ramp.mainline), key=rank):
            best.setdefault(lane.lane, lane)
        return [[lane for lane in ramp.mainline if best[lane.lane] is lane] for ramp in self.ramps]

    def corridors(self) -> dict[int, AttachedRamp]:
        """One ramp of each corridor, through which its road is known."""
        return {ramp.corridor: ramp for ramp in self.ramps}

    def outline(self) -> dict[str, Any]:
        """What a run's summary says of the road: the keys of `Road.outline`, and SUMO's ids."""
        site, (positions, length) = self.site(), self.positions()
        each = zip(self.ramps, positions, site.storage, site.stations, strict=True)
        ramps = [
            {
                "number": ramp.number,
                "position": round(position, 2),
                "length": round(ramp.meter_to_merge, 2),
                "storage": storage,
                "edge": ramp.edge,
                "junction": ramp.junction,
                "signal": ramp.signal.id if ramp.signal else f"{ramp.edge}.meter",
                "signal_added": ramp.signal is None,
                "lanes": len(ramp.lanes),
                "through_lanes": stations.along.lanes,
                "speed_limit": ramp.mainline_speed,
                "corridor": ramp.corridor,
                "corridor_position": round(ramp.position, 2),
                "merge_end": round(ramp.position + ramp.acceleration_length, 2),
            }
            for ramp, position, storage, stations in each
        ]
        corridors = [
            {"number": number, "length": round(road_length(it), 2), "exits": [round(at, 2) for at in exits_of(it)]}
            for number, it in self.corridors().items()
        ]
        return {
            "shape": "network",
            "length": round(length, 2),
            "free_speed": self.vehicle.free_speed,
            "tau": site.slot_time,
            "capacity": None,  # with several lanes and SUMO's drivers, no formula gives it
            "on_ramps": ramps,
            "off_ramps": [],
            "corridors": corridors,
        }


def site_of(ramps: Sequence[AttachedRamp], vehicle: Vehicle, rules: MeterRules) -> Site:
    """Drivers keep to no slots, so M1 is only a clock, and every phase is 0."""
    return Site(
        ramps=tuple(ramp.number for ramp in ramps),
        slot_time=least_slot_spacing(vehicle) / vehicle.free_speed,
        phases=(0.0,) * len(ramps),
        capacities=tuple(rules.lane_capacity * len(ramp.lanes) for ramp in ramps),
        storage=tuple(max(ramp.storage, 1) for ramp in ramps),
        downstream=tuple(ramp.downstream and ramp.downstream - 1 for ramp in ramps),
        stations=geometry(stations_of(ramps)),
    )


NO_JERK_LIMIT = 1000.0  # m/s³
SUMO_CAR = Vehicle(5.0, 1.0, 2.5, 30.0, 2.6, 4.5, NO_JERK_LIMIT)
