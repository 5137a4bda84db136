"""Read a text file as people really save it."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from ...traffic.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most_megabytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most_megabytes * 2**20 + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is no possible file name; check the path") from None
    if len(data) > most_megabytes * 2**20:
        raise InputError(f"{path}: the file is larger than the limit of {most_megabytes} MB; shorten it")
    return data


def read_text(path: Path, most_megabytes: int) -> str:
    data = read_bytes(path, most_megabytes)
    try:
        return decode(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def decode(data: bytes) -> str:
    """The text with plain line ends, from Unicode in any form, or else from Windows' Western code page.

    Digits and marks are the same in every Windows code page, so another one garbles only names.
    """
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    if b"\0" in data[:2]:
        marked.append("utf-16-be" if data[0] == 0 else "utf-16-le")
    for encoding in marked[:1] or ("utf-8", "cp1252"):
        try:
            text = data.decode(encoding, "replace" if encoding == "cp1252" else "strict")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.sub("\r*\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    raise InputError("this is not text in a known encoding; save it as UTF-8")


def parse_toml(text: str) -> dict[str, Any]:
    """Text copied from a web page may have no-break spaces, which nobody can see."""
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        if "\xa0" in text:
            return parse_toml(text.replace("\xa0", " "))
        raise InputError(
            f"{error}; correct the TOML there (text needs straight quotes, decimals a point, paths a /)"
        ) from None
