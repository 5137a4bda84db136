"""Find a policy by its name."""

from pathlib import Path

from ..traffic.errors import InputError, suggest
from . import rate_based, slot_based
from .as_is import AsIs
from .plugins.loading import PluginFile, checked, installed, load_installed
from .policy import Policy

CLASS_MARK = "class "  # before the name, in a saved scenario, of a policy that was given as a class
POLICIES: dict[str, type[Policy]] = {**slot_based.POLICIES, **rate_based.POLICIES, "as-is": AsIs}


def find_policy(name: str | type, folder: Path) -> type[Policy]:
    """A class, a built-in policy, FILE.py:CLASS looked for from `folder`, or an installed plug-in."""
    if isinstance(name, type):
        return checked(name, "policy", name.__name__)
    if name.startswith(CLASS_MARK):
        raise InputError(
            f"policy.name: the run was given the {name} from Python, so no file holds its code; "
            "give the class again, or name it as FILE.py:CLASS"
        )
    if name in POLICIES:
        return POLICIES[name]
    if file := PluginFile.parse(name, folder):
        return file.load()
    entries = installed()
    if name in entries:
        return load_installed(entries[name])
    raise InputError(f"policy.name: there is no policy {name!r}; {suggest(name, [*POLICIES, *entries])}")
