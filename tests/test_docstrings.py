"""The examples in the docstrings run, and the API reference can read the docstrings' sections.

An example may use every public name, `np`, and what docs/api.md promises: a run's `record` and a sweep's `study`.
Their folders, `runs/ring-drr` and `study`, are in the example's working directory.
"""

import ast
import re
import shutil
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

from rampmeter import analysis, controllers, envs, experiments
from rampmeter.analysis import style

ROOT = Path(__file__).parents[1]
TOO_LONG = {"reproduce_paper"}  # it takes minutes; test_paper.py makes the same call at a smaller size


def docstrings():
    for file in sorted(file for marker in ROOT.glob("*/__init__.py") for file in marker.parent.rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and (text := ast.get_docstring(node)):
                yield f"{file.stem}.{node.name}", text


DOCSTRINGS = list(docstrings())
EXAMPLES = [
    pytest.param(textwrap.dedent(code), id=name)
    for name, text in DOCSTRINGS
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    if name.partition(".")[2] not in TOO_LONG
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    short = experiments.load_scenario("ring", {"run.duration": 300})
    experiments.run(short.with_overrides({"run.stations": True}), out=folder / "runs" / "ring-drr")
    experiments.sweep(short, {"policy.name": ["drr", "alinea"]}, seeds=2, out=folder / "study", jobs=1)
    return folder


@pytest.mark.parametrize("code", EXAMPLES)
def test_example_runs(code, results, tmp_path, monkeypatch):
    shutil.copytree(results, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    # A second worker takes longer to start than these short runs do.
    monkeypatch.setattr("rampmeter.experiments.sweeps.sweeping.available_cores", lambda: 1)
    names = {name: getattr(it, name) for it in (analysis, controllers, envs, experiments) for name in it.__all__}
    given = {"record": experiments.load_run("runs/ring-drr"), "study": experiments.load_sweep("study")}
    names = {**vars(style), **names, **given, "np": np, "__name__": "__main__"}
    try:
        exec(code, names)
    finally:
        plt.close("all")
    assert not names["study"].failures


def test_every_example_is_found():
    assert len(EXAMPLES) + len(TOO_LONG) >= sum("Example:" in text for _, text in DOCSTRINGS) > 50


def test_no_returns_section_has_a_colon_in_its_first_line():
    """The API reference would take what stands before the colon for a type."""
    assert [name for name, text in DOCSTRINGS if re.search(r"^Returns:\n.*:", text, re.MULTILINE)] == []
