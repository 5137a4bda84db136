"""A class from a script is saved as a plug-in file that behaves as it does, or else it is refused."""

import json
import linecache
import sys
from types import ModuleType

import pytest

from rampmeter.controllers.plugins.source import UnsavedError, as_plugin
from rampmeter.experiments import run, sweep
from rampmeter.traffic.errors import InputError

HEAD = "from rampmeter.controllers import *\n"
ANSWERS = "\nclass Mine(Policy):\n    def conditions(self): return []\n    def answer(self): return {}\n"


@pytest.fixture
def script(tmp_path, monkeypatch):
    """Runs code as Python runs a script, and returns its class Mine."""

    def execute(code):
        path, module = tmp_path / "script.py", ModuleType("__main__")
        path.write_text(code)
        linecache.clearcache()
        module.__file__ = str(path)
        monkeypatch.setitem(sys.modules, "__main__", module)
        exec(compile(code, path, "exec"), vars(module))
        return module.Mine

    (tmp_path / "own_tools.py").write_text("GAIN = 3\ndef times(x): return GAIN * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    yield execute
    sys.modules.pop("own_tools", None)


@pytest.mark.parametrize(
    ("before", "answer"),
    [
        ("for LIMIT in 1, 2.5: pass", "LIMIT"),
        ("T = {'a': (1,), 2: [None, float('inf'), {3, 'x'}, ()]}", "T['a'], T[2][:2], len(T[2][2])"),
        ("import numpy as np\nW = np.linspace(0, 1, 4, dtype='f4').reshape(2, 2)\nK = W.sum()", "W, K, np.pi"),
        ("from math import sqrt as root, pi\nfrom numpy import minimum", "minimum(root(pi), 5)"),
        ("import xml.dom.minidom", "xml.dom.minidom.parseString('<a/>').toxml()"),
        ("from random import Random\nfrom collections import deque", "deque([Random(1).random()], 3)"),
        ("def f(n): return n and g(n - 1)\ndef g(n): return 1 + f(n)", "f(3)"),
        (
            "def f(): return 1\nold = f\ndef g(): return 2\nh = lambda x: x + g()\nALL = [f, abs]",
            "h(old()), ALL[0]()",
        ),
        ("def f(): return 1\ndef f(): return 2", "f()"),
        ("from functools import cache\n@cache\ndef f(x=4): return x", "f()"),
        ("def twice(f): return lambda: 2 * f()\n@twice\ndef g(): return 4", "g()"),
        ("from dataclasses import dataclass\n@dataclass\nclass P:\n    gain: float = 1\nBEST = P(7)", "BEST, P()"),
        ("from typing import NamedTuple\nclass P(NamedTuple):\n    gain: float\nBEST = P(7)", "BEST"),
        ("import enum\nclass Mode(enum.Enum):\n    ON = 1\nNOW = Mode.ON", "NOW, Mode(1)"),
        ("class A:\n    def b(self): return B.x\nclass B(A):\n    x = 5", "A().b()"),
        ("from own_tools import times", "times(2)"),
        ("SEEN = []\nLOG = SEEN", "SEEN.append(1), LOG"),
        ("if True:\n    def f():\n        '''Of\n        two lines.'''\n        return 3", "f()"),
    ],
)
def test_saved_class_gives_the_same_answer(script, before, answer):
    mine = script(HEAD + before + ANSWERS.format(answer))
    assert repr(as_plugin(mine).load().answer(None)) == repr(mine.answer(None))


@pytest.mark.parametrize("future", ["", "from __future__ import annotations\n"])
def test_saved_class_keeps_its_settings_its_base_and_its_properties(script, future):
    code = """
from typing import Literal
from pydantic import Field, field_validator
TOP = 900
class Base(RatePolicy):
    class Settings(RateSettings):
        top: float = Field(default=TOP, gt=0)
        kind: Literal["a", "b"] = "a"
        steps: list[float] = [1, 2]
        @field_validator("top")
        @classmethod
        def rounded(cls, value): return round(value)
    def __init__(self, site: Site, settings): super().__init__(site, settings)
    @property
    def period(self): return 20
class Mine(Base):
    yellow = 1
"""
    saved = as_plugin(script(future + HEAD + code)).load()
    assert (saved.Settings().top, saved.Settings(top=1.2).top, saved.yellow) == (900, 1, 1)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (ANSWERS.format(1) + "Mine.yellow = 2", "has changed since its definition ran"),
        ("K = 1\nclass Mine(Policy):\n    yellow = K\nK = 2", "has changed since"),
        (
            "K = 1\nclass Mine(Policy):\n    class Settings(Settings):\n        k: int = K\nK = 2",
            "has changed since",
        ),
        ("class B(Policy): x = 1\nclass Mine(B): pass\nclass B(Policy): x = 2", "has changed since"),
        ("K = 1\ndef f(k=K): return k\nK = 2" + ANSWERS.format("f()"), "f, or a value"),
        ("import pandas\nT = pandas.DataFrame({'a': [1]})" + ANSWERS.format("T"), "T, whose DataFrame"),
        (
            "import numpy\nR = numpy.random.default_rng()" + ANSWERS.format("R"),
            "make that in the policy's __init__",
        ),
        ("from collections import deque\nQ = deque([1])" + ANSWERS.format("Q"), "Q, whose deque"),
        ("import own_tools" + ANSWERS.format("own_tools.GAIN"), "write `from own_tools import"),
        (
            "GAIN = 4\nfrom own_tools import times" + ANSWERS.format("times(GAIN)"),
            "two different things called GAIN",
        ),
        ("K = 1" + ANSWERS.format("globals()['K']"), "calls globals"),
        ("def make():\n    class Mine(Policy): pass\n    return Mine\nMine = make()", "inside a function"),
        ("exec('class Mine(Policy): pass')", "has not kept the source"),
    ],
)
def test_class_that_no_file_would_equal_is_refused_with_the_cure(script, code, message):
    with pytest.raises(InputError, match=message):
        as_plugin(script(HEAD + code))


def test_script_that_was_edited_while_it_ran_is_not_taken_for_the_class(script, tmp_path):
    mine = script(HEAD + ANSWERS.format("self.a < self.b"))
    (tmp_path / "script.py").write_text(HEAD + ANSWERS.format("self.a <= self.b"))
    with pytest.raises(InputError, match="has changed since"):
        as_plugin(mine)


def test_run_and_sweep_save_a_scripts_class_so_that_their_folders_repeat(script, tmp_path):
    mine = script(HEAD + "class Mine(Policy):\n    def conditions(self): return [SafeMerge()]")
    first = run("ring", mine, duration=20, out=tmp_path / "run")
    study = sweep(tmp_path / "run", {}, 1, tmp_path / "study", policy=mine, jobs=1)
    for again in run(tmp_path / "run"), next(study.records()):
        assert again.summary["policy"] == "Mine" and again.trips.equals(first.trips)


def test_run_goes_ahead_with_a_class_that_cannot_be_saved_and_its_folder_says_so(script, tmp_path):
    mine = script(HEAD + ANSWERS.format(1) + "Mine.yellow = 2")
    with pytest.warns(UserWarning, match="the folder will not repeat this run"):
        run("ring", mine, duration=5, out=tmp_path / "run")
    assert json.loads((tmp_path / "run/summary.json").read_text())["complete"]
    with pytest.raises(InputError, match="no file holds its code"):
        run(tmp_path / "run")


@pytest.mark.parametrize(
    "values", ["A = {'x': []}; B = A['x']", "A = np.zeros((2, 2)); B = A[0]", "B = []; A = [B]"]
)
def test_a_class_whose_values_share_a_part_is_refused(script, values):
    with pytest.raises(UnsavedError, match="shares its"):
        as_plugin(script(f"{HEAD}import numpy as np\n{values}\n" + ANSWERS.format("A, B")))


def test_two_names_for_one_deque_stay_one(script):
    code = f"{HEAD}from collections import deque\nA = B = deque()\n" + ANSWERS.format("A is B")
    assert as_plugin(script(code)).load().answer(None)
