"""The slot model as an engine."""

from typing import Any

from ...scenarios.one_lane.scenario import OneLaneScenario
from ...traffic.record import RunRecord
from ..simulation import EngineRun, RunOptions
from .limits import check_slots
from .recording import simulate_slots


class SlotRun(EngineRun):
    """The policy gives only its name: the model has rules of its own."""

    def __init__(self, scenario: OneLaneScenario, options: RunOptions) -> None:
        check_slots(scenario.setup, scenario.policy_name)
        self.scenario, self.options, self.policy = scenario, options, scenario.make_policy()
        self.step, self.most_steps = scenario.setup.duration, 1

    def start(self, stations: bool) -> None:
        """The model has no record of half a run, so it does all here, where an error or Ctrl-C leaves none."""
        setup, name, cycle = self.scenario.setup, self.scenario.policy_name, self.scenario.cycle
        self._record = simulate_slots(setup, name, cycle, self.options.log_decisions)

    def advance(self, steps: int) -> bool:
        return True

    def record(self, facts: dict[str, Any]) -> RunRecord:
        return self._record
