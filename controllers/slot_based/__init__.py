"""Policies that release vehicle by vehicle, into predicted gaps."""

from ..policy import Policy
from .disdrr import DistributedReleaseRate
from .drr import DynamicReleaseRate
from .dsg import DynamicSpaceGap
from .fcq import FixedCycleQuota
from .greedy import Greedy
from .renewal import Renewal
from .wave import Wave

# Each comment is the line that `rampmeter --help` shows.
POLICIES: dict[str, type[Policy]] = {
    "greedy": Greedy,  # Take every safe slot.
    "fcq": FixedCycleQuota,  # Fixed cycles, each with a quota.
    "renewal": Renewal,  # A cycle lasts until every quota is spent.
    "drr": DynamicReleaseRate,  # Dynamic release rate: pause while a jam lasts. The default.
    "disdrr": DistributedReleaseRate,  # The same, with a pause that each ramp sets for itself.
    "dsg": DynamicSpaceGap,  # Dynamic space gap: ask for wider gaps while a jam lasts.
    "wave": Wave,  # Send vehicles in waves, to leave room for short ramps.
}
