"""Find a policy by its name."""

from pathlib import Path

from ..traffic.errors import InputError, suggest
from .alinea import Alinea
from .disdrr import DistributedReleaseRate
from .drr import DynamicReleaseRate
from .dsg import DynamicSpaceGap
from .fcq import FixedCycleQuota
from .fixed import FixedRate
from .greedy import Greedy
from .hero import Hero
from .metaline import Metaline
from .none import NoMetering
from .pi_alinea import PiAlinea
from .plugins import PluginFile, installed, load_installed
from .policy import Policy
from .renewal import Renewal
from .safe_alinea import SafeAlinea

POLICIES: dict[str, type[Policy]] = {
    "greedy": Greedy,
    "fcq": FixedCycleQuota,
    "renewal": Renewal,
    "drr": DynamicReleaseRate,
    "disdrr": DistributedReleaseRate,
    "dsg": DynamicSpaceGap,
    "alinea": Alinea,
    "safe-alinea": SafeAlinea,
    "none": NoMetering,
    "fixed": FixedRate,
    "pi-alinea": PiAlinea,
    "metaline": Metaline,
    "hero": Hero,
}


def find_policy(name: str, folder: Path) -> type[Policy]:
    """A built-in policy, FILE.py:CLASS with the file looked for from `folder`, or an installed plug-in."""
    if name in POLICIES:
        return POLICIES[name]
    if file := PluginFile.parse(name, folder):
        return file.load()
    entries = installed()
    if name in entries:
        return load_installed(entries[name])
    raise InputError(f"policy.name: there is no policy {name!r}; {suggest(name, [*POLICIES, *entries])}")
