"""Comparing two scenarios, sweeping an input, and what follows the choice of a plan."""

import csv

import pytest

from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.workspace.contents import Workspace
from tests.browser.steps import chart, chart_series, key_figure, press, settle, wait_for_explore
from tests.plans.tiny import tiny

# One production run and one 12 km tour cost 62. A run and a tour in each period cost 124.
SCENARIO = tiny(
    van={"cost_per_km": 1},
    production={"setup_cost": 50},
    settings={"name": "Milk *round*", "currency": "EUR"},
)
OPTIONS = Options(objectives=("cost", "age"), method="exact", points=2, time_limit=60)


@pytest.fixture
def run(server):
    result = solve(SCENARIO, OPTIONS)
    ending = (result.status, result.message)
    return Workspace(server.home).add_run(
        "Milk", SCENARIO.tables, OPTIONS, front=result.front.solutions, ending=ending
    )


def fill(page, name, value):
    field = page.get_by_role("spinbutton", name=name)
    field.fill(str(value))
    field.press("Enter")
    settle(page)


def pick(page, name, option):
    page.get_by_role("combobox", name=name).click()
    page.get_by_role("option", name=option).click()
    page.keyboard.press("Escape")
    settle(page)


def download(page, name):
    with page.expect_download() as waiting:
        press(page, name)
    return waiting.value.path().read_text("utf-8")


def test_a_changed_copy_is_compared_with_the_original(app, run):
    app.goto(f"/whatif?run={run}")
    pick(app, "What changes?", "Setup cost")
    fill(app, "Setup cost", 20)
    press(app, "Solve the copy")
    app.get_by_text("30 EUR less cost (48%)").wait_for()
    app.reload()
    chart(app, "two-fronts").wait_for()
    settle(app)
    assert list(chart_series(app, "two-fronts").values()) == [[62, 124], [32, 64]]
    cells = app.get_by_test_id("stDataFrame").locator("td")
    cells.first.wait_for(state="attached")
    assert cells.all_text_contents() == ["Setup cost: production", "50", "20"]


def test_a_sweep_charts_each_value(app, run):
    app.goto(f"/whatif?run={run}")
    app.get_by_role("tab", name="Sweep one input").click()
    fill(app, "To", 2)
    fill(app, "Seconds for each value", 60)
    press(app, "Run the sweep")
    app.get_by_text("Explore the plans at").wait_for()
    settle(app)
    assert chart_series(app, "sweep-chart-cost") == {"Cost": [124, 62]}
    table = csv.DictReader(download(app, "All measures as CSV").splitlines())
    assert [(row["value"], row["trips"]) for row in table] == [("1", "2"), ("2", "1")]


def test_a_plan_is_stressed_handed_over_and_replanned(app, run):
    app.goto(f"/explore?run={run}&plan=1")
    wait_for_explore(app)
    app.get_by_role("tab", name="Stress test").click()
    assert 90 < float(key_figure(app, "Fill rate, typical draw").inner_text().rstrip("%")) <= 100
    app.get_by_role("tab", name="Hand over").click()
    assert "Period 1, route 1" in download(app, "Driver sheets")
    app.get_by_role("tab", name="Replan").click()
    fill(app, "Then change all of it by", -100)
    press(app, "Plan the rest")
    app.get_by_role("heading", name="Milk, replanned from Period 2").wait_for()
    # The locked period has delivered 9 units for a demand that has gone.
    key_figure(app, "Waste").get_by_text("9 units").wait_for()
