"""The benchmark's roads, and the baselines' settings that were fitted to each."""

import tomllib
from typing import Any

from ...controllers.policy import Policy
from ...scenarios.loading import BUNDLED, load_scenario
from ...scenarios.policy_section import portable_name
from ...scenarios.scenario import Scenario
from ...traffic.errors import InputError, suggest

ROADS = (
    "slow-recovery",
    "dawdling",
    "blocked-exits",
    "three-lanes",
    "trucks",
    "short-storage",
    "shared-load",
    "urban",
    "no-drop",
    "no-breakdown",
    "light",
)
FITTED = {"alinea-fitted": "alinea", "hero-fitted": "hero"}
FOLDER = BUNDLED / "freeways"
FITTED_FILE = FOLDER / "fitted.toml"


def policy_keys(policy: str, road: str) -> dict[str, Any]:
    """The overrides that make a road run this policy, which may be one of `FITTED`."""
    if policy not in FITTED:
        return {"policy.name": policy}
    settings = tomllib.loads(FITTED_FILE.read_text(encoding="utf-8"))[road][FITTED[policy]]
    return {"policy.name": FITTED[policy], **{f"policy.{key}": value for key, value in settings.items()}}


def scenario_of(road: str, policy: str | type[Policy]) -> Scenario:
    if road not in ROADS:
        raise InputError(f"--road: the benchmark has no road {road!r}; {suggest(road, ROADS)}")
    keys = policy_keys(portable_name(policy), road) | {"run.trajectory_rows": 0}
    try:
        return load_scenario(FOLDER / f"{road}.sumocfg", keys)  # by path: a user's file may bear the road's name
    except InputError as error:
        raise InputError(str(error).replace(f"{FOLDER / road}.sumocfg: ", "--policy: ", 1)) from None
