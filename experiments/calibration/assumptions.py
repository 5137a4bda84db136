"""What the data leave open, and what a model takes in its place."""

import math

import numpy as np

from ...analysis.bottlenecks.capacity import SURGE
from ...analysis.bottlenecks.recurring import RoadJams
from ...analysis.bottlenecks.verdict import SURE_DROP
from ...analysis.formatting import counted, percent, with_unit
from ...networks.freeway.driver_fit import USUAL_DROP
from ...networks.freeway.zoned import MOST_DROP
from ...scenarios.corridor import FieldCorridor
from ...simulators.cells.road import FASTEST
from ...traffic.freeway.road import MAX_LANES
from .balance import Balance
from .geometry import MOST_FLOW
from .writing import Model

_WIDEST = 0.25  # of an interval that still says something of the drop
_RESCALED = 0.1  # the change in a station's counts that is worth telling
_MOST_NAMED = 8


def choose_drop(corridor: FieldCorridor, road: RoadJams) -> tuple[float, str]:
    """The capacity drop, and where it comes from. `road` is the corridor's diagnosis."""
    if (given := corridor.keys.capacity_drop) is not None:
        return given, f"the capacity drop of {percent(given)} is that of field.capacity_drop"
    mean, low, high, _ = road.bottlenecks[0].drop if road.bottlenecks else (math.nan,) * 4
    if high - low <= _WIDEST and (road.grid.has_ramps or low >= SURE_DROP):
        # Real days break down at a surge, before their mean flow is at capacity. A typical day has none.
        drop = float(np.clip(mean + min(mean, SURGE), 0, MOST_DROP))
        found = f"{percent(mean)} ({100 * low:.0f} to {percent(high)})".replace("-", "−")
        return drop, (
            f"the capacity drop is {percent(drop)}: the worst bottleneck shows {found}, and real days jam at "
            f"short surges, which hides up to {100 * SURGE:.0f} points; field.capacity_drop sets another"
        )
    if road.bottlenecks and road.bottlenecks[0].flows.jams_early:
        return 0.0, (
            "the worst bottleneck was not seen to carry more before its jam than in it, so no capacity drop is "
            "assumed; field.capacity_drop sets one"
        )
    return USUAL_DROP, (
        f"the data leave the capacity drop open, so {percent(USUAL_DROP)} is assumed, and a meter's gain rests on "
        "that; field.capacity_drop sets another"
    )


def assumptions(corridor: FieldCorridor, road: RoadJams, balance: Balance, model: Model) -> list[str]:
    found, day = [choose_drop(corridor, road)[1]], model.day
    if not road.bottlenecks and not road.beyond_days:
        found.append(
            "no bottleneck recurs, so capacities are known only to lie above the flows that were measured"
        )
    if day.jams_from_beyond:
        found.append(
            "a jam comes from beyond the last station, so the last section stands for an unseen bottleneck"
        )
    if any(it.reaches_entry.mean() >= 0.5 for it in road.bottlenecks):
        found.append("the queue passes the first station, so the demand that waits before it is an estimate")
    if corridor.keys.metered:
        found.append(
            "meters were working: ramp flows are what they let through, and the policy none is the road as metered"
        )
    if (most := np.nanmax(day.flow * balance.scales)) > MOST_FLOW:
        limit = f"a model has at most {MAX_LANES} lanes, which carry {MOST_FLOW:,.0f}"
        found.append(f"the road carries up to {most:,.0f} veh/h, but {limit}")
    if (fastest := np.median(day.speed[:, day.has_speeds].max(axis=0))) > FASTEST:
        speed, limit = (with_unit(it, model.units.speed) for it in (fastest, FASTEST))
        found.append(f"light traffic moves at {speed}, but a model's free speeds are {limit} at most")
    if unread := np.isnan(day.days.flow).all(axis=(0, 2)).sum() * day.interval:
        found.append(f"for {unread / 60:g} min no day has any counts, so that demand is interpolated")
    if odd := [it.day for it in corridor.health.odd_days if it.is_left_out]:
        found.append(f"unusual days are left out, and rampmeter diagnose says why: {_some(odd)}")
    if doubted := list(dict.fromkeys(it.station for it in corridor.health.suspects)):
        found.append(f"readings in doubt are left out, and rampmeter diagnose says why: at {_some(doubted)}")
    if uncounted := [it.name for it in model.geometry.ramps if it.source == "estimated"]:
        found.append(f"ramps without sound counts are estimated from the mainline's: {_some(uncounted)}")
    if count := sum(it.source == "inferred" for it in model.geometry.ramps):
        found.append(f"the mainline's counts show {counted(count, 'ramp')} that the stations' file does not list")
    first = model.geometry.freeway.stations[0]
    found.append(f"the scenario's positions count from an entry {first.position:g} m before station {first.name}")
    names = day.stations["station"].to_numpy()
    if outside := names[~day.is_inside].tolist():
        found.append(f"ramps before the first station or past the last are left out: {_some(outside)}")
    written = (it.name for it in model.geometry.freeway.stations)
    if renamed := [new for new, old in zip(written, names[day.is_mainline], strict=True) if new != old]:
        found.append(f"stations whose names are too long or cannot be printed are called {_some(renamed)}")
    if rescaled := [
        f"{name} ({100 * (scale - 1):+.0f} %)".replace("-", "−")
        for name, scale in zip(names, balance.scales, strict=True)
        if abs(scale - 1) >= _RESCALED
    ]:
        found.append(f"counts were scaled so that they add up at {_some(rescaled)}")
    listed, lanes = (
        day.stations["lanes"].to_numpy(float),
        np.take(model.lanes, model.geometry.zone_of, mode="clip"),
    )
    if changed := names[day.is_mainline & (np.abs(listed - lanes) > 0)].tolist():
        found.append(f"the lanes differ from those listed at {_some(changed)}, so that each carries a usual flow")
    return found


def _some(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + (
        f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
    )
