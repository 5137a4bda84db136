"""What theory says of a scenario's demand."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...analysis.theory.bounds import BOUNDS, link_weights, passing_shares
from ...scenarios.loading import load_scenario, on_one_lane_road
from ...scenarios.one_lane.scenario import OneLaneScenario
from ...scenarios.scenario import Scenario
from ...traffic.one_lane.setup import Setup


@dataclass(frozen=True, eq=False)
class Bounds:
    """What theory says of a demand. Where the demand varies, each link counts with its worst period.

    Attributes:
        tau: The slot step τ, in s.
        slots: The number of slots on the road.
        capacity: One vehicle in each τ, in veh/h.
        links: A row for each `on_ramp`: its arrival `rate` and the `load` just past it, both per slot step; its
            `merge_headway` in τ; and how much of each bound it uses, which must be below 1.
        limits: A row for each `bound`: the `max_scale` of the demand, the `on_ramp` that sets it, and the total
            demand there as a `rate` per slot step and a `flow` in veh/h.
    """

    tau: float
    slots: int
    capacity: float
    links: pd.DataFrame
    limits: pd.DataFrame

    @property
    def max_scale(self) -> dict[str, float]:
        """By how much the demand may be multiplied under each bound. Infinite without demand."""
        return dict(zip(self.limits["bound"], self.limits["max_scale"], strict=True))

    def summary(self) -> dict[str, Any]:
        def by_bound(column: str) -> dict[str, Any]:
            values = zip(self.limits["bound"], self.limits[column].tolist(), strict=True)
            return {bound: value if math.isfinite(self.max_scale[bound]) else None for bound, value in values}

        return {
            "tau": self.tau,
            "slots": self.slots,
            "capacity": self.capacity,
            "on_ramps": self.links["on_ramp"].tolist(),
            "rates": self.links["rate"].tolist(),
            "loads": self.links["load"].tolist(),
            "merge_headways": self.links["merge_headway"].tolist(),
            "max_scale": by_bound("max_scale"),
            "limiting_ramp": by_bound("on_ramp"),
            "max_rate": by_bound("rate"),
            "max_flow": by_bound("flow"),
        }


def bounds(scenario: Scenario | str | Path) -> Bounds:
    """How much demand theory allows: the outer bound for every policy, and the inner bounds of Renewal and DRR.

    Args:
        scenario: A ring or a straight road, as a bundled name, a file or a loaded scenario.

    Example:
        ```python
        bounds("ring-short").max_scale["outer"]  # the factor beyond which no policy copes
        ```
    """
    setup = on_one_lane_road(load_scenario(scenario), "bounds").setup
    road, (_, rates) = setup.road, demand_periods(setup)
    uses = {name: rates @ weights for name, weights in link_weights(road, setup.demand.routing).items()}
    links = {
        "on_ramp": [ramp.number for ramp in road.on_ramps],
        "rate": rates.max(axis=0),
        "load": uses["outer"].max(axis=0),
        "merge_headway": [ramp.merge_headway for ramp in road.on_ramps],
        **{name: uses[name].max(axis=0) for name in BOUNDS},
    }
    limits = []
    for name in BOUNDS:
        period, link = np.unravel_index(uses[name].argmax(), rates.shape)
        use = uses[name][period, link]
        scale, total = (1 / use, rates[period].sum() / use) if use else (math.inf, math.nan)
        limits.append((name, scale, road.on_ramps[link].number, total, total * road.capacity))
    table = pd.DataFrame(limits, columns=["bound", "max_scale", "on_ramp", "rate", "flow"])
    return Bounds(road.slot_time, road.slots, road.capacity, pd.DataFrame(links), table)


def overload_warning(scenario: Scenario) -> str | None:
    """What to tell a user whose demand is beyond the outer bound."""
    if not isinstance(scenario, OneLaneScenario):
        return None
    road, (starts, rates) = scenario.setup.road, demand_periods(scenario.setup)
    loads = rates @ passing_shares(road, scenario.setup.demand.routing)
    period, link = np.unravel_index(loads.argmax(), loads.shape)
    if (load := loads[period, link]) <= 1 + 1e-9:
        return None
    when, outlook = "", "no policy can keep the queues bounded"
    if len(starts) > 1:
        when, outlook = f" at its peak, from {starts[period]:g} s", "queues will grow then under any policy"
    return (
        f"demand is beyond the outer bound{when}: {load * road.capacity:.0f} veh/h must pass on-ramp "
        f"{road.on_ramps[link].number} (load {load:.3f}), and the lane carries {road.capacity:.0f}; {outlook}"
    )


def demand_periods(setup: Setup) -> tuple[np.ndarray, np.ndarray]:
    """The starts and the rates of the periods that begin within the run."""
    within = setup.demand.starts < setup.duration
    return setup.demand.starts[within], setup.demand.rates[within]
