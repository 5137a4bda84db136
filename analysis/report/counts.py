"""Simulated against measured flow."""

import pandas as pd

from ...traffic.record import RunRecord
from ..formatting import format_number
from ..measures.fit import GOOD_GEH, flow_match
from ..style import PALETTE, Look, policy_look
from .plots import Chart, over_time
from .tables import Cell, HtmlTable

MOST_STATIONS = 6  # with a chart each
MOST_ROWS = 200
_MEASURED = Look("Measured", PALETTE[1], "--", "o")


def count_sections(record: RunRecord) -> list[HtmlTable | list[Chart]]:
    """Give it the unmetered run where there is one: a meter is meant to change the flows."""
    match = flow_match(record)
    if match.empty:
        return []
    return [_table(match, policy_look(record.summary["policy"]).label), _charts(record, match)]


def _table(match: pd.DataFrame, policy: str) -> HtmlTable:
    caption = (
        f"Run: {policy}. GEH is under {GOOD_GEH:g}, the usual bound of a match, in "
        f"{(match['geh'] < GOOD_GEH).sum()} of {len(match)} rows. The entry, on-ramps and exits set the demand, "
        "so only the mainline tests the model. The warm-up is left out."
    )
    if len(match) > MOST_ROWS:
        caption += f" Shown: the {MOST_ROWS} with the highest GEH."
    rows = [
        [
            Cell(row["place"]),
            Cell(row["kind"]),
            Cell(format_number(row["position"])),
            Cell(f"{row['start'] / 60:g}–{row['end'] / 60:g}"),
            Cell(format_number(round(row["measured"]))),
            Cell(format_number(round(row["simulated"]))),
            Cell(f"{row['geh']:.1f}", "no match" if row["geh"] >= GOOD_GEH else "", is_marked=True),
        ]
        for row in match.nlargest(MOST_ROWS, "geh").sort_index().to_dict("records")
    ]
    header = "Column", "Kind", "Position (m)", "Minutes", "Measured (veh/h)", "Simulated (veh/h)", "GEH"
    return HtmlTable("Calibration: simulated against measured flow", caption, header, rows, labels=2)


def _charts(record: RunRecord, match: pd.DataFrame) -> list[Chart]:
    worst = match.loc[match["kind"] == "mainline"].groupby(["position", "place"])["geh"].max()
    caption = "All lanes; a point at the end of each interval of the counts."
    if len(worst) > MOST_STATIONS:
        caption += f" Shown: the {MOST_STATIONS} stations with the highest GEH."
    counts = record.counts.loc[(record.counts["kind"] == "mainline") & ~record.counts["filling"]]
    simulated, charts = policy_look(record.summary["policy"])._replace(label="Simulated", line="-"), []
    for position, place in worst.nlargest(MOST_STATIONS).sort_index().index:
        flows = counts.loc[(counts["position"] == position) & (counts["place"] == place)].set_index("time")
        plot = over_time([(_MEASURED, flows["measured"]), (simulated, flows["simulated"])], "Flow (veh/h)")
        charts.append(Chart(f"{place}: flow at {format_number(position)} m", caption, plot))
    return charts
