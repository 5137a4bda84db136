"""Compare a SUMO run with the slot model's run of the same scenario and seed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...traffic.record import RunRecord
from ...traffic.vehicle import GAP_TOLERANCE

SAME_INSTANT = 1e-5  # s
_SIDES = ("_sumo", "_slots")
_CONDITIONS = {"slot_clock": "M1", "quota": "M2", "leader": "M3", "merge": "M4", "pause": "M5", "extra_gap": "M6"}


class Difference(NamedTuple):
    time: float
    kind: str  # "decision", "arrived", "released", "exited", "off_ramp", "position" or "incident"
    on_ramp: int | None
    vehicle: int | None
    sumo: str  # what happened there
    slots: str


@dataclass(frozen=True, eq=False)
class Agreement:
    """How far a run in SUMO agrees with the slot model.

    Attributes:
        releases: How many were made in SUMO.
        exits: How many were compared.
        positions: How many samples were compared.
        max_position_error: The largest among them, in m.
        differences: A row for each mismatch, by time: what happened in `sumo`, and what on `slots`.
    """

    releases: int
    exits: int
    positions: int
    max_position_error: float
    differences: pd.DataFrame

    @property
    def mismatches(self) -> int:
        return len(self.differences)

    def explain(self) -> str | None:
        """The first mismatch. The others usually follow from it."""
        if self.differences.empty:
            return None
        first = self.differences.iloc[0]
        where = "" if pd.isna(first["on_ramp"]) else f", on-ramp {first['on_ramp']}"
        who = "" if pd.isna(first["vehicle"]) else f", vehicle {first['vehicle']}"
        return f"at {first['time']:.3f} s{where}{who}: in SUMO {first['sumo']}, but on slots {first['slots']}"

    def summary(self) -> dict[str, Any]:
        keys = "releases", "exits", "positions", "mismatches", "max_position_error"
        return {**{key: getattr(self, key) for key in keys}, "first_mismatch": self.explain()}


def compare(sumo: RunRecord, slots: RunRecord, step: float) -> Agreement:
    """Compare every decision, release, exit and sampled position. `step` is SUMO's, in seconds."""
    trips = sumo.trips.merge(slots.trips, on=["vehicle", "on_ramp"], how="outer", suffixes=_SIDES)
    samples, end = _samples(sumo, slots), slots.summary["duration"]
    found = [
        *_decisions(sumo, slots),
        *_events(trips, "arrived", SAME_INSTANT, end),
        *_events(trips, "released", SAME_INSTANT, end),
        # SUMO's exits are interpolated within a step, and the very last may not have been reported yet.
        *_events(trips, "exited", step / 10, end - 2 * step),
        *_off_ramps(trips),
        *_positions(samples),
        *_incidents(sumo.summary),
    ]
    found.sort(key=lambda difference: round(difference.time, 4))  # at one instant the cause stays first
    differences = pd.DataFrame(found, columns=list(Difference._fields))
    return Agreement(
        releases=int(sumo.trips["released"].count()),
        exits=int(sumo.trips["exited"].count()),
        positions=len(samples),
        max_position_error=round(float(np.max(samples["error"].to_numpy(), initial=0.0)), 6),
        differences=differences.astype({"time": float, "on_ramp": "Int64", "vehicle": "Int64"}),
    )


def _decisions(sumo: RunRecord, slots: RunRecord) -> Iterator[Difference]:
    tau = slots.summary["road"]["tau"]
    ours, theirs = (
        run.decisions.assign(step=(run.decisions["time"] + SAME_INSTANT) // tau) for run in (sumo, slots)
    )
    both = ours.merge(theirs, on=["step", "on_ramp"], how="outer", suffixes=_SIDES)
    # DSG asks M4 as part of M6, whose extra gap is 0 in free flow.
    differs = both["outcome_sumo"].replace("extra_gap", "merge") != both["outcome_slots"]
    for row in both[differs].to_dict("records"):
        time = np.fmin(row["time_sumo"], row["time_slots"])
        yield Difference(time, "decision", row["on_ramp"], None, *(_outcome(row[f"outcome{s}"]) for s in _SIDES))


def _outcome(name: Any) -> str:
    if not isinstance(name, str):
        return "nobody was waiting"
    if name == "released":
        return "the meter released"
    return f"the meter was held by {name}" + (f" ({_CONDITIONS[name]})" if name in _CONDITIONS else "")


def _events(trips: pd.DataFrame, column: str, tolerance: float, end: float) -> Iterator[Difference]:
    """An event that only one side has is a difference if it came before `end`."""
    ours, theirs = (trips[column + side] for side in _SIDES)
    is_missed = (ours.isna() & (theirs < end)) | (theirs.isna() & (ours < end))
    for row in trips[is_missed | ((ours - theirs).abs() > tolerance)].to_dict("records"):
        times = [row[column + side] for side in _SIDES]
        verb = "was released" if column == "released" else column
        ours, theirs = (
            "this never happened" if np.isnan(time) else f"it {verb} at {time:.3f} s" for time in times
        )
        yield Difference(np.nanmin(times), column, row["on_ramp"], row["vehicle"], ours, theirs)


def _off_ramps(trips: pd.DataFrame) -> Iterator[Difference]:
    for row in trips[(trips["off_ramp_sumo"] != trips["off_ramp_slots"]).fillna(False)].to_dict("records"):
        ours, theirs = (f"it is bound for off-ramp {row['off_ramp' + side]}" for side in _SIDES)
        yield Difference(row["arrived_sumo"], "off_ramp", row["on_ramp"], row["vehicle"], ours, theirs)


def _samples(sumo: RunRecord, slots: RunRecord) -> pd.DataFrame:
    """Where both have a vehicle. One that only one side has shows in its release or its exit."""
    ours, theirs = (run.trajectories[["time", "vehicle", "position"]].round({"time": 3}) for run in (sumo, slots))
    both, road = ours.merge(theirs, on=["time", "vehicle"], suffixes=_SIDES), slots.summary["road"]
    error = (both["position_sumo"] - both["position_slots"]).abs()
    return both.assign(
        error=np.minimum(error, (road["length"] - error).abs()) if road["shape"] == "ring" else error
    )


def _positions(samples: pd.DataFrame) -> Iterator[Difference]:
    """The first time that each vehicle is out of place."""
    for row in samples[samples["error"] > GAP_TOLERANCE].drop_duplicates("vehicle").to_dict("records"):
        ours, theirs = (f"it is at {row['position' + side]:.3f} m" for side in _SIDES)
        yield Difference(row["time"], "position", None, row["vehicle"], ours, theirs)


def _incidents(summary: dict[str, Any]) -> Iterator[Difference]:
    for key in "collisions", "teleports", "safety_violations":
        if summary[key]:
            ours = f"there were {summary[key]} {key.replace('_', ' ')} by then"
            yield Difference(summary["duration"], "incident", None, None, ours, "there are none")
