"""Set what SUMO's loops counted against what the user's file says."""

from pathlib import Path

import numpy as np
import pandas as pd
from lxml import etree

from ...networks.freeway.files import FreewaySetup
from ...traffic.freeway.trips import PACE
from ...traffic.record import table


def counts_table(setup: FreewaySetup, measured: np.ndarray, output: Path) -> pd.DataFrame:
    """A row for each counted place and each interval that the run finished. `measured` is in veh/h."""
    interval = setup.demand.interval
    passed = np.full(measured.shape, np.nan)
    for end, seconds, place, vehicles in _intervals(output):
        row = round(end / interval) - 1
        if abs(seconds - interval) <= setup.step and row < len(passed):
            passed[row, place] = np.nan_to_num(passed[row, place]) + vehicles
    # The road starts empty, so it carries less than was counted until the entry's traffic has come through.
    filled = [
        0.0 if place.kind in ("entry", "on-ramp") else place.position / (PACE * setup.road.free_speed)
        for place in setup.places
    ]
    rows = (
        (
            (row + 1) * interval,
            *setup.places[place][:3],
            measured[row, place],
            passed[row, place] * 3600 / interval,
            row * interval < filled[place],
        )
        for row, place in np.argwhere(~np.isnan(passed)).tolist()
    )
    return table("counts", rows)


def _intervals(output: Path) -> list[tuple[float, float, int, int]]:
    """The end and length of each loop's intervals, the loop's place, and how many vehicles passed it."""
    try:
        top = etree.parse(output).getroot()
    except (OSError, etree.XMLSyntaxError):  # SUMO did not end in order
        return []
    values = ((float(it.attrib["begin"]), float(it.attrib["end"]), it.attrib) for it in top.iter("interval"))
    return [
        (end, end - begin, int(str(it["id"]).split(".")[1]), int(it["nVehContrib"])) for begin, end, it in values
    ]
