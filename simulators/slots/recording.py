"""Run a scenario on slots, and make the same record as SUMO does."""

import time
from itertools import pairwise

import numpy as np
import pandas as pd

from ...traffic.one_lane.demand import steps_before
from ...traffic.one_lane.road import Road
from ...traffic.one_lane.setup import Setup
from ...traffic.record import Columns, RunRecord, queues_table, table, trips_table
from ...traffic.summary import Tally, summarise
from ...traffic.tolerance import EPSILON
from .journeys import Journeys, flows_table, follow, starter_ways, trajectories_table
from .model import EMPTY, NO_GAP, NO_QUOTA, NOT_PLANNED, RELEASED, SlotModel

_NAMES = {NO_GAP: "merge", NO_QUOTA: "quota", NOT_PLANNED: "plan", RELEASED: "released"}


def simulate_slots(setup: Setup, policy_name: str, cycle: int, log_decisions: bool = False) -> RunRecord:
    """The run of a setup that `check_slots` has accepted."""
    road, arrivals, starters = setup.road, setup.arrivals(), setup.starters()
    starts, ways = starters["position"], starter_ways(setup, starters)
    model = SlotModel(road, setup.demand, setup.seed, policy_name, cycle, starts, ways)
    outcomes, wall_seconds = _decide(setup, model)
    times = np.arange(len(outcomes))[:, np.newaxis] * road.slot_time + [ramp.phase for ramp in road.on_ramps]

    def cut(end: float) -> tuple[np.ndarray, np.ndarray, Journeys]:
        """Drop what happens from `end` on, and return the arrivals, their times of release and the journeys."""
        outcomes[times >= end - EPSILON] = EMPTY
        arrived = arrivals[arrivals["step"] < steps_before(road, end)]
        released = _release_times(arrived, outcomes, times)
        return arrived, released, follow(road, starts, ways, arrived, released)

    duration = setup.duration
    arrivals, released, journeys = cut(duration)
    # A run that is to stop after so many trips was decided to its full duration, and is cut back here.
    if setup.trips and len(exits := np.sort(journeys.exited[len(starts) :])) >= setup.trips:
        duration = min(float(exits[setup.trips - 1]), duration)
        arrivals, released, journeys = cut(duration)
    outcomes = outcomes[: steps_before(road, duration)]

    exited, is_done = np.full(len(arrivals), np.nan), journeys.exited <= duration + EPSILON
    is_trip = is_done & (journeys.vehicle >= 0)
    exited[journeys.vehicle[is_trip]] = journeys.exited[is_trip]
    trips = trips_table(arrivals, road.on_ramps[0].number, road.slot_time, released, exited)
    queues = _queues(road, arrivals, outcomes)
    tally = Tally(
        engine="slots",
        policy=policy_name,
        seed=setup.seed,
        status="complete",
        duration=duration,
        initial=len(starts),
        arrived=len(arrivals),
        waiting=int(np.isnan(released).sum()),
        on_road=int((~is_done).sum()),
        completed=int(is_done.sum()),
        collisions=0,  # this and the next two hold by construction: vehicles on slots cannot meet
        safety_violations=0,
        free_flow_since=0.0,
        vehicle_steps=round((np.minimum(journeys.exited, duration) - journeys.began).sum() / setup.step),
        wall_seconds=wall_seconds,
    )
    return RunRecord(
        summary=summarise(tally, road.outline(), trips, queues),
        trips=trips,
        queues=queues,
        flows=flows_table(journeys, duration),
        holds=_holds(road, outcomes),
        decisions=_decisions(road, outcomes, times) if log_decisions else None,
        trajectories=trajectories_table(journeys, setup, duration),
    )


def _decide(setup: Setup, model: SlotModel) -> tuple[np.ndarray, float]:
    """What each ramp does in each step, and the seconds that stepping took."""
    road, demand = setup.road, setup.demand
    steps, opening = steps_before(road, setup.duration), steps_before(road, setup.start.idle)
    outcomes = np.zeros((steps, len(road.on_ramps)), np.int8)
    # The steps at which the arrival rates change: 0 while the road idles, and then those of each period.
    changes = np.minimum([0, opening, *(steps_before(road, start) for start in demand.starts[1:]), steps], steps)
    changes[1:] = np.maximum(changes[1:], changes[1])  # periods that end within the idle time get no steps
    model.advance(0, 0.0)  # loads the compiled code
    began = time.perf_counter()
    for (first, last), rates in zip(pairwise(changes.tolist()), [0.0, *demand.rates], strict=True):
        model.advance(last - first, rates, outcomes[first:last])
    return outcomes, time.perf_counter() - began


def _release_times(arrivals: np.ndarray, outcomes: np.ndarray, times: np.ndarray) -> np.ndarray:
    """When each arrival left its meter, or NaN: a ramp's nth release is of its nth arrival."""
    released = np.full(len(arrivals), np.nan)
    for ramp in range(outcomes.shape[1]):
        goes = times[outcomes[:, ramp] == RELEASED, ramp]
        released[np.flatnonzero(arrivals["ramp"] == ramp)[: len(goes)]] = goes
    return released


def _queues(road: Road, arrivals: np.ndarray, outcomes: np.ndarray) -> Columns:
    changes = -(outcomes == RELEASED).astype(np.int32)
    changes[arrivals["step"], arrivals["ramp"]] += 1
    return queues_table(changes.cumsum(axis=0), [ramp.number for ramp in road.on_ramps], road.slot_time)


def _holds(road: Road, outcomes: np.ndarray) -> pd.DataFrame:
    rows = [
        (ramp.number, _NAMES[outcome], np.count_nonzero(column == outcome))
        for ramp, column in zip(road.on_ramps, outcomes.T, strict=True)
        for outcome in (NO_GAP, NOT_PLANNED, NO_QUOTA)
    ]
    return table("holds", [row for row in rows if row[2]])


def _decisions(road: Road, outcomes: np.ndarray, times: np.ndarray) -> pd.DataFrame:
    step, ramp = np.nonzero(outcomes)
    names = pd.Series(outcomes[step, ramp]).map(_NAMES)
    columns = {"time": times[step, ramp], "on_ramp": ramp + road.on_ramps[0].number, "outcome": names}
    return table("decisions", columns).sort_values(["time", "on_ramp"], ignore_index=True)
