"""Part of stage 3: which columns tell the time."""

import re
from typing import NamedTuple

import numpy as np

from .numbers import is_called, is_number, says, show
from .table import Table
from .timestamps import read_stamp
from .vocabulary import DATE, DATE_PARTS, END, FLOW, LENGTH, PERHAPS_TIME, START, TIME, TIME_UNITS


class TimeColumns(NamedTuple):
    time: int  # stamps, clock times or numbers
    date: tuple[int, ...] = ()  # one column, or the year, the month and the day
    minute: int | None = None  # beside a column of hours
    end: int | None = None  # of each row's interval
    length: int | None = None  # of each row's interval
    others: tuple[int, ...] = ()  # further dates and times, which are no flows either

    @property
    def written(self) -> list[int]:
        """The columns that together spell a row's time."""
        return [*self.date, self.time, *([] if self.minute is None else [self.minute])]

    @property
    def all(self) -> set[int]:
        return {at for at in (*self.written, *self.others, self.end, self.length) if at is not None}


def find_time_columns(table: Table, named: str | None) -> TimeColumns:
    kinds = {column: _kind(table, column) for column in range(len(table.header))}
    dates = [column for column, kind in kinds.items() if kind == "date"]
    clocks = [column for column, kind in kinds.items() if kind in ("clock", "stamp")]
    numbers = [column for column, kind in kinds.items() if kind == "number"]
    date = _date_columns(table, dates, numbers)
    numbers = [column for column in numbers if column not in date]
    length = next((at for at in kinds if _is_length(table, at)), None)
    clocks, numbers = ([at for at in columns if at != length] for columns in (clocks, numbers))

    time = table.column(named, "time_column") if named else _time_column(table, clocks, dates, numbers, bool(date))
    minute = None
    if time in numbers and says(table.header[time], TIME_UNITS["h"]):
        minute = next((at for at in numbers if is_called(table.header[at], TIME_UNITS["min"])), None)
    if kinds[time] in ("stamp", "date") or time in date:
        date = ()
    peers = [at for at in (clocks if time in clocks else numbers) if at != time]
    end = next((at for at in peers if _is_end(table, time, at, at in clocks)), None)
    return TimeColumns(time, date, minute, end, length, (*dates, *clocks))


def names_end(header: str) -> bool:
    """Whether a header speaks of ends alone: "Time to" does, but neither "from/to" nor "Time (7 to 9)"."""
    is_span = says(header, rf"(?:{START}) (?:\w+ )*(?:{END})|\w+ (?:to|until|bis|tot) (?!{TIME}|{DATE}|hh)\w+")
    return says(header, END) and not is_span


def _kind(table: Table, column: int) -> str | None:
    """What most of a column's cells are. A workbook writes a date as its midnight."""
    cells = table.sample(column)
    stamps = [stamp for cell in cells if (stamp := read_stamp(cell))]
    if 2 * len(stamps) < len(cells) or not cells:
        return "number" if 2 * sum(map(is_number, cells)) >= len(cells) > 0 else None
    if not any(stamp.date for stamp in stamps):
        return "clock"
    return "stamp" if any(stamp.clock for stamp in stamps) else "date"


def _varies(table: Table, column: int) -> bool:
    return bool((table.cells[:, column] != table.cells[0, column]).any())


def _is_length(table: Table, column: int) -> bool:
    """A column that is called Interval may also number the rows, or tell their times."""
    name, cells = table.titles[column], table.sample(column)
    is_named = is_called(name, rf"(?:{LENGTH})(?: in)?(?: (?:{'|'.join(TIME_UNITS.values())}))?")
    is_steady = len(cells) > 1 and 2 * cells.count(cells[0]) > len(cells)
    has_unit = says(name, "|".join(TIME_UNITS.values())) or not all(map(is_number, cells))
    return is_named and has_unit and (is_steady or not is_called(name, r"(?:interval|period|bin)l?(?: \w{1,3})?"))


def _date_columns(table: Table, dates: list[int], numbers: list[int]) -> tuple[int, ...]:
    named = (at for at in numbers if says(table.header[at], DATE))
    compact = [at for at in named if all(re.fullmatch(r"\d{5,8}", show(cell)) for cell in table.sample(at))]
    if found := sorted(dates + compact, key=lambda at: (says(table.header[at], END), not _varies(table, at))):
        return (found[0],)
    patterns = (f"(?:{part})(?: record| of data| of month)?" for part in DATE_PARTS)
    parts = [[at for at in numbers if is_called(table.header[at], pattern)] for pattern in patterns]
    return tuple(part[0] for part in parts) if all(parts) else ()


def _time_column(table: Table, clocks: list[int], dates: list[int], numbers: list[int], is_dated: bool) -> int:
    """Clock times, or else numbers under the name of a time, or else dates, or else the first column."""
    names = table.titles

    def rank(column: int) -> tuple[bool, ...]:
        name = names[column]
        return not _varies(table, column), names_end(name), not says(name, f"{TIME}|{START}|{DATE}")

    timelike = [at for at in numbers if not says(names[at], f"{FLOW}|per|ramp|travel") and "/" not in names[at]]
    named = [at for at in timelike if says(names[at], TIME)]
    hours = [at for at in named if is_called(names[at], TIME_UNITS["h"])]
    if hours and any(is_called(names[at], TIME_UNITS["min"]) for at in named):
        named = hours
    hinted = [at for at in timelike if says(names[at], PERHAPS_TIME) and (is_dated or _rises(table, at))]
    first = next((at for at in range(len(names)) if table.sample(at)), 0)
    if not is_dated and _rises(table, first) and np.ptp(_leading(table, first)[:2]) > 1:  # more than a row number
        hinted = []
    if dates and len(set(table.cells[:, dates[0]])) == len(table.cells) > 1:  # a row for each day
        named = hinted = []
    varying = [column for column in clocks if _varies(table, column)]
    # 6-7 and 2h may be clock times, but also lanes or remarks.
    certain = [at for at in varying if not re.fullmatch(r"\d\d?(?: ?h| ?[-–] ?\d\d?)", show(table.sample(at)[0]))]
    timed = [at for at in varying if says(names[at], TIME)]
    if columns := certain or timed or named or varying or clocks or hinted or dates:
        return min(columns, key=rank)
    evenly = [at for at in numbers if _rises(table, at, evenly=True)]
    return first if _rises(table, first) or not evenly else evenly[0]


def _leading(table: Table, column: int) -> np.ndarray:
    """The first values of a column, as far as they are plain numbers."""
    cells = (show(cell).replace(",", ".") for cell in table.cells[:20, column])
    return np.array([float(cell) if re.fullmatch(r"\d{1,15}(\.\d*)?", cell) else np.nan for cell in cells])


def _rises(table: Table, column: int, evenly: bool = False) -> bool:
    steps = np.diff(_leading(table, column))
    if evenly:
        return len(steps) > 1 and bool(steps.min() == steps.max() > 0)
    return bool(2 * np.sum(steps >= 0) > len(steps) and np.sum(steps < 0) <= len(steps) // 4)


def _is_end(table: Table, start: int, column: int, is_clock: bool) -> bool:
    """A ramp may be called West End, so numbers must also behave as ends do."""
    if not names_end(table.header[column]) or names_end(table.header[start]):
        return False
    if is_clock:
        return True
    is_plain = is_called(table.header[column], rf"(?:(?:{END}|{TIME}|interval|period|s|h) ?)+")
    is_paired = says(table.header[start], START)
    return is_plain and is_paired and bool(np.median(_leading(table, column) - _leading(table, start)) > 0)
