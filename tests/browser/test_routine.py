"""From a file of sales to an exported plan, and on to the next day's."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from solver.scenario.build import build_scenario
from solver.workspace.contents import Workspace
from tests.browser.steps import (
    chart_series,
    go_to,
    open_tab,
    press,
    run_on_screen,
    settle,
    solve_for,
    wait_for_explore,
)
from tests.past_sales import day, drawn, lines, means
from tests.waiting import until

FILES = {
    "shops.csv": "Store,Latitude,Lng\nS1,51.80,-1.28\nS2,51.75,-1.15\nS3,51.68,-1.27\nS4,51.7,-1.2\n",
    "plant.csv": "id,lat,lon\nW,51.75,-1.25\n",
    "products.csv": "product,shelf_life,price,lost_sale_cost\nP1,1,3,0\nP2,3,3,0\n",
    "production.csv": "unit_cost\n1\n",
    "sales.csv": lines(drawn(means(10))).to_csv(index=False),
}


@pytest.fixture
def workspace(server):
    """Its new runs are deleted afterwards, or the Start page of later tests would offer to carry on."""
    workspace = Workspace(server.home)
    before = {run.id for run in workspace.runs()}
    yield workspace
    for run in {run.id for run in workspace.runs()} - before:
        workspace.delete_run(run)


def stop_at_a_choice(page, workspace):
    """Stops the solve on screen once it has several plans, however busy the computer is. Gives its run."""
    page.get_by_role("button", name="Stop").wait_for()
    until(lambda: workspace.runs()[0].n_plans > 1)
    press(page, "Stop")
    wait_for_explore(page)
    return run_on_screen(page)


def exported_production(page):
    press(page, "Export")
    with page.expect_download() as download:
        press(page, "production.csv")
    page.keyboard.press("Escape")
    settle(page)
    return pd.read_csv(download.value.path())


def test_sales_become_a_plan_and_then_the_next_days(app, workspace, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    app.goto("/")
    app.locator("input[type=file]").last.set_input_files([tmp_path / name for name in FILES])
    press(app, "Use these tables")
    settle(app)
    go_to(app, "Forecast")
    expect(app.get_by_text("Usual rule's error")).to_be_visible()
    app.locator(".js-plotly-plot .legend").wait_for()
    assert 280 < chart_series(app, "sales")["Forecast"][0] < 360
    press(app, "Go to Solve")
    solve_for(app, 120)
    monday = stop_at_a_choice(app, workspace)
    assert workspace.front(monday).objectives == ("expected_profit", "availability")
    app.get_by_role("slider", name="Expected profit").press("Home")
    count = len(workspace.front(monday))
    expect(app.get_by_text(f"Plan {count} of {count}")).to_be_visible()
    made = exported_production(app)
    assert made["quantity"][made["date"] == day(0)].sum() > 360

    (tmp_path / "monday.csv").write_text(lines(drawn(means(1))[:1]).assign(date=day(0)).to_csv(index=False))
    app.goto("/")  # the next morning's is a new session
    app.locator("input[type=file]").first.set_input_files(tmp_path / "monday.csv")
    expect(app.get_by_text("monday.csv")).to_be_visible()
    settle(app)
    press(app, "Plan the next day")
    tuesday = stop_at_a_choice(app, workspace)
    count = len(workspace.front(tuesday))
    expect(app.get_by_text(f"Plan {count} of {count}")).to_be_visible()
    assert build_scenario(workspace.tables(tuesday)).opening_stock.any()
    assert exported_production(app)["date"].min() == day(1)
    open_tab(app, "What changed")
    expect(app.get_by_text("To make today")).to_be_visible()
