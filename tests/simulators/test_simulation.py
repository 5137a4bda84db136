"""A stepped run, and what its caller and its policy may observe."""

import gc
import os
import subprocess
import sys

import numpy as np
import pytest
from lxml import etree
from small_networks import flow, scenario

from rampmeter.controllers import Policy, SafeMerge
from rampmeter.controllers.rate_based.alinea import Alinea
from rampmeter.experiments import load_run, load_scenario, run, simulate
from rampmeter.simulators.sumo.sampling import sample_step
from rampmeter.traffic.errors import InputError, RunError
from rampmeter.traffic.record import COLUMNS


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    demand = flow("main", "a", 3800) + flow("ramp", "r", 1800)
    return {"generated": "ring-congested", "attached": scenario(tmp_path_factory.mktemp("road"), demand)}


def assert_same(one, other):
    assert {**one.summary, "wall_seconds": 0} == {**other.summary, "wall_seconds": 0}
    assert [name for name in COLUMNS if not getattr(one, name).equals(getattr(other, name))] == []


def everything(observation):
    ramps = range(len(observation.queues))
    margins = observation.leader_margin, observation.merge_margin, observation.roadside_margin
    return (
        np.array(observation.disturbance()).tolist(),
        observation.is_free_flow(),
        list(observation.poll_queues()),
        [ask(ramp) for ramp in ramps for ask in (*margins, observation.occupancy, observation.head_wait)],
    )


@pytest.mark.parametrize("policy", ["drr", "alinea"])
@pytest.mark.parametrize("road", ["generated", "attached"])
def test_stepped_run_equals_run_however_much_is_observed(roads, road, policy):
    with simulate(roads[road], policy, seed=5, duration=130) as simulation:
        while not simulation.done:
            observation = simulation.advance(3.1)
            assert everything(observation) == everything(observation)
        spent, record = simulation.time_spent, simulation.result()
    assert_same(record, run(roads[road], policy, seed=5, duration=130))
    assert spent == pytest.approx(record.summary["total_time_spent"], abs=1e-3)


def test_observation_keeps_its_values_and_refuses_gaps_of_the_past():
    with simulate("ring-congested", "drr", duration=100) as simulation:
        early = simulation.advance(20)
        arrived = list(early.arrived)
        assert simulation.advance(20).arrived != arrived == early.arrived
        with pytest.raises(RunError, match="has moved on"):
            early.merge_margin(0)


def test_run_that_is_left_early_is_written_as_closed_and_frees_libsumo(tmp_path):
    with simulate("ring", duration=100, out=tmp_path) as simulation:
        simulation.advance(10)
    summary = load_run(tmp_path, incomplete=True).summary
    assert (summary["status"], summary["duration"]) == ("closed", 10)
    with pytest.raises(RunError, match="closed"):
        simulation.advance(1)
    assert run("ring", duration=5).summary["complete"]


def test_simulation_that_is_dropped_unclosed_gives_libsumo_back():
    simulate("ring").advance(1)
    gc.collect()
    assert run("ring", duration=5).summary["complete"]


class Watching(Alinea):
    reads_stations = True

    def __init__(self, site, settings):
        super().__init__(site, settings)
        self.seen = {}

    def update(self, observation):
        super().update(observation)
        self.seen[observation.time] = observation.stations(0), observation.occupancy(0)


@pytest.mark.parametrize("road", ["generated", "attached"])
def test_caller_sees_what_the_next_update_sees_and_it_holds_until_the_one_after(roads, road):
    with simulate(load_scenario(roads[road], {"policy.period": 30}), Watching, duration=120) as simulation:
        assert np.isnan(simulation.observe().stations(0).along.flow).all()
        at_update = simulation.advance(60)
        between = [simulation.advance(1) for _ in range(29)]
        stations, occupancy = simulation.policy.seen[60]
    for observation in (at_update, *between):
        assert observation.occupancy(0) == occupancy > 0
        assert np.array_equal(observation.stations(0).along, stations.along)


@pytest.mark.parametrize("engine", ["libsumo", "traci"])
def test_stations_read_what_the_users_own_detectors_there_write(tmp_path, engine):
    demand = flow("main", "a", 3800, begin=7) + flow("ramp", "r", 1500, begin=7)
    config = scenario(tmp_path / "user", demand, '<a value="own.xml"/><begin value="7"/>')
    own = (
        '<laneAreaDetector id="area" lane="b_1" pos="0" endPos="200" period="30" file="area.xml"/>'
        '<inductionLoop id="loop" lane="b_1" pos="100.0137" period="30" file="loop.xml"/>'
    )
    config.with_name("own.xml").write_text(f"<additional>{own}</additional>")
    loaded = load_scenario(config, {"policy.period": 30, "run.stations": True})
    record = run(loaded, "none", duration=150, engine=engine, out=tmp_path / "run")

    def theirs(file, key):
        return [float(it.get(key)) for it in etree.parse(tmp_path / "run/outputs" / file).iterfind("interval")]

    ours = record.stations.query("station == 'along' and lane == 0")
    assert ours["occupancy"].tolist() == pytest.approx(theirs("area.xml", "meanOccupancy"), abs=0.01)
    assert ours["speed"].tolist() == pytest.approx(theirs("area.xml", "meanSpeed"), abs=0.01)
    assert ours["flow"].tolist() == [120 * count for count in theirs("loop.xml", "nVehContrib")]
    assert ours["flow"].max() > 1000


def test_speeds_are_the_means_of_sumos_own_trace_along_the_whole_road(tmp_path):
    options = '<fcd-output value="trace.xml"/><precision value="4"/>'
    config = scenario(tmp_path / "user", flow("main", "a", 3000), options)
    speeds = run(config, "none", duration=60, out=tmp_path / "run").speeds.query("time == 60")
    steps = etree.parse(tmp_path / "run/outputs/trace.xml").iterfind("timestep")
    sampled = {sample_step(count, 5) - 1 for count in range(7, 13)}  # SUMO names a step by its start
    seen = [it for step in steps if float(step.get("time")) in sampled for it in step]
    cell = [float(it.get("speed")) for it in seen if it.get("lane")[0] == "a" and float(it.get("pos")) // 100 == 3]
    assert speeds.query("position == 350")["speed"].item() == pytest.approx(np.mean(cell), abs=0.01)
    assert speeds["vehicles"].sum() == pytest.approx(len(seen) / 6, abs=0.1)


def test_head_wait_grows_with_the_clock_while_nobody_goes():
    with simulate("ring-congested", "renewal", duration=100) as simulation:
        first, second = simulation.advance(20), simulation.advance(10)
    assert second.head_wait(0) - first.head_wait(0) == pytest.approx(10)


class Asking(Policy):
    def conditions(self):
        return [SafeMerge()]

    def update(self, observation):
        observation.stations(0)


class Dividing(Asking):
    def update(self, observation):
        return 1 / (observation.time < 5)


def test_policy_that_reads_stations_without_saying_so_is_told_how():
    with pytest.raises(InputError, match="reads_stations = True"):
        run("ring", Asking, duration=5)


def test_error_of_a_policy_keeps_its_cause_and_its_folder_opens(tmp_path):
    with pytest.raises(InputError, match=r"test_simulation\.py, line \d+: ZeroDivisionError") as caught:
        run("ring", Dividing, out=tmp_path)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert load_run(tmp_path, incomplete=True).summary["policy"] == "Dividing"
    assert load_scenario(tmp_path).policy_name.endswith("Dividing")


def test_built_in_class_is_its_name():
    assert_same(run("ring", Alinea, duration=30), run("ring", "alinea", duration=30))


def test_callers_own_libsumo_simulation_is_left_alone(roads):
    import libsumo

    libsumo.start(["sumo", "-c", str(roads["attached"]), "--no-step-log"])
    try:
        libsumo.simulationStep(50)
        with pytest.raises(RunError, match="already running"):
            run("ring", duration=5)
        assert run("ring", duration=5, engine="traci").summary["complete"]
        assert libsumo.simulation.getTime() == 50
    finally:
        libsumo.close()


def test_libsumo_as_traci_changes_nothing(roads):
    program = (
        "import sys; from rampmeter.experiments import run;"
        "print({run(sys.argv[1], 'none', 1, 60, engine=it).summary['completed'] for it in ('traci', 'libsumo')})"
    )
    command, variables = [sys.executable, "-P", "-c", program, roads["attached"]], {"LIBSUMO_AS_TRACI": "1"}
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, check=True)
    assert done.stdout == f"{{{run(roads['attached'], 'none', 1, 60).summary['completed']}}}\n"
