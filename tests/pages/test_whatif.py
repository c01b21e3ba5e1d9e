import pytest

from solver.methods.job.options import Options
from tests.decide.whatif.test_levers import two_lives
from tests.pages.steps import click, visit
from tests.workspace.samples import store_solved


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
