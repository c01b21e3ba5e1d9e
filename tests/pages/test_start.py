"""Start, without a browser."""

from tests.pages.steps import click, visit


def test_a_generated_scenario_opens_and_can_be_saved(workspace):
    app = visit("start")
    app.number_input(key="generate.li2016.retailers").set_value(4).run()
    click(app, "Generate")
    click(app.switch_page("pages/data.py"), "Save scenario")
    (saved,) = workspace.scenarios()
    assert len(workspace.scenario_tables(saved.id)["retailers"]) == 4
