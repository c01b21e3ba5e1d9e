import csv

import pytest

from solver.methods.job.options import Options
from tests.decide.whatif.test_levers import two_lives
from tests.pages.steps import chart_series, click, fill, visit, words
from tests.plans.tiny import tiny
from tests.workspace.samples import store_solved


@pytest.fixture
def milk_run(workspace, runs_end_at_once):
    """One production run and one 12 km tour cost 62. A run and a tour in each period cost 124."""
    settings = {"name": "Milk *round*", "currency": "EUR"}
    scenario = tiny(van={"cost_per_km": 1}, production={"setup_cost": 50}, settings=settings)
    return {"run": str(store_solved(workspace, scenario.tables))}


@pytest.mark.slow
def test_shelf_life_is_asked_in_days_and_only_fronts_are_compared(workspace):
    run = store_solved(workspace, two_lives(), ("cost",))
    workspace.add_run("Past days", workspace.tables(run), Options(), kind="backtest")
    app = visit("whatif", {"run": str(run)})
    assert "Compare with" not in [box.label for box in app.selectbox]
    app.multiselect[0].set_value(["extra_shelf_life"]).run()
    assert app.number_input[0].label == "Shelf life, plus or minus (days)"
    app.number_input[0].set_value(-1).run()
    click(app, "Solve the copy")
    copy = workspace.runs()[0]
    assert copy.name == "Two shops (shelf life -1)"
    assert workspace.tables(copy.id)["products"]["shelf_life"].tolist() == ["1", "3", ""]


@pytest.mark.slow
def test_a_changed_copy_is_compared_with_the_original(milk_run):
    app = visit("whatif", milk_run)
    app.multiselect[0].set_value(["setup_cost"]).run()
    fill(app, "Setup cost", 20.0)
    click(app.run(), "Solve the copy")

    app = visit("whatif", app.query_params)
    assert "30 EUR less cost (48%)" in words(app)
    assert list(chart_series(app, "two-fronts").values()) == [[62, 122, 124], [32, 62, 64]]
    assert app.dataframe[0].value.to_numpy().tolist() == [["Setup cost: production", "50", "20"]]


@pytest.mark.slow
def test_a_sweep_charts_each_value(milk_run, downloads):
    app = visit("whatif", milk_run, **{"what-if": "Sweep one input"})
    fill(app, "To", 2.0)
    fill(app, "Seconds for each value", 60)
    app.session_state["what-if"] = "Sweep one input"
    click(app, "Run the sweep")

    assert chart_series(app, "sweep-chart-cost") == {"Cost": [124, 62]}
    table = csv.DictReader(downloads["All measures as CSV"]().decode("utf-8-sig").splitlines())
    assert [(row["value"], row["trips"]) for row in table] == [("1", "2"), ("2", "1")]
