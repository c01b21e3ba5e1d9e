"""Explore's panels lead on to each other, and keep what the planner chose."""

import json

import pytest

from pages.parts.explore.panels import replan
from solver.methods.job.options import Options
from solver.plans.files.export import plan_files
from solver.scenario.build import build_scenario
from tests.pages.samples import store_wasteful
from tests.pages.steps import chart_series, click, figures, fill, visit, words
from tests.workspace.samples import store_solved, two_shops

SOUTH = 2
pytestmark = pytest.mark.slow


def test_a_shop_in_exceptions_is_marked_on_the_map_of_its_worst_day(workspace):
    inputs = workspace.run(store_wasteful(workspace)).inputs
    app = visit("explore", panel="Exceptions", **{f"focus-{inputs}": {"site": SOUTH}})
    assert "Products served badly:** Whole milk (all demand missed)" in words(app)
    click(app, "See it in Overview")
    layers = {
        one["id"]: one["data"] for one in json.loads(app.get("deck_gl_json_chart")[0].proto.json)["layers"]
    }
    assert [mark["label"] for mark in layers["chosen-name"]] == ["South"]
    assert [mark["tip"] for mark in layers["concern"]] == ["South\nWaste: 5 units"]
    assert app.select_slider[0].value == 1

    app = visit("explore", **{f"site-{inputs}": SOUTH, f"flows-{inputs}": "Shortages"})
    assert "Lost at South" in app.get("bidi_component")[-1].proto.json


def test_two_plans_keeps_the_other_plan_while_the_first_steps_across_it(workspace):
    run = store_solved(workspace)
    app = visit("explore", panel="Two plans", **{f"plan-{run}": 0})

    def show(plan):
        app.session_state["panel"], app.session_state[f"plan-{run}"] = "Two plans", plan
        return app.run().selectbox(key=f"other-{run}").value

    app.selectbox(key=f"other-{run}").set_value(2)
    assert [show(plan) for plan in (0, 1, 2, 1)] == [2, 2, 0, 2]


def test_typed_demand_outlives_a_change_of_day_and_the_replan_is_compared(workspace, monkeypatch):
    run, asked = store_solved(workspace), []
    app = visit("explore", panel="Replan", **{f"plan-{run}": 0})
    with monkeypatch.context() as typing:
        typing.setattr(replan.st, "data_editor", lambda table, **_: table.assign(**{"Day 3": [9, 15]}))
        app.session_state["panel"] = "Replan"
        app.run()
    app.selectbox(key=f"replan-done-{run}").set_value(2)
    for panel in ("Replan", "Overview", "Replan"):
        app.session_state["panel"] = panel
        app.run()
    monkeypatch.setattr(replan, "start_solve", lambda changed, _, **details: asked.append((changed, details)))
    app.session_state["panel"] = "Replan"
    click(app, "Plan the rest")
    changed, details = asked[0]
    assert changed.demand[1:, 0, 2].tolist() == [9, 15] and details["request"]["locked"] == 2

    options, front = Options(objectives=("cost", "age")), workspace.front(run).solutions[-1:]
    workspace.add_run(
        "Again", changed.tables, options, kind="replan", request=details["request"], front=front
    )
    said = words(app := visit("explore", {"run": str(run + 1)}))
    assert f"Against the old plan (run {run}, plan 1)" in said and "240 EUR more cost" in said
    assert "4 visits added and 1 unit less demand" in said
    assert "old routes with new quantities:** " in said

    click(app, "Keep the old routes instead")
    (kept,) = workspace.front(run + 2)
    assert kept.plan.routes == workspace.front(run)[0].plan.routes and kept.measures["cost"] == 185


def test_the_routes_are_kept_without_a_solve_or_it_says_why_not(workspace):
    run = store_solved(workspace)
    for plan, change in ((1, 50), (3, -20)):  # the first plan makes its only trip on the locked day
        app = visit("explore", {"run": str(run), "plan": str(plan)}, panel="Replan")
        fill(app, "Then change all of it by", change)
        app.session_state["panel"] = "Replan"
        click(app, "Keep the routes")
        assert bool(app.warning) == (plan == 1)
    assert "keeps 2 of 2 later routes, and has the same visits" in words(app)
    assert figures(app)["Cost"] == "415 EUR"


def test_a_plan_is_stressed_handed_over_and_replanned(workspace, runs_end_at_once, downloads):
    app = visit("explore", {"run": str(store_solved(workspace)), "plan": "1"}, panel="Stress test")
    assert 90 < float(figures(app)["Fill rate, typical draw"].rstrip("%")) <= 100
    app.session_state["panel"] = "Hand over"
    app.run()
    assert "Day 1, route 1" in downloads["Driver sheets"]().decode()
    app.session_state["panel"] = "Replan"
    fill(app.run(), "Then change all of it by", -100)
    app.session_state["panel"] = "Replan"
    click(app, "Plan the rest")
    assert app.subheader[0].value == "Two shops, replanned from Day 2"
    assert figures(app)["Waste"] == "50 units"  # the locked day has delivered for a demand that has gone


def test_a_plan_of_ones_own_shows_its_saving_and_its_broken_rules(workspace):
    run = store_solved(workspace)
    plan = workspace.front(run)[-1].plan
    files = plan_files(build_scenario(two_shops()), plan)
    files["production.csv"] = files["production.csv"].replace(b",15", b",10", 1)
    names = [f"{name}.csv" for name in ("production", "stops", "deliveries", "sales")]
    app = visit("explore", {"run": str(run), "plan": "1"}, panel="Against today")
    app.file_uploader[0].set_value([(name, files[name], "text/csv") for name in names])
    app.session_state["panel"] = "Against today"
    app.run().session_state["panel"] = "Against today"
    click(app, "Check my plan")

    assert "235 EUR less cost" in words(app)  # 425 - 5 against 185
    assert "P sends 15 of milk at age 0, but has 10" in app.text[0].value
    assert chart_series(app, "front-")["Your plan (breaks rules)"] == [420]
