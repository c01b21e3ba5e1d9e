"""Three products at two shops, with a plan whose exceptions are known."""

from solver.methods.job.options import Options
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front.front import Solution
from solver.plans.plan import Plan, rows
from solver.scenario.build import build_scenario
from tests.workspace.samples import two_shops

PRODUCTS = ("Whole milk", "Oat milk", "Cream")


def three_products(**changed):
    demand = [
        {"retailer": shop, "product": name, "1": 10, "2": 10} for shop in ("A", "007") for name in PRODUCTS
    ]
    tables = {
        "retailers": [
            {"id": "A", "name": "North", "x": 3, "y": 4},
            {"id": "007", "name": "South", "x": 6, "y": 8},
        ],
        "demand": demand,
        "products": [
            {"product": name, "shelf_life": 3, "price": 2, "lost_sale_cost": 1} for name in PRODUCTS
        ],
        "production": [{"setup_cost": 100, "capacity": 500}, {"product": "Cream", "setup_cost": 40}],
    }
    return two_shops(**tables | changed)


def store_wasteful(workspace):
    """Nothing is made. North throws away 30 cream on day 1, and South 5 oat milk on day 2."""
    stock = [
        {"site": "A", "product": "Cream", "age": 2, "quantity": 40},
        {"site": "007", "product": "Oat milk", "age": 1, "quantity": 25},
    ]
    scenario = build_scenario(three_products(stock=stock))
    sales = rows(
        "sales", period=[0, 0, 1], site=[1, 2, 2], product=[2, 1, 1], age=[2, 1, 2], crate=0, quantity=10
    )
    unmet = scenario.demand.copy()
    unmet[sales["site"], sales["product"], sales["period"]] = 0
    site, product, period = unmet.nonzero()
    plan = Plan(sales=sales, shortages=rows("shortages", period=period, site=site, product=product, lost=10))
    found = evaluate(scenario, plan)
    assert found.feasible, found.broken
    options = Options(objectives=("profit", "age"))
    return workspace.add_run("Wasteful", scenario.tables, options, front=[Solution(plan, found.measures)])
