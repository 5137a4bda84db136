"""List the on-ramps of a user's own network."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..networks.attached import AttachedRamp, Network, find_ramps
from ..networks.attached.config import parse_config
from ..networks.attached.inputs import read_inputs
from ..networks.attached.network import parse_network
from ..networks.attached.reading import read_xml
from ..networks.attached.survey import survey_ramps

_BUNDLED = Path(__file__).parents[1] / "sumo_configs"


@dataclass(frozen=True)
class Inspection:
    """The on-ramps that were found in a network.

    Attributes:
        ramps: In the order of their numbers. `summary()` gives them as plain data.
        warnings: What is wrong with the configuration, such as a missing file.
    """

    network: Network
    ramps: list[AttachedRamp]
    warnings: list[str]

    def summary(self) -> dict[str, object]:
        """What `inspect --json` prints."""
        return {
            "network": str(self.network.path),
            "left_hand": self.network.left_hand,
            "on_ramps": [_summary(ramp) for ramp in self.ramps],
            "warnings": self.warnings,
        }

    def draw(self, path: Path) -> None:
        """Save a map as .png, .svg or .pdf."""
        from ..analysis.figures.network_map import draw_map  # matplotlib takes longer to load than all the rest

        draw_map(self.network, self.ramps, path)


def find_sumo_file(name: str | Path) -> Path:
    """The file of that name, or else the configuration of the bundled example of that name."""
    bundled = {path.stem: path for path in _BUNDLED.glob("*/*.sumocfg")}
    return bundled[str(name)] if str(name) in bundled and not Path(name).is_file() else Path(name)


def inspect_network(source: str | Path, ramps: Sequence[str] = ()) -> Inspection:
    """Find the on-ramps of a SUMO network, which are the ones that `attach` would meter.

    Args:
        source: A `.net.xml`, a `.sumocfg`, or the name of a bundled one.
        ramps: An edge of each on-ramp to take. By default, all that are found.

    Example:
        ```python
        [ramp["edge"] for ramp in inspect_network("corridor").summary()["on_ramps"]]
        ```
    """
    path = find_sumo_file(source)
    top = read_xml(path)
    if top.tag == "net":
        network = parse_network(top, path)
        return Inspection(network, find_ramps(network, ramps), [])
    config = parse_config(top, path)
    return Inspection(*survey_ramps(config, ramps), [*config.warnings, *read_inputs(config).missing])


def _summary(ramp: AttachedRamp) -> dict[str, object]:
    signal = ramp.signal or (ramp.signals[-1] if ramp.signals else None)
    return {
        "number": ramp.number,
        "edge": ramp.edge,
        "edges": list(ramp.edges),
        "junction": ramp.junction,
        "merge": ramp.merge,
        "lanes": len(ramp.lanes),
        "signal": signal and signal.id,
        "signal_controls_mainline": bool(signal and signal.mainline_links),
        "metered_by": "signal" if ramp.signal else "position",
        "meter_edge": ramp.meter_edge,
        "meter_position": round(ramp.meter_position, 1),
        "storage": ramp.storage,
        "storage_length": round(ramp.storage_length, 1),
        "meter_to_merge": round(ramp.meter_to_merge, 1),
        "acceleration_length": round(ramp.acceleration_length, 1),
        "gains_lane": ramp.gains_lane,
        "corridor": ramp.corridor,
        "position": round(ramp.position, 1),
        "downstream": ramp.downstream,
        "doubtful": ramp.doubt is not None,
        "doubt": ramp.doubt,
    }
