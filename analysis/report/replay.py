"""The frames of a run's replay."""

import math
from typing import Any

import numpy as np

from ...traffic.record import RunRecord
from ..measures.queues import queue_lengths
from ..measures.ramps import ramp_numbers
from ..style import SPEED_COLOURS
from .plots import numbers

MOST_SAMPLES = 150_000  # of vehicles and of queues, over all frames
MOST_FRAMES = 4000
_MAINLINE = -1


def replay(record: RunRecord) -> dict[str, Any] | None:
    """Columns of vehicle samples in order of time. Frame k has those from starts[k] to starts[k + 1]."""
    samples, ramps = record.trajectories.dropna(subset=["position", "speed"]), ramp_numbers(record)
    if samples.empty:
        return None
    times = np.unique(samples["time"])
    size = len(samples) + len(times) * len(ramps)
    times = times[:: math.ceil(max(size / MOST_SAMPLES, len(times) / MOST_FRAMES))]
    samples = samples.loc[samples["time"].isin(times)].sort_values("time", kind="stable")
    queues = queue_lengths(record).reindex(columns=ramps).reindex(times, method="ffill")
    return {
        "road": record.summary["road"],
        "colours": SPEED_COLOURS,
        "times": numbers(times),
        "starts": [*np.searchsorted(samples["time"], times).tolist(), len(samples)],
        "queues": queues.fillna(0).astype(int).to_numpy().tolist(),
        "vehicle": samples["vehicle"].tolist(),
        "position": numbers(samples["position"], 1),
        "speed": numbers(samples["speed"], 1),
        "ramp": samples["on_ramp"].fillna(_MAINLINE).tolist(),
    }
