"""Fit capacities, speeds and demand to a typical day, by least squares in the cell engine."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...analysis.measures.match import QUARTER, delays
from ...fielddata.grid import known_mean
from ...fielddata.speeds import QUEUED
from ...simulators.cells.road import FASTEST
from ...traffic.freeway.diagram import SPEEDS_AT_CAPACITY, WAVE_SPEEDS, Diagram
from .balance import Balance
from .geometry import Geometry, head_zone, most_capacity
from .guess import MOST_SHARE, first_guess
from .matching import Readings, Runner, Target, Values, joined
from .search import search
from .typical import TypicalDay

_STAGES = (0.2, 6), (0.6, 6), (1.0, 21)  # the weight of speeds, and the most rounds
_KNOT_SPACING = 3600.0  # s between the times at which a ramp's flow is fitted
_MOST_KNOTS, _MOST_ENTRY_KNOTS = 8, 40
_SLOWEST = 12.0  # m/s, of a free speed
_WOBBLE = 0.01  # share by which each capacity may be off without spoiling the fit
_HEADROOM = 0.03  # of a zone's capacity, that is kept free below its discharge unless a jam heads there
_LEEWAY = 0.015  # by which any zone may lie above its discharge

# What counts as one unit of error: these misses,
_LOAD_MISS, _LINGERING_MISS = 0.04, 0.01  # shares of the capacity
_WAITING_MISS = 100.0, 20.0  # vehicles that wait at the entry, and on the ramps
# and these changes from the first guess.
_CAPACITY_CHANGE, _SPEED_CHANGE, _ENTRY_CHANGE = 0.08, 0.03, 0.08  # shares
_RAMP_CHANGE = {"measured": 0.004, "estimated": 0.02, "inferred": 0.02}  # of the mainline's flow


@dataclass(frozen=True, eq=False)
class Fit:
    values: Values
    warm_up: float  # s of demand before the typical day's first interval
    readings: Readings


def fit_cells(
    day: TypicalDay, balance: Balance, geometry: Geometry, drop: float, progress: Callable[[float], None]
) -> Fit:
    """`drop` is the capacity drop, which is given and not fitted."""
    warm_up = _warm_up(day, geometry)
    problem = _Problem(day, balance, geometry, drop, Runner(day, geometry, warm_up))
    is_capacity = np.arange(problem.cuts[-1]) < problem.cuts[0]
    unknowns = search(problem.errors, is_capacity * _WOBBLE / _CAPACITY_CHANGE, _STAGES, progress)
    values = problem.values(unknowns)
    return Fit(values, warm_up, problem.runner.run(values))


class _Problem:
    """Unknowns are changes from the first guess, each in units of the change that counts as one error."""

    def __init__(self, day: TypicalDay, balance: Balance, geometry: Geometry, drop: float, runner: Runner) -> None:
        self.runner, self.is_open = runner, ~heads(day, geometry)
        guess = first_guess(day, balance, geometry, Diagram(0, drop, *_shape(np.zeros(2))), runner.early)
        self.most = most_capacity(day, balance, geometry)
        self.guess = guess._replace(capacity=np.minimum(guess.capacity, 0.98 * self.most))
        self.target = day_target(day, np.where(day.is_mainline, day.flow * balance.scales, np.nan))
        intervals, zones = len(self.guess.flows), len(self.guess.capacity)
        count = min(math.ceil(intervals * day.interval / _KNOT_SPACING) + 1, _MOST_KNOTS)
        quarters = math.ceil(intervals * min(day.interval / QUARTER, 1))  # no finer, or a spike could start a jam
        self.knots, self.entry_knots = _hats(intervals, count), _hats(intervals, min(quarters, _MOST_ENTRY_KNOTS))
        self.is_on = np.array([ramp.is_on for ramp in geometry.ramps])
        self.ramp_change = np.array([_RAMP_CHANGE[ramp.source] for ramp in geometry.ramps])
        self.cuts = np.cumsum([zones, zones, 2, self.entry_knots.shape[1], count * len(self.is_on)])

    def values(self, unknowns: np.ndarray) -> Values:
        guess, (capacity, speed, shape, entry, ramps, _) = self.guess, np.split(unknowns, self.cuts)
        changes = self.knots @ (ramps.reshape(len(self.is_on), -1).T * self.ramp_change)
        flows = guess.flows.copy()
        flows[:, 0] *= np.exp(_ENTRY_CHANGE * (self.entry_knots @ entry))
        flows[:, 1:] = np.maximum(flows[:, 1:] + changes[:, self.is_on] * self.target.usual_flow, 0)
        return Values(
            np.minimum(guess.capacity * np.exp(_CAPACITY_CHANGE * capacity), self.most),
            np.clip(guess.free_speed * np.exp(_SPEED_CHANGE * speed), _SLOWEST, FASTEST),
            Diagram(0, guess.diagram.drop, *_shape(shape)),
            flows,
            np.clip(guess.exit_shares + changes[:, ~self.is_on], 0, MOST_SHARE),
        )

    def errors(self, unknowns: np.ndarray, by_speed: float) -> np.ndarray:
        values = self.values(unknowns)
        got = self.runner.run(values)
        waiting = np.column_stack([got.waiting[:, 0], got.waiting[:, 1:].sum(axis=1)])
        roughness = 2 * np.diff(unknowns[self.cuts[2] : self.cuts[3]])  # of the entry's demand
        doubts = [_crowding(got, self.is_open, values.diagram.drop), waiting / _WAITING_MISS, roughness, unknowns]
        return joined([*self.target.errors(got, by_speed), *doubts])


def day_target(day: TypicalDay, flow: np.ndarray) -> Target:
    """With the typical day's speeds, and the days' mean delay."""
    target = Target(day, flow, np.where(day.has_speeds, day.speed, np.nan))
    # The mean pace gives the right travel time, but the mean speed lies nearest to single days.
    target.speed = ((day.speed + day.mean_speed) / 2)[:, day.has_speeds]
    target.delay = float(known_mean(delays(day.days.of_kind("mainline")))) / day.interval
    return target


def _crowding(got: Readings, is_open: np.ndarray, drop: float) -> np.ndarray:
    """The errors of zones that come near to their discharge, though no jam should head there.

    And of any zone that lingers above its discharge, where chance would decide in SUMO when its jam begins.
    """
    over = got.load - (1 - drop)
    crowded, lingering = (over[:, is_open] + _HEADROOM) / _LOAD_MISS, (over - _LEEWAY) / _LINGERING_MISS
    return np.maximum(joined([crowded, lingering]), 0)


def heads(day: TypicalDay, geometry: Geometry) -> np.ndarray:
    """By zone: whether a measured jam heads there."""
    is_head = np.zeros(len(geometry.freeway.zones), bool)
    is_head[[head_zone(day, geometry, it) for it in day.jams.bottlenecks]] = True
    is_head[-1] |= day.jams_from_beyond
    return is_head


def _shape(unknowns: np.ndarray) -> list[float]:
    """The speed of waves and the speed at capacity, each within its bounds."""
    lowest, highest = np.array([WAVE_SPEEDS, SPEEDS_AT_CAPACITY]).T
    return (lowest + (highest - lowest) * (1 + np.tanh((unknowns - [0, 1]) / 2)) / 2).tolist()


def _hats(intervals: int, knots: int) -> np.ndarray:
    """[interval, knot]: the weights that interpolate between evenly spaced knots."""
    return np.maximum(1 - np.abs(np.subtract.outer(np.linspace(0, knots - 1, intervals), np.arange(knots))), 0)


def _warm_up(day: TypicalDay, geometry: Geometry) -> float:
    """Long enough to fill the road, and half an hour more to build a jam that is there at the start."""
    is_jammed = (day.speed[0] < QUEUED * geometry.freeway.free_speed).any()
    seconds = 1.3 * geometry.freeway.length / geometry.freeway.free_speed + 1800 * is_jammed + day.lead
    return math.ceil(seconds / day.interval) * day.interval
