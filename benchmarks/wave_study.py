"""Measure the figures of `wave` in docs/evidence.md, on seeds and roads that it was not developed on.

python benchmarks/wave_study.py [short roads agreement congested humans figure] [--out runs/wave]

Each part keeps its table in the folder, and a part whose table is there is only printed again.
"""

import argparse
import runpy
from collections.abc import Iterator
from itertools import count, product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from rampmeter.analysis import time_to_collision_statistics
from rampmeter.analysis.theory.bounds import passing_shares
from rampmeter.experiments import crosscheck, load_scenario, mean_queues, run, throughput
from rampmeter.simulators.slots import SlotModel
from rampmeter.traffic.one_lane.setup import Setup

Rows = Iterator[dict[str, Any]]
FIRST_SEED = 1001  # of runs and of roads. Development used seeds below 200
random_scenario = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "random_roads.py"))["random_scenario"]


def short() -> Rows:
    """`ring-short` on the slot model: mean queues, and in the last rows the throughput."""
    policies = "wave", "greedy", "fcq", "renewal"
    for policy, rate in product(policies, (0.1, 0.2, 0.3, 0.35, 0.4, 0.42, 0.44, 0.455, 0.465, 0.48, 0.495, 0.5)):
        scenario = load_scenario("ring-short", {"demand.rate": rate, "run.seed": FIRST_SEED})
        found = mean_queues(scenario, policy, precision=0.02, max_steps=7_000_000)
        yield {"policy": policy, "rate": rate, "status": found.status, "value": found.total, "high": found.high}
    for policy in policies:
        limit = throughput(load_scenario("ring-short", {"demand.rate": 1, "run.seed": FIRST_SEED}), policy)
        yield {
            "policy": policy,
            "status": "throughput",
            "value": limit.scale,
            "low": limit.low,
            "high": limit.high,
        }


def roads() -> Rows:
    """Each road gets a random load. Its best cycle is chosen on one seed, and compared with `wave` on another."""
    for seed in range(FIRST_SEED, FIRST_SEED + 50):
        setup = random_scenario(seed).setup
        rates, load = setup.demand.rates[0], np.random.default_rng([seed, 2]).uniform(0.5, 0.95)
        rates = rates * load / (rates @ passing_shares(setup.road, setup.demand.routing)).max()
        cycle = 1 + int(np.argmin([queues(setup, rates, "fcq", it, seed, 5).mean() for it in range(1, 101)]))
        wave, best = (queues(setup, rates, policy, cycle, seed + 1000, 30) for policy in ("wave", "fcq"))
        headways = [ramp.merge_headway for ramp in setup.road.on_ramps]
        yield {
            "road": seed,
            "short_ramps": sum(headway > 2 for headway in headways),
            "load": load,
            "cycle": cycle,
            "wave": wave.mean(),
            "best_cycle": best.mean(),
            "doubt": half_width(wave - best),
            # A saturated queue grows in a straight line, so its last third is five times its first.
            "wave_saturated": wave[20:].mean() > 3 * wave[:10].mean(),
            "cycle_saturated": best[20:].mean() > 3 * best[:10].mean(),
        }


def queues(setup: Setup, rates: np.ndarray, policy: str, cycle: int, seed: int, batches: int) -> np.ndarray:
    """The mean total queue in each batch of 20,000 steps, after one of warm-up."""
    model = SlotModel(setup.road, setup.demand, seed, policy, cycle)
    return np.array([model.advance(20_000, rates).sum() for _ in range(batches + 1)])[1:]


def agreement() -> Rows:
    releases = 0
    for seed in count(FIRST_SEED):
        scenario = random_scenario(seed, 900.0)
        found, holds = crosscheck(scenario, "wave"), run(scenario, "wave", engine="slots").holds
        planned = holds.loc[holds["condition"] == "plan", "steps"].sum()
        yield {"road": seed, **found.summary(), "held_by_plan": planned}
        if (releases := releases + found.releases) >= 20_000:
            return


def congested() -> Rows:
    """Safe-ALINEA uses no reports, so one share stands for all."""
    cases = [("safe-alinea", 1.0), ("drr", 1.0), *product(["wave"], (1.0, 0.5, 0.1))]
    for seed, (policy, share) in product(range(FIRST_SEED, FIRST_SEED + 4), cases):
        yield {"share": share, **in_sumo("ring-congested", {"fleet.connected": share}, policy, seed)}


def humans() -> Rows:
    for seed, share, policy in product(range(FIRST_SEED, FIRST_SEED + 8), (0.2, 0.5, 0.75, 1.0), ("none", "wave")):
        yield {"share": share, **in_sumo("morning-peak", {"fleet.human": share}, policy, seed)}


def in_sumo(name: str, fleet: dict[str, float], policy: str, seed: int) -> dict[str, Any]:
    record = run(load_scenario(name, {**fleet, "run.trajectory_rows": 0}), policy, seed)
    return {
        "policy": policy,
        "seed": seed,
        "hours": record.summary["total_time_spent"] / 3600,
        "unsafe": time_to_collision_statistics(record)["unsafe"].sum(),
        **{
            key: record.summary[key] for key in ("collisions", "teleports", "messages_per_step", "free_flow_since")
        },
    }


def half_width(values: Any) -> float:
    """Of the 95 % interval of the mean."""
    return float(stats.sem(values) * stats.t.ppf(0.975, len(values) - 1))


def paired(table: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """`wave` at each share against the baseline at the same share, or at its only one."""
    rows, theirs = [], table[table["policy"] == baseline]
    for share, ours in table[table["policy"] == "wave"].groupby("share"):
        other = theirs[theirs["share"] == share] if theirs["share"].nunique() > 1 else theirs
        for measure in "hours", "unsafe":
            mean, change = other[measure].mean(), ours[measure].to_numpy() - other[measure].to_numpy()
            shares = np.array([change.mean(), half_width(change)]) * 100 / (mean or np.nan)
            rows.append((share, measure, ours[measure].mean(), mean, *shares))
    return pd.DataFrame(rows, columns=["share", "measure", "wave", baseline, "change_%", "doubt_%"])


def describe(part: str, table: pd.DataFrame) -> list[Any]:
    if part == "agreement":
        totals = table[["releases", "exits", "positions", "held_by_plan", "mismatches"]].sum()
        return [f"{len(table)} roads; largest position error {table['max_position_error'].max()} m", totals]
    if part in ("congested", "humans"):
        baselines = ["none"] if part == "humans" else ["safe-alinea", "drr"]
        means = table.drop(columns="seed").groupby(["policy", "share"]).mean()
        return [means, *(paired(table, baseline) for baseline in baselines)]
    return [table]


def main() -> None:
    parts = {part.__name__: part for part in (short, roads, agreement, congested, humans)}
    parser = argparse.ArgumentParser(description="Measure the figures of wave in docs/evidence.md.")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} and figure; all by default")
    parser.add_argument("--out", type=Path, default=Path("runs/wave"), help="folder for the tables")
    options = parser.parse_args()
    if unknown := set(options.parts) - {*parts, "figure"}:
        parser.error(f"there is no part {unknown.pop()!r}")
    options.out.mkdir(parents=True, exist_ok=True)

    def table_of(part: str) -> pd.DataFrame:
        if not (file := options.out / f"{part}.csv").exists():
            pd.DataFrame(parts[part]()).to_csv(file, index=False)
        return pd.read_csv(file)

    for part in options.parts or [*parts, "figure"]:
        if part == "figure":
            from wave_figure import draw

            draw(table_of("short"), table_of("roads"), options.out / "wave.png")
        else:
            shown = describe(part, table_of(part))
            print(part, *(it if isinstance(it, str) else it.round(3).to_string() for it in shown), sep="\n\n")


if __name__ == "__main__":
    main()
