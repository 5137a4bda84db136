"""The figure of paired differences, from results that can be worked out by hand."""

import math
import subprocess
import sys

import pandas as pd
import pytest
from matplotlib.figure import Figure

from rampmeter.analysis import plot_paired_differences
from rampmeter.experiments.benchmark.ranking import Benchmark
from rampmeter.experiments.sweeps.folder import Sweep
from rampmeter.traffic.errors import InputError

HOURS = {"none": [100, 300], "alinea": [90, 270], "Mine": [120, math.nan]}  # on two seeds


def results(key):
    rows = [(policy, seed, 3600 * time) for policy, times in HOURS.items() for seed, time in enumerate(times)]
    return pd.DataFrame(rows, columns=[key, "seed", "total_time_spent"])


def study(table=None):
    table = results("policy.name") if table is None else table
    return Sweep(None, "road", "libsumo", {"policy.name": list(HOURS)}, [0, 1], table)


def drawn(axes, row):
    """The mean, and the ends of its bar."""
    point, _, (bar,) = axes.containers[row]
    return [float(point.get_xdata()[0]), *(end[0] for ends in bar.get_segments() for end in ends)]


def test_figure_is_a_column_wide_and_has_the_paired_interval_its_unit_and_a_zero_line(tmp_path):
    figure = plot_paired_differences(study())
    figure.savefig(tmp_path / "figure.pdf")
    assert b"/Type3" not in (tmp_path / "figure.pdf").read_bytes()  # fonts that publishers refuse
    (axes,) = figure.axes
    # −10 and −30. With one degree of freedom, t is 12.706.
    assert drawn(axes, 0) == pytest.approx([-20, -20 - 127.06, -20 + 127.06], abs=0.01)
    assert figure.get_figwidth() == 3.5 and "(veh·h)" in axes.get_xlabel() and "No metering" in axes.get_xlabel()
    assert [label.get_text() for label in axes.get_yticklabels()] == ["ALINEA", "Mine"]
    assert [note.get_text() for note in axes.texts] == ["1 pair"]
    assert any(list(line.get_xdata()) == [0, 0] for line in axes.lines)


def test_percent_is_of_the_baselines_mean_on_the_paired_seeds_and_own_axes_are_used():
    axes = Figure().subplots(2)[1]
    assert plot_paired_differences(study(), relative=True, ax=axes) is axes.figure
    assert [drawn(axes, row)[0] for row in (0, 1)] == pytest.approx([-10, 20]) and "(%)" in axes.get_xlabel()
    assert drawn(plot_paired_differences(study(), baseline="alinea").axes[0], 0)[0] == pytest.approx(20)


def test_benchmark_is_drawn_as_it_is_ranked_with_no_difference_for_a_policy_that_failed():
    table = results("policy").assign(road="urban", longest_wait=0, time_over_storage=0)
    benchmark = Benchmark(None, table, [])
    (axes,) = plot_paired_differences(benchmark, relative=True).axes
    ranked = benchmark.by_road().loc[1, ["change", "low", "high"]]
    assert drawn(axes, 0) == pytest.approx((100 * ranked).tolist())
    assert math.isnan(drawn(axes, 1)[0]) and [note.get_text() for note in axes.texts] == ["missing"]


def test_runs_with_different_vehicles_are_not_drawn():
    table = results("policy.name").assign(demand_digest=["a", "b", "a", "other", "a", None])
    (axes,) = plot_paired_differences(study(table)).axes
    assert math.isnan(drawn(axes, 0)[0]) and axes.texts[0].get_text() == "not comparable"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((study(), "total_time"), "did you mean total_time_spent"),
        ((results("policy"),), "give what sweep or rank_policies returns"),
        ((study(results("policy.name").head(2)),), "nothing to set against the baseline"),
    ],
)
def test_bad_input_gets_its_cure(arguments, message):
    with pytest.raises(InputError, match=message):
        plot_paired_differences(*arguments)


def test_importing_the_statistics_loads_no_other_analysis():
    program = "import sys, rampmeter.analysis.statistics.comparison; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-P", "-c", program], capture_output=True, text=True).stdout.split()
    assert {name.split(".")[2] for name in loaded if name.startswith("rampmeter.analysis.")} == {"statistics"}


def test_compare_takes_one_measure_or_a_list_and_the_figure_only_one():
    assert study().compare("total_time_spent").equals(study().compare(["total_time_spent"]))
    with pytest.raises(InputError, match="did you mean total_time_spent"):
        plot_paired_differences(study(), ["total_time_spent"])
