"""From two files to an exported plan, as a planner goes."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from solver.plans.evaluator.evaluate import evaluate
from solver.plans.wording import amount
from solver.scenario.build import build_scenario
from solver.workspace.contents import Workspace
from tests.browser.steps import (
    chart_series,
    click_plan,
    find_plans,
    key_figure,
    press,
    run_on_screen,
    settle,
    wait_for_explore,
)

RETAILERS = "Store,Latitude,Lng\nNorth,51.80,-1.28\nEast,51.75,-1.15\nSouth,51.68,-1.27\n"
DEMAND = "Store,1,2,3,4\nNorth,40,60,50,70\nEast,30,20,45,35\nSouth,80,55,60,90\n"


def expect_plan(page, scenario, front, number):
    """The figures, the map and the stock chart must all be this plan's. Gives the map's picture."""
    found = evaluate(scenario, front[number - 1].plan)
    expect(page.get_by_text(f"Plan {number} of {len(front)}")).to_be_visible()
    expect(key_figure(page, "Cost")).to_have_text(amount(found.measures["cost"], scenario.settings.currency))
    route_map = page.get_by_role("figure", name=f"Routes of plan {number}.")
    delivered = amount(found.legs.delivered[found.legs.period == 1].sum(), scenario.settings.unit)
    summary = f"{delivered} delivered" if (found.legs.period == 1).any() else "no vehicle leaves"
    assert summary in route_map.get_attribute("aria-label")
    settle(page)
    bars = [values for name, values in chart_series(page, "stock").items() if name != "Expires"]
    assert list(map(sum, zip(*bars, strict=True))) == pytest.approx(
        found.goods.stock.sum(axis=(0, 1, 3, 4)), abs=1e-4
    )
    page.mouse.move(0, 0)
    return route_map.screenshot()


def test_two_files_become_a_chosen_plan(app, server, tmp_path, drawn_maps):
    files = [tmp_path / "shops.csv", tmp_path / "demand.csv"]
    for path, text in zip(files, (RETAILERS, DEMAND), strict=True):
        path.write_text(text)
    app.goto("/")
    app.locator("input[type=file]").set_input_files(files)
    press(app, "Use these tables")
    shelf_life = app.get_by_role("spinbutton", name="Shelf life")
    shelf_life.fill("2")
    shelf_life.press("Enter")
    settle(app)
    press(app, "Go to Solve")
    find_plans(app)
    wait_for_explore(app)

    workspace, run = Workspace(server.home), run_on_screen(app)
    scenario, front = build_scenario(workspace.tables(run)), workspace.front(run)
    assert scenario.products.shelf_life.tolist() == [2]
    assert len(front) > 1

    app.get_by_role("slider", name="Period").press("ArrowRight")
    expect(app.get_by_role("figure", name=f"{scenario.settings.period} 2:")).to_be_visible()
    click_plan(app, 1)
    cheapest_map = expect_plan(app, scenario, front, 1)

    app.get_by_role("slider", name="Cost").press("Home")
    assert expect_plan(app, scenario, front, len(front)) != cheapest_map

    click_plan(app, 1)  # the same point again, which the chart may still hold as selected
    expect_plan(app, scenario, front, 1)

    press(app, "Export")
    with app.expect_download() as download:
        press(app, "production.csv")
    exported = pd.read_csv(download.value.path()).groupby("period")["quantity"].sum()
    on_screen = chart_series(app, "production")["Produced"]
    assert exported.reindex(range(1, 5), fill_value=0).tolist() == pytest.approx(on_screen)
    assert sum(on_screen) == pytest.approx(635)
