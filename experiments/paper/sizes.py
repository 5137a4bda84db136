"""How much of each experiment is run."""

from dataclasses import dataclass

COARSE = "Coarse version (--quick)"


@dataclass(frozen=True)
class Size:
    is_coarse: bool
    # Runs in SUMO
    seeds: int
    trips: int  # n of TTT_n
    shares: tuple[float, ...]  # of connected vehicles, besides 1
    targets: tuple[float, ...]  # Safe-ALINEA's target occupancies to choose from, %
    tuning_seeds: int
    queue_duration: float  # s, of experiment 2
    duration: float  # s, of experiments 6 and 10
    # The slot model
    rays: int  # along which the edge of a stable region is sought
    limit_precision: float  # of a throughput, as a share. An edge gets twice as much
    queue_precision: float  # of a mean queue, as a share
    batch: int  # steps
    max_steps: int  # for one mean queue
    loads: tuple[float, ...]  # ρ of experiment 4
    cycles: tuple[int, ...]  # of experiment 5


FULL = Size(
    is_coarse=False,
    seeds=10,
    trips=4000,
    shares=(0.1, 0.4, 0.7, 0.9),
    targets=(9, 11, 13, 15, 20, 30),
    tuning_seeds=3,
    queue_duration=7200,
    duration=1800,
    rays=31,
    limit_precision=0.005,
    queue_precision=0.01,
    batch=100_000,
    max_steps=110_000_000,
    loads=(0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95),
    cycles=tuple(range(1, 31)),
)

QUICK = Size(
    is_coarse=True,
    seeds=3,
    trips=600,
    shares=(0.1, 0.5),
    targets=(11, 15, 20),
    tuning_seeds=1,
    queue_duration=1200,
    duration=900,
    rays=13,
    limit_precision=0.005,
    queue_precision=0.05,
    batch=10_000,
    max_steps=3_000_000,
    loads=(0.1, 0.3, 0.5, 0.7, 0.9),
    cycles=tuple(range(1, 21)),
)
