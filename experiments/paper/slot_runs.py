"""The long runs of the slot model. Each study is one table, which is kept so that it is made only once."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from ...scenarios.loading import load_scenario
from ..slot_studies.bounding import bounds
from ..slot_studies.long_run import MeanQueues, mean_queues
from ..slot_studies.saturation import stable_region, throughput
from ..slot_studies.tuning import tune
from ..storage.read import read_table
from ..storage.write import write_whole
from .sizes import Size

# The scenario and policy of each stable region, and the bound that the paper proves for it.
REGIONS = ("ring", "drr", "outer"), ("ring-short", "renewal", "renewal"), ("ring-short", "drr", "drr")
THROUGHPUTS = ("ring", "greedy"), ("ring-short", "greedy"), ("ring-short", "drr"), ("ring-short", "renewal")
LOAD_CYCLES = 1, 5, 13
_UNIT_RATE = {"demand.rate": 1}  # so that a multiple of the demand is λ itself
_MEAN = {"status": str, "mean_queue": float, "low": float, "high": float}

Rows = list[tuple[Any, ...]]


def _regions(size: Size) -> Rows:
    rows = []
    for name, policy, _ in REGIONS:
        scenario = load_scenario(name, {"demand.rate": 0.5})
        region = stable_region(scenario, (1, 2), policy, rays=size.rays, precision=2 * size.limit_precision)
        rows += [(name, policy, *row) for row in region.itertuples(index=False)]
    return rows


def _throughputs(size: Size) -> Rows:
    rows = []
    for name, policy in THROUGHPUTS:
        found = throughput(load_scenario(name, _UNIT_RATE), policy, precision=size.limit_precision)
        inner = found.max_scale["renewal" if policy == "renewal" else "drr"]
        rows.append((name, policy, found.scale, found.low, found.high, inner, found.max_scale["outer"]))
    return rows


def _ramps(size: Size) -> Rows:
    return list(_mean_queues(size, {"policy.name": "greedy"}).ramps.itertuples(index=False))


def _loads(size: Size) -> Rows:
    rate_at_capacity, rows = bounds(load_scenario("ring", _UNIT_RATE)).max_scale["outer"], []
    for cycle in LOAD_CYCLES:
        for load in size.loads:
            settings = {"policy.name": "fcq", "policy.cycle": cycle, "demand.rate": load * rate_at_capacity}
            found = _mean_queues(size, settings)
            rows.append((cycle, load, found.status, found.total, found.low, found.high))
    return rows


def _cycles(size: Size) -> Rows:
    table = tune(load_scenario("ring-short"), size.cycles, precision=2 * size.queue_precision).table
    return list(table[["cycle", *_MEAN]].itertuples(index=False))


def _mean_queues(size: Size, settings: dict[str, Any]) -> MeanQueues:
    scenario = load_scenario("ring", settings)
    return mean_queues(scenario, precision=size.queue_precision, batch=size.batch, max_steps=size.max_steps)


_CASE = {"scenario": str, "policy": str}
_STUDIES: dict[str, tuple[Callable[[Size], Rows], dict[str, type]]] = {
    "regions": (_regions, {**_CASE, "angle": float, "edge": str, "rate_1": float, "rate_2": float}),
    "throughputs": (_throughputs, _CASE | dict.fromkeys(["rate", "low", "high", "inner", "outer"], float)),
    "ramps": (_ramps, {"on_ramp": int, "mean_queue": float, "low": float, "high": float}),
    "loads": (_loads, {"cycle": int, "load": float, **_MEAN}),
    "cycles": (_cycles, {"cycle": int, **_MEAN}),
}


def slot_tables(size: Size, folder: Path, progress: Callable[[float], None]) -> dict[str, pd.DataFrame]:
    """Make the tables that `folder` lacks, and read them all."""
    folder.mkdir(parents=True, exist_ok=True)
    tables = {}
    for name, (make, columns) in _STUDIES.items():
        path = folder / f"{name}.csv"
        if not path.exists():
            made = pd.DataFrame(make(size), columns=list(columns))
            write_whole(path, made.to_csv(index=False, lineterminator="\n"))
        tables[name] = read_table(path, columns)
        progress(len(tables) / len(_STUDIES))
    return tables
