"""Whether a calibrated model is good enough to study metering on, in plain words."""

import math
from dataclasses import dataclass

import numpy as np

from ...fielddata.grid import known_quantile
from ...traffic.units import Units, clock
from ..formatting import percent, with_unit
from ..measures.fit import GOOD_GEH
from ..measures.match import Match

ENGINE_NAMES = {"cells": "the cell engine", "sumo": "SUMO"}
MOST_RATIO = 1.5  # of the speed error to its yardstick
SMALL_ERROR = 10 / 3.6  # m/s. Where all days are alike, the yardstick is less than any model could meet
MOST_TIME_ERROR, TIME_ALLOWANCE = 0.15, 0.075  # shares of the travel time: in all, or beyond the yardstick
MOST_DELAY_ERROR = 0.2
SMALL_DELAY = 0.03  # of the time on the road
LIGHT_DEMAND, LIGHT_DELAY = 0.7, 0.25  # at this share of the demand, only this share of the delay may be left
_FAR_OFF = 20 / 3.6  # m/s from the mean of all days
_MOST_MISSES = 6


@dataclass(frozen=True, eq=False)
class Trial:
    """One engine's run of the model, against the road."""

    engine: str  # "cells" or "sumo"
    match: Match
    units: Units
    light_delay: float = math.nan  # veh·s at LIGHT_DEMAND
    faults: tuple[str, ...] = ()  # of the run itself

    @property
    def failures(self) -> list[str]:
        match, found = self.match, list(self.faults)
        if not match.unseen.days:
            found.append("no day was held out, so nothing proves it")
        elif math.isnan(match.speed_error + match.travel_time_error):
            found.append("the days that were held out have too few speeds, so nothing proves it")
        if match.speed_error > np.fmax(MOST_RATIO * match.speed_yardstick, SMALL_ERROR):
            error, yardstick = (
                with_unit(it, self.units.speed) for it in (match.speed_error, match.speed_yardstick)
            )
            against = f", where the mean of the seen days is off by {yardstick}" if match.unseen.days else ""
            found.append(f"its speeds are off by {error}{against}")
        if match.travel_time_error > np.fmax(MOST_TIME_ERROR, match.travel_time_yardstick + TIME_ALLOWANCE):
            found.append(f"its travel times are off by {percent(match.travel_time_error)}")
        slack = SMALL_DELAY * match.vehicle_time
        if abs(match.delay - match.seen_delay) > max(MOST_DELAY_ERROR * match.seen_delay, slack):
            own, seen = match.delay / 3600, match.seen_delay / 3600
            found.append(f"it has {own:,.0f} veh·h of delay, and the seen days {seen:,.0f}")
        if self.light_delay > max(LIGHT_DELAY * match.delay, slack):
            left = percent(self.light_delay / match.delay)
            found.append(
                f"{left} of its delay stays at {LIGHT_DEMAND:g} of the demand, and no meter can change that part"
            )
        return found

    @property
    def misses(self) -> list[str]:
        """The largest patches in which the model is far from the days' mean, and the counts that it misses."""
        from scipy.ndimage import find_objects, label

        model, misses, patches = self.match.model, self.match.speed_misses, []
        read = np.flatnonzero(~np.isnan(misses).all(axis=0))
        positions, unit = model.stations["position"].to_numpy()[read], self.units.distance
        for word, off in ("slower", -misses[:, read]), ("faster", misses[:, read]):
            labels = label(off > _FAR_OFF)[0]  # type: ignore[index]
            for number, (times, places) in enumerate(find_objects(labels), 1):
                if (size := off[labels == number]).size > 1:
                    where = " to ".join(dict.fromkeys(with_unit(it, unit) for it in positions[places][[0, -1]]))
                    when = " to ".join(
                        clock(model.start + model.interval * it) for it in (times.start, times.stop)
                    )
                    by = with_unit(size.mean(), self.units.speed)
                    patches.append((size.sum(), f"at {where}, from {when}, it is {by} {word} than the mean day"))
        found = [text for _, text in sorted(patches, reverse=True)[:_MOST_MISSES]]
        if missed := model.stations["station"][known_quantile(self.match.geh, 0.5) >= GOOD_GEH].tolist():
            found.append(f"in most hours its flows miss the counts of {', '.join(missed)}, by a GEH of 5 or more")
        return found
