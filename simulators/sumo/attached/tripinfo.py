"""SUMO's own record of each trip, which alone tells a finished trip from a removed vehicle."""

import gzip
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ....networks.attached.config import seconds, substitute
from ..output_files import rows_of, written_as

_NAME = "rampmeter-trips"


class Fate(NamedTuple):
    removed_by: str  # SUMO's word, such as "teleport" or "calibrator"; empty for a finished trip
    time_loss: float  # s


class Tripinfo:
    """SUMO writes one such file. So it writes ours, and a user who asks for one gets a copy."""

    NOWHERE = ("NUL", "nul", "/dev/null")

    def __init__(self, folder: Path, own: Mapping[str, str], given: Mapping[str, str]) -> None:
        """`own` are the options of the configuration in `folder`, and `given` those of the command line."""
        name, options = given.get("tripinfo-output") or own.get("tripinfo-output", "NUL"), {**own, **given}
        start = Path.cwd() if "tripinfo-output" in given else folder
        self._wanted = None if name in (*self.NOWHERE, "stdout", "stderr", "-") else start / substitute(name)[0]
        is_csv = name.removesuffix(".gz").endswith(".csv")
        self.warnings = []
        if self._wanted and name.endswith(".parquet") and options.get("output.format") != "parquet":
            self._wanted = self._wanted.with_suffix(".xml")
            self.warnings.append(
                f"tripinfo-output is written as XML, to {self._wanted.name}, so that it can be read"
            )
        self.path = folder / f"{_NAME}.{'csv' if is_csv else 'xml'}"

    def read(self) -> dict[str, Fate]:
        """By vehicle. Call it once SUMO has closed its files."""
        if self._wanted and (path := written_as(self.path)).exists():
            self._copy(path, self._wanted)
        rows = rows_of(self.path, "tripinfo", ("id", "timeLoss"))
        return {row["id"]: Fate(row.get("vaporized") or "", seconds(row["timeLoss"])) for row in rows}

    def _copy(self, source: Path, target: Path) -> None:
        with source.open("rb") as file:
            try:
                copy = (gzip.open if target.suffix == ".gz" else open)(target, "wb")
            except (FileNotFoundError, PermissionError) as error:
                self.warnings.append(f"tripinfo-output could not be written to {target}: {error.strerror}")
                return
            with copy:
                shutil.copyfileobj(file, copy)
