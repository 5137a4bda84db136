"""How a road is cut into SUMO edges, and the routes along them."""

from bisect import bisect_right

from ...traffic.observation import Stations
from ...traffic.one_lane.road import OnRamp, Road
from ...traffic.tolerance import EPSILON
from ..stations import Piece, Zone, road_stations

# SUMO lets a vehicle arrive 0.1 m early. With this it arrives just as its front bumper passes the off-ramp.
ARRIVAL_POSITION = 0.1


def ramp_edge(ramp: OnRamp) -> str:
    return f"on_ramp_{ramp.number}"


def exit_edge(exit: int) -> str:
    return f"off_ramp_{exit + 1}"


def merge_loop(ramp: OnRamp) -> str:
    return f"merge_{ramp.number}"


def control_loop(ramp: OnRamp) -> str:
    return f"downstream_{ramp.number}"


class EdgeLayout:
    """The mainline has a junction at each ramp, and an edge from each junction to the next."""

    def __init__(self, road: Road) -> None:
        self.road = road
        self.junctions = sorted({*(ramp.position for ramp in road.on_ramps), *road.off_ramps})
        self.starts = self.junctions if road.is_ring else self.junctions[:-1]
        ends = [*self.junctions[1:], self.junctions[0] + road.length]
        self.lengths = [end - start for start, end in zip(self.starts, ends, strict=False)]
        self.edges = [f"main_{number}" for number in range(1, len(self.starts) + 1)]

    def locate(self, position: float) -> tuple[int, float]:
        """The index of the mainline edge at a position, and the position on it."""
        if self.road.is_ring:
            position = (position - self.starts[0] + EPSILON) % self.road.length + self.starts[0] - EPSILON
        edge = max(bisect_right(self.starts, position + EPSILON) - 1, 0)
        return edge, min(max(position - self.starts[edge], 0.0), self.lengths[edge])

    def stations(self) -> list[Stations[Zone]]:
        """Each on-ramp's detector stations."""
        road, spans = self.road, zip(self.starts, self.lengths, (f"{edge}_0" for edge in self.edges), strict=True)
        pieces = [Piece(at, size, road.vehicle.free_speed, (lane,), (lane,)) for at, size, lane in spans]
        merges = [(ramp.number, ramp.position, ramp.cruise_position - ramp.position) for ramp in road.on_ramps]
        return road_stations(pieces, merges, road.off_ramps, road.length if road.is_ring else None)

    def route_from(self, edge: int, exit: int, laps: int = 0) -> list[str]:
        """From a mainline edge to an off-ramp, after so many whole laps."""
        count = len(self.edges)
        last = self.junctions.index(self.road.off_ramps[exit]) - 1
        steps = (last - edge) % count + 1 + laps * count
        return [*(self.edges[(edge + step) % count] for step in range(steps)), exit_edge(exit)]

    def trip_route(self, ramp: OnRamp, exit: int) -> list[str]:
        mainline = self.route_from(self.locate(ramp.position)[0], exit)
        return [ramp_edge(ramp), *mainline] if ramp.length else mainline
