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

POLICIES: dict[str, type[Policy]] = {
    "alinea": Alinea,
    "safe-alinea": SafeAlinea,
    "none": NoMetering,
    "fixed": FixedRate,
    "pi-alinea": PiAlinea,
    "metaline": Metaline,
    "hero": Hero,
    "auto": Auto,
}
