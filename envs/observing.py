"""What an agent is shown."""

from dataclasses import dataclass

import numpy as np

from ..traffic.observation import Observation, Site, mean_speed

FEATURES = 14  # numbers for each ramp
LARGEST = 2.0  # each is cut off here
_FLOW = 3600.0  # veh/h in a lane that are shown as 1
_WAIT = 60.0  # s that are shown as 0.5
_STORAGE = 40  # vehicles, where a ramp states none


@dataclass(frozen=True)
class State:
    """What your own observation or reward is made from. Each array has an entry for each of `site.ramps`.

    Attributes:
        traffic: The detectors and queues, as any policy sees them.
        site: What never changes in the run.
        ramps: The indices of the ramps that the agent meters.
        rates: The rates that applied in the last period, in veh/h; a meter's capacity if it was off.
        is_off: Whether each meter was off in the last period. Before the first, all are.
        arrivals: The flow that joined each queue in the last period, in veh/h.

    Example:
        ```python
        def queues(state):
            return [state.traffic.queues[ramp] / 50 for ramp in state.ramps]

        env = FreewayEnv("corridor", observe=queues)
        ```
    """

    traffic: Observation
    site: Site
    ramps: tuple[int, ...]
    rates: np.ndarray
    is_off: np.ndarray
    arrivals: np.ndarray


def observe_ramp(state: State, ramp: int) -> list[float]:
    """The default observation of one ramp: 14 numbers from 0 to 2, which the manual's page on learning lists.

    Args:
        state: What the environment or the policy passes to your function.
        ramp: The ramp's index, from 0.

    Returns:
        Flow, speed and occupancy at each of its three stations; then its queue, its longest wait, its arrivals,
            its last rate, and whether it was off.

    Example:
        ```python
        def with_clock(state, ramp):
            return [*observe_ramp(state, ramp), state.traffic.time / 3600]

        env = ParallelFreewayEnv("corridor", observe=with_clock)
        ```
    """
    traffic, site, values = state.traffic, state.site, []
    for reading, station in zip(traffic.stations(ramp), site.stations[ramp], strict=True):
        # Until its first period has ended, a station reads as an empty road.
        flow, occupancy = (
            sum(it for it in lanes.tolist() if it > 0) for lanes in (reading.flow, reading.occupancy)
        )
        speed = mean_speed(reading, station, capped=False)
        values += flow / station.lanes / _FLOW, speed / station.speed_limit, occupancy / station.lanes / 100
    queue, wait, capacity = traffic.queues[ramp], traffic.head_wait(ramp), site.capacities[ramp]
    values += (
        queue / (queue + storage_of(site, ramp)),
        wait / (wait + _WAIT),
        state.arrivals[ramp] / capacity,
        state.rates[ramp] / capacity,
        float(state.is_off[ramp]),
    )
    return [min(value, LARGEST) for value in values]


def storage_of(site: Site, ramp: int) -> int:
    return site.storage[ramp] or _STORAGE


def observe_ramps(state: State) -> list[float]:
    return [value for ramp in state.ramps for value in observe_ramp(state, ramp)]
