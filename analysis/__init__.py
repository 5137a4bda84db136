"""Numbers and figures from run records."""

from .comparison import Interval, compare, mean_interval, paired_difference
from .flow import CapacityDrop, capacity_drop, flow_over_time, time_to_free_flow
from .measures import measure
from .messages import message_cost, worst_case_messages
from .queues import hold_shares, queue_lengths, queue_statistics
from .safety import UNSAFE_TIME, time_to_collision, time_to_collision_statistics
from .travel import TravelTime, mean_travel_time, penetration_effect, travel_time_curve

__all__ = [
    "UNSAFE_TIME",
    "CapacityDrop",
    "Interval",
    "TravelTime",
    "capacity_drop",
    "compare",
    "flow_over_time",
    "hold_shares",
    "mean_interval",
    "mean_travel_time",
    "measure",
    "message_cost",
    "paired_difference",
    "penetration_effect",
    "queue_lengths",
    "queue_statistics",
    "time_to_collision",
    "time_to_collision_statistics",
    "time_to_free_flow",
    "travel_time_curve",
    "worst_case_messages",
]
