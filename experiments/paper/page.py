"""The page that sets the paper's claims beside what was measured."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from ...analysis import report
from ...analysis.formatting import format_number
from .claims import FAILS, HOLDS, SLOT_TOLERANCE, SUMO_TOLERANCE, UNDECIDED
from .finding import Finding
from .sizes import COARSE
from .table import HEADER


def claims_page(findings: Sequence[Finding], **content: Any) -> str:
    loader = FileSystemLoader([Path(__file__).parent, Path(report.__file__).parent])  # for the report's CSS
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters |= {"figure": format_number, "subscripts": _subscripts}
    verdicts = [claim.verdict for finding in findings for claim in finding.claims]
    return environment.get_template("claims.html.jinja").render(
        findings=findings,
        tally={verdict: verdicts.count(verdict) for verdict in (HOLDS, FAILS, UNDECIDED)},
        marks={HOLDS: "✓", FAILS: "✗", UNDECIDED: "?"},
        header=HEADER,
        coarse=COARSE,
        tolerances=[round(100 * share) for share in (SLOT_TOLERANCE, SUMO_TOLERANCE)],
        **content,
    )


def _subscripts(tex: str) -> Markup:
    return Markup(re.sub(r"_(?:\{(\w+)\}|(\w))", r"<sub>\1\2</sub>", str(escape(tex))))
