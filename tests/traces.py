"""Read what SUMO itself wrote about a run."""

import pandas as pd
from lxml import etree

from rampmeter.experiments import run
from rampmeter.networks.one_lane.layout import EdgeLayout


def read_rows(path, tag):
    """A column for each attribute of the elements with this tag, and of their parents."""
    rows = pd.DataFrame({**it.getparent().attrib, **it.attrib} for it in etree.parse(path).iter(tag))
    numbers = rows.apply(pd.to_numeric, errors="coerce")
    return rows.assign(**numbers.loc[:, numbers.notna().any()])


def run_traced(scenario, folder):
    """The record, and SUMO's trace with `position` along the mainline, which is NaN on a ramp."""
    options = {"fcd-output": folder / "fcd.xml", "fcd-output.attributes": "lane,pos,speed,type", "precision": 5}
    record = run(scenario, sumo_options=options)
    layout, trace = EdgeLayout(scenario.setup.road), read_rows(folder / "fcd.xml", "vehicle")
    starts = {f"{edge}_0": start for edge, start in zip(layout.edges, layout.starts, strict=True)}
    return record, trace.assign(position=trace["lane"].map(starts) + trace["pos"])


def mainline_pairs(trace, road):
    """Each vehicle on the mainline, with the `gap` to the next and that one's speed."""
    rows = trace.dropna(subset="position").sort_values(["time", "position"])
    steps = rows.groupby("time")[["position", "speed"]]
    ahead = steps.shift(-1)
    if road.is_ring:
        first = steps.transform("first")
        ahead = ahead.fillna(first.assign(position=first["position"] + road.length))
    gap = ahead["position"] - rows["position"] - road.vehicle.length
    return rows.assign(gap=gap, leader_speed=ahead["speed"]).dropna(subset="gap")
