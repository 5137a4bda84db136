"""A family of drivers with two dials, and the capacity and discharge that a study measured across it.

One dial is SUMO's `tau`, which mostly sets the capacity. The other, *roughness*, sets the drop: rough drivers
brake late and hard, and are slow to get going again, so a queue of them thins out. `benchmarks/drivers_study.py`
runs the study and writes `surface.toml`.
"""

import tomllib
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .drivers import Drivers

SURFACE_FILE = Path(__file__).with_name("surface.toml")

# What the study covers.
STEP = 0.5  # s. The drivers' dawdling is drawn anew in each step, so at another they are other drivers
TAUS = (0.6, 1.8)  # s
SPEEDS = (20.0, 37.0)  # m/s
MOST_TRUCKS = 0.25
# By the number of lanes. The far lanes of a wide road escape a merge's jam, unless its drivers are rough.
ROUGHNESS = {1: (0.0, 0.5), 2: (0.1, 0.95), 3: (0.3, 1.25), 4: (0.4, 1.5), 5: (0.6, 1.3), 6: (0.6, 1.3)}


def drivers_at(tau: float, roughness: float) -> Drivers:
    """`roughness` runs from 0 to 1.5."""
    parameters = {
        "tau": tau,
        "accel": 2.2 * (1 / 2.2) ** roughness,
        "decel": 3 + 4.5 * min(roughness, 1.3),  # short of the 9 m/s² that SUMO allows in an emergency
        "sigma": 1 - 0.45 * max(1 - roughness, 0) ** 2,
        # With SUMO's own values, ramp traffic stands waiting for a gap, and the slowest driver sets a lane's flow.
        "lcAssertive": 2,
        "lcKeepRight": 0,
        "speedDev": 0.05,
    }
    return Drivers("Krauss", {name: round(float(value), 3) for name, value in parameters.items()})


def terms(
    tau: ArrayLike, roughness: ArrayLike, lanes: ArrayLike, speed: ArrayLike, trucks: ArrayLike
) -> np.ndarray:
    """The terms of the fitted polynomial, along a last axis. Each variable is centred, and of about unit size."""
    tau, roughness, lanes, speed, trucks = np.broadcast_arrays(tau, roughness, lanes, speed, trucks)
    calmest, roughest = np.array(list(ROUGHNESS.values())).T[:, lanes - 1]
    rough = (2 * roughness - calmest - roughest) / (roughest - calmest)
    gap, slow, heavy = 2 * (tau - 1.1), 3 * (29 / speed - 1), 5 * trucks
    single, narrow = lanes == 1, np.where(lanes == 1, 0, 6 / lanes - 2)  # with one lane, nobody can make room
    dials = [np.ones_like(gap), gap, rough]
    products = [dial * road for dial in dials for road in (narrow, slow, heavy, single)]
    curves = [gap**2, gap * rough, rough**2, rough**3, narrow**2, slow**2, slow * rough**2, slow * narrow]
    return np.stack([*dials, *products, *curves], axis=-1)


def flows(tau: ArrayLike, roughness: ArrayLike, lanes: int, speed: float, trucks: float) -> np.ndarray:
    """The capacity and the discharge in veh/h a lane, along a first axis."""
    return np.moveaxis(np.exp(terms(tau, roughness, lanes, speed, trucks) @ _coefficients()), -1, 0)


@cache
def _coefficients() -> np.ndarray:
    fitted = tomllib.loads(SURFACE_FILE.read_text(encoding="utf-8"))
    return np.array([fitted["capacity"], fitted["discharge"]]).T
