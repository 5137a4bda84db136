"""Write a scenario as files that plain SUMO runs."""

from collections.abc import Callable
from pathlib import Path
from shutil import copyfile
from tempfile import TemporaryDirectory

from ...networks.freeway.files import write_freeway
from ...networks.one_lane.files import CONFIG_FILE, write_unmetered
from ...scenarios.freeway.scenario import FreewayScenario
from ...scenarios.loading import on_one_lane_road
from ...scenarios.scenario import Scenario
from ...traffic.errors import InputError
from ..storage.manifest import WRITTEN_FILE, files_in, note_written, remove, still_as_written
from ..storage.write import claim_folder

_FIRST_FILES = CONFIG_FILE, "road.net.xml", "road.add.xml", "trips.rou.xml", "view.xml"  # of release 0.1.0


def build(scenario: Scenario, out: str | Path, force: bool = False) -> Path:
    """Write a scenario's road and its seeded trips, unmetered, for plain `sumo` and `sumo-gui`.

    Args:
        scenario: From `load_scenario`, on a ring, a straight road or a freeway.
        out: A new or empty folder.
        force: Replace what an earlier `build` wrote there. Other files stay.

    Returns:
        The path of the SUMO configuration.

    Example:
        ```python
        config = build(load_scenario("ring"), "ring-in-sumo")  # then: sumo -c ring-in-sumo/scenario.sumocfg
        ```
    """
    if isinstance(scenario, FreewayScenario):
        return write_in_place_of_earlier(Path(out), lambda folder: write_freeway(scenario.setup, folder), force)
    setup = on_one_lane_road(scenario, "build").setup
    return write_in_place_of_earlier(Path(out), lambda folder: write_unmetered(setup, folder), force)


def write_in_place_of_earlier(folder: Path, write: Callable[[Path], Path], force: bool) -> Path:
    """`write` fills a folder and returns its configuration. If it fails, the earlier files are still there."""
    claim_folder(folder, CONFIG_FILE, force)
    if (folder / WRITTEN_FILE).exists():
        earlier = [*still_as_written(folder), folder / WRITTEN_FILE]
    else:
        earlier = [folder / name for name in _FIRST_FILES]
        if any(folder.iterdir()) and not all(file.exists() for file in earlier):
            raise InputError(f"{folder}: build did not write this {CONFIG_FILE}; choose a new or empty folder")
    with TemporaryDirectory(prefix="rampmeter-") as scratch:
        config = write(Path(scratch))
        names = [file.relative_to(scratch) for file in files_in([Path(scratch)])]
        remove(folder, earlier)
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            copyfile(scratch / name, folder / name)
    note_written(folder, (folder / name for name in names))
    return folder / config.relative_to(scratch)
