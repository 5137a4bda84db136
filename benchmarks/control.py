"""What control costs for each vehicle step, against plain SUMO and against a typical TraCI script."""

import time
from contextlib import redirect_stdout
from io import StringIO
from tempfile import TemporaryDirectory

import traci
from harness import Cost, Row, at_most, fastest, metered, unmetered

from rampmeter.experiments import build, load_scenario
from rampmeter.networks.tools import program
from rampmeter.scenarios.scenario import Scenario

SCRIPT_SPAN = 300  # s
LIGHT_RATE = 0.3


def measure() -> list[Row]:
    ring, jam = load_scenario("ring"), load_scenario("ring-congested", {"policy.name": "alinea"})
    # Unmetered, the ring's demand backs up, and SUMO spends time on vehicles that it cannot insert.
    light = ring.with_overrides({"demand.rate": LIGHT_RATE})
    plain, plain_jam, unhurried, in_process, jammed, socket, script = fastest(
        *(lambda it=it: unmetered(it) for it in (ring, jam, light)),
        lambda: metered(ring),
        lambda: metered(jam),
        lambda: metered(ring, "traci"),
        lambda: per_vehicle_script(ring),
        repeats=3,
    )

    def row(case: str, ours: Cost, theirs: Cost, limit: float) -> Row:
        note = f"{ours.each * 1e6:.2f} µs against {theirs.each * 1e6:.2f}; {ours.each / unhurried.each:.2f} times"
        return at_most(case, ours.each / theirs.each, limit, f"{note} SUMO with no backlog")

    return [
        row("`ring`, drr, libsumo", in_process, plain, 2),
        row("`ring-congested`, alinea, libsumo", jammed, plain_jam, 4),
        row("`ring`, drr, TraCI socket", socket, plain, 10),
        Row(
            "A TraCI script that reads and sets every vehicle",
            f"{script.each / plain.each:.0f} times plain SUMO, {script.each / in_process.each:.0f} times ours",
            "slower than ours on either engine",
            script.each > max(in_process.each, socket.each),
        ),
    ]


def per_vehicle_script(scenario: Scenario) -> Cost:
    """The least that a controller written the usual way does. It computes nothing."""
    with TemporaryDirectory() as folder:
        with redirect_stdout(StringIO()):  # it reports each try to connect
            traci.start([program("sumo"), "-c", str(build(scenario, folder)), "--no-step-log", "--no-warnings"])
        vehicle_steps, began = 0, time.perf_counter()
        while traci.simulation.getTime() < SCRIPT_SPAN:
            for id in traci.vehicle.getIDList():
                traci.vehicle.getLanePosition(id)
                traci.vehicle.setSpeed(id, min(traci.vehicle.getSpeed(id) + 1, 15))
                vehicle_steps += 1
            traci.simulationStep()
        seconds = time.perf_counter() - began
        traci.close()
    return Cost(seconds, vehicle_steps)
