"""What slots cannot represent."""

import numpy as np

from ...traffic.errors import InputError
from ...traffic.one_lane.demand import Fleet
from ...traffic.one_lane.setup import Setup

POLICIES = ("greedy", "fcq", "renewal", "drr", "disdrr", "dsg", "wave")
_EXACT = 1e-4  # m or m/s by which a starting vehicle may miss its slot, or the free speed


def check_slots(setup: Setup, policy_name: str) -> None:
    """Refuse a run that the slot model would get wrong."""
    check_policy(policy_name)
    check_fleet(setup.fleet)
    _check_start(setup)


def check_policy(name: str) -> None:
    if name not in POLICIES:
        cure = f"run it in SUMO, or choose from {', '.join(POLICIES)}"
        raise InputError(f"policy.name: the slot model has no rules for {name}; {cure}")


def check_fleet(fleet: Fleet) -> None:
    if fleet.human:
        raise InputError("fleet.human: human drivers do not keep to slots; run this in SUMO, or set it to 0")
    if fleet.connected < 1:
        raise InputError(
            "fleet.connected: meters release into vehicles that they cannot see, which pushes traffic off its "
            "slots; run this in SUMO, or set it to 1"
        )


def _check_start(setup: Setup) -> None:
    road, starters = setup.road, setup.starters()
    spacing, free_speed = road.slot_spacing, road.vehicle.free_speed
    if np.any(starters["speed"] < free_speed - _EXACT):
        raise InputError(
            f"start: the slot model holds only free flow, and this start is congested, with vehicles below "
            f"{free_speed:g} m/s; run it in SUMO, or set start.vehicles to 0"
        )
    slots = np.round(starters["position"] / spacing)
    if np.any(np.abs(starters["position"] - slots * spacing) > _EXACT):
        raise InputError(
            f"start: these vehicles are not on the slots, which lie {spacing:g} m apart; run it in SUMO, "
            "or spread them evenly, a whole number of slots apart"
        )
