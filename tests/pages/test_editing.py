"""Editing a plan in Explore and on Today."""

from datetime import timedelta

import pytest

from pages.parts.explore.front_chart import picking_figure
from solver.decide.editing.apply import edit_plan
from solver.decide.editing.edit import Edit
from solver.decide.handover.report import decision_report
from solver.plans.front.front import Front, Solution
from solver.plans.pinning import with_pins
from solver.routine.by_hand import record_pins
from solver.routine.journal.book import NewEntry
from solver.workspace.mornings import journal_of, new_business
from tests import small_dairy
from tests.pages.steps import click, figures, visit, words

ABBEY, BRIDGE, CASTLE, DALE = range(1, 5)


def labels(app):
    return [button.label for button in app.button]


def stops_on(plan, period):
    return sorted(sorted(route.stops) for route in plan.routes if route.period == period)


def explore(run, plan=1, **state):
    return visit("explore", {"run": str(run), "plan": str(plan)}, **{"panel": "Edit", **state})


@pytest.mark.slow
def test_an_edited_plan_joins_the_front_survives_a_reload_and_is_undone(workspace):
    run = small_dairy.store_weeks(workspace)
    app = explore(run, **{f"edit-shop-runs-{run}": CASTLE})
    before = figures(app)
    click(app, "Drop")
    assert "Dropped Castle on Mondays." in words(app) and "Plan 3, edited" in words(app)

    again = explore(run, 3, export=True)
    assert figures(again) == figures(app) != before and "less expected profit" in words(again)
    assert len(workspace.front(run)) == 2 and "**Plan 3**" in words(again)
    click(again, "Undo")
    assert figures(again) == before and workspace.last_edit("runs", run) is None


@pytest.mark.slow
def test_a_plan_that_breaks_a_rule_cannot_leave_the_page(workspace):
    run = small_dairy.store_weeks(workspace)
    app = explore(
        run,
        **{
            f"edit-{name}-runs-{run}": one
            for name, one in (("scope", "One day"), ("shop", DALE), ("what", "Load"))
        },
    )
    app.number_input[-1].set_value(5000)
    click(app, "Change the load")
    assert "North (van 2) carries" in words(app)
    app = explore(run, 3, panel="Hand over")
    assert "breaks a rule" in app.error[0].value and not app.get("download_button")
    assert next(button for button in app.button if button.label == "Export").disabled


@pytest.mark.slow
def test_the_journal_follows_the_edited_plan_and_its_pins_until_they_are_taken_back(workspace):
    run = workspace.run(small_dairy.store_weeks(workspace))
    business = new_business(workspace, "Dairy", run, small_dairy.scenario(), workspace.front(run.id), 0)
    app = visit("today", today="Edit", **{f"edit-shop-businesses-{business}": CASTLE})

    def press(label):
        app.session_state["today"] = "Edit"
        click(app, label)
        return journal_of(workspace, business)

    press("Drop")
    assert stops_on(press("Pin it").adopted.plan, 0) == [[ABBEY, BRIDGE], [CASTLE, DALE]]
    journal = press("Use the edited plan")
    assert stops_on(journal.adopted.plan, 0) == [[ABBEY, BRIDGE], [DALE]] and not journal.needs_plan
    assert "S3" not in set(journal.planned_deliveries(journal.today)["retailer"])
    assert journal.scenario().pins.visit[CASTLE, 0] == 0 and "Dropped Castle" in journal.adopted.entry.words
    assert "Use the edited plan" not in labels(app)

    journal = press("Undo these edits")
    assert stops_on(journal.adopted.plan, 0)[1] == [CASTLE, DALE] and not journal.needs_plan
    assert journal.scenario().pins is None


def test_a_dominated_edited_plan_is_drawn_and_reported_as_it_is():
    scenario, plans = small_dairy.scenario(), (small_dairy.solution(1), small_dairy.solution(3))
    front = Front(small_dairy.OPTIONS.objectives, plans)
    found = edit_plan(scenario, plans[0].plan, Edit("run", 2, product=0, quantity=0, weekly=True)).evaluation
    axes = ("weekly_profit", "weekly_waste")
    details = {"chosen": 2, "allowed": {0, 1}, "trades": [], "references": {}, "size": (300, 200)}
    chart = picking_figure(front, scenario.settings, axes, edited=found, **details)
    drawn = {trace.name: (*trace.x, *trace.y) for trace in chart.data}
    assert drawn["Edited"] == drawn["Chosen"] == tuple(found.measures[name] for name in axes)
    joined = Front(front.objectives, (*plans, Solution(found.plan, found.measures)))
    assert f"{found.measures['weekly_profit']:,.0f}" in decision_report(scenario, joined, 2)


@pytest.mark.slow
def test_pins_can_be_removed_on_a_day_that_has_no_plan(workspace):
    run = workspace.run(small_dairy.store_weeks(workspace))
    business = new_business(workspace, "Dairy", run, small_dairy.scenario(), workspace.front(run.id), 0)
    journal = journal_of(workspace, business)
    record_pins(journal, with_pins(small_dairy.scenario(), [{"period": "Tue", "site": "S3", "visit": "no"}]))
    tomorrow = journal.today + timedelta(1)
    journal.add([NewEntry("morning", tomorrow, tomorrow)])
    app = visit("today", today="Edit")
    assert "Tuesdays: Castle is not visited" in words(app)
    click(app, ":small[:primary[Remove]]")
    assert "pins" not in journal_of(workspace, business).own_tables()
