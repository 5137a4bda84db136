"""What metering a user's network costs, beside plain SUMO on the same files."""

import subprocess
import time
from statistics import median
from tempfile import TemporaryDirectory

from harness import COMMAND, Row, at_most, metered, plain_sumo

from rampmeter.experiments import load_run, load_scenario
from rampmeter.experiments.inspection import find_sumo_file
from rampmeter.networks.tools import environment, program

LIMITS = {"alinea": 1.3, "hero": 1.3, "drr": 2.0, "dsg": 2.0}
PAIRS = 11
ROAD, ROUNDS = "blocked-exits", 5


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
    """From the shell's side, start-up and writing included. Each counts with its fastest go."""
    config = find_sumo_file(ROAD)
    with TemporaryDirectory() as folder:

        def attach(name: str, policy: str, *options: str) -> list[str]:
            return [
                *COMMAND,
                "attach",
                str(config),
                "--policy",
                policy,
                "--force",
                "--out",
                f"{folder}/{name}",
                *options,
            ]

        commands = {
            "plain": [program("sumo"), "-c", str(config), "--no-step-log"],
            "hero": attach("hero", "hero", "--no-baseline"),
            "both": attach("both", "hero"),
            "start": attach("start", "hero", "--no-baseline", "--duration", "1"),
            "auto": attach("auto", "auto", "--no-baseline"),
        }
        rounds = [[timed(command) for command in commands.values()] for _ in range(ROUNDS)]
        seconds = dict(zip(commands, map(min, zip(*rounds, strict=True)), strict=True))
        summary = load_run(f"{folder}/both").summary
    plain, work = seconds["plain"], summary["vehicle_steps"] / summary["baseline"]["vehicle_steps"]
    parts = f"{seconds['start'] / plain:.2f} is start-up; SUMO has {work:.2f} times the vehicle steps to make"
    case = f"attach {ROAD}, the whole command"
    return [
        at_most(f"{case}, hero, against plain SUMO's {plain:.1f} s", seconds["hero"] / plain, 1.3, parts),
        at_most(f"{case}, with its baseline", seconds["both"] / plain, 1.6),
        at_most(f"{case}, auto against hero", seconds["auto"] / seconds["hero"], 1.0),
    ]


def timed(command: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, env=environment(), capture_output=True, check=True)
    return time.perf_counter() - started
