"""From a corridor's detector data to a scenario that jams as the road does."""

from functools import partial
from pathlib import Path

import numpy as np

from ...analysis.bottlenecks.calibration import LIGHT_DEMAND, Trial
from ...analysis.bottlenecks.recurring import find_bottlenecks
from ...analysis.formatting import counted
from ...analysis.measures.match import match_days, mean_day, whole_minutes
from ...fielddata.grid import DetectorGrid
from ...scenarios.corridor import FieldCorridor
from ...scenarios.loading import load_corridor
from ...simulators.engines import find_engine
from ...traffic.errors import InputError, suggest
from ...traffic.freeway.road import MAX_LENGTH
from ...traffic.units import DAY, choose_units, clock
from ..sweeps.notebook import Notify, Progress, listeners
from . import trimming
from .assumptions import assumptions, choose_drop
from .balance import balance_counts
from .fitting import fit_cells
from .folder import ModelFolder, ModelRun, sumo_setup
from .geometry import LEAD_IN, RUN_OUT, lay_out_corridor
from .result import Calibration
from .steering import Steering
from .typical import TypicalDay, typical_day
from .writing import Model

MOST_STATIONS = 150  # on the mainline
_LEAST_INTERVALS = 4
_FIT_SHARE = 0.1  # of the progress, where SUMO follows


def calibrate(
    corridor: FieldCorridor | str | Path,
    out: str | Path,
    *,
    engine: str = "libsumo",
    force: bool = False,
    progress: Progress | None = None,
    notify: Notify | None = None,
    units: str | None = None,
) -> Calibration:
    """Fit a freeway to a corridor's typical day, and judge it on days that the fit has not seen.

    Args:
        corridor: A corridor's file, a bundled name, or what `load_corridor` gave.
        out: A folder for `scenario.toml`, `demand.csv`, `calibration.html` and `calibration.json`. The runs of
            SUMO that it holds are not made again.
        engine: `"cells"` stops before SUMO. `"libsumo"` or `"traci"` carries the model into it, in up to 12 runs.
        force: Whether a model in `out` may be replaced, if it was edited or is of another corridor.
        progress: Called with the share done, from 0 to 1. By default, a notebook shows a bar.
        notify: Called with a line on each run of SUMO.
        units: `"metric"`, `"us"` or `"si"`, for the sentences and the page. By default those of the input.

    Returns:
        The path of the `scenario`, whether it `is_good`, and its `verdict`. `summary()` has the errors.

    Example:
        ```python
        model = calibrate("sample-corridor", "model", engine="cells")
        run(model.scenario, policy="alinea", engine="cells").summary["total_time_spent"]
        ```
    """
    if not find_engine(engine).is_sumo and engine != "cells":
        raise InputError(f"--engine: {engine} cannot run a freeway; use cells, or leave it out for SUMO")
    road = corridor if isinstance(corridor, FieldCorridor) else load_corridor(corridor)
    shown, tell = choose_units(units, road.units), notify or (lambda line: None)
    progress = listeners("Calibrating", progress, None)[0]
    seen, unseen = _split_days(road)
    day = _checked_day(road, seen)
    with ModelFolder.claimed(Path(out), road.source, force) as folder:
        diagnosis = find_bottlenecks(road.sound, road.health.is_usual(road.sound.days))
        balance, part = balance_counts(day), 1.0 if engine == "cells" else _FIT_SHARE
        geometry = lay_out_corridor(day, balance)
        fit = fit_cells(
            day, balance, geometry, choose_drop(road, diagnosis)[0], lambda done: progress(part * done)
        )
        model = Model(day, geometry, fit, shown)

        light, usual = (
            match_days(folder.run(model, "cells", scale=it).detectors, seen, unseen) for it in (LIGHT_DEMAND, None)
        )
        trials, trims = [Trial("cells", usual, shown, light.delay)], None
        if engine != "cells":
            trims, runs = _in_sumo(
                model, seen, folder, engine, lambda done: progress(part + (1 - part) * done), tell
            )
            match = match_days(mean_day([it.detectors for it in runs], seen), seen, unseen)
            trials.append(
                Trial("sumo", match, shown, faults=tuple(dict.fromkeys(text for it in runs for text in it.faults)))
            )
        taken = assumptions(road, diagnosis, balance, model)
        found = Calibration(folder.scenario, road, diagnosis, model, balance, trials, taken, folder.sumo_runs)
        folder.write(found, trims)
    progress(1.0)
    return found


def _in_sumo(
    model: Model, seen: DetectorGrid, folder: ModelFolder, engine: str, progress: Progress, tell: Notify
) -> tuple[list[float], list[ModelRun]]:
    """The trims, and the runs with them that are to be judged."""
    runs: list[ModelRun] = []

    def going(done: float) -> None:
        progress((folder.sumo_runs + done) / trimming.MOST_RUNS)

    def told(text: str) -> None:
        tell(f"SUMO run {folder.sumo_runs} of up to {trimming.MOST_RUNS}: {text}")

    def delay(of: list[ModelRun]) -> tuple[float, float]:
        """Theirs and the road's, in veh·h."""
        match = match_days(mean_day([it.detectors for it in of], seen), seen, seen.pick(days=slice(0)))
        return match.delay / 3600, match.seen_delay / 3600

    def judge(trims: list[float], seeds: list[int]) -> float:
        runs.clear()
        for seed in seeds:
            runs.append(folder.run(model, engine, trims, seed, progress=going))
            told("{:,.0f} veh·h of delay, for the road's {:,.0f}".format(*delay(runs[-1:])))
        own, road = delay(runs)
        return (own - road) / max(road, 1)

    steering = Steering(model, sumo_setup(model, 1).road)
    steer = partial(folder.steer, model, steering, engine, progress=going)
    return trimming.trim_for_sumo(steering, steer, judge, told), runs


def _split_days(road: FieldCorridor) -> tuple[DetectorGrid, DetectorGrid]:
    """The days to fit to, and those to judge on: by default every third, from the second."""
    days, given = road.sound.days, road.keys.hold_out
    usual = np.array(days, object)[road.health.is_usual(days)].tolist()
    for name in sorted({*(given or ())} - {*usual}):
        cure = suggest(name, usual)[:200]
        raise InputError(f"{road.name}: field.hold_out names {name!r}, which is no day that counts; {cure}")
    held = usual[1::3] if given is None else given
    if not (seen := [it for it in usual if it not in held]):
        raise InputError(f"{road.name}: no day is left to fit to; bring more days, or hold fewer out")
    return road.sound.pick(days=np.isin(days, seen)), road.sound.pick(days=np.isin(days, held))


def _checked_day(road: FieldCorridor, seen: DetectorGrid) -> TypicalDay:
    mainline, stretch = seen.of_kind("mainline"), "choose a stretch with field.first and field.last"
    if len(mainline.stations) > MOST_STATIONS:
        found = f"{len(mainline.stations)} stations on the mainline"
        raise InputError(f"{road.name}: it has {found}, and a model may have {MOST_STATIONS}; {stretch}")
    if (length := np.ptp(mainline.distances) + LEAD_IN + RUN_OUT) > MAX_LENGTH:
        raise InputError(f"{road.name}: it is {length / 1000:.0f} km long, and a model may be 100; {stretch}")
    if whole_minutes(seen, 0) > 1800 or len(seen.times) * seen.interval < _LEAST_INTERVALS * max(
        seen.interval, 300
    ):
        found = f"{counted(len(seen.times), 'interval')} of {seen.interval / 60:g} min a day"
        raise InputError(
            f"{road.name}: {found} cannot show a jam grow; bring a whole peak, in whole minutes up to 30"
        )
    lead = (seen.start - road.keys.start) % DAY
    day = typical_day(seen, lead if lead < seen.interval and lead % 60 == 0 else 0.0)
    if len({*seen.distances[day.has_speeds]}) < 2 or not (day.has_counts & day.is_mainline).any():
        raise InputError(
            f"{road.name}: a model needs sound speeds at two stations of the mainline that lie apart, and sound "
            f"counts at one, for half of {clock(seen.start)} to {clock(seen.end)}; check field.from and field.to, "
            "or see in rampmeter diagnose which stations are in doubt, which field.trust overrules"
        )
    return day
