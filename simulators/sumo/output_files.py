"""Read the files that SUMO writes, which a user's options may rename or turn into CSV."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from lxml import etree


def written_as(path: Path) -> Path:
    """Where SUMO really wrote a file: output-prefix and output-suffix add to its name."""
    return next(path.parent.glob(f"*{path.stem}*"), path)


def rows_of(path: Path, tag: str, needed: Sequence[str]) -> Iterator[Mapping[str, str]]:
    """The attributes of each `tag` that has all those `needed`. A missing file, or one in Parquet, has none."""
    return (row for row in _rows(written_as(path), tag) if all(map(row.get, needed)))


def _rows(path: Path, tag: str) -> Iterator[Mapping[str, str]]:
    if not path.exists():
        return
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        if (header := file.readline(100_000)).startswith("<"):
            with suppress(etree.XMLSyntaxError):  # a SUMO that was killed leaves the file unfinished
                for _, element in etree.iterparse(str(path), tag=tag):
                    yield element.attrib
                    element.clear()
        elif header and not header.startswith("PAR1"):
            separator = next((it for it in header if not (it.isalnum() or it == "_")), ";")
            names = [name.removeprefix(f"{tag}_") for name in header.strip().split(separator)]
            yield from (dict(zip(names, row, strict=False)) for row in csv.reader(file, delimiter=separator))
