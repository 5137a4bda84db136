"""Keep a user's text as text in a CSV file. A spreadsheet takes a cell that begins with = + - or @ for a formula.

Such a cell gets an apostrophe in front, which reading takes off again.
"""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"'*[=+\-@\t\r]")  # with its own apostrophes, so that reading can tell ours from them


def as_text(cell: str) -> str:
    return f"'{cell}" if _FORMULA.match(cell) else cell


def as_typed(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def with_cells(frame: "pd.DataFrame", change: Callable[[str], str]) -> "pd.DataFrame":
    """The table with `as_text` or `as_typed` applied to every cell that holds text."""
    changed = {}
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        texts = (cell for cell in frame[name].unique() if isinstance(cell, str))
        if replacements := {text: change(text) for text in texts if change(text) != text}:
            changed[name] = frame[name].replace(replacements)
    return frame.assign(**changed) if changed else frame
