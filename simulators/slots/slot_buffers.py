"""The mainline as a buffer of slots for each on-ramp.

A buffer lists the slots in the order in which they pass its ramp. Cell k is the ramp's *target* in step k: the
slot that a vehicle released then would end up in. Cell k + 1 is the slot behind it, and cell k − 1 the slot ahead.

A cell holds the metres that the slot's vehicle will still drive beyond this ramp's merge point. So 0 or less means
that the slot is empty, or that its vehicle exits before it gets here. After a ramp has had its turn, the cell is
copied to the next ramp's buffer, `lag` steps ahead, with the distance between the two ramps taken off.

Only the cells near the present step are needed, so each buffer is short and circular. All share one array.
"""

from typing import NamedTuple

import numpy as np

from ...traffic.motion import track
from ...traffic.one_lane.dynamics.platoon import platoon_gap
from ...traffic.one_lane.road import OnRamp, Road

BUFFER = np.dtype(
    [
        ("first", "i8"),  # where its cells begin in the shared array
        ("mask", "i8"),  # their number less 1. That number is a power of two, so `step & mask` wraps around
        ("behind", "i8"),  # how many slots behind the target, and ahead of it, a release must check
        ("ahead", "i8"),
        ("next", "u8"),  # the buffer that it feeds
        ("lag", "i8"),  # steps from a slot being the target here until it is the target there
        ("way", "f8"),  # m to that buffer's merge point
    ]
)


class SlotBuffers(NamedTuple):
    layout: np.ndarray  # BUFFER[ramp]
    cells: np.ndarray  # m
    is_own: np.ndarray  # whether the cell's vehicle came from the buffer's own ramp
    harmless: np.ndarray  # [ramp, slots ahead, is own], m: a cell ahead blocks a release if it holds more


def build_buffers(road: Road, starts: np.ndarray, ways: np.ndarray) -> SlotBuffers:
    """The buffers at time 0, with vehicles on the slots at `starts` that have `ways` metres to go."""
    ramps = road.on_ramps
    layout = _lay_out(road)
    cells = np.zeros((layout["mask"] + 1).sum())
    harmless = np.full((len(ramps), layout["ahead"].max() + 1, 2), np.inf)
    way_of_slot = dict(zip(np.round(starts / road.slot_spacing).astype(int).tolist(), ways, strict=True))
    for index, (ramp, buffer) in enumerate(zip(ramps, layout, strict=True)):
        _fill_harmless(road, ramp, harmless[index])
        target = _first_target(road, ramp)
        # Fill in the slots between this ramp and the one before. That ramp will hand on all later ones.
        for step in range(-buffer["ahead"], layout[index - 1]["lag"]):
            slot = target - step
            if way := way_of_slot.get(slot % road.slots if road.is_ring else slot):
                cells[buffer["first"] + (step & buffer["mask"])] = slot * road.slot_spacing + way - ramp.position
    return SlotBuffers(layout, cells, np.zeros(len(cells), np.uint8), harmless)


def _first_target(road: Road, ramp: OnRamp) -> int:
    """The slot that the ramp may fill in step 0. Slot n is at n·d at time 0."""
    return round((ramp.slot_origin - road.vehicle.free_speed * ramp.phase) / road.slot_spacing)


def _lay_out(road: Road) -> np.ndarray:
    ramps = road.on_ramps
    targets, positions = [_first_target(road, ramp) for ramp in ramps], [ramp.position for ramp in ramps]
    # A straight road is closed into a loop too. The way back to the entry is infinite, so slots arrive empty.
    last_target = targets[0] + road.slots if road.is_ring else targets[-1] + 1
    last_position = positions[0] + road.length if road.is_ring else np.inf
    layout = np.zeros(len(ramps), BUFFER)
    layout["behind"] = [ramp.slots_behind for ramp in ramps]
    layout["ahead"] = [max(ramp.slots_ahead, platoon_gap(road, ramp)) for ramp in ramps]
    layout["next"] = np.roll(np.arange(len(ramps)), -1)
    layout["lag"] = np.diff([*targets, last_target])
    layout["way"] = np.diff([*positions, last_position])
    sizes = np.array([1 << int(span).bit_length() for span in np.roll(layout["lag"], 1) + layout["ahead"] + 1])
    layout["first"], layout["mask"] = sizes.cumsum() - sizes, sizes - 1
    return layout


def _fill_harmless(road: Road, ramp: OnRamp, harmless: np.ndarray) -> None:
    """Fill in where a vehicle in each slot ahead is at the moment of a release, in metres past the merge point.

    If its exit lies before that place it has gone, and blocks nothing. Column 0 is for a vehicle that cruises
    in its slot, and column 1 for one from this same ramp, which may still be speeding up.
    """
    for slot in range(1, ramp.slots_ahead + 1):
        harmless[slot, 0] = max(ramp.slot_origin + slot * road.slot_spacing - ramp.position, 0.0)
    for slot in range(1, platoon_gap(road, ramp) + 1):
        harmless[slot, 1] = max(track(road.vehicle, 0.0, 0.0, slot * road.slot_time)[0] - ramp.length, 0.0)
