"""rampmeter bounds, crosscheck, throughput, queues and tune"""

import math
import re
from collections.abc import Iterator
from typing import Annotated, Any

from typer import Option

from ..traffic.errors import InputError, RunError
from .options import AsJson, Duration, Overrides, PolicyName, ScenarioName, Seed
from .output import print_json, print_table, progress_bar, say, warn
from .run import read_scenario

Precision = Annotated[
    float, Option("--precision", metavar="SHARE", help="Half the interval's width, as a share of the result.")
]
_MEANINGS = {
    "outer": "no policy carries more",
    "renewal": "renewal carries at least this",
    "drr": "so do the other five policies",
}


def bounds(scenario: ScenarioName, overrides: Overrides = None, as_json: AsJson = False) -> None:
    """Show loads, merge headways, and the demand that theory allows."""
    from ..experiments.slot_studies.bounding import bounds

    found = bounds(read_scenario(scenario, overrides, {}))
    if as_json:
        print_json(found.summary())
        return
    say(f"{found.slots} slots, one every τ = {found.tau:.3f} s: a capacity of {found.capacity:.0f} veh/h\n")

    def both(rate: float) -> tuple[str, str]:
        return f"{rate:.3f}", f"{rate * found.capacity:.0f}"

    print_table(
        ("on-ramp", "demand/step", "veh/h", "load/step", "veh/h", "merge headway"),
        ((r["on_ramp"], *both(r["rate"]), *both(r["load"]), f"{r['merge_headway']}τ") for r in _rows(found.links)),
    )
    say()
    if math.isinf(found.max_scale["outer"]):
        say("There is no demand, so no bound applies.")
        return
    rows = (
        (r["bound"], f"{r['max_scale']:.3f}", *both(r["rate"]), f"ramp {r['on_ramp']}", _MEANINGS[r["bound"]])
        for r in _rows(found.limits)
    )
    print_table(("bound", "× demand", "total/step", "veh/h", "limited at", ""), rows)


def crosscheck(
    scenario: ScenarioName,
    policy: PolicyName = None,
    seed: Seed = None,
    duration: Duration = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Run in SUMO and on the slot model, and compare every release, exit and position."""
    from ..experiments.slot_studies.crosschecking import crosscheck

    loaded = read_scenario(scenario, overrides, {})
    with progress_bar("SUMO") as progress:
        found = crosscheck(loaded, policy, seed, duration, progress=progress)
    if as_json:
        print_json(found.summary())
    else:
        say(f"Compared {found.releases} releases, {found.exits} exits and {found.positions} positions.")
        say(f"{found.mismatches} mismatches. Largest position error: {found.max_position_error * 100:.2f} cm.")
    if found.mismatches:
        raise RunError(f"SUMO and the slot model first disagree {found.explain()}")
    if not found.releases:
        warn("nobody was released, so this shows little; raise the demand or --duration")


def throughput(
    scenario: ScenarioName,
    policy: PolicyName = None,
    seed: Seed = None,
    precision: Precision = 0.005,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Find the largest multiple of the demand that keeps queues bounded."""
    from ..experiments.slot_studies.saturation import throughput

    loaded = read_scenario(scenario, overrides, {"run.seed": seed})
    with progress_bar("Searching") as progress:
        found = throughput(loaded, policy, precision=precision, progress=progress)
    warn(*found.notes)
    if as_json:
        print_json(found.summary())
        return
    say(f"{found.policy} carries {found.scale:.4g} times the demand ({found.low:.4g} to {found.high:.4g}):\n")
    rows = ((r["on_ramp"], f"{r['rate']:.3f}", f"{r['flow']:.0f}") for r in _rows(found.ramps))
    print_table(("on-ramp", "demand/step", "veh/h"), rows)
    say("\nBounds: " + ", ".join(f"{name} {scale:.4g}" for name, scale in found.max_scale.items()))
    say("Found by bisection, with a t-test at 0.1 % on the growth of the total queue between batches.")


def queues(
    scenario: ScenarioName,
    policy: PolicyName = None,
    seed: Seed = None,
    precision: Precision = 0.01,
    max_steps: Annotated[
        int, Option(metavar="N", help="Stop short of the precision after so many slot steps.")
    ] = 500_000_000,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Estimate the long-run mean queues."""
    from ..experiments.slot_studies.long_run import mean_queues

    loaded = read_scenario(scenario, overrides, {"run.seed": seed})
    found = mean_queues(loaded, policy, precision=precision, max_steps=max_steps)
    warn(*found.notes)
    if found.status in ("imprecise", "undecided"):
        reason = "the precision is not reached" if found.status == "imprecise" else "the queues may be saturated"
        warn(f"after {found.steps:,} steps {reason}; raise --max-steps")
    if as_json:
        print_json(found.summary())
    elif found.saturated:
        say(
            f"Saturated: the queues keep growing ({found.steps:,} steps). `throughput` finds the demand that fits."
        )
    else:
        total = {"on_ramp": "total", "mean_queue": found.total, "low": found.low, "high": found.high}
        rows = ((r["on_ramp"], *_estimate(r)) for r in [*_rows(found.ramps), total])
        print_table(("on-ramp", "mean queue", "95 % interval"), rows)
        say(f"\nBy batch means over {found.steps:,} slot steps.")


def tune(
    scenario: ScenarioName,
    cycles: Annotated[str | None, Option(metavar="LIST", help="Try these only, such as 1-20,25,30.")] = None,
    seed: Seed = None,
    precision: Precision = 0.02,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Find the cycle length that gives the shortest queues."""
    from ..experiments.slot_studies.tuning import tune

    loaded = read_scenario(scenario, overrides, {"run.seed": seed})
    with progress_bar("Cycles") as progress:
        found = tune(loaded, None if cycles is None else _numbers(cycles), precision=precision, progress=progress)
    warn(*found.notes)
    if as_json:
        print_json(found.summary())
    else:
        rows = ((r["cycle"], *_estimate(r), _remark(r, found.cycle)) for r in _rows(found.table))
        print_table(("cycle", "mean total queue", "95 % interval", ""), rows)
    if found.cycle is None:
        raise RunError("no cycle tried keeps the queues bounded; lower the demand, or try longer --cycles")
    if not as_json:
        rivals = f" Too close to tell from it: {', '.join(map(str, found.rivals))}." if found.rivals else ""
        say(f"\nThe best cycle is {found.cycle}, with a mean total queue of {found.mean_queue:.2f}.{rivals}")


def _numbers(text: str) -> Iterator[int]:
    for part in text.split(","):
        match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part.strip())
        if not match or int(match[1]) > int(match[2] or match[1]):
            raise InputError(f"--cycles: {part!r} is no number or rising range; write for example 1-20,25,30")
        yield from range(int(match[1]), int(match[2] or match[1]) + 1)


def _rows(frame: Any) -> list[dict[str, Any]]:
    return frame.to_dict("records")


def _estimate(row: dict[str, Any]) -> tuple[str, str]:
    mean, low, high = row["mean_queue"], row["low"], row["high"]
    return ("", "") if math.isnan(mean) else (f"{mean:.2f}", f"{low:.2f} to {high:.2f}")


def _remark(row: dict[str, Any], best: int | None) -> str:
    return "best" if row["cycle"] == best else "" if row["status"] == "converged" else row["status"]
