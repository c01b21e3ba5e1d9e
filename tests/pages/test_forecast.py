from solver import build_scenario
from tests.pages.steps import click, figures, visit, words
from tests.past_sales import chain, day, drawn, means


def test_an_own_figure_changes_the_forecast_until_it_is_removed(workspace):
    workspace.save_draft("tab", build_scenario(chain(drawn(means(6)))).tables)
    app = visit("forecast", {"draft": "tab"}, kept_in_url={"draft": "tab"})
    before = figures(app)
    assert 5 < float(before["Error, last 4 weeks"].removesuffix("%")) < 25
    app.selectbox(key="forecast-Retailer").select("S2").run()
    app.number_input[0].set_value(900.0)
    click(app, "Use it")
    draft = app.session_state["draft"]
    assert draft.tables["overrides"][["date", "retailer"]].drop_duplicates().to_numpy().tolist() == [
        [day(0), "S2"]
    ]
    assert round(
        draft.review.scenario.uncertainty.mean[2, :, 0].sum()
    ) == 900 and "Your figure of 900" in words(app)
    app.button(key="remove-0").click().run()
    click(app, "Add")
    tables = app.session_state["draft"].tables
    assert "overrides" not in tables and tables["events"]["event"].tolist() == ["promotion"] * 7
