"""A freeway as a SUMO scenario: the folder that SUMO runs, and the ramps that its meters find there."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

from ...traffic.freeway.road import Freeway
from ...traffic.freeway.trips import FreewayDemand, draw_trips
from ...traffic.vehicle import Vehicle
from ..attached import AttachedRamp, find_ramps, read_network
from ..attached.site import NO_JERK_LIMIT, AttachedSite, MeterRules
from ..markup import Element, add, root, write
from ..stations import LOOP_SHIFT
from ..tools import scratch_folder, write_config
from .closures import closure_elements
from .drivers import CAR, TRUCK, Drivers
from .network import exit_edge, main_edge, network_xml, origin_edge, run_up_edge
from .vehicle_types import AT_ENTRY, add_types, type_changes
from .zoned import ZonedDrivers

NETWORK_FILE = "road.net.xml"
COUNTS_FILE = "counts.xml"  # what the loops of the counted places write
_PAST_START = 20.0  # m from the start of an edge to its loop: beyond the front of a truck that enters there


class Place(NamedTuple):
    """Where traffic was counted, and is counted again in SUMO."""

    name: str
    kind: Literal["entry", "on-ramp", "exit", "mainline"]
    position: float  # m along the freeway
    number: int = 0  # of an on-ramp or exit


@dataclass(frozen=True, eq=False)
class FreewaySetup:
    """Everything about a run on a freeway but its meters."""

    road: Freeway
    drivers: Drivers
    demand: FreewayDemand
    seed: int
    step: float  # s
    duration: float | None  # s; None lasts until the last vehicle has left
    places: Sequence[Place] = ()
    warm_up: float = 0.0  # s of the demand that come before the run's time 0
    zoned: ZonedDrivers | None = None  # if drivers change along the road; `drivers` are then typical of them

    @property
    def end(self) -> float:
        """When the last trip may depart, in s on SUMO's clock, which includes the warm-up."""
        return self.warm_up + self.duration if self.duration else self.demand.span


def write_freeway(setup: FreewaySetup, folder: Path, types_apart: bool = False) -> Path:
    """Write the road, its seeded trips and their configuration, whose path is returned. Meters stay green.

    With `types_apart`, each segment has vehicle types of its own, which can then be changed during the run.
    """
    (folder / NETWORK_FILE).write_bytes(network_xml(setup.road))
    write(_trips(setup), folder / "trips.rou.xml")
    options: dict[str, object] = {"net-file": NETWORK_FILE, "route-files": "trips.rou.xml"}
    additions = {
        "drivers.add.xml": type_changes(setup.road, setup.zoned, setup.demand, types_apart)
        if setup.zoned
        else None,
        "road.add.xml": _loops(setup) if setup.places else None,
        "closures.add.xml": closure_elements(setup.road, setup.warm_up) if setup.road.closures else None,
    }
    if written := {name: top for name, top in additions.items() if top is not None}:
        options["additional-files"] = ",".join(written)
    for name, top in written.items():
        write(top, folder / name)
    if setup.zoned:
        options["extrapolate-departpos"] = True  # or a lane could take a vehicle only every whole number of steps
        # No warning when they brake their hardest, since for SUMO's own drivers that is ordinary braking.
        options["emergencydecel.warning-threshold"] = 1.1
    if setup.duration:
        options["end"] = setup.end
    options |= {
        "step-length": setup.step,
        "seed": setup.seed,
        "time-to-teleport": -1,
        "collision.mingap-factor": 0,
        "collision.action": "warn",
        "device.rerouting.adaptation-interval": 0,  # a trip has one way, whatever the traffic
    }
    return write_config(options, folder)


def _trips(setup: FreewaySetup) -> Element:
    road, routes = setup.road, root("routes")
    if not setup.zoned:
        add_types(routes, setup.drivers, bool(setup.demand.trucks))
    trips = draw_trips(road, setup.demand, setup.seed, setup.end)
    # "last" is the speed of the vehicle ahead. "avg" would be the whole lane's, which a distant jam lowers.
    for id, (time, ramp, exit, is_truck) in enumerate(trips.tolist()):
        ends = {"id": id, "depart": time, "from": origin_edge(road, ramp), "to": exit_edge(road, exit)}
        kind = (TRUCK if is_truck else CAR) + (AT_ENTRY if setup.zoned and not ramp else "")
        add(routes, "trip", ends, type=kind, departLane="free", departSpeed="last")
    return routes


def _loops(setup: FreewaySetup) -> Element:
    """A loop's id is the place's index and the lane's."""
    additional = root("additional")
    for index, place in enumerate(setup.places):
        edge, lanes, position = _cross_section(setup.road, place)
        for lane in range(lanes):
            where = {"id": f"count.{index}.{lane}", "lane": f"{edge}_{lane}", "pos": position + LOOP_SHIFT}
            add(additional, "inductionLoop", where, period=setup.demand.interval, file=COUNTS_FILE)
    return additional


def _cross_section(road: Freeway, place: Place) -> tuple[str, int, float]:
    """The edge, its number of lanes, and the position on it. An on-ramp is counted just past its meter."""
    if place.kind == "on-ramp":
        return run_up_edge(place.number), road.on_ramps[place.number - 1].lanes, _PAST_START
    if place.kind == "exit":
        return exit_edge(road, place.number), road.off_ramps[place.number - 1].lanes, _PAST_START
    position = min(max(place.position, _PAST_START), road.length - _PAST_START)
    segment = road.segment_at(position)
    return main_edge(segment), len(segment.tracks), max(min(position, segment.end - 1) - segment.start, 0.0)


def freeway_site(setup: FreewaySetup, rules: MeterRules) -> AttachedSite:
    car = setup.drivers.car
    speed = car["speedFactor"] * max(setup.road.zone_at(at).free_speed for at in setup.road.origins[1:])
    typical = Vehicle(car["length"], car["tau"], car["minGap"], speed, car["accel"], car["decel"], NO_JERK_LIMIT)
    return AttachedSite(ramps_of(setup.road), typical, rules, left_hand=False)


@lru_cache(maxsize=8)
def ramps_of(road: Freeway) -> list[AttachedRamp]:
    """The on-ramps as they are found in the freeway's SUMO network."""
    with scratch_folder() as folder:
        (folder / NETWORK_FILE).write_bytes(network_xml(road))
        return find_ramps(read_network(folder / NETWORK_FILE))
