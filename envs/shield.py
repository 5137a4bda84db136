"""What binds a shielded agent: safe gaps for every release, and queue control."""

from typing import Any

import numpy as np

from ..controllers.policy import Condition
from ..controllers.rate_based.timer import RateTimer
from ..traffic.observation import Observation


class Interventions:
    """What the shield did in one period. Each list has an entry for each ramp."""

    def __init__(self, ramps: int) -> None:
        self.held = [0] * ramps  # vehicles that the agent would have let go, and that had to wait for a gap
        self.overruled = [0] * ramps  # vehicles that the road's overrides let go without a gap
        self.raised = [False] * ramps  # whether queue control raised the rate
        self.kept_on = [False] * ramps  # whether the agent asked for off

    def of(self, ramps: Any) -> dict[str, Any]:
        """For `info`. `ramps` is one index, or a list of them."""
        parts = {name: np.array(values)[ramps] for name, values in vars(self).items()}
        stepped_in = any(parts[name].any() for name in ("held", "raised", "kept_on"))
        return {"shield": stepped_in, **{f"shield_{name}": values for name, values in parts.items()}}


class Watch:
    """Counts what the gap conditions do, once for each vehicle and period."""

    def __init__(self, ramps: int) -> None:
        self.period = Interventions(ramps)
        self._is_counted = [False] * ramps  # the head of each queue
        self._refused_at = [-1.0] * ramps

    def begin_period(self) -> Interventions:
        self.period, self._is_counted = Interventions(len(self._refused_at)), [False] * len(self._refused_at)
        return self.period

    def refused(self, ramp: int, time: float) -> None:
        self.period.held[ramp] += not self._is_counted[ramp]
        self._is_counted[ramp], self._refused_at[ramp] = True, time

    def released(self, ramp: int, time: float) -> None:
        self.period.overruled[ramp] += self._refused_at[ramp] == time
        self._is_counted[ramp], self._refused_at[ramp] = False, -1.0


class Watched(Condition):
    """A gap condition (M3 or M4) that applies at the agent's ramps, and reports to a `Watch`."""

    def __init__(self, gap: Condition, timer: RateTimer, watch: Watch, ramps: tuple[int, ...]) -> None:
        self.name, self._gap, self._timer, self._watch, self._ramps = gap.name, gap, timer, watch, ramps

    def allows(self, ramp: int, observation: Observation) -> bool:
        if ramp not in self._ramps or self._gap.allows(ramp, observation):
            return True
        self._timer.forfeit(ramp)
        self._watch.refused(ramp, observation.time)
        return False

    def released(self, ramp: int, time: float) -> None:
        self._watch.released(ramp, time)
