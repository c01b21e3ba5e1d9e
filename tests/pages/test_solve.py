"""Solve, without a browser."""

from solver.scenario.build import build_scenario
from tests.pages.samples import three_products
from tests.pages.steps import click, visit
from tests.workspace.samples import two_shops


def test_a_floor_on_the_demand_served_is_offered_only_where_sales_can_be_lost(workspace):
    workspace.save_draft("all", build_scenario(two_shops()).tables)
    assert [field.key for field in visit("solve", {"draft": "all"}).number_input] == ["points", "seed"]

    workspace.save_draft("lost", build_scenario(three_products()).tables)
    app = visit("solve", {"draft": "lost"})
    app.number_input(key="min-served").set_value(95)
    click(app, "Find plans")
    assert workspace.runs()[0].options.min_served == 0.95
