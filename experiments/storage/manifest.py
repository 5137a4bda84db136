"""Which files in an output folder are ours, so that --force removes those and no others.

Tables and summaries have fixed names. Files whose names vary, such as SUMO's outputs or the copy of a plug-in,
are listed in written.json with a digest. One that the user has added or edited since is theirs, and stays.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

WRITTEN_FILE = "written.json"


def files_in(paths: Iterable[Path]) -> Iterator[Path]:
    """The paths that are files, and all the files under those that are folders. No link is followed."""
    for path in paths:
        if path.is_symlink():
            continue
        if path.is_dir():
            yield from files_in(sorted(path.iterdir()))
        elif path.is_file():
            yield path


def note_written(folder: Path, files: Iterable[Path]) -> None:
    """Add these files to the folder's list."""
    listed = _listed(folder) | {file.relative_to(folder).as_posix(): _digest(file) for file in files}
    (folder / WRITTEN_FILE).write_text(json.dumps(listed, indent=2) + "\n", encoding="utf-8")


def still_as_written(folder: Path) -> list[Path]:
    """The listed files that nobody has changed."""
    listed = _listed(folder)
    found = ((file, listed.get(file.relative_to(folder).as_posix())) for file in files_in(folder.iterdir()))
    return [file for file, digest in found if digest and digest == _digest(file)]


def remove(folder: Path, files: Iterable[Path]) -> None:
    """Remove these files, and the folders inside `folder` that are empty without them."""
    for file in files:
        file.unlink(missing_ok=True)
        with suppress(OSError):
            for parent in file.relative_to(folder).parents[:-1]:
                (folder / parent).rmdir()


def _listed(folder: Path) -> dict[str, str]:
    try:
        listed = json.loads((folder / WRITTEN_FILE).read_bytes())
    except (OSError, ValueError):
        return {}
    return listed if isinstance(listed, dict) else {}


def _digest(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()[:16]
