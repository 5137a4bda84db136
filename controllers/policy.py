"""What every policy is: named conditions, all of which must allow a release."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from ..traffic.observation import Observation, Site
from ..traffic.settings import Section


class Settings(Section):
    """A policy's keys in the scenario's [policy] section, as a pydantic model. Add fields with defaults.

    Example:
        ```python
        class Mine(Policy):
            class Settings(Settings):
                limit: float = 12.0  # % occupancy; set it with --set policy.limit=8
        ```
    """


SettingsClass = type[Settings]


class Condition:
    """One reason for which a ramp may be held back.

    Attributes:
        name: Runs count its holds under this name.

    Example:
        ```python
        class NotCrowded(Condition):
            name = "crowded"

            def allows(self, ramp, observation):
                return observation.occupancy(ramp) < 12  # %

        class Careful(Policy):
            def conditions(self):
                return [NotCrowded(), SafeBehindLeader(), SafeMerge()]

        run("ring", policy=Careful, duration=120).holds
        ```
    """

    name: str = "condition"

    def allows(self, ramp: int, observation: Observation) -> bool:
        """Whether the head of this ramp's queue may go now. While it refuses, it is asked again at each step.

        Args:
            ramp: The ramp's index, from 0.
            observation: The traffic now.
        """
        raise NotImplementedError(f"{type(self).__name__} must define allows(self, ramp, observation)")

    def earliest(self, ramp: int, time: float) -> float:
        """The first instant at which `allows` can be true, in s. A timer defines this to release on the dot.

        Args:
            ramp: The ramp's index, from 0.
            time: The answer is no earlier than this, in s.
        """
        return time

    def released(self, ramp: int, time: float) -> None:
        """Called after each release.

        Args:
            ramp: The ramp's index, from 0.
            time: When, in s.
        """


class Policy:
    """Decides releases from an observation, on any kind of road.

    Args:
        site: What never changes in the run. It is kept as `self.site`.
        settings: The values of its `Settings`, kept as `self.settings`.

    Attributes:
        gap_based: Whether it waits for predicted gaps, which may never come.
        always_green: Whether it never holds a ramp, so that a signal can stay green.
        keeps_programs: Whether an attached road's own meters go on working.
        disturbance_window: The number of updates over which a disturbance's shortfall is the worst.
        warnings: What it had to assume of the site. A run prints and records them.
        reads_stations: Whether it calls `observation.stations`. If not, those detectors are not built.
        vehicles_per_green: How many may be on their way over one lane's stop line at once.
        yellow: The seconds for which a signal shows yellow after each green.

    Example:
        ```python
        class AnySafeGap(Policy):
            def conditions(self):
                return [SafeBehindLeader(), SafeMerge()]

        run("ring", policy=AnySafeGap, duration=300)
        ```
    """

    Settings: ClassVar[SettingsClass] = Settings
    gap_based: bool = False
    always_green: bool = False
    keeps_programs: bool = False
    disturbance_window: int = 1
    warnings: Sequence[str] = ()
    reads_stations: bool = False
    vehicles_per_green: int = 1
    yellow: float = 0.0

    def __init__(self, site: Site, settings: Any) -> None:
        self.site = site
        self.settings = settings

    @property
    def period(self) -> float:
        """Seconds between calls of `update`, the first at time 0. Loops measure over the same period."""
        return self.site.slot_time

    def conditions(self) -> Sequence[Condition]:
        """What must allow a release. Called once; the conditions are asked in this order, until one refuses."""
        raise NotImplementedError(f"{type(self).__name__} must define conditions(self)")

    def update(self, observation: Observation) -> None:
        """Revise quotas, rates or pauses."""

    def is_off(self, ramp: int) -> bool:
        """Asked after each update. A meter that is off stays green and stops nobody.

        A one-lane road has no signals, so there the conditions alone must let everybody go.
        """
        return False

    def signals(self) -> Mapping[str, float | Sequence[float]]:
        """Values to record after each update: one for all ramps, or one for each."""
        return {}
