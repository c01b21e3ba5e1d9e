"""Explore's panels lead on to each other, and keep what the planner chose."""

import json

import pytest

from pages.parts.explore.panels import replan
from solver.methods.job.options import Options
from tests.pages.samples import store_wasteful
from tests.pages.steps import click, visit, words
from tests.workspace.samples import store_solved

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
        typing.setattr(replan.st, "data_editor", lambda table, **_: table.assign(**{"Day 3": [11, 15]}))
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
    assert changed.demand[1:, 0, 2].tolist() == [11, 15] and details["request"]["locked"] == 2

    options, front = Options(objectives=("cost", "age")), workspace.front(run).solutions[-1:]
    workspace.add_run(
        "Again", changed.tables, options, kind="replan", request=details["request"], front=front
    )
    said = words(visit("explore", {"run": str(run + 1)}))
    assert f"Against the old plan (run {run}, plan 1)" in said and "240 EUR more cost" in said
    assert "4 visits added and 1 unit more demand" in said
