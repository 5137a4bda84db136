"""A freeway as the meters of any network know it."""

from functools import lru_cache

from ...traffic.freeway.road import Freeway
from ...traffic.vehicle import Vehicle
from ..attached import AttachedRamp, find_ramps, read_network
from ..attached.site import NO_JERK_LIMIT, AttachedSite, MeterRules
from ..tools import scratch_folder
from .files import NETWORK_FILE, FreewaySetup
from .network import network_xml


def freeway_site(setup: FreewaySetup, rules: MeterRules) -> AttachedSite:
    car = setup.drivers.car
    speed = car["speedFactor"] * setup.road.free_speed
    typical = Vehicle(car["length"], car["tau"], car["minGap"], speed, car["accel"], car["decel"], NO_JERK_LIMIT)
    return AttachedSite(ramps_of(setup.road), typical, rules, left_hand=False)


@lru_cache(maxsize=8)
def ramps_of(road: Freeway) -> list[AttachedRamp]:
    """The on-ramps as they are found in the freeway's SUMO network."""
    with scratch_folder() as folder:
        (folder / NETWORK_FILE).write_bytes(network_xml(road))
        return find_ramps(read_network(folder / NETWORK_FILE))
