"""A student's path through a real Jupyter kernel."""

import nbformat
from nbclient import NotebookClient

from rampmeter.experiments import load_run, run

CLASS = """
class Mine(Policy):
    def conditions(self):
        return [NotCrowded(), SafeMerge()]  # the order matters
"""
SWEEP = 'sweep(ring, {"policy.name": ["greedy", Mine]}, 1, "study", jobs=1)'
CELLS = [
    "import numpy as np\nfrom rampmeter.controllers import *\nfrom rampmeter.experiments import *",
    'ring = load_scenario("ring", {"run.duration": 20})\nLIMIT = 0',
    "def is_low(occupancy):\n    return bool(np.less(occupancy, LIMIT))",
    "class NotCrowded(Condition):\n    name = 'crowded'\n"
    "    def allows(self, ramp, observation):\n        return is_low(observation.occupancy(ramp))",
    CLASS,
    f"print({SWEEP}.results['policy.name'].tolist())",
    CLASS,  # defined again, and the same
    f"print({SWEEP}.failures)",
    f"LIMIT = 101\n{SWEEP}",
    "found = diagnose(ring, 1, jobs=1)",
]


def test_class_from_a_cell_is_swept_with_progress_and_saved_and_a_changed_one_is_not_taken_for_it(tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in CELLS])
    NotebookClient(notebook, timeout=100, allow_errors=True, resources={"metadata": {"path": tmp_path}}).execute()
    (bar, names), (_, failures), (refusal,) = (notebook.cells[at].outputs for at in (5, 7, 8))
    assert (bar.data["text/plain"], names.text, failures.text) == (
        "Sweeping: 100 %",
        "['greedy', 'Mine']\n",
        "[]\n",
    )
    assert "class_Mine.py has changed since; " in refusal.evalue.replace(")", "")

    assert notebook.cells[9].outputs[0].data["text/plain"] == "Running unmetered: 100 %"

    folder = tmp_path / "study/runs/002-seed1"
    assert CLASS in (folder / "class_Mine.py").read_text()
    swept, again = load_run(folder), run(folder)
    assert again.summary["policy"] == "Mine" and again.trips.equals(swept.trips)
    assert swept.summary["waiting"] == swept.summary["arrived"] > 0  # no occupancy is under 0
