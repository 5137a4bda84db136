"""The ids of a freeway's edges in SUMO."""

from ...traffic.freeway.road import Freeway, Segment


def main_edge(segment: Segment) -> str:
    return f"main.{segment.start:.10g}"


def queue_edge(number: int) -> str:
    """An on-ramp up to its meter."""
    return f"on{number}.queue"


def run_up_edge(number: int) -> str:
    """An on-ramp from its meter to the mainline."""
    return f"on{number}"


def origin_edge(road: Freeway, number: int) -> str:
    """Where the trips from an on-ramp begin."""
    return queue_edge(number) if number else main_edge(road.segments[0])


def exit_edge(road: Freeway, number: int) -> str:
    """Where the trips to an exit end."""
    return f"off{number}" if number <= len(road.off_ramps) else main_edge(road.segments[-1])
