"""The slot model against plain SUMO: a long run that keeps only statistics, and a search for the best cycle."""

import subprocess
import time
import tracemalloc

from harness import COMMAND, Cost, Row, fastest, unmetered

from rampmeter.experiments import bounds, load_scenario, mean_queues
from rampmeter.scenarios.scenario import Scenario

SPAN = 1200  # s of plain SUMO. Its road only fills up later, so a short span favours it
STEPS = 3_200_000  # the first round of batches
LEAST_SPEED_UP = 10_000
NOISE = 100_000  # bytes that the garbage collector may be behind; a bit for each further step would be 6 MB
MOST_TUNING_HOURS = 10


def measure() -> list[Row]:
    return [*_long_run(), _tuning()]


def _long_run() -> list[Row]:
    ring = load_scenario("ring", {"run.duration": SPAN})
    _take_steps(ring, STEPS)  # loads the compiled code
    sumo, slots = fastest(lambda: unmetered(ring), lambda: _take_steps(ring, STEPS), repeats=3)
    speed_up = (STEPS * bounds(ring).tau / slots.seconds) / (SPAN / sumo.seconds)
    short, long = _peak_memory(STEPS), _peak_memory(16 * STEPS)
    return [
        Row(
            "Slot model against plain SUMO on `ring`, simulated time per second",
            f"{round(speed_up, -2):,.0f} times ({slots.seconds / STEPS * 1e9:.0f} ns a step)",
            f"at least {LEAST_SPEED_UP:,} times",
            speed_up >= LEAST_SPEED_UP,
        ),
        Row(
            "Slot model, memory allocated in a run 16 times as long",
            f"{long / 1000:.0f} kB against {short / 1000:.0f} kB",
            f"no growth, within {NOISE // 1000} kB",
            long <= short + NOISE,
        ),
    ]


def _take_steps(scenario: Scenario, steps: int) -> Cost:
    """All that `queues` does, the statistics included."""
    began = time.perf_counter()
    found = mean_queues(scenario, precision=0.001, max_steps=steps + steps // 100)  # batches hold whole cycles
    seconds = time.perf_counter() - began
    if found.steps < steps:
        raise RuntimeError(f"the run had its answer after {found.steps} of {steps} steps")
    return Cost(seconds, 0)


def _peak_memory(steps: int) -> int:
    """On the short ring, whose mean queues take longer than this to settle."""
    scenario = load_scenario("ring-short")
    tracemalloc.start()
    _take_steps(scenario, steps)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _tuning() -> Row:
    """The whole command, start-up included, against SUMO's stepping alone."""

    def command() -> Cost:
        began = time.perf_counter()
        subprocess.run([*COMMAND, "tune", "ring-short"], capture_output=True, check=True)
        return Cost(time.perf_counter() - began, 0)

    ring = load_scenario("ring-short", {"run.duration": SPAN})
    sumo, tuning = fastest(lambda: unmetered(ring), command, repeats=3)
    hours = tuning.seconds / sumo.seconds * SPAN / 3600
    return Row(
        "`tune ring-short`, in simulated hours of plain SUMO",
        f"{hours:.1f} hours ({tuning.seconds:.1f} s)",
        f"at most {MOST_TUNING_HOURS} hours",
        hours <= MOST_TUNING_HOURS,
    )
