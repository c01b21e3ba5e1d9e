"""The controls of Explore, without a browser."""

import pytest

from tests.pages.steps import click, figures, visit, words
from tests.workspace.samples import store_solved, two_shops


def test_limits_weights_and_the_compromise_choose_plans(workspace):
    run = store_solved(workspace)
    app = visit("explore")
    click(app, "Compromise")
    assert figures(app)["Cost"] == "305 EUR"
    assert "fresher, for 120 EUR more cost (65%)" in words(app)

    app.number_input(key=f"limit-cost-{run}").set_value(200).run()
    assert figures(app)["Cost"] == "185 EUR"
    app.number_input(key=f"limit-cost-{run}").set_value(400).run()
    app.slider(key=f"weight-cost-{run}").set_value(0).run()
    assert figures(app)["Cost"] == "305 EUR"  # the freshest within the limit

    app.number_input(key=f"limit-cost-{run}").set_value(1).run()
    assert "No plan is within your limits" in app.warning[0].value


def test_a_plain_scenario_shows_no_feature_that_it_does_not_use(workspace):
    store_solved(workspace, objectives=("cost",))
    app = visit("explore")
    assert list(figures(app)) == ["Cost", "Trips", "Waste"]
    assert not {"Crates", "Timeline", "Emissions", "Shortages", "Two plans"} & {tab.label for tab in app.tabs}
    assert not app.slider


def test_the_timeline_shows_breaks(workspace):
    shops = [shop | {"service_minutes": 50} for shop in two_shops()["retailers"]]
    van = {"vehicle": "van", "cost_per_km": 1, "break_after_hours": 1, "break_minutes": 20}
    store_solved(workspace, two_shops(retailers=shops, vehicles=[van]), ("cost",))
    assert "Break" in visit("explore", panel="Timeline").get("bidi_component")[-1].proto.json


def test_the_panels_of_the_features_in_use_draw(workspace):
    tables = two_shops(
        retailers=[shop | {"opens": "08:00", "closes": "09:00"} for shop in two_shops()["retailers"]],
        crates=[{"crate": "box", "capacity": 5, "purchase_cost": 1}],
        products=[{"product": "milk", "shelf_life": 3, "lost_sale_cost": 500}],
        vehicles=[{"vehicle": "van", "cost_per_km": 1, "co2_per_km": 2}],
    )
    run = store_solved(workspace, tables, ("cost", "age", "co2"))
    app = visit("explore")
    assert len(app.slider) == 3
    assert "Demand served" in figures(app)
    assert {"Emissions", "Shortages"} <= {tab.label for tab in app.tabs}
    cheapest = {f"plan-{run}": 0}
    assert visit("explore", panel="Crates", **cheapest).dataframe[-1].value["Crates delivered"].tolist() == [
        13
    ]
    assert "Window" in visit("explore", panel="Timeline", **cheapest).get("bidi_component")[-1].proto.json
    assert "Going to plan" in words(visit("explore", panel="Two plans"))


@pytest.mark.slow
def test_todays_practices_are_worked_out_with_their_saving(workspace, runs_end_at_once):
    run = store_solved(workspace)
    state = {"panel": "Against today", f"plan-{run}": 0}
    click(visit("explore", **state), "Work out the saving")
    assert [found.status for found in workspace.references(workspace.run(run))] == ["done"] * 3
    assert "240 EUR less cost" in words(visit("explore", **state))


def test_keep_improving_starts_from_the_front(workspace):
    run = store_solved(workspace)
    click(visit("explore"), "Keep improving")
    newest = workspace.runs()[0]
    assert (newest.kind, newest.inputs, newest.n_plans) == ("improve", workspace.run(run).inputs, 3)


def test_the_timeline_names_a_vehicle_as_its_sheets_do(workspace):
    van = {"vehicle": "MAN 12", "count": 2, "cost_per_km": 1, "max_trips": 2, "cost_per_day": 5}
    store_solved(workspace, two_shops(vehicles=[van]), ("cost",))
    vehicles = next(box for box in visit("explore", panel="Timeline").selectbox if box.label == "Vehicle")
    assert vehicles.options == ["All vehicles", "MAN 12 no. 1"]
