"""What only shows with many products, shops or periods."""

import streamlit as st

from pages.parts.explore.week import grid
from pages.parts.shared import draft
from solver.methods import resources
from solver.scenario.build import build_scenario
from tests.pages.samples import three_products
from tests.pages.steps import figures, visit, words
from tests.pages.test_week import show, store_weeks


def test_a_draft_survives_a_rerun_while_it_is_being_checked(workspace, monkeypatch):
    workspace.save_draft("large", build_scenario(three_products()).tables)
    review_tables = draft.review_tables

    def interrupted(_):
        monkeypatch.setattr(draft, "review_tables", review_tables)
        st.rerun()

    monkeypatch.setattr(draft, "review_tables", interrupted)
    assert figures(visit("data", {"draft": "large"}))["Products"] == "3"


def test_solve_warns_until_the_time_is_enough(workspace, monkeypatch):
    monkeypatch.setattr(resources, "first_plan_seconds", lambda *_: 40.0)
    workspace.save_draft("large", build_scenario(three_products()).tables)
    app = visit("solve", {"draft": "large"})
    assert "Allow 120 s or more" in app.warning[0].value
    app.session_state["budget-solve"] = 120
    assert not app.run().warning


def test_a_product_can_be_found_among_the_weeks_runs(workspace, monkeypatch):
    monkeypatch.setattr(grid, "FEW_ROWS", 0)
    run = store_weeks(workspace)
    app = show(visit("explore", {"run": run}), run, "Production")

    def find(text):
        return next(box for box in app.text_input if box.label == "Find a product").set_value(text).run()

    assert "No product has such a name" in words(find("bread"))
    assert "milk" in find(" MIL").get("html")[-1].proto.body
