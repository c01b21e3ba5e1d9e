"""Adopting a plan, and the mornings that follow it."""

from datetime import timedelta

import pytest

from solver.routine.morning import NEW_WEEK
from solver.workspace import mornings
from solver.workspace.mornings import journal_of, new_business
from solver.workspace.queue import RunQueue
from tests import small_dairy
from tests.pages.steps import click, figures, visit, words
from tests.past_sales import START, day
from tests.small_dairy import store_weeks, till, usual

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("runs_end_at_once")]


@pytest.fixture
def business(workspace):
    run = workspace.run(store_weeks(workspace))
    return new_business(workspace, run.name, run, small_dairy.scenario(), workspace.front(run.id), 0)


def drop(app, **files):
    app.file_uploader[0].set_value(
        [(f"{name}.csv", content, "text/csv") for name, content in files.items()]
    ).run()
    assert not app.exception


def morning(app, offset):
    drop(app, sales=till(offset, usual(offset)))
    app.button(key="plan-morning").click().run()
    assert not app.exception and not app.error


def adopting(run, plan):
    return visit("explore", {"run": str(run), "plan": str(plan)}, adopting=True)


def press_in_menu(app, label, menu="adopting"):
    app.session_state[menu] = True
    click(app, label)


def test_mornings_follow_the_adopted_week_and_never_an_experiment(workspace, business):
    store_weeks(workspace, life=8, request={"copy_of": 1})
    app = visit("today")
    morning(app, 0)
    journal = journal_of(workspace, business)
    assert journal.adopted.day == START + timedelta(1) and not journal.needs_plan
    assert journal.adopted.scenario.products.shelf_life.tolist() == [4, 4]
    assert journal.adopted.plan.week.buffers[1:].min() == journal.adopted.plan.week.buffers[1:].max() == 1
    assert "standing week" in workspace.runs()[0].message and figures(app)["Stops"] == "4"
    app.segmented_control(key="day-view").set_value("What changed").run()
    assert "Today keeps to the standing week." in words(app)
    assert "What changed" in [tab.label for tab in visit("explore").tabs]


def test_adopt_offers_the_marked_plan_before_the_one_on_screen(workspace):
    workspace.decide(run := store_weeks(workspace), 1)
    press_in_menu(adopting(run, 1), "Adopt plan 2")
    assert journal_of(workspace, 1).adopted.ref["index"] == 1


def test_of_an_experiment_only_the_week_is_adopted(workspace, business):
    app = adopting(store_weeks(workspace, life=8, request={"copy_of": 1}), 2)
    assert "differs from the business's in products" in words(app)
    press_in_menu(app, "Adopt week 2")
    visit("today")
    adopted = journal_of(workspace, business).adopted
    assert adopted.scenario.products.shelf_life.tolist() == [4, 4] and adopted.plan.week.buffers[1, 0, 0] == 3


def test_searching_further_keeps_the_trade_off_and_the_day_before(workspace, business, monkeypatch):
    morning(visit("today"), 0)
    before = workspace.runs()[0]
    monkeypatch.setattr(RunQueue, "_start", lambda queue, run, _: None)
    click(visit("explore"), "Keep improving")
    further = workspace.runs()[0]
    assert (further.kind, further.request["business"]) == ("improve", business)
    assert further.request["trade_off"] == before.request["trade_off"] != {}


def test_an_overrule_in_a_new_tab_reaches_the_next_morning(workspace, business):
    app = visit("forecast")
    app.selectbox(key="forecast-Retailer").select("Bridge").run()
    next(box for box in app.selectbox if box.label == "Day").select(2).run()
    next(field for field in app.number_input if field.label.startswith("Your figure")).set_value(300.0)
    click(app, "Use it")
    morning(visit("today"), 0)
    assert journal_of(workspace, business).adopted.scenario.uncertainty.mean[2, :, 1].sum() == pytest.approx(
        300
    )


def test_an_overrule_between_the_solve_and_its_adoption_is_kept(workspace):
    run, tables = store_weeks(workspace), small_dairy.scenario().tables
    workspace.save_draft("tab", tables)
    app = visit("forecast", {"draft": "tab"}, kept_in_url={"draft": "tab"})
    click(app, "Use it")
    app.switch_page("pages/explore.py").session_state["adopting"] = True
    app.query_params.update(run=str(run), plan="1")
    press_in_menu(app.run(), "Adopt plan 1")
    assert journal_of(workspace, 1).tables()["overrides"]["date"].tolist() == [day(0)]


def test_a_day_passes_without_sales_only_when_the_planner_says_so(workspace, business):
    app = visit("today")
    app.button(key="no-sales").click().run()
    assert app.button(key="plan-morning").disabled and "There are no sales" in words(app)
    app.checkbox(key="answer-no_sales").check().run()
    app.button(key="plan-morning").click().run()
    assert journal_of(workspace, business).adopted.day == START + timedelta(1)


def test_the_review_shows_each_file_and_the_planner_corrects_it(workspace, business):
    app = visit("today")
    drop(app, **{"counter sales": till(0, [[50, 10]]), "other": b"site,product,quantity\nS2,milk,7\n"})
    assert "Mon 1 Mar · 1 shop · 60 packs" in words(app) and "only 1 of 4 shops" in words(app)
    assert [box.value for box in app.selectbox] == ["sales", "stock", START + timedelta(1)]
    app.selectbox[1].select(app.selectbox[1].options[-1]).run()
    assert journal_of(workspace, business).today == START
    app.button(key="plan-morning").click().run()
    kinds = [entry.kind for entry in journal_of(workspace, business).in_force]
    assert "sales" in kinds and "stock" not in kinds


def test_a_plan_far_from_the_trade_off_is_flagged(workspace, business, monkeypatch):
    monkeypatch.setattr(mornings, "far_from", lambda *_: "It serves 23%.")
    app = visit("today")
    morning(app, 0)
    assert "It serves 23%." in words(app) and "Search longer" in [one.label for one in app.button]


def test_a_chain_of_next_day_runs_carries_on_from_its_end(workspace):
    first = store_weeks(workspace)
    end = store_weeks(workspace, request={"follows": first, "carried_out": 0, "trade_off": {}, "chosen": 1})
    store_weeks(workspace, life=8, request={"copy_of": end})
    store_weeks(workspace, life=8, kind="improve")
    click(visit("today"), "Adopt plan 2")
    assert journal_of(workspace, 1).adopted.ref["run"] == end


def test_old_morning_runs_go_and_their_plans_stay(workspace, business, monkeypatch):
    monkeypatch.setattr(mornings, "RUNS_KEPT", 1)
    app = visit("today")
    morning(app, 0)
    morning(app, 1)
    assert [run.name for run in workspace.runs()] == ["Small dairy, Wed 3 Mar", "Small dairy"]
    app.session_state["undoing"] = True
    press_in_menu(app.run(), "Yes, undo it", "undoing")
    assert (
        journal_of(workspace, business).adopted.day == START + timedelta(1) and figures(app)["Trips"] == "2"
    )


def test_a_morning_that_fails_shows_no_plan_and_can_be_tried_again(workspace, business, monkeypatch):
    app = visit("today")
    with monkeypatch.context() as patch:
        patch.setattr(
            RunQueue, "_start", lambda queue, run, _: queue.workspace.finish(run.id, "failed", "No memory.")
        )
        morning(app, 0)
    assert "did not finish.** No memory." in words(app) and not figures(app)
    app.button(key="plan-again").click().run()
    assert figures(app)["Trips"] == "2"


def test_a_drift_offers_a_new_week_and_the_first_day_has_its_changes(workspace, monkeypatch):
    run = workspace.run(
        store_weeks(workspace, ending=("feasible", f"{NEW_WEEK} earn 9 EUR more: solve again."))
    )
    new_business(workspace, run.name, run, small_dairy.scenario(), workspace.front(run.id), 0)
    monkeypatch.setattr(RunQueue, "_start", lambda queue, run, _: None)
    app = visit("today", **{"day-view": "What changed"})
    assert "could earn 9 EUR more." in words(app) and "Today keeps to the standing week." in words(app)
    assert "Stock this morning" not in words(app)
    click(app, "Find a new week")
    asked = workspace.runs()[0]
    assert (asked.kind, asked.options.objectives) == ("solve", run.options.objectives)
    assert mornings.is_current(asked, 1, journal_of(workspace, 1))
