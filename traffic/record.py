"""The record of a run: a summary and tidy tables, the same from every engine."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .detectors import DETECTOR_COLUMNS

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
FLOW_PERIOD = 60.0  # s
SPEED_CELL = 100.0  # m, of the table of speeds
SAMPLE_PERIOD = 1.0  # s, of encounters, and the finest of trajectories
ENCOUNTER_HORIZON = 20.0  # s: pairs further than this from a collision are not recorded
DECIMALS = 6
MODE_NAMES = ("tracking", "safety", "human")  # of a vehicle in the trajectories

# Ramps appear by the number that users see. A vehicle that starts on the road has a negative id.
COLUMNS: dict[str, dict[str, str]] = {
    "trips": {
        "vehicle": "int64",
        "on_ramp": "Int64",
        "off_ramp": "Int64",
        "arrived": "float64",
        "released": "float64",
        "exited": "float64",
        "travel_time": "float64",
        "connected": "bool",
        "human": "bool",
    },
    "queues": {"time": "float64", "on_ramp": "int64", "queue": "int64"},
    "flows": {"time": "float64", "on_ramp": "int64", "flow": "float64", "occupancy": "float64"},
    "signals": {"time": "float64", "signal": "str", "on_ramp": "Int64", "value": "float64"},
    "holds": {"on_ramp": "int64", "condition": "str", "steps": "int64"},
    "decisions": {"time": "float64", "on_ramp": "int64", "outcome": "str"},
    "trajectories": {
        "time": "float64",
        "vehicle": "int64",
        "position": "float64",
        "speed": "float64",
        "on_ramp": "Int64",
        "mode": "str",
    },
    "encounters": {
        "time": "float64",
        "on_ramp": "int64",
        "kind": "str",
        "follower": "int64",
        "leader": "int64",
        "gap": "float64",
        "closing_speed": "float64",
    },
    "stations": {
        "time": "float64",
        "on_ramp": "int64",
        "station": "str",
        "lane": "int64",
        "flow": "float64",
        "speed": "float64",
        "occupancy": "float64",
    },
    "speeds": {
        "time": "float64",
        "corridor": "int64",
        "position": "float64",
        "speed": "float64",
        "vehicles": "float64",
    },
    "counts": {
        "time": "float64",
        "place": "str",
        "kind": "str",
        "position": "float64",
        "measured": "float64",
        "simulated": "float64",
        "filling": "bool",
    },
    "detectors": DETECTOR_COLUMNS,
}
_NUMPY_TYPES = {"Int64": "float64", "str": "object"}

# A table as plain arrays by column. A missing value is NaN or None, so an "Int64" column is of floats.
Columns = dict[str, np.ndarray]
Rows = Iterable[Sequence[Any]]


def columns(name: str, data: Mapping[str, Any] | Rows = ()) -> Columns:
    """One of a record's tables, from columns or from rows, with its types and without rounding noise."""
    types = COLUMNS[name]
    values = [data[key] for key in types] if isinstance(data, Mapping) else list(zip(*data, strict=True))
    kinds = (_NUMPY_TYPES.get(kind, kind) for kind in types.values())
    arrays = np.broadcast_arrays(*map(np.asarray, values or [()] * len(types), kinds))
    return {key: it.round(DECIMALS) if it.dtype == float else it for key, it in zip(types, arrays, strict=True)}


def table(name: str, data: Mapping[str, Any] | Rows = ()) -> "pd.DataFrame":
    """As `columns`, but for pandas."""
    return _frame(name, columns(name, data))


def _frame(name: str, data: Columns) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(data).astype(COLUMNS[name])


class _Table:
    """A field of a record, which becomes a DataFrame when it is first read.

    Loading pandas takes a tenth as long as a short run, and a run that only writes its folder does without.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, record: "RunRecord | None", owner: type) -> "pd.DataFrame":
        if record is None:
            return None  # type: ignore[return-value]  # the field's default
        if isinstance(held := vars(record)[self._name], dict):
            vars(record)[self._name] = _frame(self._name, held)
        return vars(record)[self._name]

    def __set__(self, record: "RunRecord", value: "pd.DataFrame | Columns | None") -> None:
        vars(record)[self._name] = columns(self._name) if value is None else value


@dataclass(eq=False)
class RunRecord:
    """What happened in a run. Each table is a DataFrame, and is empty if the run did not measure it.

    Attributes:
        summary: The run's figures, as in summary.json.
        trips: Every vehicle that arrived, with its times in s.
        queues: The vehicles at each meter after each slot step's release. `time` is the start of the step.
        flows: veh/h and % just past each merge, in the minute that ends at `time`.
        holds: The slot steps in which a condition was the first to hold a ramp back.
        signals: What the policy reported after each update. A row without `on_ramp` holds for all.
        decisions: On request: `released`, or the name of the first condition that refused.
        trajectories: Sampled positions in m and speeds in m/s. `on_ramp` is set until the vehicle merges.
        encounters: Sampled pairs near a merge that are closing in, of the `kind` `following` or `merging`.
        stations: On request: each lane of each detector station, in the policy's period that ends at `time`.
        speeds: On a freeway or an attached road: all lanes, in the cell around `position` and 30 s up to `time`.
        counts: On a freeway with a file of counts: veh/h at each counted place, in the interval up to `time`.
        detectors: On a freeway or an attached road: a station every 500 m, in the minute that ends at `time`.
    """

    summary: dict[str, Any]
    trips: _Table = _Table()
    queues: _Table = _Table()
    flows: _Table = _Table()
    holds: _Table = _Table()
    signals: _Table = _Table()
    decisions: _Table = _Table()
    trajectories: _Table = _Table()
    encounters: _Table = _Table()
    stations: _Table = _Table()
    speeds: _Table = _Table()
    counts: _Table = _Table()
    detectors: _Table = _Table()

    def arrays(self, name: str) -> Columns:
        """One table as plain arrays by column, which needs no pandas.

        Args:
            name: The table's, such as `"trips"`.
        """
        if isinstance(held := vars(self)[name], dict):
            return held
        return {key: np.asarray(it, float if it.dtype == "Int64" else None) for key, it in held.items()}

    def __repr__(self) -> str:
        return f"<RunRecord of {self.summary['policy']} on {self.summary['engine']}: {len(self.trips)} trips>"


def trips_table(
    arrivals: np.ndarray, first_ramp: int, slot_time: float, released: np.ndarray, exited: np.ndarray
) -> Columns:
    """The trips on a one-lane road. Times that have not come are NaN."""
    arrived = arrivals["step"] * slot_time
    data = {
        "vehicle": np.arange(len(arrivals)),
        "on_ramp": arrivals["ramp"] + first_ramp,
        "off_ramp": arrivals["exit"] + 1,
        "arrived": arrived,
        "released": released,
        "exited": exited,
        "travel_time": exited - arrived,
        "connected": arrivals["connected"],
        "human": arrivals["human"],
    }
    return columns("trips", data)


def queues_table(lengths: np.ndarray, ramps: Sequence[int], slot_time: float) -> Columns:
    """From the queue lengths [step, ramp]."""
    times = np.repeat(np.arange(len(lengths)) * slot_time, len(ramps))
    return columns("queues", {"time": times, "on_ramp": np.tile(ramps, len(lengths)), "queue": lengths.ravel()})


def whole_steps(seconds: float, step: float) -> int:
    """A period in steps of the simulation, so that loops and samples agree on when it ends."""
    return max(round(seconds / step), 1)
