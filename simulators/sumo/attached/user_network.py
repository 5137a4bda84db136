"""A run on a user's own SUMO scenario."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median
from threading import Lock
from typing import Any
from weakref import WeakKeyDictionary

from ....networks.attached import AttachedRamp, Config, fit
from ....networks.attached.options import is_output
from ....networks.attached.site import NO_JERK_LIMIT, SUMO_CAR, AttachedSite
from ....networks.tools import scratch_folder
from ....scenarios.attached import AttachedScenario
from ....scenarios.sumo_inputs import SumoFiles
from ....traffic.errors import RampmeterError, RunError
from ....traffic.record import FLOW_PERIOD
from ....traffic.vehicle import Vehicle
from ...simulation import RunOptions
from ..launch import Launch
from .run import AttachedRun

SAMPLE_SIZE = 50  # vehicles
_PATIENCE = 900.0  # s after the first departure
_LEAST = 0.1  # of each parameter, as the formulas divide by them

# The typical vehicle of each scenario's files, by the SUMO options that it was found with.
_typical: WeakKeyDictionary[SumoFiles, dict[frozenset[tuple[str, str]], Vehicle]] = WeakKeyDictionary()
_turn = Lock()


class UserNetworkRun(AttachedRun):
    def __init__(self, scenario: AttachedScenario, options: RunOptions) -> None:
        self._model = scenario.model
        super().__init__(scenario, options)

    def _find_site(self) -> AttachedSite:
        model, options = self._model, frozenset(self.launch.options.items())
        with _turn:
            if options not in (known := _typical.setdefault(model, {})):
                try:
                    known[options] = typical_vehicle(model.config, model.ramps, self.launch)
                except RunError as error:
                    raise self._explain(error) from None
        return AttachedSite(model.ramps, known[options], self.scenario.rules, model.left_hand)

    def _write(self, folder: Path, stations: bool) -> tuple[Path, Launch]:
        return self._fit(self._model.config, self.scenario.scale, folder, stations)

    def _explain(self, error: RunError) -> RampmeterError:
        return self._model.with_users_file(error)


def typical_vehicle(config: Config, ramps: Sequence[AttachedRamp], launch: Launch) -> Vehicle:
    """The median of each parameter, over the types of the first vehicles to depart.

    Only a short run tells which types are in use. It has the scenario's own seed, so that every run of a
    comparison gets the same answer. It also brings out most of SUMO's errors before anything is written.
    """
    limit = max(ramp.mainline_speed for ramp in ramps)
    # Outputs that the command line names are the run's to write.
    options = {name: value for name, value in launch.options.items() if not is_output(name)}
    launch = replace(launch, gui=False, options=options | {"random": "false"})
    with scratch_folder() as folder, launch.open(fit(config, folder, ramps, FLOW_PERIOD, None)[0]) as session:
        api, found = session.api, []
        try:
            deadline = config.end or math.inf
            while len(found) < SAMPLE_SIZE and api.simulation.getTime() < deadline:
                types = map(api.vehicle.getTypeID, session.step()[0])
                found += [_parameters(api.vehicletype, name, limit) for name in types]
                if found:
                    deadline = min(deadline, api.simulation.getTime() + _PATIENCE)
                if not api.simulation.getMinExpectedNumber():
                    break
        except session.errors as error:
            raise session.failure(error) from None
    if not found:
        return SUMO_CAR._replace(free_speed=limit)
    return Vehicle(*(round(max(median(values), _LEAST), 3) for values in zip(*found, strict=True)))


def _parameters(types: Any, name: str, limit: float) -> Vehicle:
    return Vehicle(
        length=types.getLength(name),
        headway=types.getTau(name),
        standstill_gap=types.getMinGap(name),
        free_speed=min(types.getMaxSpeed(name), types.getSpeedFactor(name) * limit),
        max_accel=types.getAccel(name),
        max_brake=types.getDecel(name),
        max_jerk=NO_JERK_LIMIT,
    )
