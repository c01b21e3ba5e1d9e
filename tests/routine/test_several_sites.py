"""A standing week with a depot, and the mornings that follow it."""

import numpy as np
import pytest

from solver import Options, evaluate, morning, next_day, read_plan, solve, with_pins
from solver.plans.files.export import plan_files
from solver.plans.suppliers import suppliers
from solver.routine.actual import carry_out
from solver.routine.arrivals.review import review_morning
from solver.routine.journal.entries import MemoryStore
from solver.routine.journal.journal import Journal
from solver.workspace.records import plan_from_json, plan_to_json
from tests import past_sales
from tests.dairy_with_depot import WEEKLY, front, scenario
from tests.small_dairy import till, usual

pytestmark = pytest.mark.slow


def test_a_week_takes_the_depot_and_is_the_same_when_read_back():
    dairy, found = scenario(1), front(weekly=True, lead_time=1)[0]
    assert suppliers(dairy, found.plan).tolist() == [0, 1, 0, 0, 1, 1]
    assert found.measures["weekly_availability"] > 0.9
    for plan in (read_plan(dairy, plan_files(dairy, found.plan)), plan_from_json(plan_to_json(found.plan))):
        assert evaluate(dairy, plan).measures["weekly_profit"] == pytest.approx(
            found.measures["weekly_profit"]
        )


def test_mornings_keep_the_sites_and_lose_no_goods_on_the_trunk():
    today, found = scenario(1), front(weekly=True, lead_time=1)[0]
    journal, plan, missed, shipped = Journal(MemoryStore()), found.plan, [], 0
    journal.begin(today, found)
    for offset in range(5):
        wanted = np.concatenate([np.zeros((2, 2)), usual(offset)])
        day = carry_out(today, plan, wanted[..., None]).days[0]
        sent = plan.trunks["quantity"][plan.trunks["period"] == 0].sum()
        review_morning(journal, {"sales.csv": till(offset, day.sold[2:, :, 0].astype(int))}).record()
        today = journal.scenario()
        assert today.held_at_plants[1, :, 0].sum() >= sent
        result = morning(*journal.adopted.in_terms_of(today), today, Options(iterations=1))
        journal.adopt(today, result.front[0], result.front.objectives)
        plan = result.front[0].plan
        assert suppliers(today, plan).tolist() == [0, 1, 0, 0, 1, 1]
        missed.append(day.missed[4:].sum() / wanted[4:].sum())
        shipped += sent
    assert shipped > 500
    assert missed[0] == 1 and np.mean(missed[2:]) < 0.15  # nothing is at the depot on the first day


def test_a_week_and_its_morning_keep_pins_at_the_depot():
    pins = [
        {"period": "Tue", "site": "S3", "visit": "yes", "vehicle": "cart", "after": "S4"},
        {"period": past_sales.day(2), "site": "S4", "product": "milk", "quantity": "77"},
        {"period": "Thu", "site": "S1", "visit": "no"},
    ]
    before = with_pins(scenario(1), pins)
    found = solve(before, WEEKLY).front[0]
    today = next_day(before, found.plan)
    result = morning(before, found.plan, today, Options(iterations=1))
    plan = result.front[0].plan
    assert "afresh" not in result.message and evaluate(today, plan).broken == ()
    assert (5, 4) in [route.stops for route in plan.routes if route.period == 0]
    assert found.measures["weekly_availability"] > 0.9 and result.front[0].measures["availability"] > 0.8
