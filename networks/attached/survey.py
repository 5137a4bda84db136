"""Find the on-ramps of a scenario, as its own demand uses the network."""

from collections.abc import Sequence

from .classes import CARS
from .config import Config
from .inputs import read_inputs
from .network import Network, read_network
from .ramps import AttachedRamp, find_ramps


def survey_ramps(config: Config, picked: Sequence[str] = ()) -> tuple[Network, list[AttachedRamp]]:
    """The network and its on-ramps, or only those to which the `picked` edges belong.

    A lane counts if a class of the demand may use it. If a file is missing, all kinds of car are assumed too.
    """
    inputs = read_inputs(config)
    classes = inputs.demand.classes() | (CARS if inputs.missing else set())
    network = read_network(config.network, classes)
    return network, find_ramps(network, picked, inputs.demand.entries)
