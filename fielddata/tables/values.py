"""Stage 6: read a series' numbers in the window, and fill or refuse its gaps."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ...traffic.errors import InputError
from .detectors import DetectorColumns, Series
from .intervals import Intervals
from .keys import MAX_FILLED_GAP, CountsSection
from .notes import Remarks, spell_length, spell_some
from .numbers import decimal_mark, is_missing, is_number, read_number, show
from .times import Times


@dataclass
class Values:
    """The numbers in the picked `columns`, which share one decimal mark."""

    times: Times
    detectors: DetectorColumns
    intervals: Intervals
    columns: set[int]
    keys: CountsSection

    def __post_init__(self) -> None:
        self.table = self.times.table
        cells = set(self.table.cells[:, sorted(self.columns)].ravel())
        self.decimal = self.keys.decimal or decimal_mark(cells, self.table.delimiter)

    def read(self, series: Series, remarks: Remarks) -> np.ndarray:
        """The number in each interval, in the file's unit."""
        rows = self.intervals.rows[series.detector]
        values = np.full(len(rows), np.nan)
        for index in np.flatnonzero(rows >= 0).tolist():
            cell = self.table.cells[rows[index], series.column]
            try:
                value = math.nan if is_missing(cell) else read_number(cell, self.decimal)
                if value == math.inf:
                    raise InputError(f"{show(cell)[:40]} is too large a number; correct it")
            except InputError as error:
                raise InputError(f"{self.place(series, index)}: {error}") from None
            values[index] = value if value >= 0 and value != self.keys.missing else math.nan
        self._warn_of_estimates(series, rows[rows >= 0], remarks)
        return self._filled(series, values, remarks) if np.isnan(values).any() else values

    def name(self, series: Series) -> str:
        column = f"column {self.table.header[series.column]!r}"
        detector = f"detector {'/'.join(series.detector)!r}"
        return column if not series.detector else detector if self.table.is_turned else f"{column} of {detector}"

    def place(self, series: Series, index: int) -> str:
        row = self.intervals.rows[series.detector][index]
        time = self.times.spell(self.intervals.starts[index])
        if row < 0:
            return f"{self.name(series)} at {time}"
        place = f"row {self.table.numbers[row]}, {self.name(series)}"
        return f"{place} at {time}" if self.table.is_turned else place

    def _filled(self, series: Series, values: np.ndarray, remarks: Remarks) -> np.ndarray:
        is_gap = np.isnan(values)
        if is_gap.all():
            raise InputError(f"{self.name(series)} has no value in the window; pick another, or another window")
        gaps = np.flatnonzero(np.diff(is_gap, prepend=False, append=False)).reshape(-1, 2)  # first, and after last
        lengths = (gaps[:, 1] - gaps[:, 0]) * self.intervals.length
        if lengths.max() > (self.keys.fill_gaps or 0):
            raise self._gap(series, *gaps[lengths.argmax()])
        starts = [self.times.spell(start) for start in self.intervals.starts[gaps[:, 0]]]
        remarks.notes.append(
            f"filled {is_gap.sum()} of {len(values)} intervals of {self.name(series)} from their neighbours, "
            f"in gaps of up to {spell_length(lengths.max())} at {spell_some(starts, 4)}"
        )
        return np.interp(np.arange(len(values)), np.flatnonzero(~is_gap), values[~is_gap])

    def _gap(self, series: Series, first: int, after: int) -> InputError:
        rows, length = self.intervals.rows[series.detector], (after - first) * self.intervals.length
        start = self.intervals.starts[first]
        span = f"{spell_length(length)}, from {self.times.spell(start)} to {self.times.spell(start + length)}"
        if rows[first] >= 0:
            cell = show(self.table.cells[rows[first], series.column])
            negative = "is negative and " if is_number(cell) and cell[0] in "-−" else ""
            cause = f"{cell} {negative}marks a missing value" if cell else "the cell is empty"
            cause = f"{self.place(series, first)}: {cause}, which leaves a gap of {span}; enter what was measured"
        else:
            is_followed = after < len(rows) and rows[after] >= 0
            place = f"{self.times.place(rows[after])} leaves" if is_followed else "there is"
            owner = f" in {self.name(series)}" if series.detector else ""
            owner += self.detectors.stray(np.flatnonzero(self.times.local == start))
            cause = f"{place} a gap of {span}{owner}; add the missing rows"
        if length <= MAX_FILLED_GAP:
            cause += f", set demand.fill_gaps = {length:g} to fill it from its neighbours"
        return InputError(f"{cause}, or pick a window without a gap with demand.from and demand.to")

    def _warn_of_estimates(self, series: Series, rows: np.ndarray, remarks: Remarks) -> None:
        """PeMS fills in for detectors that fail, and says so in a column of its own."""
        if "% Observed" not in self.table.header:
            return
        shares = self.table.cells[rows, self.table.header.index("% Observed")]
        if count := sum(bool(re.fullmatch(r"0([.,]0*)? ?%?", show(share))) for share in shares):
            remarks.warnings.append(
                f"in {count} of {len(rows)} intervals, % Observed is 0 for {self.name(series)}: "
                "those values are the agency's estimates, not measurements"
            )
