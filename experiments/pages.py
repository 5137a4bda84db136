"""Write the report of a run or a sweep."""

from pathlib import Path

from ..analysis.report import run_page, sweep_page
from ..traffic.errors import InputError
from .storage.read import load_run
from .storage.write import REPORT_FILE, write_whole
from .sweeps.folder import SWEEP_FILE, load_sweep


def report(folder: str | Path) -> Path:
    """Write report.html, one page that works offline.

    Args:
        folder: The folder of a run or a sweep, finished or not. The page goes into it.

    Returns:
        The page's path.

    Example:
        ```python
        page = report("runs/ring-drr")  # open it in a browser
        ```
    """
    folder = Path(folder)
    name = folder.resolve().name
    is_sweep = (folder / SWEEP_FILE).is_file()
    page = _sweep_page(folder, name) if is_sweep else _run_page(folder, name)
    try:
        return write_whole(folder / REPORT_FILE, page, errors="replace")
    except OSError as error:
        raise InputError(
            f"{folder / REPORT_FILE}: {error.strerror}; copy the folder to where you can write"
        ) from None


def _run_page(folder: Path, name: str) -> str:
    """A folder may have only its baseline's summary, or a baseline that did not finish."""
    record = load_run(folder, incomplete=True)
    has_baseline = "baseline" in record.summary and (folder / "baseline").is_dir()
    return run_page(record, name, load_run(folder / "baseline", incomplete=True) if has_baseline else None)


def _sweep_page(folder: Path, name: str) -> str:
    sweep = load_sweep(folder)
    facts = [
        sweep.scenario,
        *(f"{key}: {_count(len(values), 'value')}" for key, values in sweep.vary.items()),
        _count(len(sweep.seeds), "seed"),
        f"engine: {sweep.engine}",
    ]
    return sweep_page(
        sweep.results,
        list(sweep.vary),
        lambda run: load_run(folder / run),
        name=name,
        facts=facts,
        failures=sweep.failures,
        warnings=sweep.warnings,
    )


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
