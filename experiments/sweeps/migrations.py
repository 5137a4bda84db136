"""All that is particular to the sweep folders of earlier releases: reading them, and adding runs to them.

Both earlier releases called themselves 0.1.0, and neither wrote its version into a run's result.json. The first
release also wrote no `accounts` there.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...analysis.measures.safety import KINDS
from ...analysis.statistics.comparable import DIGEST
from ...scenarios.scenario import SCENARIO_FILE
from ...traffic.record import DECIMALS
from ...traffic.summary import demand_digest
from ..storage.migrations import first_encounter_period
from ..storage.read import read_summary, read_table
from .plan import Meters

FIRST_RELEASE, SECOND_RELEASE = "0.1.0 (the first release)", "0.1.0"
_EARLIER = FIRST_RELEASE, SECOND_RELEASE
_HEADER_BYTES = 100  # a table that is no longer than this has no rows
MIXED = "Runs of different versions are mixed"  # how the warning begins


def upgraded(result: dict[str, Any], run_folder: Path) -> dict[str, Any]:
    """The contents of a run's result.json, as this version would have written them."""
    if "accounts" in result:
        return {"version": SECOND_RELEASE, **result}
    result = {**result, "version": FIRST_RELEASE, "accounts": {}, "warnings": []}
    if result["error"] is not None:
        return result
    summary = read_summary(run_folder)
    period = first_encounter_period(run_folder, summary)
    for name in (f"unsafe_time_{kind}" for kind in KINDS):  # each sample was taken for 1 s
        if (samples := result["measures"].get(name)) is not None:
            result["measures"][name] = period and round(samples * period, DECIMALS)
    if "dropped" in summary:
        result["accounts"] = {"dropped": summary["dropped"], "removed": None, DIGEST: _digest(run_folder)}
    return result


def _digest(run_folder: Path) -> str:
    """The digest that a run now records of its vehicles, so that an old run can be paired with a new one."""
    trips = read_table(run_folder / "trips.csv", {"sumo_id": "str", "arrived": "float64"})
    return demand_digest(zip(trips["arrived"], trips["sumo_id"].str.removeprefix("id:"), strict=True))


def why_not_extended(result: Mapping[str, Any], run_folder: Path, meters: Meters) -> str | None:
    """Why no new run, which would have these meters, may stand beside this complete one, if so."""
    if result["version"] not in _EARLIER:
        return None
    summary = read_summary(run_folder)
    ramps, is_first = summary["road"]["on_ramps"], result["version"] == FIRST_RELEASE
    if is_first and (cut := [ramp["edge"] for ramp in ramps if ramp.get("signal_added")]):
        return f"it rebuilt the network to add a signal on {cut[0]}, so its traffic moved otherwise"
    if meters and meters != [(ramp["edge"], None if ramp["signal_added"] else ramp["signal"]) for ramp in ramps]:
        return "it metered other on-ramps, or at other signals, than rampmeter inspect now lists"
    if is_first and summary.get("dropped"):
        return f"it lost {summary['dropped']} vehicles in {run_folder.name}, and counted lost vehicles otherwise"
    if any("not left after two days" in text for text in result["warnings"]):
        return f"it cut {run_folder.name} short after two days"
    return None


def _lacked_overrides(run_folder: Path) -> bool:
    is_filtered = b"safety_filter = true" in (run_folder / SCENARIO_FILE).read_bytes()
    return is_filtered and not read_summary(run_folder).get("overrides")


def mixed_versions(runs: Iterable[tuple[Path, Mapping[str, Any]]]) -> list[str]:
    """A warning, if these complete runs, each a folder and its result, differ in versions that matter."""
    runs = list(runs)
    old = [(folder, result) for folder, result in runs if result["version"] in _EARLIER]
    if not 0 < len(old) < len(runs):
        return []
    summary = read_summary(old[0][0])
    is_one_lane, changes = DIGEST not in old[0][1]["accounts"], []
    if "drivers" in summary:  # a freeway
        changes.append("lets vehicles enter at the speed of the traffic ahead, which changes every figure")
    if not is_one_lane or any(result["sizes"].get("stations.csv", 0) > _HEADER_BYTES for _, result in old):
        changes.append("counts a slow vehicle once in the stations' flows, which a policy may act on")
    if not is_one_lane:
        changes.append("samples time to collision out of step with the meter")
    if not is_one_lane and any(_lacked_overrides(folder) for folder, _ in old):
        changes.append("gives auto and agents the overrides for long waits and full ramps under safety_filter")
    if old[0][1]["version"] == FIRST_RELEASE and any(result["accounts"].get("removed") for _, result in runs):
        changes.append("does not take a vehicle that SUMO removed for a completed trip")
    if not changes:
        return []
    return [
        f"{MIXED}: {len(old)} of {len(runs)} were made by rampmeter 0.1.0. Version 0.2.0 "
        f"{'; '.join(changes)}. For runs of one version, give the same command a new --out"
    ]
