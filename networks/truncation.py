"""Notice a file that SUMO could not write to its end. On a full disk SUMO says nothing, and goes on."""

import gzip
import os
import re
import zlib
from collections.abc import Iterable
from pathlib import Path

from lxml import etree

from ..traffic.errors import RunError

_ENDS = 65536  # bytes that are read at either end of a file
_ROOT = re.compile(rb"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*)*+<([\w-]+)", re.DOTALL)


def check_whole(files: Iterable[Path]) -> None:
    """Raise RunError for the first of SUMO's finished files that is cut short."""
    for file in files:
        if not file.is_file() or (is_whole := _ends_properly(file)):
            continue
        # A file whose end proves nothing, such as a CSV, was cut if it cannot take one more byte.
        if (cause := _why_full(file)) or is_whole is False:
            raise RunError(
                f"SUMO could not write all of {file.name}: {cause or 'the disk was full for a time'}; "
                f"make room in {file.parent.parent}, or name another folder in TMPDIR"
            )


def _ends_properly(file: Path) -> bool | None:
    """None for a format that has no mark at its end."""
    with file.open("rb") as content:
        head = content.read(_ENDS)
        content.seek(max(file.stat().st_size - _ENDS, 0))
        tail = content.read().rstrip()
    try:
        if head.startswith(b"\x1f\x8b"):
            with gzip.open(file) as packed:
                packed.seek(0, os.SEEK_END)
        elif head.startswith(b"PAR1"):
            return tail.endswith(b"PAR1") and len(head) > 4
        elif not head.startswith(b"<"):
            return None
        elif not ((root := _ROOT.match(head)) and tail.endswith(b"</" + root[1] + b">")):
            for _, element in etree.iterparse(str(file)):  # the root may close itself, or a comment follow it
                element.clear()
    except (EOFError, zlib.error, gzip.BadGzipFile, etree.XMLSyntaxError):
        return False
    return True


def _why_full(file: Path) -> str | None:
    size = file.stat().st_size
    try:
        with file.open("ab", buffering=0) as content:
            content.write(b"\n")
            content.truncate(size)
    except PermissionError:
        return None
    except OSError as error:
        return error.strerror
    return None
