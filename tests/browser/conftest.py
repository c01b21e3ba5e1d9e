"""A real server on loopback, and a real Chromium that can reach nothing else."""

import os
import shutil

import pytest

from solver.workspace.contents import Workspace
from tests.browser.steps import BROWSER_NAMES, Server, new_tab, open_chromium, wait_for_explore
from tests.workspace.samples import store_solved

MAPS_ON_REQUEST = """{
    const getContext = HTMLCanvasElement.prototype.getContext;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
        const refused = kind.startsWith("webgl") && !document.cookie.includes("maps=drawn");
        return refused ? null : getContext.call(this, kind, ...rest);
    };
}"""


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
    """One server for all tests, with a workspace of its own in `server.home`. It solves on one core."""
    with Server(tmp_path_factory.mktemp("home"), FRESHROUTE_CORES="1") as running:
        yield running


@pytest.fixture(scope="session")
def tab(chromium, server):
    """Shared, so that the app's scripts are fetched and compiled once. Each visit is still a new session."""
    with new_tab(chromium, server) as page:
        page.context.add_init_script(MAPS_ON_REQUEST)
        yield page


@pytest.fixture(scope="session")
def first_visit(tab, server):
    """The text and the navigation that the server's very first visitor gets, who follows a link to a plan."""
    tab.goto(f"/explore?run={store_solved(Workspace(server.home))}&plan=3")
    wait_for_explore(tab)
    return tab.inner_text("body"), " ".join(tab.get_by_test_id("stTopNavLink").all_text_contents())


@pytest.fixture
def app(tab, server, first_visit):
    """A tab, in which `app.goto("/data")` opens a page. The test fails if a page shows an exception."""
    size = tab.viewport_size
    yield tab
    exceptions = tab.get_by_test_id("stException").count()
    stop_runs(Workspace(server.home))
    tab.set_viewport_size(size)
    assert not exceptions, server.log()


@pytest.fixture
def drawn_maps(tab, server):
    """For a test that looks at a map. Without a graphics card, each map takes seconds to start."""
    tab.context.add_cookies([{"name": "maps", "value": "drawn", "url": server.url}])
    yield
    tab.context.clear_cookies(name="maps")
