"""Runs of the slot model that keep only statistics, and the mean queues that come from them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...analysis.statistics.comparison import half_width
from ...analysis.statistics.stability import BATCHES, Batches, doubling_batches, verdict
from ...analysis.theory.bounds import passing_shares
from ...scenarios.loading import load_scenario, on_one_lane_road
from ...scenarios.scenario import Scenario
from ...simulators.slots import SlotModel, check_fleet, check_policy
from ...traffic.errors import InputError
from ...traffic.one_lane.setup import Setup
from .bounding import demand_periods

FINEST, COARSEST = 0.001, 0.5  # the range of `precision`
MAX_STEPS = 500_000_000
SHORTEST_BATCH = 5_000  # steps
_TOLERANCE = 0.0005  # vehicles per step of growth that count as none


@dataclass(frozen=True, eq=False)
class LongRun:
    """A scenario's road under a constant demand, from an empty road."""

    name: str  # of the scenario, for messages
    setup: Setup
    policy: str
    cycle: int
    rates: np.ndarray  # of the period with the highest load
    notes: tuple[str, ...]  # what of the scenario is left out

    @classmethod
    def of(cls, scenario: Scenario | str | Path, policy: str | None = None) -> "LongRun":
        scenario = on_one_lane_road(load_scenario(scenario, {"policy.name": policy}), "the slot model")
        setup = scenario.setup
        with scenario.named_in_errors():
            check_policy(scenario.policy_name)
            check_fleet(setup.fleet)
        starts, rates = demand_periods(setup)
        peak = (rates @ passing_shares(setup.road, setup.demand.routing)).max(axis=1).argmax()
        notes = []
        if len(starts) > 1:
            notes.append(f"demand varies; this holds its busiest period, from {starts[peak]:g} s, for ever")
        if setup.start.vehicles:
            notes.append("this is the long run from an empty road; [start] is not used")
        return cls(scenario.name, setup, scenario.policy_name, scenario.cycle, rates[peak], tuple(notes))

    def batches(self, rates: np.ndarray, length: int = SHORTEST_BATCH) -> Iterator[Batches]:
        """Each ramp's mean queue in batches of whole cycles, long enough for the road to fill in the warm-up."""
        road = self.setup.road
        model = SlotModel(road, self.setup.demand, self.setup.seed, self.policy, self.cycle)
        length = math.ceil(max(length, 2 * road.slots) / self.cycle) * self.cycle
        return doubling_batches(lambda steps: model.advance(steps, rates), length)

    def mean_queues(self, precision: float, max_steps: int, batch: int = SHORTEST_BATCH) -> "MeanQueues":
        """Double the run's length until the total is precise, the queues are saturated, or the steps run out."""
        run = self.batches(self.rates, batch)
        while True:
            batches = next(run)
            is_bounded = verdict(batches, _TOLERANCE)  # None: too early to tell
            total, width = float(batches.totals.mean()), float(half_width(batches.totals))
            is_precise = bool(is_bounded) and width <= precision * total
            if is_bounded is False or is_precise or 2 * batches.steps > max_steps:
                break
        means, widths = batches.means.mean(axis=0), half_width(batches.means)
        if is_bounded is False:
            status, total, means = "saturated", math.nan, means * math.nan
        elif is_bounded:
            status = "converged" if is_precise else "imprecise"
        else:
            status = "undecided"
        numbers = [ramp.number for ramp in self.setup.road.on_ramps]
        columns = {"on_ramp": numbers, "mean_queue": means, "low": means - widths, "high": means + widths}
        ramps = pd.DataFrame(columns).clip(lower=0)
        return MeanQueues(status, total, max(total - width, 0.0), total + width, ramps, batches.steps, self.notes)


@dataclass(frozen=True, eq=False)
class MeanQueues:
    """The long-run mean queues, in vehicles. All are NaN if the queues are saturated.

    Attributes:
        status: `converged` or `saturated`. If the steps ran out: `imprecise` if the queues are bounded, and
            otherwise `undecided`.
        total: The mean of all queues together.
        low: The lower end of its 95 % interval.
        high: The upper end.
        ramps: A row for each `on_ramp`: its `mean_queue`, `low` and `high`.
        steps: The slot steps simulated.
        notes: What of the scenario was left out.
    """

    status: str
    total: float
    low: float
    high: float
    ramps: pd.DataFrame
    steps: int
    notes: tuple[str, ...]

    @property
    def saturated(self) -> bool:
        return self.status == "saturated"

    def summary(self) -> dict[str, Any]:
        means = {
            "mean_queue": self.ramps["mean_queue"].tolist(),
            "total": self.total,
            "low": self.low,
            "high": self.high,
        }
        head = {"status": self.status, "saturated": self.saturated, "steps": self.steps}
        return head | (dict.fromkeys(means) if self.saturated else means)


def mean_queues(
    scenario: Scenario | str | Path,
    policy: str | None = None,
    *,
    precision: float = 0.01,
    batch: int = 100_000,
    max_steps: int = MAX_STEPS,
) -> MeanQueues:
    """The mean queues in the long run, on the slot model, by the method of batch means.

    Args:
        scenario: A ring or a straight road, as a bundled name, a file or a loaded scenario.
        policy: A slot-based policy's name, in place of the scenario's own.
        precision: Go on until the total's 95 % interval is within this share of it, on either side.
        batch: The slot steps in a batch at first.
        max_steps: Stop after so many slot steps.

    Example:
        ```python
        mean_queues("ring", "greedy", precision=0.05).total  # vehicles
        ```
    """
    check_precision(precision)
    if max_steps < BATCHES * batch:
        raise InputError(
            f"--max-steps is {max_steps}, too few for the first batches; use {BATCHES * batch} or more"
        )
    return LongRun.of(scenario, policy).mean_queues(precision, max_steps, batch)


def check_precision(precision: float) -> None:
    if not FINEST <= precision <= COARSEST:
        raise InputError(
            f"--precision is {precision:g}, out of range; give a share from {FINEST} to {COARSEST}, "
            "such as 0.01 for 1 %"
        )
