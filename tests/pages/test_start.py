"""Start, without a browser."""

from solver.scenario.load import load_scenario
from tests.pages.steps import click, visit
from tests.workspace.samples import same_tables


def test_a_generated_scenario_opens_and_can_be_saved(workspace):
    app = visit("start")
    app.number_input(key="generate.li2016.retailers").set_value(4).run()
    click(app, "Generate")
    click(app.switch_page("pages/data.py"), "Save scenario")
    (saved,) = workspace.scenarios()
    assert len(workspace.scenario_tables(saved.id)["retailers"]) == 4


def test_an_example_is_one_click_away(workspace):
    app = visit("start").button(key="solve-jerky").click().run()
    (run,) = workspace.runs()
    assert same_tables(workspace.tables(run.id), load_scenario("jerky").tables)
    assert run.active and "Stop" in [button.label for button in app.button]
