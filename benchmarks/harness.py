"""What the benchmarks share. Every figure is a ratio of two things measured in turn, in one run."""

import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from rampmeter.experiments import build, run
from rampmeter.networks.tools import environment, program
from rampmeter.scenarios.scenario import Scenario

REPEATS = 5
COMMAND = sys.executable, "-P", "-c", "from rampmeter.cli import main; main()"


class Row(NamedTuple):
    case: str
    measured: str
    target: str
    holds: bool


class Cost(NamedTuple):
    """Of a stepping loop, without loading."""

    seconds: float
    vehicle_steps: int

    @property
    def each(self) -> float:
        return self.seconds / self.vehicle_steps


def plain_sumo(config: Path, *options: str) -> Cost:
    """What the sumo program says of its own run."""
    quiet = ["--no-step-log", "--no-warnings", "--verbose", "--xml-validation", "never"]
    command = [program("sumo"), "-c", str(config), *quiet, *options]
    output = subprocess.run(command, env=environment(), capture_output=True, text=True, check=True).stdout
    figures = dict(re.findall(r"^ (Real time factor|UPS): ([\d.e+]+)", output, re.MULTILINE))
    seconds = float(re.findall(r"ended at time: (\d+\.\d+)", output)[0]) / float(figures["Real time factor"])
    return Cost(seconds, round(float(figures["UPS"]) * seconds))


def unmetered(scenario: Scenario) -> Cost:
    """Plain SUMO on the output of `build`."""
    with TemporaryDirectory() as folder:
        return plain_sumo(build(scenario, folder))


def metered(scenario: Scenario, engine: str = "libsumo") -> Cost:
    """Our stepping loop, recording included."""
    summary = run(scenario, engine=engine).summary
    return Cost(summary["wall_seconds"], summary["vehicle_steps"])


def fastest(*trials: Callable[[], Cost], repeats: int = REPEATS) -> list[Cost]:
    """The best of several goes at each. They take turns, so that a busy spell of the machine slows all alike."""
    rounds = [[trial() for trial in trials] for _ in range(repeats)]
    return [min(costs) for costs in zip(*rounds, strict=True)]


def at_most(case: str, ratio: float, limit: float, note: str = "") -> Row:
    return Row(
        case, f"{ratio:.2f} times{f' ({note})' if note else ''}", f"at most {limit:g} times", ratio <= limit
    )
