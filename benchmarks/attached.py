"""What metering a user's network costs, beside plain SUMO on the same files."""

from functools import partial

from harness import Row, at_most, fastest, metered, plain_sumo

from rampmeter.experiments import load_scenario
from rampmeter.experiments.inspection import find_sumo_file

LIMITS = {"alinea": 1.3, "hero": 1.3, "drr": 2.0, "dsg": 2.0}
REPEATS = 9  # the runs are short, and their margins small


def measure() -> list[Row]:
    """A meter keeps vehicles on the road for longer, so the cost for each vehicle step is given too."""
    trials = [partial(metered, load_scenario("corridor", {"policy.name": policy})) for policy in LIMITS]
    plain, *costs = fastest(lambda: plain_sumo(find_sumo_file("corridor")), *trials, repeats=REPEATS)
    return [
        at_most(
            f"attach corridor, {policy}, against plain SUMO",
            cost.seconds / plain.seconds,
            limit,
            f"{cost.each / plain.each:.2f} for each vehicle step",
        )
        for (policy, limit), cost in zip(LIMITS.items(), costs, strict=True)
    ]
