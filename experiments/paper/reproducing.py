"""Run the paper's ten experiments, and write their figures, the table and the page of claims."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from markupsafe import Markup, escape

from ...analysis.formatting import format_number
from ...analysis.report.page import templates
from ...traffic.errors import InputError
from ...traffic.record import FORMAT
from ..storage.read import read_json
from ..storage.write import write_whole
from ..sweeps.folder import Sweep
from ..sweeps.notebook import Notify, Progress, listeners
from ..sweeps.resuming import claimed, kept_for_resuming
from . import limits, queueing, recovery, safety, table, travel
from .claims import FAILS, HOLDS, SLOT_TOLERANCE, SUMO_TOLERANCE, UNDECIDED
from .congested import Congested, read_congested
from .finding import Finding, write_table
from .sizes import COARSE, FULL, QUICK, Size
from .slot_runs import slot_tables
from .sumo_runs import run_studies

PAPER_FILE = "paper.json"
PAGE_FILE = "index.html"
_SUMO_SHARE, _SLOT_SHARE = 0.9, 0.05  # of the time, roughly. Drawing takes the rest


@dataclass(frozen=True, eq=False)
class Reproduction:
    """The outcome of the paper's experiments.

    Attributes:
        page: The path of index.html.
        is_coarse: Whether this is the quick version.
        claims: Each claim with its measured value and verdict, as in claims.csv.
        comparison: The policies from the congested start, as in comparison.csv.
        runs: How many were made in SUMO.
        collisions: In all of them.
        teleports: Likewise. Teleporting is off on these roads.
    """

    page: Path
    is_coarse: bool
    claims: pd.DataFrame
    comparison: pd.DataFrame
    runs: int
    collisions: int
    teleports: int


def reproduce_paper(
    out: str | Path,
    quick: bool = False,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    notify: Notify | None = None,
) -> Reproduction:
    """Run the paper's ten experiments, and write their figures and a page of its claims beside the results.

    Args:
        out: A new folder, or an earlier one to go on with. Runs that it holds are not made again.
        quick: Make a coarse version, with few seeds and short runs.
        jobs: How many runs to make at once. By default, one for each core.
        progress: Called with the share done, from 0 to 1. By default, a notebook shows a bar.
        notify: Called with each message that the user should see.

    Example:
        ```python
        reproduce_paper("figures", quick=True).claims.verdict.value_counts()
        ```
    """
    return reproduce(QUICK if quick else FULL, Path(out), jobs, *listeners("Reproducing", progress, notify))


def reproduce(size: Size, folder: Path, jobs: int | None, progress: Progress, notify: Notify) -> Reproduction:
    with kept_for_resuming(folder), claimed(folder, PAPER_FILE):
        _check_size(folder, size)
        studies = run_studies(size, folder / "runs", jobs, lambda share: progress(_SUMO_SHARE * share), notify)
        slots = slot_tables(size, folder / "runs/slots", lambda share: progress(_SUMO_SHARE + _SLOT_SHARE * share))
        congested = read_congested(studies, size.trips)
        return _write(size, folder, _findings(studies, slots, congested), congested, studies)


def _check_size(folder: Path, size: Size) -> None:
    """Note the size in a new folder, and refuse an earlier folder of another size."""
    marker = folder / PAPER_FILE
    text = json.dumps({"format": FORMAT, **asdict(size)}, indent=2) + "\n"
    if not marker.exists():
        write_whole(marker, text)
    elif (earlier := read_json(marker)) != json.loads(text):
        if earlier.get("is_coarse") is (not size.is_coarse):
            version, cure = ("full", "leave out") if size.is_coarse else ("coarse", "add")
            raise InputError(
                f"{folder}: the folder holds the {version} version; choose another --out, or {cure} --quick"
            )
        raise InputError(f"{folder}: its {PAPER_FILE} describes other experiments; choose another --out")


def _findings(studies: Mapping[str, Sweep], slots: Mapping[str, pd.DataFrame], runs: Congested) -> list[Finding]:
    return [
        limits.stable_regions(slots["regions"]),
        queueing.greedy_queues(studies["queues"], slots["ramps"], slots["throughputs"]),
        limits.short_throughput(slots["throughputs"]),
        queueing.queue_by_load(slots["loads"]),
        queueing.queue_by_cycle(slots["cycles"]),
        recovery.random_starts(studies["starts"]),
        travel.travel_times(runs),
        travel.target_occupancy(runs),
        travel.penetration(runs),
        safety.times_to_collision(runs),
        recovery.merge_flow(studies["capacity"], studies["ample"]),
    ]


def _write(
    size: Size, folder: Path, findings: Sequence[Finding], congested: Congested, studies: Mapping[str, Sweep]
) -> Reproduction:
    (folder / PAGE_FILE).unlink(missing_ok=True)  # written last, so that a folder with a page has every figure
    for finding in findings:
        finding.save(folder, size.is_coarse)
    claims, comparison, caption = _claims(findings), table.comparison(congested), table.table_caption(congested)
    write_table(claims, folder / "claims.csv", size.is_coarse)
    write_table(comparison, folder / "comparison.csv", size.is_coarse)
    write_whole(folder / "comparison.tex", table.latex(comparison, caption, size.is_coarse))
    results = pd.concat(study.results for study in studies.values())
    incidents = {name: int(results[name].sum()) for name in ("collisions", "teleports")}
    version = next(studies["queues"].records()).summary["sumo_version"]
    page = claims_page(
        findings,
        is_coarse=size.is_coarse,
        facts=[f"{size.seeds} seeds", f"{size.trips:,} trips", f"SUMO {version}"],
        runs=len(results),
        incidents=incidents,
        caption=caption,
        rows=table.cells(comparison),
    )
    write_whole(folder / PAGE_FILE, page)
    return Reproduction(folder / PAGE_FILE, size.is_coarse, claims, comparison, len(results), **incidents)


def _claims(findings: Sequence[Finding]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "experiment": finding.experiment,
            "claim": claim.statement,
            "quantity": claim.quantity,
            "needs": str(claim.required),
            "measured": claim.measured.mean,
            "low": claim.measured.low,
            "high": claim.measured.high,
            "verdict": claim.verdict,
            "remark": claim.remark,
        }
        for finding in findings
        for claim in finding.claims
    )


def claims_page(findings: Sequence[Finding], **content: Any) -> str:
    environment = templates(Path(__file__).parent)
    environment.filters |= {"figure": format_number, "subscripts": _subscripts}
    verdicts = [claim.verdict for finding in findings for claim in finding.claims]
    return environment.get_template("claims.html.jinja").render(
        findings=findings,
        tally={verdict: verdicts.count(verdict) for verdict in (HOLDS, FAILS, UNDECIDED)},
        marks={HOLDS: "✓", FAILS: "✗", UNDECIDED: "?"},
        header=table.HEADER,
        coarse=COARSE,
        tolerances=[round(100 * share) for share in (SLOT_TOLERANCE, SUMO_TOLERANCE)],
        **content,
    )


def _subscripts(tex: str) -> Markup:
    return Markup(re.sub(r"_(?:\{(\w+)\}|(\w))", r"<sub>\1\2</sub>", str(escape(tex))))
