"""The paper's bounds on the demand that a road can carry.

Each bound asks that some use of every link, linear in the arrival rates, stays below 1. A link is the
mainline just past an on-ramp.
"""

import numpy as np

from ...traffic.one_lane.demand import trip_lengths
from ...traffic.one_lane.dynamics.platoon import platoon_gap
from ...traffic.one_lane.road import Road

BOUNDS = ("outer", "renewal", "drr")


def passing_shares(road: Road, routing: np.ndarray) -> np.ndarray:
    """[ramp, link]: the share of a ramp's vehicles that pass a link."""
    lengths = trip_lengths(road)
    shares = np.eye(len(road.on_ramps))
    for index, ramp in enumerate(road.on_ramps):
        ways = np.array([road.distance(ramp.position, link.position) for link in road.on_ramps])
        shares[index] += (lengths[index] > ways[:, np.newaxis]) @ routing[index]
    return shares


def link_weights(road: Road, routing: np.ndarray) -> dict[str, np.ndarray]:
    """For each bound, the matrix [ramp, link] that takes arrival rates to the use of links.

    The outer bound's use is the load ρ. Under the inner bounds a passing vehicle costs a ramp k − 1 release
    times. So does a vehicle of its own under DRR, while Renewal sends them in platoons, at one step each
    unless they are too sluggish for that.
    """
    loads, own = passing_shares(road, routing), np.eye(len(road.on_ramps))
    passing_cost = np.array([ramp.merge_headway - 1 for ramp in road.on_ramps])
    platoon_cost = np.array([platoon_gap(road, ramp) + 1 for ramp in road.on_ramps])
    passing = (loads - own) * passing_cost
    return {
        "outer": loads,
        "renewal": passing + own * platoon_cost,
        "drr": passing + own * np.maximum(passing_cost, platoon_cost),
    }


def largest_multiple(weights: np.ndarray, rates: np.ndarray, base: np.ndarray | None = None) -> float:
    """The multiple of `rates`, on top of `base`, at which a bound is reached. Infinite if it never is."""
    use = rates @ weights
    room = np.ones(len(use)) if base is None else 1 - base @ weights
    if room.min() < 0:
        return 0.0
    return float(np.min(room[use > 0] / use[use > 0], initial=np.inf))
