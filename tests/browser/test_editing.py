"""A stop that is moved by hand stays where it was put."""

import re

import pytest
from playwright.sync_api import expect

from solver.workspace.contents import Workspace
from solver.workspace.mornings import new_business
from tests import small_dairy
from tests.browser.editing_steps import click_stop, select
from tests.browser.steps import open_tab, press, settle
from tests.browser.test_today import morning, name_of

CASTLE = 3


@pytest.fixture
def business(server):
    workspace = Workspace(server.home)
    before = {run.id for run in workspace.runs()}
    run = workspace.run(small_dairy.store_weeks(workspace))
    yield (made := new_business(workspace, "Dairy", run, small_dairy.scenario(), workspace.front(run.id), 0))
    workspace.delete_business(made)
    for run in {run.id for run in workspace.runs()} - before:
        workspace.delete_run(run)


def test_a_stop_is_moved_priced_and_pinned_and_is_on_its_drivers_sheet_the_next_morning(app, business):
    app.goto(f"/today?business={business}")
    open_tab(app, "Edit")
    select(app, "Day to edit", name_of(1))
    click_stop(app, CASTLE)
    select(app, "Trip", "East")
    press(app, "Move")
    outcome = app.locator(".st-key-edit-outcome")
    expect(outcome).to_contain_text(re.compile(r"Moved Castle .* to East \(van 1\).* km more driving"))
    press(app, "Pin it")
    expect(outcome).to_contain_text("Pinned the edit.")
    press(app, "Improve the rest")
    press(app, "Improve it")
    expect(app.locator(".st-key-unused-edits")).to_have_count(0)
    expect(app.get_by_role("button", name="Pins (1)")).to_be_visible()

    open_tab(app, "The day")
    morning(app, {"monday.csv": small_dairy.till(0, small_dairy.usual())}, 1)
    app.get_by_text("Drive", exact=True).click()
    settle(app)
    with app.expect_download() as download:
        press(app, "Driver sheets")
    sheets = download.value.path().read_text(encoding="utf-8").split("<section")[1:]
    shops = {
        re.search("East|North", sheet)[0]: [shop for shop in small_dairy.SHOPS.values() if shop in sheet]
        for sheet in sheets
    }
    assert shops == {"East": ["Abbey", "Bridge", "Castle"], "North": ["Dale"]}
