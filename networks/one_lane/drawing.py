"""Where things appear on the screen. Lengths in the simulation are set apart from it."""

import math

from ...traffic.one_lane.road import OnRamp, Road

Point = tuple[float, float]


class Drawing:
    """A ring runs anticlockwise from the bottom, a straight road from left to right; ramps lie to the right."""

    def __init__(self, road: Road) -> None:
        self.road = road
        self.radius = road.length / math.tau
        extent = 2 * self.radius if road.is_ring else road.length / 2
        self.unit = max(extent / 100, 1.6)  # m: a size that is still seen when the whole road is in view

    def point(self, position: float, aside: float = 0.0) -> Point:
        if not self.road.is_ring:
            return position, -aside
        angle = position / self.radius
        return (self.radius + aside) * math.sin(angle), -(self.radius + aside) * math.cos(angle)

    def line(self, start: float, end: float, first_aside: float = 0.0, last_aside: float = 0.0) -> list[Point]:
        pieces = math.ceil((end - start) / self.radius * 30) if self.road.is_ring else 1
        shares = [piece / pieces for piece in range(pieces + 1)]
        way, drift = end - start, last_aside - first_aside
        return [self.point(start + way * share, first_aside + drift * share) for share in shares]

    def on_ramp(self, ramp: OnRamp) -> list[Point]:
        length = min(max(ramp.length, 4 * self.unit), 30 * self.unit)
        return self.line(ramp.position - length, ramp.position, min(length / 2, 4 * self.unit), 0.0)

    def off_ramp(self, position: float) -> list[Point]:
        is_end = position == self.road.length
        return self.line(position, position + 7 * self.unit, 0.0, 0.0 if is_end else 3 * self.unit)

    def meter(self, ramp: OnRamp, aside: float) -> Point:
        """Beside the start of the ramp, by so many units."""
        length = min(max(ramp.length, 4 * self.unit), 30 * self.unit)
        return self.point(ramp.position - length, min(length / 2, 4 * self.unit) + aside * self.unit)


def as_text(points: list[Point]) -> str:
    return " ".join(f"{x:.2f},{y:.2f}" for x, y in points)
