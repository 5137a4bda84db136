"""Write a scenario as files that plain SUMO runs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from shutil import copyfile
from tempfile import TemporaryDirectory

from ...networks.freeway.files import write_freeway
from ...networks.one_lane.files import write_unmetered
from ...networks.tools import CONFIG_FILE
from ...scenarios.freeway.scenario import FreewayScenario
from ...scenarios.loading import load_scenario
from ...scenarios.one_lane.scenario import OneLaneScenario
from ...scenarios.scenario import Scenario
from ...traffic.errors import InputError
from ..storage.claiming import claim_folder
from ..storage.manifest import WRITTEN_FILE, files_in, note_written, remove, still_as_written
from ..storage.write import draft_of, failing_plainly

_FIRST_FILES = CONFIG_FILE, "road.net.xml", "road.add.xml", "trips.rou.xml", "view.xml"  # of the first release


def build(scenario: Scenario | str | Path, out: str | Path, force: bool = False) -> Path:
    """Write a scenario's road and its seeded trips, unmetered, for plain `sumo` and `sumo-gui`.

    Args:
        scenario: Whatever `load_scenario` takes, on a one-lane road or a freeway.
        out: A new or empty folder.
        force: Replace what an earlier `build` wrote there. Other files stay.

    Returns:
        The path of the SUMO configuration.

    Example:
        ```python
        config = build("ring", "ring-in-sumo")  # then: sumo -c ring-in-sumo/scenario.sumocfg
        ```
    """
    loaded = load_scenario(scenario)
    if isinstance(loaded, FreewayScenario):
        write = partial(write_freeway, loaded.setup)
    elif isinstance(loaded, OneLaneScenario):
        write = partial(write_unmetered, loaded.setup)
    else:
        raise InputError(
            f"{loaded.name} is made of SUMO's files already; to copy a bundled one, use rampmeter new"
        )
    with failing_plainly(Path(out)):
        return write_in_place_of_earlier(Path(out), write, force)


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
        # Drafts first, so that a full disk leaves the earlier files, and no scenario of which half is missing.
        drafts = {folder / name: draft_of(folder / name) for name in names}
        try:
            for name in names:
                copyfile(scratch / name, drafts[folder / name])
        except OSError:
            remove(folder, drafts.values())
            raise
    remove(folder, earlier)
    note_written(folder, [draft.replace(file) for file, draft in drafts.items()])
    return folder / config.relative_to(scratch)
