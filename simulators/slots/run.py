"""The slot model as an engine."""

from typing import Any

from ...scenarios.one_lane.scenario import OneLaneScenario
from ...traffic.record import RunRecord
from ..simulation import EngineRun, RunOptions
from .limits import check_slots
from .recording import simulate_slots


class SlotRun(EngineRun):
    """The whole run is one step. The policy gives only its name: the model has rules of its own."""

    def __init__(self, scenario: OneLaneScenario, options: RunOptions) -> None:
        check_slots(scenario.setup, scenario.policy_name)
        self.scenario, self.options, self.policy = scenario, options, scenario.make_policy()
        self.step, self.most_steps = scenario.setup.duration, 1

    def advance(self, steps: int) -> bool:
        scenario = self.scenario
        self._record = simulate_slots(
            scenario.setup, scenario.policy_name, scenario.cycle, self.options.log_decisions
        )
        return True

    def record(self, facts: dict[str, Any]) -> RunRecord:
        """Ctrl-C takes effect after the one step, so the record is whole even then."""
        return self._record
