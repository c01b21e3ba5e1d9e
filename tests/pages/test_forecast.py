import pytest

from solver import build_scenario
from tests.pages.steps import click, figures, visit, words
from tests.past_sales import chain, drawn, means


def _opened(workspace, tables):
    workspace.save_draft("tab", build_scenario(tables).tables)
    return visit("forecast", {"draft": "tab"}, kept_in_url={"draft": "tab"})


def _field(fields, label):
    return next(field for field in fields if field.label.startswith(label))


def _mean(app):
    return app.session_state["draft"].review.scenario.uncertainty.mean


@pytest.mark.slow
def test_two_own_figures_of_a_day_are_listed_by_name_and_removed_apart(workspace):
    shops = [{"id": f"S{at}", "name": name, "x": at, "y": 1} for at, name in ((1, "Quay"), (2, "Mill"))]
    app = _opened(workspace, chain(drawn(means(6, shops=2)), retailers=shops))
    assert 5 < float(figures(app)["Error, last 4 weeks"].removesuffix("%")) < 25
    before = _mean(app)
    for shop, figure in (("Quay", 100.0), ("Mill", 140.0)):
        app.selectbox(key="forecast-Retailer").select(shop).run()
        _field(app.number_input, "Your figure").set_value(figure)
        click(app, "Use it")
    assert _mean(app)[1:, :, 0].sum(1).round().tolist() == [100, 140]
    assert all(text in words(app) for text in ("figure of 100", "figure of 140", "all products at Quay"))
    assert app.dataframe[0].value.iloc[-2:, 0].tolist() == ["Your figures", "Forecast"]
    app.button(key="remove-0").click().run()
    assert round(_mean(app)[1, :, 0].sum()) == 100 and (_mean(app)[2] == before[2]).all()
    _field(app.number_input, "Expected uplift").set_value(50.0)
    click(app, "Add")
    assert _mean(app)[2] == pytest.approx(1.5 * before[2], abs=0.01)


@pytest.mark.slow
def test_a_rename_is_one_click_and_a_launch_is_one_form(workspace):
    sales = drawn(means(3, shops=2, rates=(60, 20, 20)))
    sales[-5:, :, 1] = sales[:-5, :, 2] = 0
    app = _opened(workspace, chain(sales))
    click(app, "Yes, keep its history")
    assert app.session_state["draft"].tables["products"]["replaces"].tolist() == ["", "", "P2"]
    click(app, "Add the product")
    assert "The name is missing" in app.error[0].value
    _field(app.text_input, "Name").set_value("Bun")
    click(app, "Add the product")
    assert (_mean(app)[:, 3] == _mean(app)[:, 0]).all()
