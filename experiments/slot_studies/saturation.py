"""The most demand that a policy can carry, found on the slot model."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...analysis.statistics.stability import Limit, find_limit, stays_bounded
from ...analysis.theory.bounds import BOUNDS, largest_multiple, link_weights
from ...scenarios.scenario import Scenario
from ...traffic.errors import InputError
from ..sweeps.notebook import Progress
from .long_run import LongRun, check_precision


@dataclass(frozen=True, eq=False)
class Throughput:
    """The largest multiple of a demand that keeps the queues bounded.

    Attributes:
        policy: The policy's name.
        scale: That multiple.
        low: The lower end of its interval.
        high: The upper end.
        ramps: A row for each `on_ramp`, with its demand at that multiple: `rate` per slot step, `flow` in veh/h.
        max_scale: The multiple that each of the `bounds` allows.
        notes: What of the scenario was left out.
    """

    policy: str
    scale: float
    low: float
    high: float
    ramps: pd.DataFrame
    max_scale: dict[str, float]
    notes: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return {
            "policy": self.policy,
            "scale": self.scale,
            "low": self.low,
            "high": self.high,
            "rates": self.ramps["rate"].tolist(),
            "flows": self.ramps["flow"].tolist(),
            "max_scale": self.max_scale,
        }


def throughput(
    scenario: Scenario | str | Path,
    policy: str | None = None,
    *,
    precision: float = 0.005,
    progress: Progress | None = None,
) -> Throughput:
    """Search the slot model for the largest multiple of a demand that a policy can carry.

    Args:
        scenario: A ring or a straight road, as a bundled name, a file or a loaded scenario.
        policy: A slot-based policy's name, in place of the scenario's own.
        precision: How close to find it, as a share on either side.
        progress: Called with the share done, from 0 to 1.

    Example:
        ```python
        throughput("ring-short", "greedy", precision=0.02).ramps.flow  # veh/h
        ```
    """
    check_precision(precision)
    run = LongRun.of(scenario, policy)
    if not run.rates.any():
        raise InputError(f"{run.name}: demand is 0 at every ramp, and so is any multiple; raise it")
    road = run.setup.road
    limit, theory = _search(run, np.zeros(len(run.rates)), run.rates, precision, progress)
    rates = limit.scale * run.rates
    ramps = {"on_ramp": [ramp.number for ramp in road.on_ramps], "rate": rates, "flow": rates * road.capacity}
    return Throughput(run.policy, *limit, pd.DataFrame(ramps), theory, run.notes)


def stable_region(
    scenario: Scenario | str | Path,
    ramps: tuple[int, int] = (1, 2),
    policy: str | None = None,
    *,
    rays: int = 13,
    precision: float = 0.01,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The demands at two on-ramps that a policy can carry, searched for along rays from the origin.

    Args:
        scenario: A ring or a straight road, as a bundled name, a file or a loaded scenario.
        ramps: The numbers of the two on-ramps. The others keep the scenario's demand.
        policy: A slot-based policy's name, in place of the scenario's own.
        rays: How many directions to search in.
        precision: How close to find the edge, as a share on either side.
        progress: Called with the share done, from 0 to 1.

    Returns:
        A row for each `angle`, in degrees from the first ramp's axis, and each `edge`. The edges are `simulated`,
            its interval `low` and `high`, and the bounds `outer`, `renewal` and `drr`. `rate_x` and `rate_y` are
            the two ramps' arrivals per slot step there.

    Example:
        ```python
        region = stable_region("ring", (1, 2), "drr", rays=3, precision=0.05)
        region[region.edge == "simulated"].plot(x="rate_x", y="rate_y")
        ```
    """
    check_precision(precision)
    run = LongRun.of(scenario, policy)
    numbers = [ramp.number for ramp in run.setup.road.on_ramps]
    if len(ramps) != 2 or len(set(ramps) & set(numbers)) != 2:
        raise InputError(f"ramps is {ramps}; name two different on-ramps, from {numbers[0]} to {numbers[-1]}")
    if rays < 2:
        raise InputError(f"rays is {rays}; use at least 2, one for each axis")
    axes, base = [numbers.index(number) for number in ramps], run.rates.copy()
    base[axes] = 0
    if not stays_bounded(run.batches(base), precision / 4):
        raise InputError(f"{run.name}: the other on-ramps saturate the road on their own; lower their demand")
    rows = []
    for done, angle in enumerate(np.linspace(0, 90, rays), 1):
        direction = np.zeros(len(base))
        direction[axes] = np.round([np.cos(np.radians(angle)), np.sin(np.radians(angle))], 12)
        limit, theory = _search(run, base, direction, precision)
        edges = {"simulated": limit.scale, "low": limit.low, "high": limit.high, **theory}
        rows += [(angle, edge, *(scale * direction[axes])) for edge, scale in edges.items()]
        if progress:
            progress(done / rays)
    return pd.DataFrame(rows, columns=["angle", "edge", "rate_x", "rate_y"])


def _search(
    run: LongRun, base: np.ndarray, rates: np.ndarray, precision: float, progress: Progress | None = None
) -> tuple[Limit, dict[str, float]]:
    """The limit on multiples of `rates` on top of `base`, by simulation and by each bound."""
    weights = link_weights(run.setup.road, run.setup.demand.routing)
    theory = {name: largest_multiple(weights[name], rates, base) for name in BOUNDS}

    def is_bounded(scale: float, tolerance: float) -> bool:
        return stays_bounded(run.batches(base + scale * rates), tolerance)

    return find_limit(is_bounded, theory["outer"], precision, progress), theory
