"""Whether a vehicle step costs more on a longer freeway."""

from collections.abc import Callable
from pathlib import Path

from harness import Cost, Row, at_most, fastest, metered, unmetered

from rampmeter.scenarios.freeway.scenario import FreewayScenario

BLOCK = 2000  # m of road with one exit and one on-ramp
DURATION = 300  # s


def measure() -> list[Row]:
    """SUMO's own step is most of the cost, so its own growth is noted."""
    note = f"plain SUMO: {growth(unmetered, 'none'):.2f}"
    case = "freeway of 100 km against 10 km, auto: cost for each vehicle step"
    return [at_most(case, growth(metered, "auto"), 1.5, note)]


def growth(cost: Callable[[FreewayScenario], Cost], policy: str) -> float:
    short, long = freeway(5, policy), freeway(50, policy)
    costs = fastest(lambda: cost(short), lambda: cost(long), repeats=2)
    return costs[1].each / costs[0].each


def freeway(blocks: int, policy: str) -> FreewayScenario:
    """Every trip takes the second exit ahead, so that both roads fill as soon, and to the same density."""
    starts = range(0, blocks * BLOCK, BLOCK)
    road = {
        "shape": "freeway",
        "length": blocks * BLOCK,
        "lanes": 3,
        "off_ramps": [start + 500 for start in starts],
        "on_ramps": [start + 1200 for start in starts],
    }
    numbers = range(blocks + 1)
    routing = [[int(exit == min(ramp + 1, blocks)) for exit in numbers] for ramp in numbers]
    document = {
        "road": road,
        "demand": {"flow": 1200, "routing": routing},
        "policy": {"name": policy},
        "run": {"duration": DURATION},
    }
    return FreewayScenario(document, f"{blocks} blocks", Path.cwd())
