"""One HTML page for a run or a sweep, which works offline."""

from .page import MOST_COMBINATIONS, MOST_SEEDS, run_page, sweep_page

__all__ = ["MOST_COMBINATIONS", "MOST_SEEDS", "run_page", "sweep_page"]
