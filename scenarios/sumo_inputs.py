"""A user's SUMO scenario, read once for as long as its files stay the same."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..networks.attached import input_files, read_config, survey_ramps
from ..traffic.errors import InputError, RampmeterError, RunError

DROPS_VEHICLES = (
    "max-depart-delay lets SUMO drop vehicles that wait to be inserted, and they count in no total; "
    "take it out for a fair comparison"
)
_KEPT = 4  # models
_models: dict[tuple[Path, tuple[str, ...]], "SumoFiles"] = {}


class SumoFiles:
    def __init__(self, path: Path, picked: Sequence[str]) -> None:
        self.config = read_config(path)
        self.files = input_files(self.config)
        self._stamps = self._read_stamps()
        if self.config.options.get("mesosim", "false").lower() not in ("false", "0", "no", "off", "f", "-"):
            raise InputError(f"{path}: mesosim has no vehicles at a stop line to meter; take it out")
        network, self.ramps = survey_ramps(self.config, picked)
        self.left_hand = network.left_hand

    def _read_stamps(self) -> list[tuple[int, int] | None]:
        return [(file.stat().st_mtime_ns, file.stat().st_size) if file.exists() else None for file in self.files]

    def is_current(self) -> bool:
        """Neither a file nor a variable that the configuration names has changed."""
        return self._stamps == self._read_stamps() and read_config(self.config.path).options == self.config.options

    def warnings(self) -> list[str]:
        """What a user should know before trusting a run."""
        found = list(self.config.warnings)
        if not self.config.options.get("max-depart-delay", "-1").startswith("-"):
            found.append(f"{self.config.path}: {DROPS_VEHICLES}")
        return found + [
            f"on-ramp {ramp.number} ({ramp.edge}) is doubtful: {ramp.doubt}; check it with inspect --map"
            for ramp in self.ramps
            if ramp.doubt
        ]

    def with_users_file(self, error: RampmeterError) -> RampmeterError:
        """Name the user's file in an error from SUMO, which knows only the copies, and often names no file."""
        text = re.sub(r"[^'\"\s]*rampmeter-\w+[/\\]", "", " ".join(str(error).split())).rstrip(".")
        if not text.startswith(("SUMO could not start", "SUMO stopped")):
            return error
        for id in reversed(re.findall(r"'([^'\s]+)'", text)):
            # A flow's vehicles are named after it, with a count.
            for name in id, id.rpartition(".")[0] or id:
                if file := self._file_with(f'id="{name}"'):
                    return InputError(f"{file}: {text}")
        kind = RunError if "socket" in text else InputError
        return kind(f"{self.config.path}: {text}")

    def _file_with(self, text: str) -> Path | None:
        network = self.config.network.resolve()
        files = (file for file in self.files if file != network and file.is_file())
        return next((file for file in files if text.encode() in file.read_bytes()), None)


def open_sumo_files(path: Path, picked: tuple[str, ...]) -> SumoFiles:
    """Every override of a scenario reads it again, and a large network takes seconds."""
    key = path.parent.resolve() / path.name, picked
    model = _models.pop(key, None)
    _models[key] = model = model if model and model.is_current() else SumoFiles(*key)
    for old in list(_models)[:-_KEPT]:
        _models.pop(old, None)
    return model
