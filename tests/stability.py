"""Whether the slot model keeps a demand's queues bounded."""

from rampmeter.analysis.statistics.stability import stays_bounded
from rampmeter.experiments.slot_studies.long_run import LongRun


def is_stable(scenario, policy=None, *, scale=1.0, precision=0.005):
    """Within `precision` of the limit, the answer may be either."""
    run = LongRun.of(scenario, policy)
    return stays_bounded(run.batches(scale * run.rates), precision / 4)
