"""Part of stage 2: a table with its times across the top becomes one with a row for each value."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...traffic.errors import InputError
from .files import MAX_ROWS, Row
from .numbers import Cell, is_called, is_missing, is_number, says, show, words
from .timestamps import read_stamp
from .vocabulary import DATE, DETECTOR, PERHAPS_TIME, TIME, TOTAL

VALUE = "value"  # the name of the column that the values go to
_HOUR = re.compile(r"(?:h|hr|hour|stunde) (\d\d?)")  # as in hour_07


def turn(candidates: Sequence[Row], rows: Sequence[Row]) -> tuple[list[Row], list[str], list[Row]] | None:
    """The titles, the header and the rows, if one of the `candidates` for a header is a row of times."""
    for index, top in enumerate(candidates):
        # A row of units may come between the times and the values.
        first = next((at for at in range(index + 1, len(rows))[:2] if any(map(is_number, rows[at].cells[1:]))), 0)
        if not first or not (found := _times(top, rows[first])):
            continue
        below = rows[first:]
        between = rows[index + 1 : first]
        if any(says(show(row.cells[0]), TIME) or not _is_units(row) for row in between):
            continue
        if between and between[0].cells[0] != "" and is_missing(between[0].cells[-1]):  # a detector without values
            below, between = rows[index + 1 :], []
        name, times = found
        labels = [column for column in range(min(times)) if any(row.cell(column) != "" for row in below[:100])]
        if _has_clocks(below[:100]) or not any(is_number(rows[first].cell(column)) for column in times):
            continue
        if len(below) * len(times) > 5 * MAX_ROWS:
            raise InputError(f"it has more than the limit of {5 * MAX_ROWS} values under its times; cut it")
        # The corner often names the row of times, and not the column below it.
        header = [show(top.cell(column)) for column in labels]
        header = ["name" if not title or says(title, TIME) else title for title in header] or ["name"]
        body = [
            Row(row.number, [*([row.cell(at) for at in labels] or [f"row {row.number}"]), time, row.cell(column)])
            for row in below
            if row.cells != top.cells and _has_values(row, times, below)
            for column, time in times.items()
        ]
        return [*rows[:index], *between], [*header, name, VALUE], body
    return None


def _times(top: Row, below: Row) -> tuple[str, Mapping[int, Cell]] | None:
    """A name for the times in a row, and the time in each column."""
    corner = show(top.cells[0])
    name = corner if says(corner, TIME) else "time"
    cells = dict(enumerate(top.cells))
    clocks = {at: cell for at, cell in cells.items() if (stamp := read_stamp(cell)) and stamp.clock is not None}
    hours = {at: it[1] for at, cell in cells.items() if (it := _HOUR.fullmatch(words(show(cell))))}
    if len(clocks) > 1 and not any(map(is_number, top.cells)):
        return name, clocks
    if len(hours) > 2:
        return "hour", hours
    # Numbers head columns of ramps too. They are times if evenly spaced, with names or dates below the corner.
    numbers = {at: cell for at, cell in cells.items() if re.fullmatch(r"\d{1,6}", show(cell))}
    values = np.array([float(cell) for cell in numbers.values()])
    steps = np.diff(values), np.diff(values // 100 * 60 + values % 100)
    is_even = len(values) > 2 and any(step.min() == step.max() > 0 for step in steps)
    label, stamp = below.cell(0), read_stamp(below.cell(0))
    is_named = is_called(corner, DETECTOR) and not says(corner, PERHAPS_TIME)
    is_labelled = not (is_number(label) or stamp) and any(map(str.isalpha, show(label)[:3]))
    is_daily = len(values) == 24 and (says(corner, DATE) or bool(stamp))
    if is_even and 0 not in numbers and (is_named or is_labelled or is_daily):
        others = [show(cell) for at, cell in cells.items() if at and at not in numbers]
        if not any(says(other, TIME) for other in others):
            return ("hour" if values[-1] <= 24 and steps[0][0] == 1 else name), numbers
    return None


def _is_units(row: Row) -> bool:
    """The same under every time, or in brackets."""
    cells = {show(cell) for cell in row.cells[1:]} - {""}
    return len(cells) < 2 or all(cell[0] in "([" for cell in cells)


def _has_clocks(rows: Sequence[Row]) -> bool:
    """Whether times run down some column after all."""
    timed = sum(any((stamp := read_stamp(cell)) and stamp.clock for cell in row.cells) for row in rows)
    return timed > len(rows) / 2


def _has_values(row: Row, times: Mapping[int, Cell], rows: Sequence[Row]) -> bool:
    """Not a footnote, nor the total of other rows."""
    is_total = len(rows) > 1 and is_called(show(row.cells[0]), TOTAL)
    cells = row.cells[min(times) :]
    is_footnote = row is rows[-1] and not any(is_number(cell) or is_missing(cell) for cell in cells)
    return not (is_total or is_footnote)
