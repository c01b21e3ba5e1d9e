"""What the sheets call things, and what they say of their source."""

from dataclasses import replace

import pytest

from solver.decide.handover.driver_sheets import driver_sheets
from solver.decide.handover.loading_lists import loading_lists
from solver.decide.handover.printing import use_by
from solver.decide.handover.production_sheets import production_sheets
from solver.decide.handover.report import decision_report
from solver.plans.plan import Plan
from solver.scenario.build import build_scenario
from tests.decide.handover.test_handover import Document, front_with
from tests.plans.evaluator.test_working_day import timed, two_trips
from tests.plans.tiny import BOX, crated, one_tour, tiny


def dated():
    tables = dict(tiny(milk={"shelf_life": 3}, settings={"period": "day"}).tables)
    tables["demand"] = tables["demand"].rename(columns={"1": "2027-02-27", "2": "2027-02-28"})
    return build_scenario(tables)


@pytest.mark.parametrize("make", [driver_sheets, loading_lists, production_sheets])
def test_a_sheet_has_its_source_and_use_by_dates(make):
    html = make(dated(), one_tour(), 0, "Run <7>, plan 2")
    label = Document(html[html.index("<thead>") : html.index("</thead>")]).text
    assert "Sat 27 Feb 2027" in label and "Run <7>, plan 2" in label
    assert " 1 Mar" in Document(html).text


def test_a_product_with_two_dates_on_board_has_them_at_its_stops():
    plan = one_tour()
    loads = plan.deliveries.copy()
    loads["age"] = loads["site"] - 1
    text = Document(driver_sheets(dated(), replace(plan, deliveries=loads), 0)).text
    assert "10 units milk by 1 Mar" in text and "5 units milk by 28 Feb" in text


def test_older_goods_have_an_earlier_date_and_undated_ones_none():
    assert (use_by(dated(), 0, 1, age=2), use_by(tiny(), 0, 0)) == ("28 Feb", "")


@pytest.mark.parametrize(
    ("name", "count", "title"), [("Van 1", 1, "Van 1"), ("Van 1", 2, "Van 1 no. 1"), ("van", 2, "van 1")]
)
def test_a_vehicle_is_numbered_only_among_its_like(name, count, title):
    parts = timed()
    parts["van"] |= {"vehicle": name, "count": count}
    assert f"<h1>Period 1, {title}</h1>" in driver_sheets(tiny(**parts), two_trips())


def test_nothing_is_said_twice():
    text = Document(driver_sheets(tiny(crates=[BOX], milk={"case_size": 1}), crated(), 0)).text
    assert "5 crates 15 units milk fresh 1. A" in text and "case" not in text


def test_the_report_names_who_loses():
    scenario = tiny(milk={"lost_sale_cost": 1})
    assert "Who loses" not in decision_report(scenario, front_with(scenario, one_tour()), 0)
    assert "A (all demand missed)" in decision_report(scenario, front_with(scenario, Plan()), 0)
