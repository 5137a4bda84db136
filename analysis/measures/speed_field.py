"""Speeds along a whole road."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...traffic.errors import InputError
from ...traffic.record import SPEED_CELL, RunRecord
from .ramps import ramp_name, ramp_outline

PERIOD = 30.0  # s
_MOST_LANDMARKS = 14


class Corridor(NamedTuple):
    """One mainline in one direction. Positions are metres along it."""

    number: int
    length: float
    merges: dict[int, float]  # by the number of the on-ramp
    exits: list[float]


def corridors(record: RunRecord) -> list[Corridor]:
    """A one-lane road is one corridor. The first release's runs on attached roads did not describe theirs."""
    road = record.summary["road"]
    if not any("corridor" in ramp for ramp in road["on_ramps"]):
        merges = {ramp["number"]: ramp["position"] for ramp in road["on_ramps"]}
        return [Corridor(1, road["length"], merges, road["off_ramps"])]

    def merges_on(number: int) -> dict[int, float]:
        own = (ramp for ramp in road["on_ramps"] if ramp["corridor"] == number)
        return {ramp["number"]: ramp["corridor_position"] for ramp in own}

    return [
        Corridor(each["number"], each["length"], merges_on(each["number"]), each["exits"])
        for each in road.get("corridors", [])
    ]


def find_corridor(record: RunRecord, number: int) -> Corridor:
    found = {corridor.number: corridor for corridor in corridors(record)}
    if not found:
        raise InputError("the run recorded no speeds along its corridors; repeat it with this version")
    if number not in found:
        raise InputError(f"the run has no corridor {number!r}; choose from {', '.join(map(str, found))}")
    return found[number]


def speed_field(record: RunRecord, corridor: int = 1) -> pd.DataFrame:
    """The mean speed over all lanes of a corridor, in cells of 100 m and 30 s.

    Args:
        record: A run. On a one-lane road, one that kept trajectories.
        corridor: Its number, as in `summary["road"]["corridors"]`.

    Returns:
        m/s, with a row for the middle of each cell (m) and a column for the end of each period (s). NaN where no
            vehicle was.

    Example:
        ```python
        speed_field(record).min()  # the slowest place, at each time
        ```
    """
    length = find_corridor(record, corridor).length
    if "corridors" in record.summary["road"] or not record.speeds.empty:
        samples = record.speeds.loc[record.speeds["corridor"] == corridor]
    else:
        samples = record.trajectories.loc[record.trajectories["on_ramp"].isna()]
    cells, periods = math.ceil(length / SPEED_CELL), math.ceil(record.summary["duration"] / PERIOD)
    places = [(samples["position"] // SPEED_CELL).clip(0, cells - 1), np.ceil(samples["time"] / PERIOD - 1e-6)]
    field = samples["speed"].groupby(places).mean().unstack()
    field = field.reindex(index=range(cells), columns=range(1, periods + 1)).astype(float)
    return field.set_axis((field.index + 0.5) * SPEED_CELL).set_axis(field.columns.to_numpy() * PERIOD, axis=1)


def speed_limit(record: RunRecord, on_ramp: int) -> float:
    """Of the mainline at a merge, in m/s."""
    return ramp_outline(record, on_ramp).get("speed_limit") or record.summary["road"]["free_speed"]


def corridor_of(record: RunRecord, on_ramp: int) -> Corridor | None:
    return next((corridor for corridor in corridors(record) if on_ramp in corridor.merges), None)


def landmarks(record: RunRecord, corridor: Corridor) -> list[tuple[float, str]]:
    """The position and name of each merge and exit. Exits are left out first where a figure would be crowded."""
    merges = [(position, ramp_name(ramp_outline(record, number))) for number, position in corridor.merges.items()]
    exits = [(position, "exit") for position in corridor.exits if position < corridor.length]
    return next((marks for marks in (merges + exits, merges) if len(marks) <= _MOST_LANDMARKS), [])
