"""Measured flows from a CSV or xlsx file: the stages in order, and their result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ..traffic.errors import InputError
from .tables.detectors import DetectorColumns, Series
from .tables.files import Source, open_source
from .tables.intervals import Intervals, find_intervals
from .tables.keys import CountsSection
from .tables.notes import Remarks, spell_length, spell_some
from .tables.plain import is_contradicted, plain_intervals, plain_times
from .tables.table import find_table
from .tables.time_columns import find_time_columns
from .tables.times import Times
from .tables.timestamps import HOUR
from .tables.units import Unit, find_units, spell_unit
from .tables.values import Values

_LAYOUT_KEYS = {"plain", "sheet", "decimal", "day_first", "time_column", "time_unit", "detector_column"}


@dataclass(frozen=True, eq=False)
class Counts:
    """Flows in equal intervals, of which the first begins at time 0."""

    flows: np.ndarray  # veh/h [interval, name], scaled; read-only
    interval: float  # s
    names: tuple[str, ...]
    notes: tuple[str, ...]  # how the file was read
    warnings: tuple[str, ...]  # what the file left in doubt
    settled: dict[str, Any]  # keys of [demand] that a saved scenario should state
    source: Source
    times: Times
    is_contradicted: bool  # it was read as a plain table, but the file says that it is none
    place: Callable[[int, int], str]  # where in the file the flow of an interval and a name stands
    path: Path = Path()

    @property
    def span(self) -> float:
        """Seconds from the start of the first interval to the end of the last."""
        return float(self.interval * len(self.flows))

    def check_at_most(self, capacities: float | Sequence[float], taker: str = "a ramp") -> None:
        """Refuse a flow above its capacity in veh/h: one for all names, or one for each."""
        limits = np.broadcast_to(capacities, len(self.names))
        for index, name in np.argwhere(self.flows > limits)[:1]:
            raise InputError(
                f"{self.path}: {self.place(index, name)}: {self.flows[index, name]:g} veh/h is more than the "
                f"{int(limits[name])} that {taker} can take; check demand.unit and the interval of "
                f"{spell_length(self.interval)}, lower demand.scale, or if the number marks a missing value, "
                "give it as demand.missing"
            )

    def save(self, section: dict[str, Any], folder: Path) -> None:
        """Put what was read in `folder`, and point `section`, the [demand] table being saved, at it."""
        # Under its own name, such as flows.csv, a run's table could overwrite it.
        section["file"] = name = "demand.xlsx" if self.source.is_workbook else "demand.csv"
        target = folder / name
        if not (target.exists() and self.path.exists() and target.samefile(self.path)):
            target.write_bytes(self.source.data)


def read_counts(keys: CountsSection, folder: Path, wanted: Sequence[str] | None = None) -> Counts:
    """Read `keys.file`, whose path starts at `folder`.

    `wanted` names columns or detectors, or sums of them such as "lane 1 + lane 2". Without it they are
    `keys.columns`, or else every column of flows. A file is parsed once for as long as its bytes stay the same,
    wherever it lies, since each run of a sweep loads a copy of its own.
    """
    path, wanted = folder / (keys.file or ""), keys.columns if wanted is None else wanted
    try:
        source = open_source(path, wanted or ())
        layout = _layout(source, keys.model_dump_json(include=_LAYOUT_KEYS))
        counts = _read(source, *layout, keys, wanted)
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    notes, warnings = (tuple(f"{path.name}: {it}" for it in texts) for texts in (counts.notes, counts.warnings))
    return replace(counts, path=path, notes=notes, warnings=warnings)


@lru_cache(maxsize=4)
def _layout(source: Source, layout_keys: str) -> tuple[Times, DetectorColumns]:
    """The stages that look at every row, whatever the window. The keys come as JSON, which can be hashed."""
    keys = CountsSection.model_validate_json(layout_keys)
    if keys.plain:
        times = plain_times(source, keys)
    else:
        table = find_table(source, keys.sheet)
        times = Times(table, find_time_columns(table, keys.time_column), keys)
    return times, DetectorColumns(times, keys)


def _read(
    source: Source, times: Times, detectors: DetectorColumns, keys: CountsSection, wanted: Sequence[str] | None
) -> Counts:
    remarks = Remarks()
    if not (picked := detectors.pick(wanted, keys)):
        raise InputError("it has no column of flows beside the time; add one, or name it in demand.columns")
    every = list(dict.fromkeys(series for _, parts in picked for series in parts))
    columns = list(dict.fromkeys(series.column for series in every))
    rows = {series.detector: detectors.rows_of(series.detector) for series in every}
    intervals = plain_intervals(times, keys) if keys.plain else find_intervals(times, rows, keys, remarks)
    values = Values(times, detectors, intervals, set(columns), keys)
    numbers = {series: values.read(series, remarks) for series in every}
    units = find_units(times.table, columns, intervals.length, keys, remarks)
    per_hour = {column: (keys.scale or 1.0) * (HOUR / unit.period) for column, unit in units.items()}
    with np.errstate(over="ignore"):  # the caller refuses a flow beyond its road's capacity
        flows = np.column_stack([sum(numbers[it] * per_hour[it.column] for it in parts) for _, parts in picked])
    flows.flags.writeable = False

    def place(index: int, name: int) -> str:
        return values.place(max(picked[name][1], key=lambda series: numbers[series][index]), index)

    _remark_on_layout(times, picked, remarks)
    names = tuple(name for name, _ in picked)
    by_name = dict(zip(names, flows.T, strict=True))
    notes = (
        *_describe(times, intervals, list(units.values()), keys.scale, by_name),
        *dict.fromkeys(remarks.notes),
    )
    periods = {unit.period for unit in units.values()}
    unit = keys.unit or ("veh/h" if periods == {HOUR} else "count" if periods == {intervals.length} else None)
    settled, warnings = {"unit": unit} if unit else {}, tuple(dict.fromkeys(remarks.warnings))
    is_wrong = bool(keys.plain) and is_contradicted(times, intervals, keys)
    return Counts(flows, intervals.length, names, notes, warnings, settled, source, times, is_wrong, place)


def _describe(
    times: Times, intervals: Intervals, units: list[Unit], scale: float | None, flows: dict[str, np.ndarray]
) -> list[str]:
    """The period, the interval, the unit and the peaks."""
    length, starts = intervals.length, intervals.starts
    start = times.spell(starts[0])
    first_day = start[:11] if times.is_dated else ""  # the note names the first day only once
    end = times.spell(starts[-1] + length).removeprefix(first_day)
    zone = " UTC" if times.has_zones and not times.zones.any() else ""
    count = f"{len(starts)} intervals" if len(starts) > 1 else "1 interval"
    meanings = dict.fromkeys(f"{spell_unit(unit.period, length)} (by {unit.reason})" for unit in units)
    peaks = [
        f"{column.max():.0f} at {times.spell(starts.item(column.argmax())).removeprefix(first_day)} ({name})"
        for name, column in flows.items()
    ]
    return [
        f"read {start} to {end}{zone}, {count} of {spell_length(length)}, "
        f"as {' and '.join(meanings)}" + (f", scaled by {scale:g}" if scale else ""),
        f"peak in veh/h: {spell_some(peaks, 12)}",
    ]


def _remark_on_layout(times: Times, picked: list[tuple[str, list[Series]]], remarks: Remarks) -> None:
    table = times.table
    if times.scale:
        column = f"column {times.name!r}" if times.name else "the time column"
        reading = f"the numbers in {column} were taken as {times.scale.meaning}"
        if times.scale.is_doubtful:
            cure = 'set demand.time_unit to "s", "min", "h" or "hhmm"'
            remarks.warnings.append(f"{reading}, which the file does not say; {cure}")
        else:
            remarks.notes.append(reading)
    if table.is_turned:
        remarks.notes.append("the times run across the top")
    if table.skipped:
        remarks.notes.append(f"left out as totals: row {spell_some(list(map(str, table.skipped)))}")
    for name, parts in picked:
        columns = list(dict.fromkeys(table.header[series.column] for series in parts))
        labels = list(dict.fromkeys("/".join(series.detector) for series in parts))
        if len(labels) > 1 and "+" not in name:
            remarks.notes.append(f"{name} is the sum of {spell_some(labels)}")
        if any(labels) and name not in columns and not table.is_turned:
            remarks.notes.append(f"each detector's flow is from column {' + '.join(columns)}")
