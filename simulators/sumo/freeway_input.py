"""How a freeway is handed to the simulator of attached roads."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from ...controllers.policy import Policy
from ...networks.attached import AttachedRamp, find_ramps, read_config, read_network
from ...networks.freeway.files import NETWORK_FILE, FreewaySetup, write_freeway
from ...networks.freeway.network import network_xml
from ...traffic.freeway.road import Freeway
from ...traffic.vehicle import Vehicle
from ..simulation import EngineRun
from .attached import SUMO_CAR, AttachedInput, RunSettings
from .launch import Launch, scratch_folder
from .session import Session


@lru_cache(maxsize=8)
def ramps_of(road: Freeway) -> list[AttachedRamp]:
    """The on-ramps as they are found in any network."""
    with scratch_folder() as folder:
        (folder / NETWORK_FILE).write_bytes(network_xml(road))
        return find_ramps(read_network(folder / NETWORK_FILE))


def typical_car(setup: FreewaySetup) -> Vehicle:
    car = setup.drivers.car
    speed = car["speedFactor"] * setup.road.free_speed
    return Vehicle(car["length"], car["tau"], car["minGap"], speed, car["accel"], car["decel"], SUMO_CAR.max_jerk)


@dataclass
class FreewayInput:
    """Implements `Plan`. The trips are written only when the run starts, so checking a scenario stays quick."""

    setup: FreewaySetup
    run: RunSettings

    @property
    def records_stations(self) -> bool:
        return self.run.records_stations

    def write(self, folder: Path, policy: Policy, launch: Launch, stations: bool) -> tuple[Path, Launch]:
        with scratch_folder() as built:
            self._attached = AttachedInput(read_config(write_freeway(self.setup, built)), self.run, None)
            return self._attached.write(folder, policy, launch, stations)

    def open(self, session: Session, policy: Policy, name: str, stations: bool, log_decisions: bool) -> EngineRun:
        return self._attached.open(session, policy, name, stations, log_decisions)
