"""Travel times. Each comes with the vehicles still waiting, which a meter could otherwise hide."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..traffic.errors import InputError
from ..traffic.record import RunRecord
from .comparison import compare


class TravelTime(NamedTuple):
    mean: float  # s, from joining a queue to leaving the road
    waiting: int  # vehicles in the queues when the last of these trips ended
    trips: int


def travel_time_curve(record: RunRecord) -> pd.DataFrame:
    """TTT_n for every n: `travel_time` over the first n `trips` to finish, and who is `waiting` at that `time`."""
    done = record.trips.dropna(subset="travel_time").sort_values(["exited", "vehicle"])
    count, times = np.arange(1, len(done) + 1), done["exited"].to_numpy()
    metered = record.trips.dropna(subset="on_ramp")
    joined = np.searchsorted(np.sort(metered["arrived"]), times, side="right")
    left = np.searchsorted(np.sort(metered["released"].fillna(metered["exited"]).dropna()), times, side="right")
    means = done["travel_time"].to_numpy().cumsum() / count
    return pd.DataFrame({"trips": count, "time": times, "travel_time": means, "waiting": joined - left})


def mean_travel_time(record: RunRecord, trips: int | None = None) -> TravelTime:
    """TTT_n for n = `trips`, or NaN if fewer finished. By default all trips, and the queues at the end."""
    if trips is not None and trips < 1:
        raise InputError(f"a mean over {trips} trips has no meaning; ask for at least 1")
    curve = travel_time_curve(record)
    if curve.empty or (trips or 0) > len(curve):
        return TravelTime(math.nan, record.summary["waiting"], len(curve))
    if trips is None:
        return TravelTime(float(curve["travel_time"].iloc[-1]), record.summary["waiting"], len(curve))
    return TravelTime(float(curve["travel_time"].iloc[trips - 1]), int(curve["waiting"].iloc[trips - 1]), trips)


def penetration_effect(records: Mapping[float, Iterable[RunRecord]], trips: int | None = None) -> pd.DataFrame:
    """TTT_n and waiting for each share of connected vehicles, as `compare` gives them, against the highest."""
    rows = [
        (share, record.summary["seed"], *mean_travel_time(record, trips)[:2])
        for share in sorted(records)
        for record in records[share]
    ]
    results = pd.DataFrame(rows, columns=["connected", "seed", "travel_time", "waiting"])
    return compare(results, "connected", ["travel_time", "waiting"], max(records, default=None))
