"""Stage 2: find the table among the rows, without its titles, totals and footnotes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from ...traffic.errors import InputError, suggest
from ..agencies.known import PEMS_HEADER, PEMS_ROW, Agency, recognise
from .files import Row, Source, read_sheets, read_text_rows
from .numbers import Cell, is_called, is_missing, is_number, says, show, tidy
from .timestamps import read_stamp
from .transpose import turn
from .vocabulary import DATE, PERHAPS_TIME, SUMMARY, TIME

MAX_TITLE_ROWS = 100
MAX_CELLS = 10_000_000
NO_ROW = Row(0, [])
_UNIT = re.compile(
    r"[(\[]?(-|%|s|sec|min|h|hh:mm(:ss)?|[vmk]ph|counts?|(veh(icles)?|kfz|km)( ?(/|per )[\w ]+)?)?[)\]]?", re.I
)


@dataclass(frozen=True, eq=False)
class Table:
    header: list[str]
    titles: list[str]  # each column's name, with its unit if a row of units follows the header
    cells: np.ndarray  # [row, column]
    numbers: np.ndarray  # of the rows in the file
    caption: str  # all that stands above the header, with a line for each cell
    delimiter: str | None  # None in a workbook
    is_turned: bool = False  # the file has its times across the top, and each value became a row here
    skipped: Sequence[int] = ()  # the numbers of rows of totals

    @cached_property
    def agency(self) -> Agency:
        return recognise(self.header)

    def find(self, name: str, among: Sequence[int] = ()) -> int | None:
        """The column of that name, in another letter case if need be. By default, among all."""
        among = among or range(len(self.header))
        found = [at for at in among if self.header[at] == tidy(name)]
        found = found or [at for at in among if self.header[at].casefold() == tidy(name).casefold()]
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are called {name!r}; rename them in the file")
        return found[0] if found else None

    def column(self, name: str, key: str) -> int:
        """The column that a key of [demand] names."""
        if (column := self.find(name)) is None:
            cure = suggest(name, filter(None, self.header))
            raise InputError(f"demand.{key}: there is no column {name!r}; {cure}")
        return column

    def sample(self, column: int) -> list[Cell]:
        """Some of a column's values, from all along it."""
        cells = self.cells[self.cells[:, column] != "", column]
        return [*cells[:20], *cells[20 :: max(len(cells) // 31, 1)]]


def find_table(source: Source, sheet: str | None) -> Table:
    rows, delimiter = read_rows(source, sheet, lambda row: _shape(row) is not None)
    if turned := turn(rows[:MAX_TITLE_ROWS], rows):
        above, header, body = turned
        units = NO_ROW
    elif rows and PEMS_ROW.match(",".join(map(show, rows[0].cells))):
        above, header, units = [], PEMS_HEADER, NO_ROW
        body = [Row(row.number, row.cells[: len(header)]) for row in rows]
    else:
        above, header, units, body = _split(rows, delimiter)
    body, skipped = _without_summaries(body)
    return replace(tabulate(above, header, units, body, delimiter), is_turned=bool(turned), skipped=skipped)


def tabulate(above: list[Row], header: list[str], units: Row, body: list[Row], delimiter: str | None) -> Table:
    if not body or len(body) * len(header) > MAX_CELLS:
        raise InputError(f"the table has {len(body) * len(header)} cells; give it from 1 to {MAX_CELLS}")
    cells = np.full((len(body), len(header)), "", dtype=object)
    for index, row in enumerate(body):
        if len(row.cells) > len(header):
            cure = "name every column" + (", and write decimals with a point" if delimiter == "," else "")
            raise InputError(f"row {row.number} has {len(row.cells)} cells, and the header {len(header)}; {cure}")
        cells[index, : len(row.cells)] = row.cells
    caption = "\n".join(show(cell) for row in above for cell in row.cells)
    numbers = np.array([row.number for row in body])
    titles = [f"{name} {units.cell(at)}".strip() for at, name in enumerate(header)]
    return Table(header, titles, cells, numbers, caption, delimiter)


def read_rows(source: Source, name: str | None, is_data: Callable[[Row], bool]) -> tuple[list[Row], str | None]:
    """The rows and their delimiter. Of a workbook, the sheet of that `name`, or else the only one with data."""
    if not source.is_workbook:
        return read_text_rows(source)
    sheets = read_sheets(source)
    if name is not None:
        if name not in sheets:
            raise InputError(f"demand.sheet: there is no sheet {name!r}; {suggest(name, sheets)}")
        return sheets[name], None
    sizes = {title: sum(map(is_data, rows[:MAX_TITLE_ROWS])) for title, rows in sheets.items()}
    filled = [title for title, size in sizes.items() if size > 1] or [title for title in sizes if sizes[title]]
    if len(filled) > 1:
        raise InputError(f"several sheets hold a table; set demand.sheet to one of {', '.join(filled)}")
    return sheets[filled[0]] if filled else [], None


def _shape(row: Row) -> tuple[int, bool] | None:
    """What rows of data have in common: the place of the first time or else number, and which of the two it is."""
    stamps = [column for column, cell in enumerate(row.cells) if read_stamp(cell)]
    numbers = [column for column, cell in enumerate(row.cells) if is_number(cell)]
    if stamps and numbers:
        return stamps[0], True
    return (numbers[0], False) if len(numbers) > 1 else None


def _first_data(rows: Sequence[Row]) -> tuple[int, int]:
    """The row at which the data begin in earnest, and the column in which they do. Titles may hold numbers too."""
    shapes = [_shape(row) for row in rows[: 2 * MAX_TITLE_ROWS]]
    runs = [(shape, list(run)) for shape, run in groupby(range(len(shapes)), shapes.__getitem__) if shape]
    if not runs:
        raise InputError(
            "no row has a time and a number; give a header, then rows such as 07:00,120, "
            "with commas, semicolons or tabs between the columns"
        )

    def size(run: list[int]) -> tuple[int, int]:
        """How many values its distinct rows hold. Of equals, the lower run is the data."""
        cells = [cell for row in {tuple(rows[index].cells) for index in run} for cell in row]
        return sum(bool(is_number(cell) or read_stamp(cell)) for cell in cells), run[0]

    shape, longest = max(runs, key=lambda run: size(run[1]))
    width = len(rows[longest[0]].cells)
    earlier = (run for its, run in runs if its == shape and len(run) > 1 and len(rows[run[0]].cells) == width)
    return next(earlier, longest)[0], shape[0]


def _split(rows: list[Row], delimiter: str | None) -> tuple[list[Row], list[str], Row, list[Row]]:
    """The titles, the columns' names, the row of their units, and the rows of data."""
    first, lead = _first_data(rows)
    width = len(rows[first].cells)

    def likeness(index: int) -> tuple[bool, bool, bool, bool, int]:
        """The header is the nearest of the rows that are most like one."""
        row = rows[index]
        names = [show(cell) for cell in row.cells if cell != ""]
        is_wide = len(row.cells) >= width and len(names) >= sum(cell != "" for cell in rows[first].cells) - 1
        is_units = index > 0 and _is_units(row) and _is_words(rows[index - 1], width)
        tells_time = row.cell(lead) == "" or any(says(name, f"{TIME}|{DATE}") for name in names[: lead + 2])
        return not is_units, is_wide, tells_time or _is_words(row, 1), len(names) > 1, index

    def could_be_header(row: Row) -> bool:
        return not (is_number(row.cell(lead)) or read_stamp(row.cell(lead))) and len(row.cells) > (width == 2)

    def is_short_of_time(row: Row) -> bool:
        """R leaves out the name of the first column. Between commas, a decimal comma would look the same."""
        is_timed = read_stamp(rows[first].cells[0]) and not says(show(row.cells[0]), f"{TIME}|{PERHAPS_TIME}")
        return delimiter in (";", "\t", "|") and len(row.cells) == width - 1 and bool(is_timed)

    if first and _shape(rows[first - 1]) is None and is_short_of_time(rows[first - 1]) and width > 2:
        rows = [*rows[: first - 1], Row(rows[first - 1].number, ["", *rows[first - 1].cells]), *rows[first:]]
    top = max((index for index in range(first) if could_be_header(rows[index])), key=likeness, default=None)
    if top is None or len(rows[top].cells) < 2:
        raise InputError(f"row {rows[first].number} has no header above it; add one, such as time,ramp 1,ramp 2")
    top = _topmost(rows, top)
    header = _names(rows[top], rows[top - 1] if top else NO_ROW)
    body = [row for row in rows[top + 1 :] if row.cells != rows[top].cells]  # a header may top every page
    units = body.pop(0) if body and _is_units(body[0]) else NO_ROW
    return rows[:top], header, units, body


def _topmost(rows: Sequence[Row], top: int) -> int:
    """A row of words among the data is no header, if a better one stands above with data below it."""
    is_timed = [any(says(show(cell), TIME) for cell in row.cells) and not _shape(row) for row in rows[: top + 1]]
    for index, row in enumerate(rows[:top]):
        is_better = is_timed[index] and not is_timed[top] and len(row.cells) == len(rows[top].cells)
        if row.cells == rows[top].cells or (is_better and _shape(rows[index + 1]) == _shape(rows[top + 1])):
            return index
    return top


def _is_words(row: Row, width: int) -> bool:
    """Whether a row is at least so wide, and either names a time first or holds no value."""
    names = [show(cell) for cell in row.cells if cell != ""]
    has_values = any(is_number(name) or read_stamp(name) or is_missing(name) for name in names)
    return len(row.cells) >= width and (not has_values or says(names[0], TIME))


def _is_units(row: Row) -> bool:
    return all(isinstance(cell, str) and _UNIT.fullmatch(cell) for cell in row.cells)


def _names(header: Row, above: Row) -> list[str]:
    """Names that repeat, such as Flow and Speed, are joined to the names of their groups in the row above."""
    names = [show(cell) for cell in header.cells]
    if sum(cell != "" for cell in above.cells) < 2:
        return names
    groups = [next((show(it) for it in above.cells[at::-1] if it != ""), "") for at in range(len(names))]
    return [f"{groups[at]} {it}".strip() if it and names.count(it) > 1 else it for at, it in enumerate(names)]


def _without_summaries(body: list[Row]) -> tuple[list[Row], list[int]]:
    """Totals may stand anywhere, and footnotes at the end."""
    labels = {row.cells[0] for row in body[:MAX_TITLE_ROWS] if _shape(row)}
    while body and _is_footnote(body[-1]) and body[-1].cells[0] not in labels:
        body = body[:-1]
    totals = {row.number for row in body if _is_summary(row)}
    if len(totals) == len(body):  # of a detector that happens to be called so
        return body, []
    return [row for row in body if row.number not in totals], sorted(totals)


def _is_footnote(row: Row) -> bool:
    label = row.cells[0]
    is_text = isinstance(label, str) and re.match(r"\W*[^\W\d]{3}|[#*©(`-]", label) and not read_stamp(label)
    is_prose = " " in show(label) or not any(map(is_number, row.cells))
    return bool(is_text) and is_prose and not _shape(row)


def _is_summary(row: Row) -> bool:
    label = next(cell for cell in row.cells if cell != "")
    if not (isinstance(label, str) and label[0].isalpha() and is_called(label, SUMMARY)):
        return False
    return is_called(label, r"\w+(?: \w+)?") and not any(map(read_stamp, row.cells))
