"""Policies that set a rate from roadside detectors."""

from ..policy import Policy
from .alinea import Alinea
from .auto import Auto
from .fixed import FixedRate
from .hero import Hero
from .metaline import Metaline
from .none import NoMetering
from .pi_alinea import PiAlinea
from .safe_alinea import SafeAlinea

# Each comment is the line that `rampmeter --help` shows.
POLICIES: dict[str, type[Policy]] = {
    "alinea": Alinea,  # ALINEA: feedback on the occupancy past each merge.
    "safe-alinea": SafeAlinea,  # ALINEA that also waits for a safe gap.
    "none": NoMetering,  # No metering: the no-build case.
    "fixed": FixedRate,  # A fixed rate.
    "pi-alinea": PiAlinea,  # ALINEA with a proportional term.
    "metaline": Metaline,  # METALINE: ALINEA for several ramps, with matrices of gains.
    "hero": Hero,  # HERO: ALINEA with queue control, helped by the ramps upstream.
    "auto": Auto,  # Nothing to set: off until a merge is about to break down.
}
