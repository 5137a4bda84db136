"""Numbers and figures from run records."""

from .bottlenecks.breakdown import Breakdown, find_breakdown
from .bottlenecks.drop import CapacityDrop, capacity_drop
from .figures.contours import plot_speed_contours
from .measures.fairness import delay_by_origin, fairness_index
from .measures.fit import flow_match
from .measures.flow import flow_over_time, time_to_free_flow
from .measures.queues import hold_shares, queue_lengths, queue_statistics
from .measures.safety import UNSAFE_TIME, time_to_collision, time_to_collision_statistics
from .measures.speed_field import speed_field
from .measures.summary import measure
from .measures.travel import TravelTime, mean_travel_time, penetration_effect, travel_time_curve
from .statistics.comparison import Interval, compare, mean_interval, paired_difference
from .theory.message_cost import message_cost, worst_case_messages

__all__ = [
    "UNSAFE_TIME",
    "Breakdown",
    "CapacityDrop",
    "Interval",
    "TravelTime",
    "capacity_drop",
    "compare",
    "delay_by_origin",
    "fairness_index",
    "find_breakdown",
    "flow_match",
    "flow_over_time",
    "hold_shares",
    "mean_interval",
    "mean_travel_time",
    "measure",
    "message_cost",
    "paired_difference",
    "penetration_effect",
    "plot_speed_contours",
    "queue_lengths",
    "queue_statistics",
    "speed_field",
    "time_to_collision",
    "time_to_collision_statistics",
    "time_to_free_flow",
    "travel_time_curve",
    "worst_case_messages",
]
