"""Paper, phones and small laptops."""

import re
from itertools import product

from solver.decide.handover.driver_sheets import driver_sheets
from solver.methods.job.options import Options
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front.front import Solution
from solver.plans.plan import Plan, Route, rows
from solver.scenario.build import build_scenario
from solver.workspace.contents import Workspace
from tests.browser.steps import chart, open_tab, wait_for_explore
from tests.workspace.samples import two_shops

NAMES = [f"Semi-skimmed milk no. {number}" for number in range(20)]
PHONE = {"width": 375, "height": 700}


def one_van():
    """Twelve stops of twenty products, and stock of many ages that is never sold."""
    shops = range(1, 13)
    tables = two_shops(
        retailers=[{"id": f"Shop {shop}", "x": shop, "y": 1} for shop in shops],
        products=[{"product": name, "shelf_life": 14, "lost_sale_cost": 1} for name in NAMES],
        demand=[
            {"retailer": f"Shop {shop}", "product": name, "2027-03-01": 12, "2027-03-02": 1}
            for shop, name in product(shops, NAMES)
        ],
        stock=[{"site": "P", "product": NAMES[0], "age": age, "quantity": 9000} for age in range(1, 14)],
    )
    site, goods = zip(*product(shops, range(len(NAMES))), strict=True)
    loads = rows("deliveries", route=0, site=site, product=goods, age=0, crate=0, quantity=12)
    return build_scenario(tables), Plan(routes=(Route(0, 0, tuple(shops)),), deliveries=loads)


def test_a_vans_day_prints_on_two_pages_and_fits_a_phone(chromium):
    with chromium.new_context(viewport=PHONE) as context:
        page = context.new_page()
        page.set_content(driver_sheets(*one_van()))
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 2


def test_a_small_window_cuts_no_legend_and_no_name(app, server):
    scenario, plan = one_van()
    front = [Solution(plan, evaluate(scenario, plan).measures)]
    run = Workspace(server.home).add_run("Van", scenario.tables, Options(objectives=("cost",)), front=front)
    app.set_viewport_size({"width": 1280, "height": 650})
    app.goto(f"/explore?run={run}")
    wait_for_explore(app)
    entries = chart(app, "stock").locator(".legendtext")
    entries.nth(4).wait_for()
    assert entries.first.bounding_box()["y"] >= chart(app, "stock").bounding_box()["y"]

    app.set_viewport_size({"width": 900, "height": 650})
    open_tab(app, "Exceptions")
    chart(app, "exceptions-product").locator(".textpoint", has_text=NAMES[0]).wait_for()
