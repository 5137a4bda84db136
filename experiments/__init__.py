"""The library's front door. Names load on first use, so that the command line starts at once."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .bounding import bounds as bounds
    from .building import build as build
    from .crosschecking import crosscheck as crosscheck
    from .inspection import inspect_network as inspect_network
    from .loading import load_scenario as load_scenario
    from .long_run import mean_queues as mean_queues
    from .paper.reproducing import reproduce_paper as reproduce_paper
    from .reading import load_run as load_run
    from .reporting import report as report
    from .running import run as run
    from .saturation import stable_region as stable_region
    from .saturation import throughput as throughput
    from .sweeps.folder import load_sweep as load_sweep
    from .sweeps.sweeping import sweep as sweep
    from .tuning import tune as tune

_HOMES = {
    "bounds": "bounding",
    "build": "building",
    "crosscheck": "crosschecking",
    "inspect_network": "inspection",
    "load_run": "reading",
    "load_scenario": "loading",
    "load_sweep": "sweeps.folder",
    "mean_queues": "long_run",
    "report": "reporting",
    "reproduce_paper": "paper.reproducing",
    "run": "running",
    "stable_region": "saturation",
    "sweep": "sweeps.sweeping",
    "throughput": "saturation",
    "tune": "tuning",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
