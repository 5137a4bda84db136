"""HERO (Papamichail et al., 2010)."""

from collections.abc import Mapping, Sequence

import numpy as np
from pydantic import Field

from ...traffic.errors import InputError
from ...traffic.observation import Observation, Site
from .alinea import Alinea, AlineaSettings
from .queue_control import QueueControl
from .rates import AlwaysOn


class HeroSettings(AlineaSettings):
    queue_control: AlwaysOn = True
    recruit_share: float = Field(0.3, gt=0, le=1)  # of the storage
    release_share: float = Field(0.15, gt=0, le=1)
    max_recruits: int = Field(4, ge=1)


class Hero(Alinea):
    """ALINEA with queue control, where a ramp that is filling up has the ramps upstream hold a queue too."""

    Settings = HeroSettings
    settings: HeroSettings

    def __init__(self, site: Site, settings: HeroSettings) -> None:
        super().__init__(site, settings)
        if settings.release_share > settings.recruit_share:
            raise InputError(
                f"policy.release_share is above recruit_share; use at most {settings.recruit_share:g}"
            )
        assert self.queue_control
        self.queues: QueueControl = self.queue_control
        self.recruits: dict[int, list[int]] = {}  # of each master, the nearest first

    def coordinate(self, rates: np.ndarray, observation: Observation) -> np.ndarray:
        """A recruit fills the same share of its storage as its whole group does: r ≤ arrivals − (N_min − N)/T."""
        queues, storage, rates = np.array(observation.queues), self.queues.storage, rates.copy()
        self._regroup(queues / storage)
        for master, recruits in self.recruits.items():
            group = [master, *recruits]
            shortest = storage[recruits] * queues[group].sum() / storage[group].sum()  # N_min
            holding = self.queues.arrival_rates[recruits] - (shortest - queues[recruits]) / self.queues.hours
            rates[recruits] = np.minimum(rates[recruits], holding)
        return rates

    def _regroup(self, shares: np.ndarray) -> None:
        settings = self.settings
        self.recruits = {
            ramp: group for ramp, group in self.recruits.items() if shares[ramp] >= settings.release_share
        }
        for ramp in np.argsort(-shares, kind="stable").tolist():
            if shares[ramp] > settings.recruit_share and not self._is_recruited(ramp):
                self._recruit(ramp, shares)

    def _recruit(self, master: int, shares: np.ndarray) -> None:
        """Add the next ramp upstream. A master joins only a fuller one, and then frees its own recruits."""
        recruits = self.recruits.get(master, [])
        ramp = self._upstream_of(recruits[-1] if recruits else master)
        if ramp is None or ramp == master or self._is_recruited(ramp):
            return
        if len(recruits) < self.settings.max_recruits and (
            ramp not in self.recruits or shares[ramp] < shares[master]
        ):
            self.recruits.pop(ramp, None)
            self.recruits[master] = [*recruits, ramp]

    def _upstream_of(self, ramp: int) -> int | None:
        """The nearest ramp upstream that can hold a queue."""
        while ramp in self.site.downstream:
            ramp = self.site.downstream.index(ramp)
            if np.isfinite(self.queues.storage[ramp]):
                return ramp
        return None

    def _is_recruited(self, ramp: int) -> bool:
        return any(ramp in recruits for recruits in self.recruits.values())

    def signals(self) -> Mapping[str, Sequence[float]]:
        recruited = [float(self._is_recruited(ramp)) for ramp in range(len(self.site.ramps))]
        return {**super().signals(), "recruited": recruited}
