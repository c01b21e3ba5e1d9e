"""A front of standing weeks in the pages, without a browser."""

import pytest

from pages.parts.shared.draft import ScenarioDraft
from solver.methods.job.options import Options
from solver.scenario.review import review_tables
from tests import week_samples
from tests.pages.steps import click, figures, visit, words
from tests.workspace.samples import store_solved

ONE_VAN = [{"vehicle": "van", "count": 1, "capacity": 500}]


def store_weeks(workspace, objectives=("weekly_profit", "changes"), plans=slice(None)):
    tables, front = week_samples.scenario().tables, week_samples.front()
    return workspace.add_run("Weeks", tables, Options(objectives=objectives), front=front.solutions[plans])


def show(app, run, view):
    app.session_state[f"week-{run}"] = view
    assert not app.run().exception
    return app


def test_explore_shows_the_week_and_what_its_changes_earn(workspace):
    run = store_weeks(workspace)
    app = visit("explore", {"run": run, "plan": 1})
    assert figures(app).items() >= {"Changes": "2 visits", "Trips a week": "4", "Visits a week": "8"}.items()
    assert "Cost" not in figures(app)
    assert "against today's rounds (plan 2):** 74 EUR more profit a week" in words(app)
    assert "Drop Wed" in app.table[0].value.iloc[0, 0]

    grid = show(app, run, "Shops").get("html")[-1].proto.body
    assert grid.count(">&lt;b&gt;North&lt;/b&gt;<small>") == 7
    assert show(app, run, "Rounds").dataframe[0].value["Stops"].tolist() == [2, 1]
    assert "milk" in show(app, run, "Production").get("html")[-1].proto.body
    assert "average week" in words(show(app, run, "Stock"))
    assert "Revenue is 1,050 EUR" in words(show(app, run, "Costs"))


@pytest.mark.parametrize(
    ("panel", "said"),
    [
        ("Coming days", "2 trips"),
        ("Two plans", "6 weekly trips instead of 4"),
        ("Against today", "compared on the coming days"),
        ("Stress test", "quantities fixed"),
        ("Replan", "not standing weeks"),
        ("Hand over", "Each round's stops"),
    ],
)
def test_the_other_panels_take_a_week(workspace, panel, said):
    assert said in words(visit("explore", {"run": store_weeks(workspace), "plan": 1}, panel=panel))


def test_an_adopted_week_becomes_todays_rounds(workspace):
    app = visit("explore", {"run": store_weeks(workspace), "plan": 1})
    click(app, "Keep these rounds")
    assert app.session_state["draft"].review.scenario.rounds == week_samples.front()[0].plan.week.rounds


def test_kept_rounds_lead_to_the_front_of_changes(workspace):
    run = store_weeks(workspace, ("weekly_profit", "weekly_availability"), slice(1, None))
    click(visit("explore", {"run": run}), "See what changes would earn")
    assert workspace.runs()[0].options.objectives == ("weekly_profit", "changes")


def test_weeks_and_dated_plans_are_compared_on_what_both_have(workspace):
    dated, weeks = store_solved(workspace), store_weeks(workspace)
    app = visit("runs", runs="Compare fronts")
    app.multiselect[0].set_value(app.multiselect[0].options).run()
    assert "compared on the coming days" in words(app)
    assert len(app.dataframe[0].value) == 2
    assert "Best plan on profit" in words(visit("whatif", {"run": weeks, "with": dated}))
    app = visit("explore", {"run": dated, "limits": "weekly_waste:5"})
    assert "No plan is within your limits" in app.warning[0].value


def test_solve_names_the_broken_rule_and_frees_the_rounds(workspace):
    app = visit("solve", draft=ScenarioDraft(review_tables(week_samples.tables(vehicles=ONE_VAN))))
    find = next(button for button in app.button if button.label == "Find plans")
    assert find.disabled
    assert all(word in app.error[0].value for word in ("Mondays", "South", "Fleet size"))

    app.checkbox(key="week-keep_rounds").uncheck().run()
    assert not app.session_state["draft"].review.scenario.settings.keep_rounds
    assert not app.error


def test_a_refused_solve_offers_new_rounds(workspace):
    tables = review_tables(week_samples.tables(vehicles=ONE_VAN)).tables
    run = workspace.add_run("Refused", tables, Options(objectives=("weekly_profit",)), owner="test")
    workspace.finish(run, "failed", "Refused.")
    app = visit("solve", {"run": run})
    assert "Fleet size" in app.error[0].value
    assert "Plan the rounds anew" in [button.label for button in app.button]
