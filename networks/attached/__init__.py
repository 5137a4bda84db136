"""Read a user's own SUMO scenario, find its on-ramps, and fit a copy with detectors."""
# ruff: noqa: F401

from .config import Config, read_config
from .files import OUTPUTS, copy_scenario, input_files
from .fitting import fit
from .lanes import Stretch
from .network import Network, read_network
from .ramps import AttachedRamp, MeteredLane, QueueLane, Signal, find_ramps, survey_ramps
