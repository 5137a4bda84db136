"""How each trip ended: whether the vehicle finished or was removed, and how much time it lost."""

import gzip
import mmap
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ....networks.attached.config import seconds, substitute
from ..output_files import rows_of, written_as
from ..session import Session

_NAME = "rampmeter-trips"
# Options that remove vehicles, or that write something on vehicles, which must not linger for that.
_NEEDS_RECORD = re.compile(
    r"-output$|teleport\.remove|keep-after|load-state|save-state\.(times|period)|duration-log|^device\.(?!ssm\.file|rerouting)"
)
# Likewise in an input file. The last two mark a packed file and UTF-16, which would hide the words.
_REMOVERS = b"calibrator", b"vaporizer", b"device", b"\x1f\x8b", b"\0"


class Fate(NamedTuple):
    removed_by: str  # SUMO's word, such as "teleport" or "calibrator"; empty for a finished trip
    time_loss: float  # s


class Tripinfo:
    """SUMO's own record of trips. It writes one such file, so it writes ours, and a user who asks gets a copy."""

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
            name = self._wanted.name
            self.warnings.append(f"tripinfo-output is written as XML, to {name}, so that it can be read")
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


class Arrivals:
    """The same as `Tripinfo` gives, asked of each vehicle as it leaves. SUMO's record slows SUMO by a tenth.

    SUMO does not tell why a vehicle left, so this serves only where nothing but a teleport can remove one.
    """

    def __init__(self, session: Session) -> None:
        self._session, self.warnings = session, []
        self._fates: dict[str, Fate] = {}
        self._teleporting: set[str] = set()

    @staticmethod
    def suffice(inputs: Sequence[Path], own: Mapping[str, str], given: Mapping[str, str]) -> bool:
        """For a scenario with these files of demand and additions. The options are as for `Tripinfo`."""
        options = {**own, **given}
        if options.get("collision.action") == "remove" or any(map(_NEEDS_RECORD.search, options)):
            return False
        for path in (path for path in inputs if path.is_file() and path.stat().st_size):
            with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                if any(content.find(word) >= 0 for word in _REMOVERS):
                    return False
        return True

    def after_step(self, arrived: Sequence[str]) -> None:
        """SUMO must have been started with keep-after-arrival, so that these vehicles can still be asked."""
        api = self._session.api
        if self._teleporting:
            self._teleporting.difference_update(api.simulation.getEndingTeleportIDList())
        if self._session.teleporting:
            started, ended = api.simulation.getStartingTeleportIDList(), api.simulation.getEndingTeleportIDList()
            self._teleporting.update(set(started).difference(ended))
        for id in arrived:
            self._fates[id] = Fate("teleport" if id in self._teleporting else "", api.vehicle.getTimeLoss(id))
            self._teleporting.discard(id)

    def read(self) -> dict[str, Fate]:
        return self._fates
