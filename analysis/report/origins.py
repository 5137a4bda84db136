"""Who gains and who waits."""

import pandas as pd

from ...traffic.record import RunRecord
from ..formatting import format_number
from ..measures.fairness import delay_by_origin, fairness_index
from ..measures.ramps import ramp_name
from ..style import PALETTE, policy_look
from .plots import Chart, by_row, numbers, text
from .tables import HtmlTable, Section, has_own_ids, withheld

MOST_ORIGINS = 15


def origin_sections(record: RunRecord, baseline: RunRecord | None) -> list[Section]:
    """Gains are shown only against a baseline with the same demand."""
    if "origin" not in record.trips or record.trips.empty:
        return []
    baseline = None if withheld(record.summary) else baseline
    ours = delay_by_origin(record)
    theirs = None if baseline is None else delay_by_origin(baseline).reindex(ours.index)
    at_stake = ours["vehicles"] * (ours["delay"] if theirs is None else ours["delay"] + theirs["delay"])
    shown = ours.loc[at_stake.fillna(0).nlargest(MOST_ORIGINS).index]
    names = [_name(record, origin) for origin in shown.index]

    fairness = f"{fairness_index(record):.2f}" if shown["delay"].any() else "not defined without delay"
    titles = {"vehicles": "Vehicles", "delay": "Delay (s)", "waiting": "Of it, denied entry (s)"}
    columns = {title: shown[key] for key, title in titles.items()}
    sections: list[Section] = []
    if baseline is not None and theirs is not None:
        change = (ours - theirs)["time_spent"][shown.index]
        columns |= {"Delay with no metering (s)": theirs["delay"][shown.index], "Change in time spent (s)": change}
        if theirs["delay"].any():
            fairness += f", and {fairness_index(baseline):.2f} with no metering"
        sections.append([_gains(names, change, policy_look(record.summary["policy"]).label)])
    caption = (
        f"Means for each vehicle, with every wait counted. Fairness index: {fairness}. It is Jain's index of "
        "these delays: 1 if all origins lose alike, and p if a share p of the vehicles bears all the delay."
    )
    if len(shown) < len(ours):
        caption += f" Shown: the {len(shown)} of {len(ours)} origins with the most delay."
    cells = [
        [format_number(float(value), "+" if title.startswith("Change") else "") for value in values]
        for title, values in columns.items()
    ]
    rows = list(zip(names, *cells, strict=True))
    return [*sections, HtmlTable("Delay by origin", caption, ["Origin", *columns], rows)]


def _name(record: RunRecord, origin: str) -> str:
    """An origin's edge, with its on-ramp if most of its vehicles use one."""
    used = record.trips["on_ramp"][record.trips["origin"] == origin]
    ramps = (ramp for ramp in record.summary["road"]["on_ramps"] if 2 * (used == ramp["number"]).sum() > len(used))
    edge = [str(origin)] if has_own_ids(record) else []
    return " · ".join([*edge, *map(ramp_name, ramps)]) or "Mainline"


def _gains(names: list[str], change: pd.Series, policy: str) -> Chart:
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": numbers(change, 1),
        "y": list(range(len(names))),
        "marker": {"color": [PALETTE[int(value > 0)] for value in change]},
        "hovertemplate": "%{x:+} s<extra></extra>",
        "name": text(policy),
    }
    caption = f"{policy} against no metering, by origin. Bars to the left gain, and bars to the right wait."
    return Chart("Who gains and who waits", caption, by_row([bars], "Change for each vehicle (s)", names))
