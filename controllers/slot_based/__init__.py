"""Policies that release vehicle by vehicle, into predicted gaps."""

from ..policy import Policy
from .disdrr import DistributedReleaseRate
from .drr import DynamicReleaseRate
from .dsg import DynamicSpaceGap
from .fcq import FixedCycleQuota
from .greedy import Greedy
from .renewal import Renewal
from .wave import Wave

POLICIES: dict[str, type[Policy]] = {
    "greedy": Greedy,
    "fcq": FixedCycleQuota,
    "renewal": Renewal,
    "drr": DynamicReleaseRate,
    "disdrr": DistributedReleaseRate,
    "dsg": DynamicSpaceGap,
    "wave": Wave,
}
