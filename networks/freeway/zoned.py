"""Drivers who follow a fundamental diagram, and change their gaps from one zone of a freeway to the next.

They follow Krauss's model, whose equilibrium gives the time gap and the gap at rest. Both grow where capacity is
lower, which leaves the speed of waves as it is.

On plain road they drive smoothly, so a queue that passes nearly the capacity is fast, as a real one is. At a
bottleneck they are *rough*: they gain speed slowly and unevenly, so gaps open as they leave a queue, and the more
so the slower it was. That is the capacity drop, and a meter that keeps the bottleneck moving wins it back.

`benchmarks/zones_check.py` measures all this.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...traffic.freeway.diagram import Diagram
from ..attached.ramps import QUEUE_SPACING
from .discharge import Discharge
from .drivers import PARAMETERS, TRUCK_HEADWAY, TRUCK_LENGTH, TRUCK_SPEED, Drivers
from .stretches import Stretch

MODEL = "Krauss"
STEP = 1.0  # s. Dawdling is drawn anew in each step, so at another they would be other drivers
MOST_DROP = 0.2
MOST_TRUCKS = 0.25
LIMITS = PARAMETERS | {
    "emergencyDecel": (0.1, 20),
    "lcSpeedGainRight": (0, 100),
    "lcCooperativeHelpTime": (0, 3600),
    "lcStrategicLookahead": (0, 10_000),
}

_SMOOTH = 0.1  # SUMO's sigma on plain road
_LEAST_ACCELERATION = 0.8  # m/s². With less, a ramp's traffic could not join
_PLAIN_MARGIN = 0.98  # the equilibrium's flow, over the capacity
_WAVE_LAG = 1.05  # the equilibrium's speed of waves, over that which a queue shows
_PLATOON_SPEED = 0.86  # of the free speed, at capacity
_LENGTH, _LEAST_GAP = 4.5, 1.0  # m, of a car and between two at rest


class _Following(NamedTuple):
    parameters: dict[str, float]  # of a car
    drop: float


@dataclass(frozen=True, eq=False)
class ZonedDrivers:
    """`common` is what they share along the road. Its gaps are those on a ramp, which set the storage."""

    common: Drivers
    diagram: Diagram
    trucks: float  # share
    headroom: float = 1.0  # a factor on every capacity, which a saved scenario keeps

    def at(self, stretch: Stretch) -> Drivers:
        local = self._following(stretch).parameters
        return Drivers(self.common.model, {**self.common.parameters, **local, "tau": max(local["tau"], STEP)})

    def drop_at(self, stretch: Stretch) -> float:
        """The share that a bottleneck there loses. Beside a light ramp, or on many lanes, it may fall short."""
        return self._following(stretch).drop

    def can_carry(self, stretch: Stretch) -> bool:
        return self._following(stretch).parameters["tau"] >= STEP

    def _following(self, stretch: Stretch) -> _Following:
        """With a time gap under one step drivers would collide, so unevenness gives way first."""
        most = self.common.car["accel"]
        if stretch.kind == "plain":
            return _Following(self._equilibrium(stretch, _PLAIN_MARGIN, most, _SMOOTH), 0.0)
        law = Discharge(stretch)
        roughest = law.sigma_for(self.diagram.drop, most)

        def following(sigma: float) -> _Following:
            accel = float(np.clip(law.acceleration_for(self.diagram.drop, sigma), _LEAST_ACCELERATION, most))
            drop, margin = law.drop(accel, sigma), (1 - self.diagram.drop) / law.share(accel, sigma)
            return _Following(self._equilibrium(stretch, margin, accel, sigma), drop)

        sigmas = np.linspace(roughest, _SMOOTH, 1 + round((roughest - _SMOOTH) / 0.01)).tolist()
        return next((it for it in map(following, sigmas) if it.parameters["tau"] >= STEP), following(sigmas[-1]))

    def _equilibrium(self, stretch: Stretch, margin: float, accel: float, sigma: float) -> dict[str, float]:
        """`margin` is the flow of an unbroken file of vehicles, over the capacity."""
        speed, wave = _PLATOON_SPEED * stretch.free_speed, _WAVE_LAG * self.diagram.wave_speed
        lag = sigma * accel * STEP / 2  # m/s by which a driver stays under the safe speed, on average

        # A wave runs back by one standing vehicle in each time gap. Lagging adds to both.
        headway = 3600 / (self.headroom * margin * stretch.capacity)
        length = (1 - self.trucks) * _LENGTH + self.trucks * TRUCK_LENGTH
        spacing = max(headway / (1 / wave + 1 / speed), length + _LEAST_GAP + lag * STEP)
        tau = headway - spacing / speed - lag / self.common.car["decel"]
        tau /= 1 + self.trucks * (TRUCK_HEADWAY - 1)
        gap = max(spacing - length - lag * tau, _LEAST_GAP)
        return {"tau": round(tau, 3), "minGap": round(gap, 2), "accel": round(accel, 3), "sigma": round(sigma, 3)}


def zoned_drivers(diagram: Diagram, trucks: float) -> ZonedDrivers:
    """`trucks` is their share of the vehicles."""
    parameters = {
        "length": _LENGTH,
        "minGap": QUEUE_SPACING - _LENGTH,
        "tau": 1.2,
        "sigma": 0.5,
        "accel": 2.0,
        "decel": 2.0,  # the gentler it is, the more calmly drivers take it when somebody cuts in
        "emergencyDecel": 4.5,  # with more, they overdo it, and those behind run into them
        "speedFactor": 1.01 / (1 - trucks * (1 - TRUCK_SPEED)),  # so that the mean speed is the limit
        "speedDev": (1 - diagram.speed_at_capacity) / 3,  # the denser the traffic, the more the slow set its pace
        # All lanes must fill alike, or the one beside a ramp jams while the others have room.
        "lcAssertive": 2.2,  # with more, those behind must often brake hard
        "lcStrategic": 1.5,
        "lcStrategicLookahead": 2000,  # m. By default it is eight edges, however short
        "lcSpeedGain": 4,
        "lcSpeedGainRight": 1,
        "lcOvertakeRight": 1,
        "lcKeepRight": 0,
        "lcCooperativeHelpTime": 0,  # make room at once for one who stands waiting to change lanes
    }
    return ZonedDrivers(Drivers(MODEL, {name: round(it, 3) for name, it in parameters.items()}), diagram, trucks)
