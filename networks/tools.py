"""Find SUMO's programs, write their configuration, and call them."""

import os
import re
import shutil
import signal
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from lxml import etree

from ..traffic.errors import InputError, RunError
from .markup import Element, add, as_bytes, root, write
from .truncation import check_whole

HOME_VARIABLE = "RAMPMETER_SUMO_HOME"
CONFIG_FILE = "scenario.sumocfg"  # of every SUMO scenario that we write
OUTPUTS = "outputs"  # the folder of the files that a scenario has SUMO write, in its copy and in a run folder

_PACKAGES = "libx11-6 libxext6 libxrender1 libgl1 libatomic1"  # of Debian, that SUMO's programs link to


def sumo_home() -> Path:
    """The wheel's SUMO, unless the user names another. SUMO_HOME is too often stale to be trusted."""
    if named := os.environ.get(HOME_VARIABLE):
        return Path(named)
    wheel = find_spec("sumo")
    if wheel is None or not wheel.submodule_search_locations:
        raise RunError("SUMO's programs are missing; run: pip install eclipse-sumo")
    return Path(wheel.submodule_search_locations[0])


def program(name: str) -> str:
    """The path of sumo, sumo-gui or netconvert."""
    folder = sumo_home() / "bin"
    if found := shutil.which(name, path=folder):
        return found
    raise InputError(f"{folder} holds no {name}; point {HOME_VARIABLE} at a SUMO installation, or unset it")


def environment() -> dict[str, str]:
    """The environment in which SUMO's programs find their own data."""
    projections = str(sumo_home() / "data" / "proj")
    return {**os.environ, "SUMO_HOME": str(sumo_home()), "PROJ_LIB": projections, "PROJ_DATA": projections}


def explain(output: str) -> str:
    """The part of a SUMO program's output that says what went wrong, with the cure for a missing library."""
    if missing := re.search(r"(lib\w+)\.so[.\d]*: cannot open shared object", output):
        return f"SUMO needs the system library {missing[1]}; on Debian or Ubuntu run: apt-get install {_PACKAGES}"
    lines = [line.strip() for line in output.splitlines() if line.strip() and "Quitting" not in line]
    first_error = next((at for at, line in enumerate(lines) if line.startswith("Error")), max(len(lines) - 3, 0))
    return " ".join(lines[first_error : first_error + 4])


def netconvert(arguments: Sequence[str], folder: Path) -> None:
    """Run netconvert in `folder`."""
    command = [program("netconvert"), "--xml-validation", "never", *arguments]
    done = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, text=True, errors="replace")
    if done.returncode:
        cause = signal.strsignal(-done.returncode) if done.returncode < 0 else explain(done.stderr)
        raise RunError(f"netconvert failed in {folder.parent}: {cause}")
    check_whole(folder.glob("*.net.xml"))


# To SUMO these part a list, name a socket, begin an escape, and begin a variable. Nor can it be given a byte
# that is not text in Python's encoding of file names.
_SPECIAL = re.compile("[,:%$\udc80-\udcff]")


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A new temporary folder whose path SUMO takes as it is."""
    for parent in gettempdir(), "/tmp", "/var/tmp":
        place = Path(parent).resolve()
        if not _SPECIAL.search(str(place)[len(place.drive) :]) and os.access(place, os.W_OK):
            with TemporaryDirectory(prefix="rampmeter-", dir=place) as folder:
                yield Path(folder)
            return
    raise InputError(
        f"the temporary folder {gettempdir()} has one of , : % $ in its path, which SUMO would misread; "
        "name another in TMPDIR"
    )


def write_config(options: Mapping[str, object], folder: Path) -> Path:
    """Write the configuration of the scenario in `folder`, and return its path."""
    top = root("configuration")
    for option, value in options.items():
        add(top, option, value=value)
    write(top, folder / CONFIG_FILE)
    return folder / CONFIG_FILE


def exact_network(plain: Mapping[str, Element], *options: str) -> bytes:
    """A .net.xml from netconvert's inputs by kind, such as "node". Its junctions add no length and slow nobody."""
    exact = "--no-internal-links", "--no-turnarounds", "--offset.disable-normalization"
    with scratch_folder() as folder:
        arguments = ["-o", "road.net.xml", *exact, *options]
        for kind, top in plain.items():
            write(top, folder / f"{kind}.xml")
            arguments += [f"--{kind}-files", f"{kind}.xml"]
        netconvert(arguments, folder)
        parser = etree.XMLParser(remove_comments=True, remove_blank_text=True)
        return as_bytes(etree.parse(folder / "road.net.xml", parser).getroot())
