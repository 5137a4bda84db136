"""A scenario on a user's own SUMO network."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Self

from pydantic import Field

from ..controllers.policy import Policy
from ..networks.attached import copy_scenario
from ..simulators.simulation import SumoInput
from ..simulators.sumo.attached import SUMO_CAR, AttachedInput, AttachedSite, MeterRules, RunSettings, site_of
from ..simulators.sumo.launch import Launch
from ..traffic.errors import InputError, RampmeterError
from ..traffic.observation import Site
from ..traffic.record import FORMAT
from ..traffic.settings import Section, validate
from .one_lane.scenario import HUMAN_DEAD_BAND, MAX_QUEUE_ROWS
from .one_lane.schema import MAX_DURATION
from .scenario import SCENARIO_FILE, Scenario
from .sumo_inputs import open_sumo_files

SUMO_SEED = 23423  # SUMO's own default
SAVED_INPUTS = "network"  # the folder, beside a saved scenario, that holds the user's files


class MeterSection(Section):
    """The keys of [network] that name no file, and so suit a generated freeway too."""

    scale: float | None = Field(default=None, gt=0, le=100)  # of the demand, by SUMO's own option
    lane_capacity: float = Field(default=1200.0, ge=100, le=3600)
    longest_wait: float = Field(default=120.0, ge=0, le=MAX_DURATION)  # 0: no override
    storage_share: float = Field(default=0.8, ge=0, le=1)  # 0: no override
    dead_band: Annotated[float, Field(ge=0, lt=1)] = HUMAN_DEAD_BAND


class NetworkSection(MeterSection):
    config: str
    ramps: list[str | int] = Field(default=[], max_length=300)  # on a command line, an id may look like a number


class NetworkRunSection(Section):
    duration: float | None = Field(default=None, gt=0, le=MAX_DURATION)
    seed: int | None = Field(default=None, ge=0, lt=2**31)
    step: float | None = Field(default=None, ge=0.001, le=10)
    trajectory_rows: int = Field(default=100_000, ge=0, le=20_000_000)
    sample_period: float = Field(default=5.0, gt=0, le=30)  # s, of trajectories, speeds and encounters
    stations: bool = False


class AttachedFile(Section):
    format: int = FORMAT
    network: NetworkSection
    policy: dict[str, Any] = {}  # each policy checks its own keys
    run: NetworkRunSection = NetworkRunSection()


class AttachedScenario(Scenario):
    """What [run] leaves out is the SUMO configuration's own."""

    def _read(self) -> None:
        self.sections = sections = validate(AttachedFile, self.document)
        network, run = sections.network, sections.run
        self.model = open_sumo_files(self.folder / network.config, tuple(map(str, network.ramps)))
        seed = self._own_seed() if run.seed is None else run.seed
        step, duration = run.step or self.model.config.step, run.duration or self._own_duration()
        self._settle(network, run, seed, step, duration, len(self.model.ramps))

    def _settle(
        self,
        network: MeterSection,
        run: NetworkRunSection,
        seed: int,
        step: float,
        duration: float | None,
        ramps: int,
    ) -> None:
        self.rules = MeterRules(
            network.lane_capacity, network.longest_wait or None, network.storage_share or None, network.dead_band
        )
        self.scale, self.trajectory_rows = network.scale, run.trajectory_rows
        self.sample_period, self.stations = run.sample_period, run.stations
        self.seed, self.step, self.duration = seed, step, duration
        if self.step < 0.001 or abs(self.step * 1000 - round(self.step * 1000)) > 1e-9:
            raise InputError(f"the step is {self.step:g} s, but SUMO steps in whole milliseconds; set run.step")
        longest = min(MAX_QUEUE_ROWS / ramps, MAX_DURATION)
        if (self.duration or 0) > longest:
            raise InputError(f"the run is too long to record; give a --duration of at most {longest:.0f}")

    def _own_seed(self) -> int:
        text = self.model.config.options.get("seed", str(SUMO_SEED))
        if not (text.isdecimal() and int(text) < 2**31):
            raise InputError(f"{self.model.config.path}: seed is {text!r}; use 0 to {2**31 - 1}, or give --seed")
        return int(text)

    def _own_duration(self) -> float | None:
        config = self.model.config
        if config.end is not None and config.end <= config.begin:
            raise InputError(f"{config.path}: end is not after begin; mend it, or give --duration")
        return None if config.end is None else config.end - config.begin

    def site(self) -> Site:
        """With SUMO's default car. A run asks SUMO for the user's own, which changes τ alone."""
        return site_of(self.model.ramps, SUMO_CAR, self.rules)

    def warnings(self) -> list[str]:
        return self.model.warnings()

    def prepare(self, launch: Launch) -> tuple[SumoInput, Policy]:
        if "additional-files" in launch.options:
            raise InputError(
                "--sumo-option additional-files would replace the loops; list the file in the .sumocfg"
            )
        layout = self._layout(launch)
        policy = self._policy.make(layout.site())
        stations = self.stations or policy.reads_stations
        run = RunSettings(
            layout, self.seed, self.duration, self.step, self.trajectory_rows, self.sample_period, stations
        )
        return self._plan(run), policy

    def _layout(self, launch: Launch) -> AttachedSite:
        return AttachedSite(self.model.ramps, self.model.survey(launch), self.rules, self.model.left_hand)

    def _plan(self, run: RunSettings) -> SumoInput:
        return AttachedInput(self.model.config, run, self.scale)

    def explain(self, error: RampmeterError) -> RampmeterError:
        return self.model.blame(error)

    def users_folder(self) -> Path | None:
        return self.model.config.path.parent

    def under(self, policy: str) -> Self:
        """The same run under another policy. No key of this one carries over, as some would hold vehicles."""
        return type(self)({**self.document, "policy": {"name": policy}}, self.name, self.folder)

    def filled(self) -> dict[str, Any]:
        document = self.sections.model_dump(exclude_none=True)
        document["network"]["ramps"] = [str(edge) for edge in self.sections.network.ramps]
        document["policy"] = dict(self._policy_section)
        document["run"] |= {"seed": self.seed, "step": self.step}
        if self.duration:
            document["run"]["duration"] = self.duration
        return document

    def _save_files(self, document: dict[str, Any], folder: Path) -> None:
        target = folder / SAVED_INPUTS
        if self.model.config.path.parent == target.resolve():  # a run is repeated in its own folder
            document["network"]["config"] = f"{SAVED_INPUTS}/{self.model.config.path.name}"
            return
        holds_input = any(file.is_relative_to(target.resolve()) for file in self.model.files)
        if holds_input or (target.exists() and not (folder / SCENARIO_FILE).exists()):
            raise InputError(f"{target} is in the way of the scenario's copy; choose another folder")
        with TemporaryDirectory(dir=folder) as scratch:
            config = copy_scenario(self.model.config, Path(scratch, SAVED_INPUTS))
            # File by file, since the user may have put one of their own beside an earlier copy.
            shutil.copytree(config.parent, target, copy_function=os.replace, dirs_exist_ok=True)
        document["network"]["config"] = f"{SAVED_INPUTS}/{config.name}"

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """A message that begins with the configuration's path needs no second name."""
        try:
            yield
        except InputError as error:
            text = str(error).replace(str(self.folder / Path(self.name).name), self.name)
            raise InputError(text if text.startswith(self.name) else f"{self.name}: {text}") from error.__cause__
