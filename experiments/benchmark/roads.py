"""The benchmark's roads, and the baselines' settings that were fitted to each."""

import tomllib
from pathlib import Path
from typing import Any

from ...controllers.policy import Policy
from ...scenarios.loading import BUNDLED, bundled, load_scenario
from ...scenarios.policy_section import for_workers, plugin_code
from ...scenarios.scenario import SCENARIO_FILE, Scenario
from ...traffic.errors import InputError, suggest
from .ranking import BASELINE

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
Road = Scenario | str | Path
FOLDER = BUNDLED / "freeways"
FITTED_FILE = FOLDER / "fitted.toml"


def policy_keys(policy: str | type[Policy], road: str) -> dict[str, Any]:
    """The overrides that make a road run this policy, which may be one of `FITTED`."""
    if not isinstance(policy, str) or policy not in FITTED:
        return {"policy.name": policy}
    if road not in ROADS:
        raise InputError(
            f"--policy: {policy} was fitted to the bundled roads alone; on {road}, use {FITTED[policy]}"
        )
    settings = tomllib.loads(FITTED_FILE.read_text(encoding="utf-8"))[road][FITTED[policy]]
    return {"policy.name": FITTED[policy], **{f"policy.{key}": value for key, value in settings.items()}}


def load_road(road: Road) -> tuple[str, Scenario]:
    """A road's name in the results, and its scenario. The user's own road never takes a bundled road's name."""
    if road in ROADS:
        return str(road), load_scenario(FOLDER / f"{road}.sumocfg")  # by path: a user's file may bear the name
    if not (isinstance(road, Scenario) or road in bundled() or Path(road).exists()):
        raise InputError(f"--road: there is no road {str(road)!r}; {suggest(str(road), ROADS)}")
    scenario = load_scenario(road)
    path = Path(scenario.name)
    name = path.resolve().parent.name if path.name == SCENARIO_FILE else path.stem
    if name in ROADS and scenario.folder != FOLDER.resolve():
        name = f"own-{name}"
    return name, scenario


def scenario_of(road: Road, policy: str | type[Policy]) -> Scenario:
    """The baseline takes no key of the road's own policy, since some would make it hold vehicles."""
    name, scenario = load_road(road)
    if for_workers(policy) == BASELINE:
        scenario = scenario.under(BASELINE)
    keys = policy_keys(for_workers(policy), name) | {"run.trajectory_rows": 0}
    try:
        scenario = scenario.with_overrides(keys)
        plugin_code(scenario.document["policy"]["name"])
    except InputError as error:
        raise InputError(str(error).replace(f"{FOLDER / name}.sumocfg: ", "--policy: ", 1)) from None
    return scenario
