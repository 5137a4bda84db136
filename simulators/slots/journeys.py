"""Where released vehicles are, and when. In free flow this follows from the time of release alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...traffic.motion import time_to_free_speed, track
from ...traffic.one_lane.demand import trip_lengths
from ...traffic.one_lane.road import Road
from ...traffic.one_lane.setup import Setup
from ...traffic.record import FLOW_PERIOD, SAMPLE_PERIOD, table, whole_steps
from ...traffic.tolerance import EPSILON
from ...traffic.vehicle import Vehicle

_NO_RAMP = -1


class _Profile:
    """Speed tracking from rest, tabulated finely enough to be right within a millimetre."""

    def __init__(self, vehicle: Vehicle) -> None:
        self.free_speed, self.duration = vehicle.free_speed, time_to_free_speed(vehicle, 0.0, 0.0)
        self.ages = np.linspace(0, self.duration, 4001)
        self.distances, self.speeds, _ = np.array([track(vehicle, 0.0, 0.0, age) for age in self.ages.tolist()]).T

    def distance(self, age: np.ndarray) -> np.ndarray:
        return np.interp(age, self.ages, self.distances) + np.maximum(age - self.duration, 0) * self.free_speed

    def speed(self, age: np.ndarray) -> np.ndarray:
        return np.interp(age, self.ages, self.speeds)

    def age(self, distance: np.ndarray) -> np.ndarray:
        cruised = np.maximum(distance - self.distances[-1], 0)
        return np.interp(distance, self.distances, self.ages) + cruised / self.free_speed


@dataclass(frozen=True)
class Journeys:
    """Each array has an entry for each vehicle that has been on the road.

    All follow the same profile of speed from rest, so a journey is fixed by when and where that profile starts.
    For a vehicle that appears at the free speed, that start is put back so that it has just finished speeding up.
    Positions go on counting past the end of a ring.
    """

    road: Road
    profile: _Profile
    vehicle: np.ndarray
    ramp: np.ndarray  # the index of its on-ramp, or _NO_RAMP if it started on the road
    began: np.ndarray  # s
    exited: np.ndarray  # s
    start: np.ndarray  # m
    end: np.ndarray  # m
    rest_time: np.ndarray  # s: when and where the profile starts
    rest_position: np.ndarray  # m

    def time_at(self, position: np.ndarray, who: np.ndarray | slice = slice(None)) -> np.ndarray:
        return self.rest_time[who] + self.profile.age(position - self.rest_position[who])


def starter_ways(setup: Setup, starters: np.ndarray) -> np.ndarray:
    """How far each vehicle that starts on the road will go. On a ring it laps until the idle period ends."""
    road = setup.road
    ways = np.array([road.distance(row["position"], road.off_ramps[row["exit"]]) for row in starters])
    if road.is_ring:
        idle_way = setup.start.idle * road.vehicle.free_speed - EPSILON
        ways += np.ceil(np.maximum(idle_way - ways, 0) / road.length) * road.length
    return ways


def follow(
    road: Road, starts: np.ndarray, ways: np.ndarray, arrivals: np.ndarray, released: np.ndarray
) -> Journeys:
    """The journeys of the vehicles that start on the road, then of the arrivals with a time of release."""
    profile, ids = _Profile(road.vehicle), np.flatnonzero(~np.isnan(released))
    ramp, off_ramp = arrivals["ramp"][ids], arrivals["exit"][ids]
    merge, length, speed = np.array([(r.position, r.length, r.release_speed) for r in road.on_ramps])[ramp].T
    start, began = np.append(starts, merge - length), np.append(np.zeros(len(starts)), released[ids])
    is_flying = np.append(np.ones(len(starts), bool), speed > 0)  # it appears at the free speed
    journeys = Journeys(
        road=road,
        profile=profile,
        vehicle=np.append(-1 - np.arange(len(starts)), ids),
        ramp=np.append(np.full(len(starts), _NO_RAMP), ramp),
        began=began,
        exited=began,
        start=start,
        end=np.append(starts + ways, merge + trip_lengths(road)[ramp, off_ramp]),
        rest_time=began - is_flying * profile.duration,
        rest_position=start - is_flying * profile.distances[-1],
    )
    return replace(journeys, exited=journeys.time_at(journeys.end))


def flows_table(journeys: Journeys, duration: float) -> pd.DataFrame:
    """Flow and occupancy at each merge point, in every whole period."""
    road, periods = journeys.road, int((duration + EPSILON) // FLOW_PERIOD)
    counts, covered = np.zeros((2, periods, len(road.on_ramps)))
    for index, ramp in enumerate(road.on_ramps):
        for who, position in _passings(journeys, ramp.position):
            front, back = (journeys.time_at(position + part, who) for part in (0, road.vehicle.length))
            period = ((front + EPSILON) // FLOW_PERIOD).astype(int)
            counts[:, index] += np.bincount(period, minlength=periods)[:periods]
            covered[:, index] += np.bincount(period, back - front, minlength=periods)[:periods]
    columns = {
        "time": np.repeat(np.arange(1, periods + 1) * FLOW_PERIOD, len(road.on_ramps)),
        "on_ramp": np.tile([ramp.number for ramp in road.on_ramps], periods),
        "flow": counts.ravel() * 3600 / FLOW_PERIOD,
        "occupancy": covered.ravel() * 100 / FLOW_PERIOD,
    }
    return table("flows", columns)


def _passings(journeys: Journeys, merge: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Lap by lap: who passes this merge point, and at what position."""
    road = journeys.road
    merges = np.array([on_ramp.position for on_ramp in road.on_ramps])
    joined = np.where(journeys.ramp == _NO_RAMP, journeys.start + 2 * EPSILON, merges[journeys.ramp])
    position = np.where(joined <= merge, merge, merge + road.length if road.is_ring else np.inf)
    who = np.arange(len(position))
    while len(who := who[position[who] < journeys.end[who]]):
        yield who, position[who]
        position[who] += road.length


def trajectories_table(journeys: Journeys, setup: Setup, duration: float) -> pd.DataFrame:
    """Positions and speeds at regular times. The interval is doubled until the rows allowed are enough."""
    if not setup.trajectory_rows:
        return table("trajectories")
    interval = whole_steps(SAMPLE_PERIOD, setup.step) * setup.step
    while True:
        first = np.ceil((journeys.began - EPSILON) / interval).astype(int)
        counts = np.ceil((np.minimum(journeys.exited, duration) - EPSILON) / interval).astype(int) - first
        if counts.sum() <= setup.trajectory_rows:
            break
        if interval > duration:  # even the vehicles at time 0 are too many
            return table("trajectories")
        interval *= 2
    # One row for each journey and each sample that falls within it: `sample` counts up from the journey's `first`.
    who = np.repeat(np.arange(len(counts)), counts)
    sample = np.arange(len(who)) - (counts.cumsum() - counts - first)[who]
    order = np.argsort(sample, kind="stable")
    return _sample(journeys, who[order], sample[order] * interval)


def _sample(journeys: Journeys, who: np.ndarray, time: np.ndarray) -> pd.DataFrame:
    road, age, ramp = journeys.road, time - journeys.rest_time[who], journeys.ramp[who]
    position = journeys.rest_position[who] + journeys.profile.distance(age)
    merge, number = np.array([(on_ramp.position, on_ramp.number) for on_ramp in road.on_ramps])[ramp].T
    columns = {
        "time": time,
        "vehicle": journeys.vehicle[who],
        "position": (position + EPSILON / 10) % road.length if road.is_ring else position,
        "speed": journeys.profile.speed(age),
        "on_ramp": np.where((ramp != _NO_RAMP) & (position < merge - EPSILON), number, np.nan),
        "mode": "tracking",
    }
    return table("trajectories", columns)
