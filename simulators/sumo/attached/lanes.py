"""The lanes of the corridors and of the ramps near their merges, as one table that samples are read from."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import NamedTuple

import numpy as np

from ....networks.attached.site import AttachedSite
from ....traffic.record import MODE_NAMES
from ..sampling import SAMPLE
from ..session import Session

BEFORE, AFTER = 300.0, 200.0  # m of a merging area before the merge point, and past the acceleration lane
_HUMAN = MODE_NAMES.index("human")


class Samples(NamedTuple):
    """Sightings of vehicles on those lanes, in order of time and lane. Each array has an entry for each."""

    counts: np.ndarray  # of the sample, from 1
    trips: np.ndarray  # the trip's number
    lanes: np.ndarray  # rows of the table
    places: np.ndarray  # m along the corridor
    speeds: np.ndarray  # m/s


class Lanes:
    """Each array has an entry for each lane."""

    def __init__(self, session: Session, site: AttachedSite) -> None:
        self._session, self._read_lane = session, session.on_lane
        places: dict[str, tuple[int, float, bool]] = {}
        for lane, corridor, start, is_mainline in _places(site):
            places.setdefault(lane, (corridor, start, is_mainline))
        # The lanes beside the ramps, each with its start on the corridors laid end to end.
        sections = zip(site.sections(), site.positions()[0], strict=True)
        self._beside = beside = {lane.lane: merge + lane.offset for lanes, merge in sections for lane in lanes}
        self.names = list(dict.fromkeys([*beside, *places]))
        rows = [places.get(name, (0, np.nan, False)) for name in self.names]
        self.corridors = np.array([row[0] for row in rows])
        self.starts = np.array([row[1] for row in rows])  # m along the corridor
        self.is_mainline = np.array([row[2] for row in rows])
        self.threads = self._threads()
        self._counts: list[int] = []
        self._sizes: list[int] = []  # of each lane in each sample
        self._trips: list[int] = []
        self._readings: list[tuple[np.ndarray, np.ndarray]] = []

    def _threads(self) -> np.ndarray:
        """A number shared by lanes that follow one another, so that a leader can be found across a junction."""
        rows = {name: row for row, name in enumerate(self.names)}
        threads, continued = np.arange(len(rows)), set()
        # Of two lanes that run into one, the mainline's goes on.
        for row in sorted(rows.values(), key=lambda row: (not self.is_mainline[row], self.starts[row])):
            links = self._session.api.lane.getLinks(self.names[row])
            following = (rows.get(link[4] or link[0], row) for link in links)  # by way of an internal lane, if any
            further = (it for it in following if self.starts[it] > self.starts[row] and it not in continued)
            if (ahead := next(further, None)) is not None:
                continued.add(ahead)
                threads[threads == threads[ahead]] = threads[row]
        return threads

    def sample(self, count: int, numbers: Mapping[str, int]) -> None:
        """Note who is on the lanes now. `numbers` has each vehicle's trip."""
        found = list(map(self._read_lane, self.names))
        ids = list(chain.from_iterable(found))
        self._counts.append(count)
        self._sizes.extend(map(len, found))
        self._trips.extend(map(numbers.__getitem__, ids))
        self._readings.append(self._session.with_speeds(self._session.lane_position, ids))

    def beside_ramps(self, numbers: Mapping[str, int]) -> np.ndarray:
        """Who is on the lanes beside the ramps now, as rows of a trajectory."""
        found = list(map(self._read_lane, self._beside))
        ids = list(chain.from_iterable(found))
        rows = np.empty(len(ids), SAMPLE)
        positions, rows["speed"] = self._session.with_speeds(self._session.lane_position, ids)
        rows["position"] = positions + np.repeat(list(self._beside.values()), list(map(len, found)))
        rows["vehicle"], rows["on_ramp"], rows["mode"] = list(map(numbers.__getitem__, ids)), -1, _HUMAN
        return rows

    @property
    def unread(self) -> int:
        """The sightings that wait for `take`."""
        return len(self._trips)

    def take(self) -> Samples:
        """All that was noted since the last call. numpy costs far less on many samples at once than on each."""
        samples, lanes = np.divmod(np.arange(len(self._sizes)).repeat(self._sizes), len(self.names))
        positions, speeds = map(np.concatenate, zip(*self._readings, (np.empty(0), np.empty(0)), strict=True))
        counts, trips = np.array(self._counts, int)[samples], np.array(self._trips, int)
        for noted in self._counts, self._sizes, self._trips, self._readings:
            noted.clear()
        return Samples(counts, trips, lanes, self.starts[lanes] + positions, speeds)


def _places(site: AttachedSite) -> Iterator[tuple[str, int, float, bool]]:
    """Each lane, with its corridor, where on it the lane starts, and whether it is part of the mainline."""
    for number, ramp in site.corridors().items():
        for segment in ramp.road:
            yield from ((lane, number, segment.start, True) for lane in segment.lanes)
            yield from ((lane, number, segment.start + segment.length, True) for lane in segment.inner)
    for ramp in site.ramps:
        for stretch in (stretch for lane in ramp.lanes for stretch in lane.path):
            yield stretch.lane, ramp.corridor, ramp.position + stretch.offset, False
    # A meter causes encounters of its own, where vehicles come up to its queue.
    for ramp in site.ramps:
        for lane in ramp.queue:
            if (before := ramp.meter_to_merge + lane.distance) - lane.length < BEFORE:
                yield lane.lane, ramp.corridor, ramp.position - before, False
