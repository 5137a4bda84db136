"""Read one cell as a number, and a header as words."""

import re
import unicodedata
from collections.abc import Iterable

from ...traffic.errors import InputError
from .timestamps import read_stamp

Cell = str | float  # only a workbook has numbers that are not text

_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,'’ ]*(?:[eE][-+]?\d+)?")
_EITHER_MARK = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234 is about one, or about a thousand
_NARROW = {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # from the full-width forms of East Asia
_MISSING = re.compile(
    r"[-–—.*?]*|#[a-z/0]+[!?]|#?n[./]?[av]\.?|nan|null|none|missing|no data|k\.a\.", re.IGNORECASE
)


def tidy(text: str) -> str:
    """Without the differences that nobody can see."""
    if not text.isascii():
        text = re.sub("[\ufeff\u200b\u200e\u200f]", "", unicodedata.normalize("NFC", text)).translate(_NARROW)
    return " ".join(text.split())


def show(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def words(name: str) -> str:
    """A header in lower case, with a space between its words: "startTime_1" is "start time 1"."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[%#]", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def says(name: str, pattern: str) -> bool:
    """Whether whole words of a header match."""
    return bool(re.search(rf"(?<!\S)(?:{pattern})(?!\S)", words(name)))


def is_called(name: str, pattern: str) -> bool:
    """Whether the words of a header match, with none left over."""
    return bool(re.fullmatch(pattern, words(name)))


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or cell.isdecimal() or bool(_NUMBER.fullmatch(cell) and not read_stamp(cell))


def decimal_mark(cells: Iterable[Cell], delimiter: str | None) -> str | None:
    """The mark that the cells show to be the decimal one, if they do."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and not _EITHER_MARK.fullmatch(cell) and is_number(cell):
            marks.add(_own_mark(cell))
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else "." if delimiter == "," and not marks else None


def read_number(cell: Cell, decimal: str | None) -> float:
    """`decimal` settles the numbers that could be read either way."""
    if not isinstance(cell, str):
        return cell
    if cell.isdecimal():
        return float(cell)
    text = cell.replace("−", "-")
    if not _EITHER_MARK.fullmatch(text):
        decimal = _own_mark(text) or "."
    elif decimal is None:
        raise InputError(f'{cell} could have decimals or thousands; set demand.decimal to "." or ","')
    point = re.escape(decimal)
    digits = rf"(?:\d{{1,3}}(?:[.,'’ ](?<!{point})\d{{3}})+|\d*)"
    if not (_NUMBER.fullmatch(text) and re.fullmatch(rf"[-+]?{digits}(?:{point}\d*)?(?:[eE][-+]?\d+)?", text)):
        raise InputError(f"{cell[:40]!r} is no number; write a plain one, such as 120")
    return float(re.sub(rf"(?!{point})[.,'’ ]", "", text).replace(",", "."))


def _own_mark(text: str) -> str | None:
    """The last mark is the decimal one, unless it is repeated."""
    marks = re.findall("[.,]", text)
    if not marks:
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]
