"""Open a scenario by its file or its bundled name."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .. import sumo_configs
from ..traffic.errors import InputError, suggest
from .generated import RoadScenario
from .overrides import override
from .scenario import SCENARIO_FILE, Scenario
from .textfile import parse_toml, read_text

BUNDLED = Path(sumo_configs.__file__).parent
MAX_MEGABYTES = 5


def bundled_names() -> list[str]:
    return sorted(path.stem for path in BUNDLED.glob("*.toml"))


def load_scenario(source: str | Path, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario file, a bundled scenario, or the scenario of a run folder.

    `overrides` maps keys such as "policy.cycle" to values; None leaves a key as it is.
    """
    path = _find(source)
    name = str(source) if path.parent == BUNDLED else str(path)
    text = read_text(path, MAX_MEGABYTES)
    try:
        document = override(parse_toml(text), overrides or {}, path.resolve().parent)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return RoadScenario(document, name, path.resolve().parent)


def on_generated_road(scenario: Scenario, purpose: str) -> RoadScenario:
    """Refuse a user's own network for what needs our geometry."""
    if not isinstance(scenario, RoadScenario):
        raise InputError(
            f"{scenario.name}: {purpose} needs a generated road; give a scenario with a [road] section"
        )
    return scenario


def _find(source: str | Path) -> Path:
    path = Path(source)
    if not path.is_file() and str(source) in bundled_names():
        return BUNDLED / f"{source}.toml"
    if path.is_dir():
        return path / SCENARIO_FILE
    if not path.exists():
        raise InputError(f"{source}: no such file or bundled scenario; {suggest(str(source), bundled_names())}")
    return path
