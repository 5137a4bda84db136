"""A calibration's page: the road beside its model, and every test of the fit."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...fielddata.grid import DetectorGrid, known_mean
from ...traffic.units import SI, Units
from ..bottlenecks.calibration import ENGINE_NAMES, LIGHT_DEMAND, Trial
from ..bottlenecks.wording import sentence
from ..formatting import UNKNOWN, counted, format_number, in_unit, percent
from ..measures.corridor import travel_times, typical_speeds
from ..measures.match import LEAST_DAYS, Criteria, Match
from ..style import PALETTE
from .plots import Chart, figure, numbers, on_time_axis, speed_scale, time_axis
from .tables import HtmlTable, Section

_CRITERIA = (
    "I: 95 % of intervals within 1.96 σ",
    "II: two thirds, and the two worst, within σ",
    "III: absolute error within that of other days",
    "IV: mean error within a third of that",
)
_CAPTIONS = {"cells": "The model's detectors, with no meter.", "sumo": "At the mean pace of three new seeds."}
_TITLES = {"cells": "Cell engine", "sumo": "SUMO"}


def calibration_sections(
    trials: Sequence[Trial], counter: str | None, summary: Mapping[str, Any]
) -> list[Section]:
    """`counter` is the station past the worst bottleneck, and `summary` is as calibration.json."""
    match, units = trials[0].match, trials[0].units
    days = f"{counted(len(match.judged.days), 'day')}{' that the fit has not seen' if match.unseen.days else ''}"
    measured = _contour(
        "Measured, unseen" if match.unseen.days else "Measured",
        f"At the mean pace of {counted(len(match.judged.days), 'day')}.",
        match.judged,
        match,
        units,
    )
    modelled = [
        _contour(_TITLES[it.engine], _CAPTIONS[it.engine], it.match.model, match, units) for it in reversed(trials)
    ]
    misses = [[ENGINE_NAMES[it.engine], sentence(text)] for it in trials for text in it.misses]
    caption = "Where the model is over 20 km/h (12 mph) from the mean of all days, or misses the counts."
    return [
        [measured, *modelled],
        _errors(trials, days),
        [_travel_times(trials)],
        HtmlTable("What it could not match", caption, ["In", "Miss"], misses or [["", "Nothing."]], 2, wraps=True),
        _fhwa(trials, counter),
        _bottlenecks(summary["bottlenecks"], units),
        _ramps(summary["ramps"]),
        _stations(trials, summary["count_scales"], units),
    ]


def _contour(heading: str, caption: str, road: DetectorGrid, match: Match, units: Units) -> Chart:
    read = ~np.isnan(match.seen.speed).all(axis=(0, 1))
    places = road.stations["position"].to_numpy(float)[read] / units.distance.size
    edges = np.concatenate([places[:1], (places[1:] + places[:-1]) / 2, places[-1:]])
    heatmap = {
        "type": "heatmap",
        "x": on_time_axis(road.times + road.interval / 2, 0),
        "y": numbers(edges, 3),
        "z": numbers(typical_speeds(road)[:, read].T / units.speed.size, 1 if units == SI else 0),
        "zmin": 0,
        "zmax": float(np.nanquantile(match.seen.speed, 0.98)) / units.speed.size,
        "hoverongaps": False,
        "hovertemplate": f"%{{x}}, %{{y:.2f}} {units.distance.name}: %{{z}} {units.speed.name}<extra></extra>",
        **speed_scale(units),
    }
    yaxis = {"title": {"text": f"Position ({units.distance.name})"}, "range": numbers(edges[[0, -1]], 3)}
    return Chart(heading, caption, {"data": [heatmap], "layout": {"xaxis": time_axis(0), "yaxis": yaxis}})


def _errors(trials: Sequence[Trial], days: str) -> HtmlTable:
    road, unit, matches = trials[0].match, trials[0].units.speed, [it.match for it in trials]
    rows = [
        [
            f"Speed error ({unit.name})",
            *(in_unit(it.speed_error, unit) for it in matches),
            in_unit(road.speed_yardstick, unit),
        ],
        [
            "Travel time error",
            *(percent(it.travel_time_error) for it in matches),
            percent(road.travel_time_yardstick),
        ],
        [
            "Station hours with a GEH under 5",
            *(percent(it.geh_share) for it in matches),
            percent(road.geh_yardstick),
        ],
        [
            "Delay (veh·h)",
            *(format_number(it.delay / 3600) for it in matches),
            format_number(road.seen_delay / 3600),
        ],
        [
            f"Delay at {LIGHT_DEMAND:g} of the demand",
            *(format_number(it.light_delay / 3600) for it in trials),
            UNKNOWN,
        ],
    ]
    caption = (
        f"On {days}. Days differ, so the last column is the yardstick: the mean of the days that were fitted to, "
        "taken as the forecast. The speed error is the root mean square over sound stations and quarter hours. "
        "Delay is time lost under 80 km/h (50 mph), and is judged against the seen days."
    )
    return HtmlTable("Errors", caption, ["", *(_TITLES[it.engine] for it in trials), "Seen days"], rows)


def _travel_times(trials: Sequence[Trial]) -> Chart:
    match = trials[0].match
    x, days = on_time_axis(match.seen.times + match.seen.interval / 2, 0), travel_times(match.every_day) / 60
    edge = {"x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
    traces = [
        edge | {"y": numbers(np.fmin.reduce(days)), "showlegend": False},
        edge | {"y": numbers(np.fmax.reduce(days)), "fill": "tonexty", "fillcolor": "#dde1e6", "name": "All days"},
    ]
    lines = [("Unseen days' mean" if match.unseen.days else "Their mean", match.judged, "#22282e", "dot")]
    lines += [
        (_TITLES[it.engine], it.match.model, colour, "solid") for it, colour in zip(trials, PALETTE, strict=False)
    ]
    for name, road, colour, dash in lines:
        y = numbers(known_mean(travel_times(road), axis=0) / 60)
        traces.append({"x": x, "y": y, "name": name, "mode": "lines", "line": {"color": colour, "dash": dash}})
    chart = figure(traces, "", "Travel time (min)", xaxis=time_axis(0), hovermode="x unified", showlegend=True)
    caption = "From the first station to the last, at each quarter hour's speeds. Grey: the range of all days."
    return Chart("Travel time", caption, chart, is_wide=True)


def _fhwa(trials: Sequence[Trial], counter: str | None) -> HtmlTable:
    found: dict[str, Criteria | None] = {}
    for trial in trials:
        found[f"{_TITLES[trial.engine]}: travel time"] = trial.match.travel_time_criteria()
        if counter:
            found[f"{_TITLES[trial.engine]}: flow at {counter}"] = trial.match.flow_criteria(counter)
    rows = [["Representative day", *(it.day if it else UNKNOWN for it in found.values())]]
    for at, name in enumerate(_CRITERIA, 1):
        rows.append([name, *(("met" if it[at] else "not met") if it else UNKNOWN for it in found.values())])
    caption = (
        "From the Traffic Analysis Toolbox, volume III (2019). They compare the model with the one day that is "
        f"nearest to the mean, and σ is the spread over all days, of which they need {LEAST_DAYS}."
    )
    return HtmlTable("FHWA's criteria", caption, ["", *found], rows)


def _bottlenecks(found: Sequence[Mapping[str, float]], units: Units) -> HtmlTable:
    rows = [
        [
            " to ".join(in_unit(it[end], units.distance) for end in ("upstream", "downstream")),
            format_number(it["capacity"]),
        ]
        for it in found
    ]
    caption = (
        "Where the road's jams head, the worst first, and what the model carries there before it breaks down."
    )
    header = [f"Head ({units.distance.name})", "Capacity (veh/h)"]
    return HtmlTable("Bottlenecks", caption, header, rows or [["None recurs.", UNKNOWN]])


def _ramps(ramps: Sequence[Mapping[str, Any]]) -> HtmlTable:
    rows = [[it["name"], it["kind"], it["source"], format_number(it["flow"])] for it in ramps]
    caption = (
        "An estimated ramp is listed but has no sound counts. An inferred one is not listed, and stands for "
        "whatever the mainline gains or loses near it."
    )
    return HtmlTable("Ramps", caption, ["Ramp", "Kind", "Its flow is", "Mean (veh/h)"], rows, 3, is_folded=True)


def _stations(trials: Sequence[Trial], scales: Mapping[str, float], units: Units) -> HtmlTable:
    worst = [np.fmax.reduce(it.match.geh) for it in trials]
    rows = [
        [
            it["station"],
            in_unit(it["position"], units.distance),
            f"{scales[it['station']]:.2f}" if it["station"] in scales else UNKNOWN,
            *(UNKNOWN if np.isnan(geh[at]) else f"{geh[at]:.1f}" for geh in worst),
        ]
        for at, it in enumerate(trials[0].match.seen.stations.to_dict("records"))
    ]
    header = ["Station", f"Position ({units.distance.name})", "Counts scaled by"]
    caption = (
        "The fit scales counts so that they add up. GEH is that of the worst hour, against the counts as "
        "measured, so a station that counts wrongly fails it."
    )
    return HtmlTable(
        "Stations", caption, header + [f"GEH, {_TITLES[it.engine]}" for it in trials], rows, is_folded=True
    )
