"""Write the folder that SUMO runs."""

import math
import shutil
from pathlib import Path

from ... import sumo_configs
from ...traffic.one_lane.setup import Setup
from ...traffic.record import FLOW_PERIOD, whole_steps
from ..markup import Element, add, root, write
from ..stations import LOOP_SHIFT, add_stations
from ..tools import write_config
from .drivers import automated_type
from .layout import ARRIVAL_POSITION, EdgeLayout, control_loop, merge_loop
from .network import write_network

VIEW_FILE = Path(sumo_configs.__file__).with_name("view.xml")
AUTOMATED, HUMAN = "automated", "human"  # vehicle types
LOOP_OUTPUT = "NUL"  # a run asks the loops itself


def write_metered(setup: Setup, folder: Path, loop_period: float, stations: bool = False) -> Path:
    """The road without trips: a run adds each vehicle as it is released."""
    # Human drivers take turns at a merge. Without any, SUMO can leave merging to us.
    layout, equipment = EdgeLayout(setup.road), _equipment(setup, loop_period)
    write_network(layout, folder / "road.net.xml", "zipper" if setup.fleet.human else "unregulated")
    if stations:
        add_stations(equipment, layout.stations(), whole_steps(loop_period, setup.step) * setup.step)
    # We insert vehicles only where we have checked that they are safe.
    return _write_config(setup, folder, equipment, {"insertion-checks": "none"})


def write_unmetered(setup: Setup, folder: Path) -> Path:
    """The road with the same trips, each of which SUMO starts as soon as there is room. Ramps give way."""
    layout = EdgeLayout(setup.road)
    write_network(layout, folder / "road.net.xml", "priority")
    write(_trips(setup, layout), folder / "trips.rou.xml")
    more = {"route-files": "trips.rou.xml", "end": setup.duration}
    return _write_config(setup, folder, _equipment(setup, FLOW_PERIOD), more)


def _write_config(setup: Setup, folder: Path, equipment: Element, more: dict[str, object]) -> Path:
    write(equipment, folder / "road.add.xml")
    shutil.copyfile(VIEW_FILE, folder / VIEW_FILE.name)
    options = {
        "net-file": "road.net.xml",
        "additional-files": "road.add.xml",
        "gui-settings-file": VIEW_FILE.name,
        "step-length": setup.step,
        "step-method.ballistic": True,
        "time-to-teleport": -1,
        "collision.mingap-factor": 0,
        "collision.action": "warn",
        "seed": setup.seed,
        **more,
    }
    return write_config(options, folder)


def _equipment(setup: Setup, loop_period: float) -> Element:
    road, layout = setup.road, EdgeLayout(setup.road)
    additional = root("additional")
    add(additional, "vType", automated_type(road.vehicle), id=AUTOMATED, color="0,114,178")
    add(additional, "vType", dict(setup.fleet.human_type), id=HUMAN, color="120,120,120")
    for ramp in road.on_ramps:
        # At the entry, vehicles appear up to one step's advance along the road.
        start = ramp.position + (0.0 if ramp.length else road.vehicle.free_speed * setup.step)
        downstream = ramp.cruise_position + road.slot_spacing
        loops = (merge_loop(ramp), start, FLOW_PERIOD), (control_loop(ramp), downstream, loop_period)
        for name, position, period in loops:
            edge, offset = layout.locate(position)
            seconds = whole_steps(period, setup.step) * setup.step
            lane = f"{layout.edges[edge]}_0"
            offset = min(offset, layout.lengths[edge] - 0.5) + LOOP_SHIFT
            add(additional, "inductionLoop", id=name, lane=lane, pos=offset, period=seconds, file=LOOP_OUTPUT)
    return additional


def _trips(setup: Setup, layout: EdgeLayout) -> Element:
    road = setup.road
    routes = root("routes")

    def trip(id: int, is_human: bool, edges: list[str], **start: object) -> None:
        kind = HUMAN if is_human else AUTOMATED
        vehicle = add(routes, "vehicle", start, id=id, type=kind, arrivalPos=ARRIVAL_POSITION)
        add(vehicle, "route", edges=" ".join(edges))

    for row, (position, speed, exit, _, is_human) in enumerate(setup.starters().tolist()):
        edge, offset = layout.locate(position)
        # Plain SUMO cannot reroute when the idle period ends, so the laps are those at the starting speed.
        idling = speed * setup.start.idle - road.distance(position, road.off_ramps[exit])
        laps = max(math.ceil(idling / road.length), 0) if road.is_ring else 0
        start = {"depart": 0, "departPos": offset, "departSpeed": speed, "insertionChecks": "none"}
        trip(-1 - row, is_human, layout.route_from(edge, exit, laps), **start)
    for row, (step, index, exit, _, is_human) in enumerate(setup.arrivals().tolist()):
        ramp, time = road.on_ramps[index], round(step * road.slot_time, 3)
        start = {"depart": time, "departPos": 0, "departSpeed": 0 if ramp.length else "max"}
        trip(row, is_human, layout.trip_route(ramp, exit), **start)
    return routes
