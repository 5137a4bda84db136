"""Find a policy by its name."""

from pathlib import Path

from ..traffic.errors import InputError, suggest
from .disdrr import DistributedReleaseRate
from .drr import DynamicReleaseRate
from .dsg import DynamicSpaceGap
from .fcq import FixedCycleQuota
from .greedy import Greedy
from .policy import Policy
from .renewal import Renewal

POLICIES: dict[str, type[Policy]] = {
    "greedy": Greedy,
    "fcq": FixedCycleQuota,
    "renewal": Renewal,
    "drr": DynamicReleaseRate,
    "disdrr": DistributedReleaseRate,
    "dsg": DynamicSpaceGap,
}


def find_policy(name: str, folder: Path) -> type[Policy]:
    """A file in `name` is looked for from `folder`."""
    if name in POLICIES:
        return POLICIES[name]
    raise InputError(f"policy.name: there is no policy {name!r}; {suggest(name, POLICIES)}")
