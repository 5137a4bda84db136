"""What a second core gives a sweep."""

import subprocess
import time
from tempfile import TemporaryDirectory

from harness import COMMAND, Cost, Row, fastest

LEAST_SPEED_UP = 1.8
SEEDS = 16


def measure() -> list[Row]:
    one, two = fastest(lambda: sweep(1), lambda: sweep(2), repeats=2)
    speed_up = one.seconds / two.seconds
    return [
        Row(
            f"A sweep of {SEEDS} hours of `ring`, on 2 cores against 1",
            f"{speed_up:.2f} times ({two.seconds:.0f} s against {one.seconds:.0f})",
            f"at least {LEAST_SPEED_UP} times",
            speed_up >= LEAST_SPEED_UP,
        )
    ]


def sweep(jobs: int) -> Cost:
    """The whole command, start-up included."""
    with TemporaryDirectory() as folder:
        began = time.perf_counter()
        options = ["--seeds", str(SEEDS), "--jobs", str(jobs), "--out", folder]
        subprocess.run([*COMMAND, "sweep", "ring", *options], capture_output=True, check=True)
        return Cost(time.perf_counter() - began, 0)
