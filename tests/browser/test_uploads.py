"""An order system's export and a map tool's matrix, this week and the next."""

from datetime import date

import pytest

from solver.scenario.build import build_scenario
from solver.workspace.contents import Workspace
from tests.browser.steps import find_plans, go_to, open_tab, press, run_on_screen, settle, wait_for_explore

expect = pytest.importorskip("playwright.sync_api").expect

SITES = "Code,Kind,GPS\nWorks,Depot,51.75 N 1.26 W\nNorth,Shop,51.80 N 1.28 W\nEast,Shop,51.75 N 1.15 W\n"
METRES = ",Works,North,East\nWorks,0,7200,9100\nNorth,7200,0,13400\nEast,9100,13400,0\n"


def orders(first_day):
    lines = [
        f"SO-{day}{line};28/01/2027;{day:02}/02/2027;{shop};{quantity};{quantity * 2},50;{status}"
        for day in range(first_day, first_day + 4)
        for line, (shop, quantity, status) in enumerate(
            [("North", 40, "Open"), ("North", 5, "Open"), ("East", 30, "Open"), ("East", 99, "Cancelled")]
        )
    ]
    return "\n".join(["Order no;Order date;Delivery date;Customer;Pcs;Net value;Status", *lines])


def upload(page, folder, files):
    for name, text in files.items():
        (folder / name).write_text(text)
    page.locator("input[type=file]").set_input_files([folder / name for name in files])
    page.get_by_text("Check what was read").wait_for()
    settle(page)


def test_one_question_this_week_and_none_the_next(app, server, tmp_path):
    app.goto("/")
    upload(app, tmp_path, {"export week 5.csv": orders(1), "matrix.csv": METRES, "sites.csv": SITES})
    expect(app.get_by_text("Distance: metres, converted to km.")).to_be_visible()
    expect(app.get_by_test_id("stRadio")).to_have_count(1)
    expect(app.get_by_role("radio", name="The day comes first")).to_be_checked()
    press(app, "Use these tables")
    press(app, "Go to Solve")
    find_plans(app)
    wait_for_explore(app)
    workspace, run = Workspace(server.home), run_on_screen(app)
    scenario = build_scenario(workspace.tables(run))
    assert (scenario.dates[0], scenario.demand.sum(), scenario.km[0, 1]) == (date(2027, 2, 1), 300, 7.2)
    assert len(workspace.front(run)) > 1

    go_to(app, "Data")
    open_tab(app, "Upload")
    upload(app, tmp_path, {"export week 6.csv": orders(8)})
    expect(app.get_by_text("As last time: order of dates is day first")).to_be_visible()
    expect(app.get_by_role("radio", name="The day comes first")).to_have_count(0)
    expect(app.locator("canvas").get_by_text("2027-02-08").first).to_be_attached()
    press(app, "Use these tables")
    expect(app.get_by_role("button", name="Go to Solve")).to_be_enabled()
