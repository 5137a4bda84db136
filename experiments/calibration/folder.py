"""A calibration's folder: the model's files, and what SUMO gave so far, for going on after a stop."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from ... import __version__
from ...analysis.formatting import counted
from ...fielddata.grid import MEASURED, DetectorGrid, grid_of
from ...networks.freeway.files import FreewaySetup
from ...networks.tools import scratch_folder
from ...scenarios.freeway.scenario import FreewayScenario
from ...scenarios.scenario import SCENARIO_FILE
from ...simulators.sumo.steered import SteeredFreeway
from ...traffic.errors import InputError
from ...traffic.record import FLOW_PERIOD, FORMAT, RunRecord
from ..runs.running import load_scenario, run
from ..storage.claiming import claim_folder, locked
from ..storage.write import failing_plainly, write_whole
from ..sweeps.notebook import Progress
from .steering import Gains, Steering
from .writing import DEMAND_FILE, Model

if TYPE_CHECKING:
    from .result import Calibration

JSON_FILE, PAGE_FILE = "calibration.json", "calibration.html"
RUNS = "sumo-runs"
_SPARSE = {"run.trajectory_rows": 0, "run.sample_period": 30}  # only the detectors are read


class ModelRun(NamedTuple):
    detectors: DetectorGrid  # one day, with the corridor's stations and hours
    faults: list[str]


class ModelFolder:
    def __init__(self, path: Path, source: str) -> None:
        self.path, self.scenario, self._source = path, path / SCENARIO_FILE, source
        self.sumo_runs = 0

    @classmethod
    @contextmanager
    def claimed(cls, path: Path, source: str, force: bool) -> Iterator[Self]:
        """`source` names the corridor. Without `force`, only its own model may be replaced, if unedited."""
        claim_folder(path, JSON_FILE, force=True)
        with failing_plainly(path), locked(path, "a calibration is going on there now; wait for it"):
            folder = cls(path, source)
            if not (path / JSON_FILE).exists():
                folder._note({"complete": False})
            elif not force:
                folder._refuse_if_precious()
            yield folder

    def _refuse_if_precious(self) -> None:
        cure, earlier = "choose another --out, or add --force", {}
        with suppress(ValueError, TypeError):
            earlier = dict(json.loads((self.path / JSON_FILE).read_text(encoding="utf-8")))
        if earlier.get("source") != self._source:
            raise InputError(f"{self.path} holds the model of another corridor; {cure}")
        for name in SCENARIO_FILE, DEMAND_FILE:
            file = self.path / name
            if file.exists() and _digest(file.read_bytes()) not in earlier.get("written", ()):
                raise InputError(f"{file} has been edited, and would be replaced; {cure}")

    def _note(self, summary: dict[str, Any]) -> None:
        noted = {"format": FORMAT, "version": __version__, "source": self._source, **summary}
        write_whole(self.path / JSON_FILE, json.dumps(noted, indent=2, allow_nan=False) + "\n")

    def run(
        self,
        model: Model,
        engine: str,
        trims: Sequence[float] | None = None,
        seed: int | None = None,
        scale: float | None = None,
        progress: Progress | None = None,
    ) -> ModelRun:
        """Run the model as its files would, over the hours studied."""
        days = model.day.days

        def made() -> dict[str, Any]:
            with _loaded(model, trims, {"network.scale": scale}) as scenario:
                duration = model.day.lead + days.end - days.start
                return _plain(run(scenario, None, seed, duration, engine=engine, progress=progress), model)

        return _restored(made() if engine == "cells" else self._kept(model, (trims, seed, scale), made), days)

    def steer(
        self,
        model: Model,
        steering: Steering,
        engine: str,
        start: np.ndarray,
        gains: Gains,
        seed: int,
        progress: Progress,
    ) -> np.ndarray:
        """One run of `Steering` in SUMO."""

        def made() -> list[float]:
            with SteeredFreeway.started(sumo_setup(model, seed), engine) as sumo:
                return steering.run(sumo, start, gains, progress).tolist()

        return np.array(self._kept(model, (start.tolist(), gains, seed), made))

    def _kept(self, model: Model, settings: tuple[object, ...], made: Callable[[], Any]) -> Any:
        """What a run of SUMO gives, from the folder if it has been made before and is whole."""
        known = model.scenario_text(), model.demand_text(), settings, __version__
        file = self.path / RUNS / f"{_digest(repr(known).encode())}.json"
        try:
            found = json.loads(file.read_bytes())
        except (FileNotFoundError, ValueError):
            found = made()
            file.parent.mkdir(exist_ok=True)
            write_whole(file, json.dumps(found))
        self.sumo_runs += 1
        return found

    def write(self, found: "Calibration", trims: Sequence[float] | None) -> None:
        page = found.page()
        texts = {
            DEMAND_FILE: found.model.demand_text(),
            SCENARIO_FILE: found.model.scenario_text(trims, found.for_scenario()),
        }
        written = [_digest(text.encode()) for text in texts.values()]
        # First, so that a stop between two files leaves none that seems to have been edited.
        earlier = [_digest((self.path / name).read_bytes()) for name in texts if (self.path / name).exists()]
        self._note({"complete": False, "written": earlier + written})
        for name, text in (texts | {PAGE_FILE: page}).items():
            write_whole(self.path / name, text, errors="replace")
        self._note({"complete": True, "written": written, **found.summary()})


def sumo_setup(model: Model, seed: int) -> FreewaySetup:
    with _loaded(model, None, {"run.seed": seed}) as scenario:
        return scenario.setup


@contextmanager
def _loaded(model: Model, trims: Sequence[float] | None, keys: dict[str, Any]) -> Iterator[FreewayScenario]:
    with scratch_folder() as scratch:
        (scratch / SCENARIO_FILE).write_text(model.scenario_text(trims), encoding="utf-8")
        (scratch / DEMAND_FILE).write_text(model.demand_text(), encoding="utf-8")
        scenario = load_scenario(scratch / SCENARIO_FILE, _SPARSE | keys)
        assert isinstance(scenario, FreewayScenario)
        yield scenario


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _plain(record: RunRecord, model: Model) -> dict[str, Any]:
    """A run's readings and faults, as JSON can hold them."""
    day, days, stations = model.day, model.day.days, model.day.stations.copy()
    stations.loc[day.is_mainline, "station"] = [it.name for it in model.geometry.freeway.stations]
    grid = grid_of(record.detectors, stations, {"model": day.lead - days.start}, days.start, days.end, FLOW_PERIOD)
    faults = [
        f"a run has {counted(count, noun)}"
        for key, noun in (("collisions", "collision"), ("teleports", "teleport"))
        if (count := record.summary[key])
    ]
    arrays = {name: getattr(grid, name).astype(float).round(2) for name in MEASURED}
    return {name: np.where(np.isnan(it), None, it).tolist() for name, it in arrays.items()} | {"faults": faults}  # type: ignore[call-overload]


def _restored(plain: dict[str, Any], days: DetectorGrid) -> ModelRun:
    arrays = {name: np.array(plain[name], float) for name in MEASURED}
    return ModelRun(DetectorGrid(["model"], days.start, FLOW_PERIOD, days.stations, **arrays), plain["faults"])
