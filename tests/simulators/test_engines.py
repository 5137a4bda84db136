"""An engine needs only its run and an entry in the list. This one keeps a count at each ramp, and no trips."""

import numpy as np
import pytest

from rampmeter import analysis
from rampmeter.cli.summary import print_summary
from rampmeter.experiments import load_run, report, run, simulate
from rampmeter.networks.freeway.files import freeway_site
from rampmeter.simulators.engines import ENGINES, Engine
from rampmeter.simulators.simulation import EngineRun
from rampmeter.traffic.errors import InputError
from rampmeter.traffic.record import COLUMNS, RunRecord, queues_table
from rampmeter.traffic.summary import Tally, summarise


class ClosedRamps(EngineRun):
    """One vehicle a second joins every ramp, and none leaves."""

    def __init__(self, scenario, options):
        self.options, self.policy = options, scenario.make_policy()
        self.step, self.most_steps = 1.0, round(scenario.duration)
        self.road, self.lengths = freeway_site(scenario.setup, scenario.rules).outline(), []

    def advance(self, steps):
        self.lengths.append([steps] * len(self.policy.site.ramps))
        return False

    def record(self, facts):
        lengths = np.array(self.lengths)
        queues, came = queues_table(lengths, self.policy.site.ramps, self.step), int(lengths[-1].sum())
        counts = {"initial": 0, "arrived": came, "waiting": came, "on_road": 0, "completed": 0, "vehicle_steps": 0}
        tally = Tally(**facts, **counts, seed=0, duration=len(lengths), total_time_spent=float(lengths.sum()))
        return RunRecord(summarise(tally, self.road, None, queues), queues=queues)


@pytest.fixture(autouse=True)
def counting_engine(monkeypatch):
    runs = {"freeway": f"{__name__}:ClosedRamps"}
    monkeypatch.setitem(ENGINES, "tally", Engine("the tally", runs, ("queues",), False, can_be_stepped=False))


def test_a_run_without_trips_is_saved_read_printed_and_reported(tmp_path, capsys):
    ramps = len(run("freeway", "alinea", duration=10, engine="tally", out=tmp_path).summary["mean_queue"])
    (tmp_path / "trips.csv").unlink()
    record = load_run(tmp_path)
    measures = analysis.measure(record)
    assert (measures["total_time_spent"], measures["longest_queue"]) == (55 * ramps, 10)
    assert [measures[name] for name in ("mean_travel_time", "longest_wait", "collisions")] == [None] * 3
    print_summary(record)
    assert "alinea in the tally" in (printed := capsys.readouterr().out) and "not measured" in printed
    assert "Total time spent" in report(tmp_path).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("start", "options", "message"),
    [
        (run, {"scenario": "ring"}, "the tally needs a freeway"),
        (run, {"policy": "drr"}, "the tally has no single vehicles"),
        (run, {"gui": True}, "the tally has no window"),
        (run, {"log_decisions": True}, "the tally logs no decisions"),
        (simulate, {}, "the tally cannot be stepped"),
    ],
)
def test_what_an_engine_lacks_is_refused_before_anything_is_written(tmp_path, start, options, message):
    given = {"scenario": "freeway", "policy": "alinea", "duration": 10, "engine": "tally"} | options
    with pytest.raises(InputError, match=message):
        start(**given, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_slot_model_fills_just_the_tables_that_it_states():
    record = run("ring", "greedy", duration=200, engine="slots", log_decisions=True)
    assert {name for name in COLUMNS if len(getattr(record, name))} == set(ENGINES["slots"].tables)
