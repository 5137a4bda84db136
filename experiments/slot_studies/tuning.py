"""The cycle that gives the shortest queues, found on the slot model."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ...analysis.theory.bounds import passing_shares
from ...scenarios.scenario import Scenario
from ...traffic.errors import InputError
from .long_run import LongRun, MeanQueues, check_precision

LONGEST_CYCLE = 100  # tried unless others are asked for
MAX_CYCLES = 1000
_FIRST_LOOK = 2_000_000  # steps, at most, for each cycle
_CLOSE_LOOK = 100_000_000  # for those within _CLOSE times the shortest queue
_CLOSE = 1.5


@dataclass(frozen=True, eq=False)
class Tuning:
    """The cycle with the shortest queues.

    Attributes:
        cycle: In slot steps. None if no cycle that was tried keeps the queues bounded.
        mean_queue: The mean of all queues together under it, in vehicles; or None.
        rivals: The cycles whose intervals overlap the best one's.
        table: A row for each `cycle`: `status`, `mean_queue`, `low`, `high` and `steps`, as in `MeanQueues`.
        notes: What of the scenario was left out.
    """

    cycle: int | None
    mean_queue: float | None
    rivals: list[int]
    table: pd.DataFrame
    notes: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        rows = self.table.astype(object).where(self.table.notna(), None).to_dict("records")
        return {"cycle": self.cycle, "mean_queue": self.mean_queue, "rivals": self.rivals, "table": rows}


def tune(
    scenario: Scenario | str | Path,
    cycles: Iterable[int] | None = None,
    *,
    precision: float = 0.02,
    progress: Callable[[float], None] | None = None,
) -> Tuning:
    """Find the fixed cycle that gives the shortest queues, on the slot model and the same arrivals.

    Args:
        scenario: A ring or a straight road, as a bundled name, a file or a loaded scenario.
        cycles: The cycles to try, in slot steps. By default it counts up from 1, until the wait for the next
            cycle alone exceeds the best queue.
        precision: Of the means near the best, as a share on either side. Those still tied get a quarter of
            that, and the others a first look only, which may leave them `imprecise` or `undecided`.
        progress: Called with the share done, from 0 to 1.

    Example:
        ```python
        tune("ring-short", [5, 13, 21], precision=0.1).cycle
        ```
    """
    check_precision(precision)
    run = LongRun.of(scenario, "fcq")
    candidates = _checked(range(1, LONGEST_CYCLE + 1) if cycles is None else cycles)
    if cycles is None and (run.rates @ passing_shares(run.setup.road, run.setup.demand.routing)).max() > 1:
        candidates = [1]  # beyond the outer bound no other can do better
    found: dict[int, MeanQueues] = {}
    for done, cycle in enumerate(candidates, 1):
        best = _best(found)
        if cycles is None and best and run.rates.sum() * (cycle - 1) / 2 >= found[best].high:
            break
        found[cycle] = replace(run, cycle=cycle).mean_queues(precision, _FIRST_LOOK)
        if progress:
            progress(done / len(candidates))
    _look_closer(run, found, precision)
    rows = [(cycle, q.status, q.total, q.low, q.high, q.steps) for cycle, q in found.items()]
    table = pd.DataFrame(rows, columns=["cycle", "status", "mean_queue", "low", "high", "steps"])
    if best := _best(found):
        return Tuning(best, found[best].total, _rivals(found, best), table, run.notes)
    return Tuning(None, None, [], table, run.notes)


def _look_closer(run: LongRun, found: dict[int, MeanQueues], precision: float) -> None:
    """A longer run can show a promising cycle to be saturated, so the shortest queue is found anew each time."""
    unsettled = [cycle for cycle, queues in found.items() if queues.status in ("imprecise", "undecided")]
    for cycle in sorted(unsettled, key=lambda cycle: found[cycle].low):
        best = _best(found)
        if not best or found[cycle].low < _CLOSE * found[best].total:
            found[cycle] = replace(run, cycle=cycle).mean_queues(precision, _CLOSE_LOOK)
    if (best := _best(found)) and (rivals := _rivals(found, best)):
        for cycle in (best, *rivals):
            found[cycle] = replace(run, cycle=cycle).mean_queues(precision / 4, _CLOSE_LOOK)


def _checked(cycles: Iterable[int]) -> list[int]:
    chosen: set[int] = set()
    for cycle in cycles:
        if not 1 <= cycle <= 100_000 or cycle != int(cycle):
            raise InputError(f"--cycles holds {cycle}; use whole numbers of steps from 1 to 100000")
        chosen.add(int(cycle))
        if len(chosen) > MAX_CYCLES:
            raise InputError(f"--cycles holds too many; try at most {MAX_CYCLES} at a time")
    if not chosen:
        raise InputError("--cycles is empty; give for example 1-20,25,30")
    return sorted(chosen)


def _best(found: dict[int, MeanQueues]) -> int | None:
    bounded = [cycle for cycle, queues in found.items() if queues.status in ("converged", "imprecise")]
    return min(bounded, key=lambda cycle: found[cycle].total, default=None)


def _rivals(found: dict[int, MeanQueues], best: int) -> list[int]:
    """The cycles whose intervals overlap that of the best."""
    return [cycle for cycle, queues in found.items() if cycle != best and queues.low < found[best].high]
