"""Pairs of vehicles near a merge that would collide if both kept their speeds."""

import numpy as np

from ....networks.attached.site import AttachedSite
from ....traffic.record import ENCOUNTER_HORIZON, Columns, columns
from ..sampling import sample_step
from .lanes import AFTER, BEFORE, Lanes, Samples
from .trips import Trips

_LONGEST = 30.0  # m, of a vehicle


class Conflicts:
    """A pair is a vehicle and the next in its lane. It is "merging" if just one of them came from that ramp."""

    def __init__(self, site: AttachedSite, lanes: Lanes, trips: Trips, sample_steps: int, step: float) -> None:
        self._ramps, self._lanes, self._trips = site.ramps, lanes, trips
        self._sample_steps, self._step = sample_steps, step
        self._rows = [np.empty((7, 0))]

    def add(self, samples: Samples) -> None:
        threads = self._lanes.threads[samples.lanes] + len(self._lanes.threads) * samples.counts
        order = np.lexsort((samples.places, threads))
        behind, ahead = order[:-1], order[1:]
        closing = samples.speeds[behind] - samples.speeds[ahead]
        spacing = samples.places[ahead] - samples.places[behind]
        may_meet = (closing > 0) & (spacing <= ENCOUNTER_HORIZON * closing + _LONGEST)
        may_meet &= threads[behind] == threads[ahead]
        behind, ahead, closing, spacing = behind[may_meet], ahead[may_meet], closing[may_meet], spacing[may_meet]
        trips, followers, leaders = self._trips.all, samples.trips[behind], samples.trips[ahead]
        gaps = spacing - [trips[number].length for number in leaders.tolist()]
        merges = self._nearest(self._lanes.corridors[samples.lanes[behind]], samples.places[behind])
        came = [merges == [trips[it].on_ramp or 0 for it in pair.tolist()] for pair in (followers, leaders)]
        times = sample_step(samples.counts[behind], self._sample_steps) * self._step
        rows = np.array([times, merges, came[0] != came[1], followers, leaders, gaps, closing])
        self._rows.append(rows[:, (merges > 0) & (gaps > 0) & (gaps <= ENCOUNTER_HORIZON * closing)])

    def _nearest(self, corridors: np.ndarray, places: np.ndarray) -> np.ndarray:
        """The number of the nearest ramp in whose merging area each place lies, or 0."""
        numbers, distances = np.zeros(len(places), int), np.full(len(places), np.inf)
        for ramp in self._ramps:
            before, past = ramp.position - places, places - (ramp.position + ramp.acceleration_length)
            distance = np.maximum(before, past)
            is_within = (corridors == ramp.corridor) & (before <= BEFORE) & (past <= AFTER)
            is_nearer = is_within & (distance < distances)
            numbers[is_nearer], distances[is_nearer] = ramp.number, distance[is_nearer]
        return numbers

    def table(self, rows: np.ndarray) -> Columns:
        """`rows` gives each trip's place in the table of trips."""
        time, ramp, is_merging, follower, leader, gap, closing = np.hstack(self._rows)
        data = {
            "time": time,
            "on_ramp": ramp,
            "kind": np.array(["following", "merging"], dtype=object)[is_merging.astype(int)],
            "follower": rows[follower.astype(int)],
            "leader": rows[leader.astype(int)],
            "gap": gap.round(3),
            "closing_speed": closing.round(3),
        }
        return columns("encounters", data)
