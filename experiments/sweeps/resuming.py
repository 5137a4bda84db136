"""Claim a folder for a batch of runs, and decide which of the runs that it already holds are kept."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ...traffic.errors import InputError, RunError
from ...traffic.record import FORMAT
from ..storage.claiming import claim_folder, locked
from ..storage.write import draft_of, write_whole
from .folder import SWEEP_FILE, Entry, entries, read_manifest
from .migrations import why_not_extended
from .plan import SweepPlan, combinations, spell
from .run_results import read_result


@contextmanager
def kept_for_resuming(folder: Path) -> Iterator[None]:
    """Turn a failure to write, as on a full disk, into one message."""
    try:
        yield
    except OSError as error:
        raise RunError(
            f"{folder}: {error.strerror or error}; finished runs are kept, and the same command does the rest"
        ) from None


@contextmanager
def claimed(folder: Path, marker: str) -> Iterator[None]:
    """Hold a folder that is new, empty, or has the file `marker`. The system frees it however the process ends."""
    if not draft_of(folder / marker).is_file():  # which is left by a command killed as it began
        claim_folder(folder, marker, force=True)
    with locked(folder, "a sweep is running there now; wait, or choose another --out"):
        yield


def begin_or_resume(folder: Path, plan: SweepPlan) -> list[Entry]:
    """Write the plan's sweep.json, and return its runs. The folder may hold fewer of its seeds and values."""
    manifest = {
        "format": FORMAT,
        "scenario": plan.name,
        "engine": plan.engine,
        "vary": plan.vary,
        "seeds": plan.seeds,
        "fingerprint": plan.fingerprint,
    }
    if (folder / SWEEP_FILE).exists():
        earlier = read_manifest(folder)
        if cause := _other_design(earlier, plan):
            raise _different(folder, cause)
        manifest["numbers"] = _folder_numbers(earlier, plan)
        _check_kept_runs(folder, plan, entries(manifest), earlier["fingerprint"] == plan.fingerprint)
    write_whole(folder / SWEEP_FILE, json.dumps(manifest, indent=2) + "\n")
    return entries(manifest)


def _different(folder: Path, cause: str) -> InputError:
    return InputError(
        f"{folder}: the folder holds a different sweep, with {cause}; "
        "choose another --out, or give what it was given, to which you may add seeds and values"
    )


def _other_design(earlier: Mapping[str, Any], plan: SweepPlan) -> str | None:
    """What keeps the plan from being the earlier sweep with more seeds or values, if anything."""
    vary, seeds = earlier["vary"], earlier["seeds"]
    if list(vary) != list(plan.vary) or any(
        [value for value in plan.vary[key] if value in values] != values for key, values in vary.items()
    ):
        listed = " ".join(f"{key}={','.join(map(spell, values))}" for key, values in vary.items())
        return f"other --vary keys or values ({listed or 'none'})"
    if earlier["engine"] != plan.engine:
        return f"another engine ({earlier['engine']})"
    if not set(seeds) <= set(plan.seeds):
        return f"seeds that this one lacks ({len(seeds)} in all, from {seeds[0]} to {seeds[-1]})"
    return None


def _folder_numbers(earlier: Mapping[str, Any], plan: SweepPlan) -> list[int]:
    """A combination keeps the number of its run folders, and a new one takes the next, so that nothing moves."""

    def places(values: Mapping[str, Any]) -> tuple[int, ...]:
        return tuple(plan.vary[key].index(value) for key, value in values.items())

    numbers = {places(entry.values): entry.number for entry in entries({**earlier, "seeds": [0]})}
    return [numbers.setdefault(places(values), len(numbers) + 1) for values in combinations(plan.vary)]


def _check_kept_runs(folder: Path, plan: SweepPlan, runs: list[Entry], has_same_fingerprint: bool) -> None:
    """Refuse to go on if a complete run is of another scenario, or cannot stand beside the runs still to make.

    A later release fills in more keys, which changes the fingerprint of the same scenario. So do added values.
    """
    kept = []
    for entry in runs:
        with suppress(InputError):  # a damaged run is made again
            if (result := read_result(folder / entry.path)) and result["error"] is None:
                kept.append((entry, result))
    if not has_same_fingerprint:
        for combination, path in {entry.combination: entry.path for entry, _ in kept}.items():
            if difference := plan.difference_from(combination, folder / path):
                raise _different(folder, f"another scenario ({difference})")
    if len(kept) < len(runs):
        for entry, result in kept:
            if reason := why_not_extended(result, folder / entry.path, plan.meters[entry.combination]):
                raise InputError(
                    f"{folder}: new runs cannot be mixed with those of rampmeter {result['version']}: {reason}; "
                    "give the same command a new --out. This folder still opens with rampmeter report"
                )
