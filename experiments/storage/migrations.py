"""What the run folders of earlier releases lack. Both called themselves 0.1.0, and wrote format 1."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...scenarios.scenario import SCENARIO_FILE
from ...traffic.record import SAMPLE_PERIOD, whole_steps

_FIRST_TABLES = "trips", "queues", "flows", "signals", "holds", "decisions", "trajectories", "encounters"
_SECOND_TABLES = *_FIRST_TABLES, "stations", "speeds", "counts"


def brought_up_to_date(summary: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A run's summary, with the keys that later releases added and that reading relies on."""
    if "encounter_period" not in summary:
        return summary | {"encounter_period": first_encounter_period(folder, summary), "tables": [*_FIRST_TABLES]}
    return summary if "tables" in summary else summary | {"tables": [*_SECOND_TABLES]}


def first_encounter_period(folder: Path, summary: Mapping[str, Any]) -> float | None:
    """The first release did not state it. It sampled in SUMO on one-lane roads, in whole steps of about 1 s."""
    if summary["engine"] == "slots" or summary["road"]["shape"] == "network":
        return None
    try:
        step = tomllib.loads((folder / SCENARIO_FILE).read_text(encoding="utf-8"))["run"]["step"]
        return round(whole_steps(SAMPLE_PERIOD, step) * step, 3)
    except (OSError, ValueError, KeyError, TypeError, ArithmeticError):
        return None
