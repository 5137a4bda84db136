"""The SUMO vehicle types of a generated road."""

from collections.abc import Mapping

from ...traffic.errors import InputError, suggest
from ...traffic.vehicle import Vehicle

# Not W99, whose drivers run into each other at merges.
MODELS = ("Krauss", "KraussOrig1", "IDM", "IDMM", "EIDM", "Wiedemann", "ACC")

# The attributes of a SUMO vehicle type that a user may set for human drivers, with their limits.
PARAMETERS = {
    "accel": (0.3, 10),
    "decel": (0.5, 12),
    "tau": (0.2, 10),
    "minGap": (0.5, 30),
    "sigma": (0, 1),
    "sigmaStep": (0.001, 10),
    "speedFactor": (0.3, 1),
    "speedDev": (0, 0.3),
    "actionStepLength": (0.001, 2),
    "startupDelay": (0, 5),
    "delta": (1, 10),
    "adaptFactor": (1, 5),
    "adaptTime": (1, 3600),
    "security": (0, 1),
    "estimation": (0, 1),
    "treaction": (0, 2),
    "sigmaleader": (0, 1),
    "sigmagap": (0, 1),
    "sigmaerror": (0, 1),
}


def automated_type(vehicle: Vehicle) -> dict[str, str | float]:
    """Our vehicle as SUMO's default model drives it when nobody commands it."""
    return {
        "length": vehicle.length,
        "minGap": vehicle.standstill_gap,
        "tau": vehicle.headway,
        "maxSpeed": vehicle.free_speed,
        "accel": vehicle.max_accel,
        "decel": vehicle.max_brake,
        "sigma": 0.0,
        "speedDev": 0.0,
    }


def human_type(
    vehicle: Vehicle, model: str, parameters: Mapping[str, float], step: float
) -> dict[str, str | float]:
    """The same vehicle with a driver who dawdles and may prefer to go slower, as SUMO's defaults have it."""
    models = {name.lower(): name for name in MODELS}
    if model.lower() not in models:
        raise InputError(f"fleet.human_model: there is no model {model!r}; choose from {', '.join(MODELS)}")
    for name, value in parameters.items():
        place = f"fleet.human_parameters.{name}"
        if name not in PARAMETERS:
            raise InputError(f"{place} is not a known key; {suggest(name, PARAMETERS)}")
        low, high = PARAMETERS[name]
        low = max(low, step) if name == "tau" else low
        if not low <= value <= high:
            raise InputError(f"{place} is {value:g}; use a value from {low:g} to {high:g}")
    imperfections = {"carFollowModel": models[model.lower()], "sigma": 0.5, "speedDev": 0.1}
    return {**automated_type(vehicle), **imperfections, **parameters}
