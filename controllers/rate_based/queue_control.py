"""Queue control: the rate that keeps a queue within its ramp's storage."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...traffic.observation import Observation, Site

ARRIVAL_MARGIN = 1.1


class QueueControl:
    """r ≥ 1.1·(smoothed arrival rate) − (N_max − N) / T, for the queue N and the period T.

    It applies at each metered ramp that has a storage.
    """

    def __init__(self, site: Site, settings: Any, is_metered: Sequence[bool]) -> None:
        stated = zip(site.storage, is_metered, strict=True)
        self.storage = np.array([size if size is not None and metered else np.inf for size, metered in stated])
        self.warnings: list[str] = []
        if np.isinf(self.storage).all() and any(is_metered):
            self.storage[list(is_metered)] = settings.default_storage
            self.warnings.append(
                f"no metered on-ramp states its storage, so queue control takes each to hold "
                f"{settings.default_storage} vehicles (policy.default_storage); "
                "state yours, as in on_ramps = [{ position = 620, storage = 40 }]"
            )
        self.longest = settings.queue_share * self.storage  # N_max
        self.hours = settings.period / 3600  # T
        self.smoothing = settings.arrival_smoothing
        self.arrival_rates = np.zeros(len(site.ramps))  # veh/h
        self._arrived: np.ndarray | None = None

    def update(self, observation: Observation) -> np.ndarray:
        """Count the period's arrivals, and give the least rates: −∞ where there is no storage to keep to."""
        arrived = np.array(observation.arrived)
        weight, before = (1.0, 0) if self._arrived is None else (self.smoothing, self._arrived)
        self.arrival_rates += weight * ((arrived - before) / self.hours - self.arrival_rates)
        self._arrived = arrived
        return ARRIVAL_MARGIN * self.arrival_rates - (self.longest - observation.queues) / self.hours
