"""What metering a user's network costs, beside plain SUMO on the same files."""

import subprocess
import time
from statistics import median
from tempfile import TemporaryDirectory

from harness import COMMAND, Row, at_most, metered, plain_sumo

from rampmeter.experiments import load_scenario
from rampmeter.experiments.inspection import find_sumo_file
from rampmeter.networks.tools import environment, program

LIMITS = {"alinea": 1.3, "hero": 1.3, "drr": 2.0, "dsg": 2.0}
PAIRS = 11
ROAD, ROUNDS = "blocked-exits", 7


def measure() -> list[Row]:
    return [compare(policy, limit) for policy, limit in LIMITS.items()] + whole_command()


def compare(policy: str, limit: float) -> Row:
    """The runs are so short that one lucky go would decide the fastest, so this takes the median of pairs."""
    config, scenario = find_sumo_file("corridor"), load_scenario("corridor", {"policy.name": policy})
    pairs = [(metered(scenario), plain_sumo(config)) for _ in range(PAIRS)]
    whole = median(ours.seconds / plain.seconds for ours, plain in pairs)
    each = median(ours.each / plain.each for ours, plain in pairs)  # a meter keeps vehicles on the road for longer
    return at_most(
        f"attach corridor, {policy}, against plain SUMO", whole, limit, f"{each:.2f} for each vehicle step"
    )


def whole_command() -> list[Row]:
    """From the shell's side, start-up and writing included. Each figure is the median over rounds."""
    config = find_sumo_file(ROAD)
    with TemporaryDirectory() as folder:
        attach = [*COMMAND, "attach", str(config), "--force", "--out", folder, "--policy"]
        commands = (
            [program("sumo"), "-c", str(config), "--no-step-log"],
            [*attach, "none"],
            [*attach, "none", "--duration", "1"],
            [*attach, "auto"],
        )
        rounds = [[timed(command) for command in commands] for _ in range(ROUNDS)]
    _, none, start, auto = (median(times[at] / times[0] for times in rounds) for at in range(len(commands)))
    case = f"attach {ROAD}, the whole command, against plain SUMO"
    return [
        at_most(f"{case}: none", none, 1.25, f"{start:.2f} is start-up"),
        at_most(f"{case}: auto with its baseline", auto, 1.5),
    ]


def timed(command: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, env=environment(), capture_output=True, check=True)
    return time.perf_counter() - started
