"""How SUMO is started on an attached road."""

from dataclasses import dataclass, replace
from pathlib import Path

from ....controllers.policy import Policy
from ....networks.attached import Config, fit
from ....traffic.record import FLOW_PERIOD, whole_steps
from ...simulation import EngineRun
from ..drawing import WINDOW_OPTIONS
from ..launch import Launch
from ..session import Session
from .run import AttachedRun, RunSettings
from .tripinfo import Tripinfo

_VIEW_FILE = Path(__file__).with_name("view.xml")


@dataclass
class AttachedInput:
    """Implements `Plan`, for one run."""

    config: Config
    run: RunSettings
    scale: float | None  # of the demand; None leaves the scenario's own

    @property
    def records_stations(self) -> bool:
        return self.run.records_stations

    def write(self, folder: Path, policy: Policy, launch: Launch, stations: bool) -> tuple[Path, Launch]:
        run = self.run
        loop_period, station_period = (
            round(whole_steps(period, run.step) * run.step, 3) for period in (FLOW_PERIOD, policy.period)
        )
        config, own = fit(self.config, folder, run.layout.ramps, loop_period, station_period if stations else None)
        options: dict[str, object] = {"seed": run.seed, "random": "false", "step-length": run.step}
        if self.scale is not None:
            options["scale"] = self.scale
        # A flow without an end of its own stops at the configuration's. An earlier end would change such flows.
        if run.duration and self.config.end is not None and self.config.begin + run.duration > self.config.end:
            options["end"] = round(self.config.begin + run.duration, 3)
        if own.get("error-log", "NUL") not in Tripinfo.NOWHERE:
            options["error-log"] = folder / own["error-log"]
        if "log" in own or "log" in launch.options:  # which would otherwise lack the warnings
            options["no-warnings"] = own.get("no-warnings", "false")
        if launch.gui:
            window = {**WINDOW_OPTIONS, "gui-settings-file": _VIEW_FILE}
            options |= {name: value for name, value in window.items() if name not in own}
        launch = launch.with_defaults(options)
        self._tripinfo = Tripinfo(folder, own, launch.options)
        self._has_view = "gui-settings-file" in own
        if not launch.is_recorded:  # writing each trip takes a tenth of SUMO's time
            self.run = replace(run, is_recorded=False)
            return config, launch
        return config, replace(launch, options={**launch.options, "tripinfo-output": str(self._tripinfo.path)})

    def open(self, session: Session, policy: Policy, name: str, stations: bool, log_decisions: bool) -> EngineRun:
        return AttachedRun(self.run, session, policy, self._tripinfo, stations, log_decisions, self._has_view)
