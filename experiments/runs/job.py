"""One run, from the checks before anything is written to its folder."""

import shutil
from collections.abc import Callable, Iterator, Mapping, MutableSequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ...scenarios.loading import on_one_lane_road
from ...scenarios.scenario import Scenario
from ...traffic.errors import InputError, RampmeterError, suggest
from ...traffic.record import FORMAT, RunRecord
from ..storage.write import begin_run, write_record, write_summary

if TYPE_CHECKING:
    from ...controllers.policy import Policy
    from ...simulators.simulation import Simulation, SumoInput
    from ...simulators.sumo.launch import Launch

ENGINES = ("libsumo", "traci", "slots")
OUTPUTS = "outputs"  # the folder of what a scenario has SUMO write, in SUMO's folder and in the run's


@dataclass
class Job:
    """Implements `Keeper`. The fields are the arguments of `run`."""

    scenario: Scenario
    engine: str = "libsumo"
    gui: bool = False
    sumo_options: Mapping[str, str] = field(default_factory=dict)
    out: Path | None = None
    force: bool = False
    log_decisions: bool = False
    progress: Callable[[float], None] | None = None
    counter: MutableSequence[int] = field(default_factory=lambda: [0])  # takes the steps made so far
    is_recorded: bool = True  # a run that is only stepped goes faster without
    has_begun: bool = field(default=False, init=False)
    is_kept: bool = field(default=False, init=False)  # whether the folder holds a record

    def check(self) -> None:
        """Refuse what the engine cannot do. An engine loads only when chosen."""
        if self.engine not in ENGINES:
            raise InputError(f"--engine: there is no engine {self.engine!r}; {suggest(self.engine, ENGINES)}")
        if self.engine != "slots":
            _ = self._parts
            return
        from ...simulators.slots import check_slots

        setup = on_one_lane_road(self.scenario, "the slot model").setup
        with self.scenario.named_in_errors():
            if self.gui or self.sumo_options:
                raise InputError("the slot model has no window and no SUMO options; choose another --engine")
            check_slots(setup, self.scenario.policy_name)

    @cached_property
    def _parts(self) -> "tuple[SumoInput, Policy, Launch]":
        from ...simulators.sumo.launch import Launch

        with self.scenario.named_in_errors():
            launch = replace(
                Launch.checked(self.engine, self.gui, self.sumo_options), is_recorded=self.is_recorded
            )
            return *self.scenario.prepare(launch), launch

    def begin(self) -> None:
        """Check the run, and claim its folder. A second call does nothing."""
        if not self.has_begun:
            self.check()
            if self.out is not None:
                begin_run(self.out, self.scenario.save, self.force)
            self.has_begun = True

    def start(self, *, stations: bool) -> "Simulation":
        """With `stations`, detectors are built even if the policy reads none."""
        from ...simulators.simulation import Simulation

        if self.engine == "slots":
            raise InputError("the slot model cannot be stepped; choose another engine, or call run")
        self.begin()
        plan, policy, launch = self._parts
        with self._marking_failure():
            return Simulation(
                plan,
                policy,
                self.scenario.policy_name,
                launch,
                self,
                stations=stations or plan.records_stations,
                log_decisions=self.log_decisions,
                progress=self.progress,
                counter=self.counter,
            )

    def run(self) -> RunRecord:
        self.begin()
        with self._marking_failure():
            if self.engine == "slots":
                return self._run_on_slots()
            with self.start(stations=False) as simulation:
                return simulation.run()

    def _run_on_slots(self) -> RunRecord:
        from ...simulators.slots import simulate_slots

        scenario = on_one_lane_road(self.scenario, "the slot model")
        record = simulate_slots(scenario.setup, scenario.policy_name, scenario.cycle, self.log_decisions)
        self.keep(record, None)
        return record

    @contextmanager
    def _marking_failure(self) -> Iterator[None]:
        """A run that ends before it has a record must not look as if it were still going."""
        try:
            yield
        except BaseException as error:
            if self.out is not None and not self.is_kept:
                status = "interrupted" if isinstance(error, KeyboardInterrupt) else "failed"
                with suppress(OSError):
                    write_summary(unrecorded(status, str(error) or None), self.out)
            raise

    def keep(self, record: RunRecord, scratch: Path | None) -> None:
        record.summary["warnings"] = [*self.scenario.warnings(), *record.summary.get("warnings", ())]
        if scratch is not None:
            self.scenario.annotate(record, scratch / OUTPUTS)
        if self.out is None:
            return
        if scratch is not None and any(scratch.glob(f"{OUTPUTS}/*")):
            shutil.copytree(
                scratch / OUTPUTS, self.out / OUTPUTS, copy_function=shutil.copyfile, dirs_exist_ok=True
            )
        write_record(record, self.out)
        self.is_kept = True

    def explain(self, error: RampmeterError) -> RampmeterError:
        return self.scenario.explain(error)

    def with_advice(self, error: RampmeterError) -> RampmeterError:
        if self.out is None:
            return error
        longer = type(error)(f"{error}; what was recorded is in {self.out}, marked incomplete")
        longer.__cause__ = error.__cause__
        return longer


def unrecorded(status: str, error: str | None) -> dict[str, object]:
    """The summary of a run that left no tables."""
    return {"format": FORMAT, "complete": False, "status": status, "error": error}
