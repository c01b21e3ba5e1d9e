"""A plant with a depot, on every page."""

import pytest

from solver.workspace.mornings import journal_of, new_business
from tests.dairy_with_depot import DATED, WEEKLY, front, scenario
from tests.pages.steps import click, visit, words
from tests.small_dairy import SHOPS, till, usual

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("runs_end_at_once")]


def stored(workspace, *, weekly):
    plans = front(weekly=weekly).solutions
    return workspace.add_run("Dairy and depot", scenario().tables, WEEKLY if weekly else DATED, front=plans)


@pytest.mark.parametrize("weekly", [False, True])
def test_every_tab_of_explore_opens_and_sites_says_who_serves_whom(workspace, weekly):
    app = visit("explore", {"run": str(stored(workspace, weekly=weekly))})
    for title in [tab.label for tab in app.tabs]:
        app.session_state["panel"] = title
        assert not app.run().exception and not app.error, title
        if title == "Sites":
            sites, trunks = (table.value for table in app.dataframe[-2:])
            assert sites["Shops"].tolist() == [2, 2]
            assert sites["Trunks out"][0] == sites["Trunks in"][1] == trunks["Load"].sum() > 0


def test_what_if_asks_whether_the_depot_is_worth_it(workspace):
    app = visit("whatif", {"run": str(stored(workspace, weekly=False))})
    app.multiselect[0].set_value(["without_D"]).run()
    click(app, "Solve the copy")
    copy = workspace.runs()[0]
    assert workspace.tables(copy.id)["plant"]["id"].tolist() == ["W"]
    assert "less profit" in words(visit("whatif", app.query_params))


def test_a_morning_has_sheets_for_each_site(workspace):
    run = workspace.run(stored(workspace, weekly=True))
    business = new_business(workspace, run.name, run, scenario(), workspace.front(run.id), 0)
    app = visit("today")
    app.file_uploader[0].set_value([("sales.csv", till(0, usual(0) // 2), "text/csv")]).run()
    app.button(key="plan-morning").click().run()
    assert not app.exception and not app.error and not journal_of(workspace, business).needs_plan
    views = app.segmented_control(key="day-view")
    assert "Trunks" in views.options
    for view in views.options:
        assert not app.segmented_control(key="day-view").set_value(view).run().exception, view


def test_a_new_retailer_sells_like_a_shop_and_never_like_a_depot(workspace):
    workspace.save_draft("tab", scenario().tables)
    app = visit("forecast", {"draft": "tab"}, kept_in_url={"draft": "tab"})
    app.radio[0].set_value("New retailer").run()
    assert next(box for box in app.selectbox if box.label == "Sells like").options == list(SHOPS.values())
