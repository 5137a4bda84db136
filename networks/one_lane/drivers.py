"""The SUMO vehicle types of a one-lane road."""

from collections.abc import Mapping

from ...traffic.errors import InputError, suggest
from ...traffic.vehicle import Vehicle

# Not W99, whose drivers run into each other at merges.
MODELS = ("Krauss", "KraussOrig1", "IDM", "IDMM", "EIDM", "Wiedemann", "ACC")

# The attributes of a SUMO vehicle type that a user may set for human drivers, with their limits.
PARAMETERS: dict[str, tuple[float, float]] = {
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
    model = known_model(model, "fleet.human_model")
    check_parameters(parameters, PARAMETERS, step, "fleet.human_parameters")
    return {**automated_type(vehicle), "carFollowModel": model, "sigma": 0.5, "speedDev": 0.1, **parameters}


def known_model(name: str, place: str) -> str:
    """A car-following model as SUMO spells it."""
    models = {model.lower(): model for model in MODELS}
    if name.lower() not in models:
        raise InputError(f"{place}: there is no model {name!r}; choose from {', '.join(MODELS)}")
    return models[name.lower()]


def check_parameters(
    parameters: Mapping[str, float], limits: Mapping[str, tuple[float, float]], step: float, place: str
) -> None:
    for name, value in parameters.items():
        if name not in limits:
            raise InputError(f"{place}.{name} is not a known key; {suggest(name, limits)}")
        low, high = limits[name]
        low = max(low, step) if name == "tau" else low
        if not low <= value <= high:
            raise InputError(f"{place}.{name} is {value:g}; use a value from {low:g} to {high:g}")
