"""A run's detector table as a grid, with its ramps, so that a simulated road is judged as a real one is."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from ...fielddata.grid import DetectorGrid, grid_of, known_mean
from ...traffic.record import FLOW_PERIOD, SPEED_CELL, RunRecord
from ..measures.ramps import ramp_name, ramp_outline
from ..measures.speed_field import PERIOD, Corridor
from ..measures.travel import has_trips

_SECTION = 200.0  # m, for which a station that is made from sampled vehicles stands


def grid_of_run(record: RunRecord, corridor: Corridor, is_sampled: bool = False) -> DetectorGrid:
    """One day, named by the run's seed. An on-ramp's `station` is its number.

    If it `is_sampled`, or the run has no detector table, the stations are made from the sampled vehicles.
    """
    summary, is_sampled = record.summary, is_sampled or not len(record.detectors)
    table, mainline = _sampled(record, corridor) if is_sampled else _own_detectors(record, corridor)
    interval = FLOW_PERIOD if is_sampled else float(table["time"].min())
    end = max(math.floor(summary["duration"] / interval + 1e-6), 1) * interval
    ramps = [
        {"station": str(number), "name": ramp_name(outline), "kind": "on", "storage": outline.get("storage")}
        | {"position": position}
        for number, position in corridor.merges.items()
        for outline in [ramp_outline(record, number)]
    ]
    exits = [
        {"station": f"exit {number}", "name": f"Exit {number}", "kind": "off", "position": position}
        for number, position in enumerate(corridor.exits, 1)
        if position < corridor.length
    ]
    stations = pd.DataFrame([*({"name": "", "kind": "mainline"} | it for it in mainline), *ramps, *exits])
    stations = stations.reindex(columns=["station", "name", "kind", "lanes", "storage", "position"])
    stations = stations.assign(distance=stations["position"]).sort_values("distance", kind="stable")
    grid = grid_of(table, stations, {f"seed {summary['seed']}": 0.0}, 0.0, end, interval)
    for at in np.flatnonzero(grid.stations["kind"] == "on").tolist() if has_trips(record) else ():
        released = record.trips["released"][
            record.trips["on_ramp"].eq(int(grid.stations["station"][at])).fillna(False)
        ]
        grid.flow[0, :, at] = np.histogram(released.dropna(), [*grid.times, end])[0] * 3600 / interval
    return grid


def cut_open(ring: DetectorGrid, length: float) -> DetectorGrid:
    """A ring of so many metres as a road that ends at its fastest station, where the cut parts no lasting jam."""
    speeds = np.nan_to_num(known_mean(ring.speed, axis=(0, 1)))
    distances = length - (ring.distances[speeds.argmax()] - ring.distances) % length
    order = np.argsort(distances, kind="stable")
    return replace(ring, stations=ring.stations.assign(distance=distances)).pick(stations=order)


def _own_detectors(record: RunRecord, corridor: Corridor) -> tuple[pd.DataFrame, list[dict]]:
    return record.detectors, [
        it for it in record.summary["road"]["detectors"] if it["corridor"] == corridor.number
    ]


def _sampled(record: RunRecord, corridor: Corridor) -> tuple[pd.DataFrame, list[dict]]:
    """Stations for a run without a detector table: one on a one-lane road, or of an earlier release.

    Flow is density times speed, over the vehicles that the run sampled in a section.
    """
    if len(record.speeds):
        samples = record.speeds.loc[record.speeds["corridor"] == corridor.number]
        seconds = samples["vehicles"] * PERIOD
    else:
        samples = record.trajectories.loc[record.trajectories["on_ramp"].isna()]
        seconds = pd.Series(
            np.diff(np.unique(record.trajectories["time"])).min(initial=FLOW_PERIOD), samples.index
        )
    edges = np.append(np.arange(0, max(corridor.length - SPEED_CELL, 1), _SECTION), corridor.length)
    section = np.digitize(samples["position"], edges[1:-1])
    ends = np.ceil(samples["time"] / FLOW_PERIOD - 1e-6) * FLOW_PERIOD
    sums = pd.DataFrame({"seconds": seconds, "metres": seconds * samples["speed"]}).groupby([ends, section]).sum()
    time, section = (sums.index.get_level_values(level).to_numpy() for level in (0, 1))
    flow = sums["metres"].to_numpy() / np.diff(edges)[section.astype(int)] * 3600 / FLOW_PERIOD
    names = np.array([f"{middle:.0f} m" for middle in (edges[1:] + edges[:-1]) / 2])
    table = pd.DataFrame({"time": time, "station": names[section.astype(int)], "lane": np.nan, "flow": flow})
    table = table.assign(speed=(sums["metres"] / sums["seconds"]).to_numpy(), occupancy=np.nan, quality=1.0)
    middles = ((edges[1:] + edges[:-1]) / 2).tolist()
    return table, [{"station": name, "position": at} for name, at in zip(names.tolist(), middles, strict=True)]
