"""Ask SUMO what the user's vehicles are like."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....networks.attached import AttachedRamp, Config, fit
from ....networks.attached.options import is_output
from ....traffic.record import FLOW_PERIOD
from ....traffic.vehicle import Vehicle
from ..launch import Launch, scratch_folder

SAMPLE_SIZE = 50  # vehicles
_PATIENCE = 900.0  # s after the first departure
_NO_JERK_LIMIT = 1000.0  # m/s³
_LEAST = 0.1  # of each parameter, as the formulas divide by them

SUMO_CAR = Vehicle(5.0, 1.0, 2.5, 30.0, 2.6, 4.5, _NO_JERK_LIMIT)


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
            deadline = config.end or np.inf
            while len(found) < SAMPLE_SIZE and api.simulation.getTime() < deadline:
                found += [
                    _parameters(api.vehicletype, api.vehicle.getTypeID(id), limit) for id in session.step()[0]
                ]
                if found:
                    deadline = min(deadline, api.simulation.getTime() + _PATIENCE)
                if not api.simulation.getMinExpectedNumber():
                    break
        except session.errors as error:
            raise session.failure(error) from None
    if not found:
        return SUMO_CAR._replace(free_speed=limit)
    return Vehicle(*np.maximum(np.median(found, axis=0), _LEAST).round(3).tolist())


def _parameters(types: Any, name: str, limit: float) -> Vehicle:
    return Vehicle(
        length=types.getLength(name),
        headway=types.getTau(name),
        standstill_gap=types.getMinGap(name),
        free_speed=min(types.getMaxSpeed(name), types.getSpeedFactor(name) * limit),
        max_accel=types.getAccel(name),
        max_brake=types.getDecel(name),
        max_jerk=_NO_JERK_LIMIT,
    )
