"""A real server on loopback, and a real Chromium that can reach nothing else."""

import os
import shutil

import pytest

from solver.runs.workspace import Workspace
from tests.browser.steps import BROWSER_NAMES, Server, new_tab, open_chromium


def skip(reason):
    if os.environ.get("FRESHROUTE_NO_SKIP") == "1":
        pytest.fail(f"{reason} FRESHROUTE_NO_SKIP=1 allows no skip.")
    pytest.skip(f"Browser tests are skipped. {reason}")


def stop_runs(workspace):
    """The server solves one run at a time, so one that a failed test left would hold up every later test."""
    for run in workspace.active_runs():
        workspace.finish(run.id, "stopped", "Its test has ended.")


@pytest.fixture(scope="session")
def chromium():
    path = next(filter(None, map(shutil.which, BROWSER_NAMES)), None)
    if path is None:
        skip(f"None of {', '.join(BROWSER_NAMES)} is on PATH.")
    try:
        import playwright  # noqa: F401
    except ImportError:
        skip("Playwright is not installed.")
    with open_chromium(path) as browser:
        yield browser


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    """One server for all tests, with a workspace of its own in `server.home`."""
    with Server(tmp_path_factory.mktemp("home")) as running:
        yield running


@pytest.fixture(scope="session")
def window(chromium, server):
    """Shared, so that the app's scripts are fetched and compiled once. Each tab is still a new session."""
    with new_tab(chromium, server) as blank:
        yield blank.context


@pytest.fixture
def app(window, server):
    """A new tab, in which `app.goto("/data")` opens a page. The test fails if a page shows an exception."""
    with window.new_page() as page:
        yield page
        stop_runs(Workspace(server.home))
        assert not page.get_by_test_id("stException").count(), server.log()
