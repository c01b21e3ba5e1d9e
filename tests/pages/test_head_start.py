"""Solving again after an edit, without a browser."""

import pytest

from solver.scenario.build import build_scenario
from solver.workspace.last_front import STARTS_FROM
from solver.workspace.queue import RunQueue
from tests.pages.steps import click, visit
from tests.workspace.samples import store_solved, two_shops

DEARER = {"production": [{"setup_cost": 200, "unit_cost": 1}]}
RENAMED = {"products": [{"product": "cream", "shelf_life": 3}]}


@pytest.fixture
def last(workspace, monkeypatch):
    """A run that has ended with the plans of `two_shops`. No later one starts."""
    monkeypatch.setattr(RunQueue, "_start", lambda *_: None)
    front = workspace.front(store_solved(workspace))
    click(solve_page(workspace, {}), "Find plans")
    run = workspace.runs()[0].id
    workspace.save_front(run, front, {})
    workspace.finish(run, "done", "")
    return run


def solve_page(workspace, changed):
    workspace.save_draft("draft", build_scenario(two_shops(**changed)).tables)
    return visit("solve", {"draft": "draft"})


@pytest.mark.slow
def test_a_solve_starts_from_the_last_front_unless_the_planner_declines_or_the_lists_differ(workspace, last):
    app = solve_page(workspace, DEARER)
    assert f"run {last}" in app.checkbox(key="head-start").label
    click(app, "Find plans")
    assert workspace.runs()[0].request[STARTS_FROM] == last

    app = solve_page(workspace, DEARER)
    app.checkbox(key="head-start").uncheck()
    click(app, "Find plans")
    assert STARTS_FROM not in workspace.runs()[0].request
    assert not solve_page(workspace, RENAMED).checkbox
