"""Rules that are set in the pages are kept in the export."""

import pandas as pd

from solver.workspace.contents import Workspace
from tests.browser.steps import find_plans, open_tab, press, settle, wait_for_explore
from tests.small_cases import shops

DEMAND = [{"retailer": shop, "Mon": 7, "Tue": 9, "Wed": 8} for shop in "AB"]


def test_delivery_days_and_a_case_size_reach_the_export(app, server):
    tables = shops([1], [1], shop={"holding_cost": 50}, milk={"shelf_life": 3}).tables
    Workspace(server.home).save_draft("days", {**tables, "demand": pd.DataFrame(DEMAND, dtype=str)})
    app.goto("/data?draft=days")
    for switch in ("Delivery days", "Cases and life"):
        app.locator(".st-key-features").get_by_text(switch).click()
        settle(app)
    case_size = app.get_by_role("spinbutton", name="Case size")
    case_size.fill("6")
    case_size.press("Enter")
    settle(app)
    open_tab(app, "Delivery days")
    grid = app.get_by_test_id("stDataFrame").bounding_box()
    app.mouse.click(grid["x"] + 280 + 70 + 35, grid["y"] + 80)  # A's Tuesday, under the plant's
    settle(app)
    press(app, "Go to Solve")
    find_plans(app)
    wait_for_explore(app)

    press(app, "Export")
    with app.expect_download() as download:
        press(app, "deliveries.csv")
    drops = pd.read_csv(download.value.path()).groupby(["retailer", "period"])["quantity"].sum()
    assert (drops % 6 == 0).all()
    assert drops["A"].index.tolist() == [1, 3]
    assert drops["B"].index.tolist() == [1, 2, 3]
