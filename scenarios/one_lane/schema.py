"""The keys of a scenario file, with their defaults and limits."""

from typing import Annotated, Any, Literal

from pydantic import Field

from ...fielddata.tables.keys import ANY_CASE, CountsSection
from ...traffic.record import FORMAT
from ...traffic.settings import Section
from ...traffic.vehicle import Vehicle
from ..scenario import MAX_DURATION

_DEFAULT = Vehicle()
Share = Annotated[float, Field(ge=0, le=1)]
Flow = Annotated[float, Field(ge=0)]


class OnRampSection(Section):
    position: float
    length: float | None = Field(default=None, gt=0, le=5000)
    merge_speed: float | None = Field(default=None, gt=0)
    storage: int | None = Field(default=None, ge=1, le=1_000_000)


class RoadSection(Section):
    shape: Annotated[Literal["ring", "straight"], ANY_CASE] = "ring"
    length: float = Field(gt=0, le=500_000)
    on_ramps: list[OnRampSection] = Field(default=[], max_length=300)
    off_ramps: list[float] = Field(default=[], max_length=300)


class VehicleSection(Section):
    length: float = Field(default=_DEFAULT.length, ge=1, le=30)
    headway: float = Field(default=_DEFAULT.headway, ge=0.2, le=10)
    standstill_gap: float = Field(default=_DEFAULT.standstill_gap, ge=0.5, le=30)
    free_speed: float = Field(default=_DEFAULT.free_speed, ge=2, le=70)
    max_accel: float = Field(default=_DEFAULT.max_accel, ge=0.3, le=10)
    max_brake: float = Field(default=_DEFAULT.max_brake, ge=0.5, le=12)
    max_jerk: float = Field(default=_DEFAULT.max_jerk, ge=0.1, le=1000)


class DemandSection(CountsSection):
    rate: Share | list[Share] | None = None
    flow: Flow | list[Flow] | None = None
    routing: list[list[Share]] | None = None


class StartSection(Section):
    vehicles: int = Field(default=0, ge=0)
    speed: float | None = Field(default=None, ge=0)
    placement: Annotated[Literal["even", "random"], ANY_CASE] = "even"
    idle: float = Field(default=0.0, ge=0, le=86400)


class FleetSection(Section):
    connected: Share = 1.0
    human: Share = 0.0
    humans_connected: bool = False
    human_model: str = "Krauss"
    human_parameters: dict[str, float] = {}
    dead_band: Annotated[float, Field(ge=0, lt=1)] | None = None


class RunSection(Section):
    duration: float | None = Field(default=None, gt=0, le=MAX_DURATION)
    seed: int = Field(default=1, ge=0, lt=2**31)
    step: float = Field(default=0.1, gt=0)
    trips: int | None = Field(default=None, ge=1)
    trajectory_rows: int = Field(default=100_000, ge=0, le=20_000_000)
    stations: bool = False


class OneLaneFile(Section):
    format: int = FORMAT
    road: RoadSection
    vehicle: VehicleSection = VehicleSection()
    demand: DemandSection
    start: StartSection = StartSection()
    fleet: FleetSection = FleetSection()
    policy: dict[str, Any] = {}  # each policy checks its own keys
    run: RunSection = RunSection()
