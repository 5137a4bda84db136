"""Fixtures for the command line, a screen and a browser, and the rule that in CI no test is skipped."""

import os
import shutil
import sys

import pytest


@pytest.fixture
def rampmeter(tmp_path, monkeypatch, capfd):
    """Call it with a command line, in an empty folder. It gives the exit status, the output and the errors."""
    from rampmeter.cli import main

    monkeypatch.chdir(tmp_path)

    def call(line):
        monkeypatch.setattr(sys, "argv", ["rampmeter", *line.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capfd.readouterr()

    return call


def installed(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or pytest.skip(f"{names[0]} is not installed; as root, ./dev setup-tests installs it")


@pytest.fixture(scope="session")
def xvfb_run():
    """The words to put before a command, to give it a virtual screen."""
    return [installed("xvfb-run"), "--auto-servernum", "--server-args=-screen 0 1280x900x24"]


@pytest.fixture(scope="session")
def chromium():
    """The path of the browser."""
    return installed("chromium", "chromium-browser", "google-chrome")


def fail_if_skipped_in_ci(report):
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"CI skips no test. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return fail_if_skipped_in_ci((yield))
