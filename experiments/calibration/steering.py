"""Find in one run of SUMO the trims with which it keeps the cell model's queues.

SUMO's drivers carry somewhat more or less than they are asked to, above all beside ramps. A wrong bottleneck hides
all those past it, so correcting trims from one run to the next would take dozens. Here they are corrected during
the run: a zone is widened while more vehicles queue behind it than in the cell engine, and narrowed while fewer
do. What the corrections come to is then worked out as one lasting trim for each zone.

Trims are logarithms here.
"""

from typing import NamedTuple

import numpy as np

from ...analysis.measures.match import NO_DELAY
from ...simulators.sumo.steered import SegmentTraffic, SteeredFreeway
from ...traffic.freeway.road import Freeway
from ..sweeps.notebook import Progress
from .matching import Runner
from .writing import Model

PERIOD = 180.0  # s from one correction to the next
MOST_TRIM = 0.3  # either way
_MOST_CORRECTION = 0.12
_NUDGE = 0.02  # of the capacity, over which the growth of delay is measured
_QUEUED, _FLOWING = 0.55, 0.7  # of the free speed
_HEAD = 400.0  # m before the end of a queue, within which its cause lies
_FULL = 0.99  # of the discharge
_LASTING = 0.15  # of the time for which the worst bottleneck holds a queue
_FEW = 10  # vehicles that may wait at the entry by chance
_SOMEWHAT = 0.3  # of being queued, from which a period counts
_DOUBT = 15  # periods². A queue that lasts under about 15 minutes moves a trim less than half the way


class Gains(NamedTuple):
    clearing: float  # s in which a correction would clear the excess of vehicles
    learning: float = np.inf  # s in which it is added to the trim for the rest of the run


class Steering:
    """`road` is the model's, as SUMO has it."""

    def __init__(self, model: Model, road: Freeway) -> None:
        fit, segments = model.fit, road.segments
        runner, ends = Runner(model.day, model.geometry, fit.warm_up), [it.end for it in segments]
        self.aims = runner.by_segment(fit.values, ends, PERIOD)
        zones = np.array([road.zones.index(road.zone_of(it)) for it in segments])
        self._free_speed, self._capacity = fit.values.free_speed[zones], fit.values.capacity / 3600
        self._firsts = np.searchsorted(zones, range(len(road.zones)))  # by zone, its first segment
        # [zone, segment]: whether the zone may cause a queue that ends where the segment begins.
        self._causes = np.array(
            [[zone.start <= it.start < zone.end + _HEAD for it in segments] for zone in road.zones]
        )
        self.is_head = self._heads(model)
        self._least = -MOST_TRIM * self.is_head  # the others are only ever widened, and so start no jam
        narrower = fit.values._replace(capacity=fit.values.capacity * (1 - _NUDGE * self.is_head))
        usual, more = map(_delay, (self.aims, runner.by_segment(narrower, ends, PERIOD)))
        self.growth = (more / usual - 1) / _NUDGE if usual else 0.0  # % more delay for each % that heads narrow

    def _heads(self, model: Model) -> np.ndarray:
        """By zone: whether it runs full at the head of a queue in the cell model, and not just in passing."""
        ending = np.maximum(-np.diff([self._queued(it.speed) for it in self.aims], prepend=0), 0)
        load = model.fit.readings.load[(np.arange(len(ending)) * PERIOD // model.day.interval).astype(int)]
        is_full = load > _FULL * (1 - model.fit.values.diagram.drop)
        periods = ((ending @ self._causes.T > _SOMEWHAT) & is_full).sum(axis=0)
        return periods > _LASTING * periods.max()

    def run(self, sumo: SteeredFreeway, start: np.ndarray, gains: Gains, progress: Progress) -> np.ndarray:
        """The lasting trims that would have kept the queues as well, as far as this run shows."""
        learnt, trims, log = start, start, []
        for turn, aim in enumerate(self.aims, 1):
            sumo.trim(np.exp(trims).tolist())
            excess, is_active = self._excess(sumo.advance(PERIOD), aim)
            log.append((trims - start, excess / (self._capacity * PERIOD), is_active))
            correction = (excess / (self._capacity * gains.clearing)).clip(-_MOST_CORRECTION, _MOST_CORRECTION)
            learnt = self._bounded(learnt + correction * PERIOD / gains.learning)
            trims = self._bounded(learnt + correction)
            progress(turn / len(self.aims))
        return self._bounded(start + lasting_change(*np.array(log).swapaxes(0, 1)))

    def _bounded(self, trims: np.ndarray) -> np.ndarray:
        return trims.clip(self._least, MOST_TRIM)

    def _queued(self, speed: np.ndarray) -> np.ndarray:
        """By segment, from 0 to 1."""
        return np.interp(speed / self._free_speed, (_QUEUED, _FLOWING), (1, 0))

    def _excess(self, got: SegmentTraffic, aim: SegmentTraffic) -> tuple[np.ndarray, np.ndarray]:
        """By zone: how many more queue behind it in SUMO than in cells, and whether a queue reaches it at all.

        Where the two engines' queues overlap they count as one, so that a queue is not corrected twice.
        """
        speed = np.nan_to_num(got.speed, nan=self._free_speed.max())
        queued = self._queued(np.minimum(speed, aim.speed))
        own = got.vehicles * (1 - speed / aim.speed)
        is_held_out = max(got.waiting, aim.waiting) > _FEW
        behind = [is_held_out * (got.waiting - aim.waiting)]  # by segment, in the queue that reaches it
        for share, more in zip(queued[:-1], own[:-1], strict=True):
            behind.append(share * (behind[-1] + more))
        at_head = self._causes @ ((1 - queued) * behind)
        # A zone within a queue holds some of it back too, and stores the more vehicles the wider it is.
        within = np.take(behind, self._firsts) * np.multiply.reduceat(queued, self._firsts)
        is_reached = np.append(is_held_out, queued[:-1]) > _SOMEWHAT
        return np.where(np.abs(at_head) > np.abs(within), at_head, within), self._causes @ is_reached


def _delay(periods: list[SegmentTraffic]) -> float:
    return float(sum(it.vehicles @ np.maximum(1 - it.speed / NO_DELAY, 0) + it.waiting for it in periods))


def lasting_change(changes: np.ndarray, excess: np.ndarray, is_active: np.ndarray) -> np.ndarray:
    """The one change of each trim that would have left no excess on average. All are [period, zone].

    `excess` is in periods' worth of the capacity. A vehicle that a change lets through is spared the rest of the
    queue's life, so a change weighs as much as that is long.
    """
    rest = np.zeros((len(changes) + 1, changes.shape[1]))
    for turn in reversed(range(len(changes))):
        rest[turn] = is_active[turn] * (1 + rest[turn + 1])
    return (changes * rest[:-1] + excess).sum(axis=0) / (rest.sum(axis=0) + _DOUBT)
