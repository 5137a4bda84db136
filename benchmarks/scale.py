"""How time and memory grow with the road and with the run."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from harness import COMMAND, Row, at_most, fastest, metered

from rampmeter.experiments import load_run, load_scenario
from rampmeter.scenarios.scenario import Scenario
from rampmeter.traffic.record import COLUMNS

MEGABYTE = 1e6
COPIES = 3  # of its tables that a run may hold as it ends: as recorded, as columns, and as text
# A process inherits its parent's peak, so a small one stands between us and the command.
PEAK_MEMORY = (
    sys.executable,
    "-c",
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)",
)


def measure() -> list[Row]:
    small, large = long_ring(3, 620, 1200), long_ring(30, 620, 1200)
    costs = fastest(lambda: metered(small), lambda: metered(large), repeats=2)
    huge, _, seconds = footprint(long_ring(60, 100_000 / 60, 3600))
    (short, short_tables, _), (long, long_tables, _) = (footprint(long_ring(3, 620, it)) for it in (3600, 36_000))
    growth, tables = (long - short) / MEGABYTE, (long_tables - short_tables) / MEGABYTE
    return [
        at_most("10 times the road and ramps, cost for each vehicle step", costs[1].each / costs[0].each, 1.5),
        Row(
            "100 km with 60 on-ramps, one hour",
            f"{huge / MEGABYTE:.0f} MB, in {seconds:.0f} s",
            "under 1000 MB",
            huge < 1000 * MEGABYTE,
        ),
        Row(
            "A run 10 times as long",
            f"{growth:.1f} MB more than {short / MEGABYTE:.0f}; its tables grow by {tables:.1f} MB",
            f"at most {COPIES} times the tables' growth",
            growth <= COPIES * tables,
        ),
    ]


def long_ring(ramps: int, spacing: float, duration: float) -> Scenario:
    """Like `ring`, and as heavily loaded: most trips end at the second exit, the rest at the first."""
    overrides = {
        "road.length": ramps * spacing,
        "road.on_ramps": [{"position": ramp * spacing} for ramp in range(ramps)],
        "road.off_ramps": [(ramp + 0.75) * spacing for ramp in range(ramps)],
        "demand.routing": (0.3 * np.eye(ramps) + 0.7 * np.roll(np.eye(ramps), 1, axis=1)).tolist(),
        "run.duration": duration,
    }
    return load_scenario("ring", overrides)


def footprint(scenario: Scenario) -> tuple[int, int, float]:
    """The peak memory of `rampmeter run` and the size of its tables, in bytes, and its time of stepping."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        command = [*COMMAND, "run", str(scenario.save(folder)), "--out", str(folder / "run")]
        peak = int(subprocess.run([*PEAK_MEMORY, *command], capture_output=True, check=True).stdout)
        record = load_run(folder / "run")
    tables = sum(int(getattr(record, name).memory_usage().sum()) for name in COLUMNS)
    return peak * (1 if sys.platform == "darwin" else 1024), tables, record.summary["wall_seconds"]
