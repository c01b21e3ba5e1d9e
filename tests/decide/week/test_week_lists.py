"""A standing week's timetable, its changes and its sheets."""

import re
from dataclasses import replace

import pytest

from solver.decide.handover.driver_sheets import driver_sheets
from solver.decide.handover.loading_lists import loading_lists
from solver.decide.handover.report import decision_report
from solver.decide.handover.week_sheets import round_cards, shop_days
from solver.decide.week.changes import changes_by_round, changes_by_shop
from solver.decide.week.timetable import in_name_order, timetable
from solver.decide.whatif.differences import plan_differences
from solver.inputs.schema.problems import InputError
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.scenario import Round
from tests.week_samples import FRI, NORTH, front, scenario

ESCAPED = "&lt;b&gt;North&lt;/b&gt;"


def test_the_timetable_has_each_calls_time_and_load():
    monday = timetable(scenario(), evaluate(scenario(), front()[1].plan))[0]
    assert (monday.name, monday.leaves, monday.back, monday.km) == (NORTH, "06:00", "06:40", 40)
    assert [(call.arrival, call.load) for call in monday.calls] == [("06:10", 20), ("06:20", 20)]


def test_a_card_calls_a_vehicle_as_the_drivers_sheet_does():
    named = replace(scenario(), fleet=replace(scenario().fleet, ids=("Van 1",)))
    plan = front()[1].plan
    rounds = tuple(replace(one, number=int(one.name != NORTH)) for one in plan.week.rounds)
    assert "By Van 1 no. 2," in round_cards(named, replace(plan, week=replace(plan.week, rounds=rounds)))


def test_changes_are_listed_by_shop_and_by_round():
    today, new = scenario().rounds, front()[0].plan.week.rounds
    assert changes_by_shop(scenario(), today, new).to_numpy().tolist() == [
        [
            "C",
            "Castle",
            f"Drop Wed. Move Fri from South to {NORTH}.",
            "Mon Wed Fri: South",
            f"Mon: South; Fri: {NORTH}",
        ]
    ]
    assert changes_by_round(scenario(), today, new).to_numpy().tolist() == [
        [NORTH, "Fri", "Gains Castle as stop 3 (from South)."],
        ["South", "Wed", "No longer driven. Loses Castle."],
        ["South", "Fri", f"No longer driven. Loses Castle (to {NORTH})."],
    ]


def test_another_order_is_named_only_where_the_planner_gave_one():
    given, turned = Round(FRI, "A", 0, (1, 2)), [Round(FRI, "A", 0, (2, 1))]
    assert changes_by_round(scenario(), [given], turned)["change"].tolist() == ["New order: Bridge, Abbey."]
    assert changes_by_round(scenario(), [replace(given, in_order=False)], turned).empty


def test_days_in_a_row_are_a_range_and_rounds_go_by_number():
    added = [Round(day, "A", 0, (1,)) for day in (0, 1, 2, 4, 5)]
    assert changes_by_shop(scenario(), [], added)["change"].tolist() == ["Add Mon–Wed Fri Sat, on A."]
    assert in_name_order(["Round 10", "Round 2", "Aire", "Round 2"]) == ["Aire", "Round 2", "Round 10"]


def test_a_card_joins_the_days_on_which_a_round_is_the_same():
    cards = round_cards(scenario(), front()[0].plan)
    assert re.findall("<h2>(.*)</h2>", cards) == [
        f"{ESCAPED} on Mon, Wed",
        f"{ESCAPED} on Fri",
        "South on Mon",
    ]
    castle = shop_days(scenario(), front()[0].plan).partition("Castle")[2]
    assert re.findall(r"\d\d:\d\d|–", castle) == ["06:30", "–", "06:56"]


def test_the_days_sheets_and_the_report_name_the_rounds():
    plan = front()[0].plan
    for sheets in (driver_sheets, loading_lists):
        assert re.search(f"<h1>.*{ESCAPED}", sheets(scenario(), plan, FRI))
    report = decision_report(scenario(), front(), 0)
    assert all(text in report for text in ("Trips a week", "Costs of an average week", "Drop Wed."))
    assert NORTH not in report


def test_a_dated_plan_has_no_cards_and_no_weekly_differences():
    week = front()[0].plan
    dated = replace(week, week=None)
    with pytest.raises(InputError, match="not a standing week"):
        round_cards(scenario(), dated)
    assert "weekly_profit" not in plan_differences(scenario(), week, dated).measures.index
