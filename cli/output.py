"""Printing. Results go to standard output, and everything else to standard error."""

import codecs
import io
import json
import os
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console

Progress = Callable[[float], None]  # takes the share done, from 0 to 1
_SIGNS = {"±": "+/-", "·": "*", "×": "x", "−": "-", "–": "-", "≤": "<=", "≥": ">=", "≈": "~", "→": "->"}


def spell_out_what_cannot_be_printed() -> None:
    """Redirected output on Windows is in a code page, which lacks τ. Print "tau" there, and do not fail."""
    codecs.register_error("rampmeter-spell", _spell)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="rampmeter-spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    name = unicodedata.name(letter, "")
    if name.startswith("GREEK") and "LETTER" in name:
        word = name.partition("LETTER ")[2].split()[0].replace("LAMDA", "LAMBDA")
        return word.lower() if "SMALL" in name else word.title(), error.start + 1
    plain = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return _SIGNS.get(letter) or plain or "?", error.start + 1


def drop_unwritable_output() -> None:
    """If standard output is what failed, Python must not try it again at exit, and print an error of its own."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@cache
def console(stderr: bool = False) -> "Console":
    """rich loads on first use, so that a run can start without waiting for it."""
    from rich.console import Console

    # Without markup, brackets in a user's file name or id print as they are.
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(text: str = "", style: str | None = None) -> None:
    console().print(text, style=style, soft_wrap=True)


def note(text: str) -> None:
    console(stderr=True).print(text, soft_wrap=True)


def warn(*texts: str) -> None:
    for text in texts:
        console(stderr=True).print(f"warning: {text}", style="yellow", soft_wrap=True)


def complain(text: str) -> None:
    console(stderr=True).print(f"error: {text}", style="red", soft_wrap=True)


def print_json(result: Mapping[str, object]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False), flush=True)


def json_rows(table: Any) -> list[dict[str, Any]]:
    """A DataFrame's rows, with None for what is missing."""
    return json.loads(table.to_json(orient="records"))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich.table import Column, Table

    table = Table(*(Column(title, overflow="fold") for title in header), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*map(str, row))
    console().print(table)


@contextmanager
def progress_bar(label: str, also: Progress | None = None) -> Iterator[Progress]:
    """Yield a function that takes the share done, and passes it to `also`. The bar shows on a terminal only."""
    also = also or (lambda share: None)
    if not sys.stderr.isatty():
        yield also
        return
    from rich import progress as rich

    description = rich.TextColumn("{task.description}", markup=False)
    columns = description, rich.BarColumn(), rich.TaskProgressColumn(), rich.TimeRemainingColumn()
    with rich.Progress(*columns, console=console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=1)
        yield lambda share: bar.update(task, completed=share) or also(share)
