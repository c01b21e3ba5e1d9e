"""Solve, without a browser."""

import pytest

from solver.scenario.build import build_scenario
from tests.pages.samples import three_products
from tests.pages.steps import click, figures, visit, words
from tests.workspace.samples import two_shops


def test_a_floor_on_the_demand_served_is_offered_only_where_sales_can_be_lost(workspace):
    workspace.save_draft("all", build_scenario(two_shops()).tables)
    assert [field.key for field in visit("solve", {"draft": "all"}).number_input] == ["points", "seed"]

    workspace.save_draft("lost", build_scenario(three_products()).tables)
    app = visit("solve", {"draft": "lost"})
    app.number_input(key="min-served").set_value(95)
    click(app, "Find plans")
    assert workspace.runs()[0].options.min_served == 0.95


@pytest.mark.slow
def test_an_impossible_scenario_is_mended_by_its_suggestion(workspace, runs_end_at_once):
    tables = build_scenario(two_shops(production=[{"period": 1, "capacity": 10}])).tables
    workspace.save_draft("small", tables)
    app = visit("solve", {"draft": "small"})
    app.number_input(key="points").set_value(3)
    click(app, "Find plans")
    assert "A capacity of 15 in that period" in words(app)

    click(app, "Apply and solve again")

    run = workspace.runs()[0].id
    assert build_scenario(workspace.tables(run)).production.capacity[0, 0] == 15
    assert len(workspace.front(run)) > 1 and "Cost" in figures(app)
