"""The project's lists of its own parts are complete, and its manual names only what exists."""

import inspect
import re
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

import rampmeter
from rampmeter.analysis.measures.summary import MEASURES
from rampmeter.traffic.record import COLUMNS

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
TOP = {marker.parent.name for marker in ROOT.glob("*/__init__.py")}
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_every_folder_of_source_is_installed():
    """An editable install finds a subpackage that is not listed, and a wheel silently lacks it."""
    folders = {file.parent.relative_to(ROOT) for name in TOP for file in (ROOT / name).rglob("*.py")}
    assert set(PROJECT["tool"]["setuptools"]["packages"]) == {
        ".".join(("rampmeter", *it.parts)) for it in {Path(), *folders}
    }


def test_every_file_of_data_is_installed():
    listed = PROJECT["tool"]["setuptools"]["package-data"].items()
    installed = {
        file
        for name, patterns in listed
        for it in patterns
        for file in ROOT.joinpath(*name.split(".")[1:]).glob(it)
    }
    files = {file for name in TOP for file in (ROOT / name).rglob("*.*") if file.is_file()}
    assert {file for file in files if file.suffix not in (".py", ".pyc", ".nbi", ".nbc", "")} == installed


def test_every_package_is_checked_for_its_imports_and_types():
    linter, packages = PROJECT["tool"]["importlinter"], {f"rampmeter.{name}" for name in TOP}
    assert packages <= set(re.findall(r"[\w.]+", " ".join(linter["contracts"][0]["layers"])))
    assert TOP - {"sumo_configs"} <= set(PROJECT["tool"]["pyright"]["include"])


def test_every_page_is_in_the_navigation_and_in_the_readme():
    pages = {page.name for page in PAGES[1:]}
    navigation = str(yaml.safe_load((ROOT / "mkdocs.yml").read_text(encoding="utf-8"))["nav"])
    assert pages == set(re.findall(r"[\w-]+\.md", navigation)) - {"index.md"}
    assert pages == set(re.findall(r"\(docs/([\w-]+\.md)", PAGES[0].read_text(encoding="utf-8")))


def test_manual_and_readme_stay_short():
    readme, *manual = (len(page.read_text(encoding="utf-8").split()) for page in PAGES)
    assert sum(manual) <= 18_000
    assert readme < 800


def test_manual_names_every_table_column_and_measure():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES[1:])
    names = [*COLUMNS, *(column for columns in COLUMNS.values() for column in columns), *MEASURES]
    assert [name for name in names if f"`{name}`" not in manual] == []


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_manual_names_only_source_files_that_exist(page):
    folders = "|".join([*TOP, "tests", "benchmarks", "examples"])
    named = re.findall(rf"(?<![\w/.-])((?:{folders})/[\w/]+\.py)", page.read_text(encoding="utf-8"))
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_every_public_function_documents_its_arguments_and_has_an_example():
    public_names = runpy.run_path(str(ROOT / "docs" / "hooks.py"))["public_names"]
    modules = re.findall(r"<!-- names of (\S+) -->", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"))
    functions = [it for module in modules for it in public_names(module).values() if inspect.isfunction(it)]
    lacking = []
    for function in functions:
        text = inspect.getdoc(function) or ""
        if re.search("those of `run`|what `run` takes", text):
            text += public_names("rampmeter.experiments")["run"].__doc__
        wanted = ["Example", *inspect.signature(function).parameters]
        lacking += [f"{function.__name__}: {name}" for name in wanted if f"{name}:" not in text]
    assert len(functions) > 30
    assert not lacking, ", ".join(lacking)


def test_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == rampmeter.__version__


def test_a_skipped_test_fails_in_ci(tmp_path, monkeypatch):
    (tmp_path / "conftest.py").write_bytes((ROOT / "tests" / "conftest.py").read_bytes())
    (tmp_path / "test_window.py").write_text("def test_window(xvfb_run): pass")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    for value, outcome in ("", "1 skipped"), ("true", "CI skips no test"):
        monkeypatch.setenv("CI", value)
        done = subprocess.run([sys.executable, "-m", "pytest"], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, outcome in done.stdout) == (bool(value), True)
