"""Pins in a standing week, and from one morning to the next. East has S1 and S2, and North S3 and S4."""

from dataclasses import replace

import numpy as np
import pytest

from solver import Journal, Options, build_scenario, evaluate, morning, next_day, next_horizon, solve
from solver.methods.week.coming.bends import bends
from solver.methods.week.coming.days import coming_days
from solver.plans.front.front import Solution
from solver.plans.pinning import with_pins
from solver.routine.journal.entries import MemoryStore
from tests import small_dairy
from tests.past_sales import day

WEEKLY = Options(objectives=("weekly_profit",), iterations=2)
TO_NORTH = {"site": "S2", "visit": "yes", "vehicle": "van", "number": "2", "after": "S3"}


def vans(plan, period):
    trips = zip(plan.routes, plan.vehicle_numbers(), strict=True)
    return {number + 1: route.stops for route, number in trips if route.period == period}


def load(plan, period, site):
    rows = plan.deliveries[(plan.deliveries["site"] == site) & (plan.deliveries["product"] == 0)]
    return sum(row["quantity"] for row in rows if plan.routes[row["route"]].period == period)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["weekly_profit", "expected_profit"])
def test_dated_pins_last_until_their_day_and_then_drop_out(objective):
    pins = [
        TO_NORTH | {"period": day(1)},
        {"period": day(1), "site": "S1", "product": "milk", "quantity": "77"},
        {"period": day(2), "site": "W", "product": "cream", "quantity": "123"},
        {"period": day(2), "site": "S4", "visit": "no"},
    ]
    before, yesterday = with_pins(small_dairy.scenario(), pins), small_dairy.solution(1).plan
    today = next_day(before, yesterday)
    result = morning(before, yesterday, today, replace(WEEKLY, objectives=(objective,)))
    plan = result.front[0].plan
    assert "afresh" not in result.message
    assert evaluate(today, plan).broken == ()
    assert (vans(plan, 0)[1], set(vans(plan, 0)[2])) == ((1,), {2, 3, 4})
    assert load(plan, 0, 1) == 77
    assert plan.week.rounds == yesterday.week.rounds
    pinned = [(bend.period, bend.change, bend.subject) for bend in bends(today, plan) if "pin" in bend.reason]
    assert pinned == [(0, "stop moved", 2), (1, "stop dropped", 4)]
    tomorrow = next_day(today, plan)
    assert tomorrow.tables["pins"]["period"].tolist() == [day(2)] * 2
    assert not [remark for remark in tomorrow.remarks if remark.table == "pins"]


@pytest.mark.slow
def test_a_weekday_pin_that_is_new_in_the_morning_changes_the_week():
    before, yesterday = small_dairy.scenario(), small_dairy.solution(1).plan
    today = with_pins(next_day(before, yesterday), [TO_NORTH | {"period": "Thu"}])
    assert "Thursdays: " in evaluate(today, yesterday).week.broken[0].message
    plan = morning(before, yesterday, today, WEEKLY).front[0].plan
    assert evaluate(today, plan).broken == ()
    assert [one.name for one in plan.week.rounds if 2 in one.stops] == ["East"] * 3 + ["North"] + ["East"] * 3


@pytest.mark.slow
@pytest.mark.parametrize("keeps_rounds", [True, False])
def test_weekday_pins_shape_the_week(keeps_rounds):
    scenario = small_dairy.scenario()
    if not keeps_rounds:
        scenario = replace(scenario, rounds=())
    pins = [
        TO_NORTH | {"period": "Thu"},
        {"period": "Mon", "site": "S1", "visit": "no"},
        {"site": "S4", "visit": "yes"},
        {"period": "Fri", "site": "S3", "product": "milk", "quantity": "90"},
        {"period": "Wed", "site": "W", "product": "cream", "quantity": "0"},
        {"period": "Tue", "site": "W", "product": "milk", "quantity": "200"},
    ]
    scenario = with_pins(scenario, pins)
    found = evaluate(scenario, solve(scenario, WEEKLY).front[0].plan)
    assert found.broken == ()
    assert not found.plan.week.visits[1, 0]
    assert found.plan.week.visits[4].all()
    assert found.week.loads[3, 0, 4] == pytest.approx(90)
    assert (found.week.output[1, 2], found.week.output[0, 1]) == (0, 200)


@pytest.mark.slow
def test_improving_the_rest_under_uncertain_demand_is_never_worse():
    plan = replace(small_dairy.solution(1).plan, week=None)
    pins = [{"period": day(3), "site": "S1", "product": "milk", "quantity": str(int(load(plan, 3, 1)))}]
    scenario = with_pins(small_dairy.scenario(), [*pins, {"site": "S4", "visit": "yes", "number": "2"}])
    front = solve(scenario, Options(objectives=("expected_profit",), iterations=3), start=[plan]).front
    assert evaluate(scenario, front[0].plan).broken == ()
    assert front[0].measures["expected_profit"] > evaluate(scenario, plan).measures["expected_profit"]


def test_a_morning_names_a_pin_on_a_van_that_is_off_the_road():
    before, yesterday = with_pins(small_dairy.scenario(), [TO_NORTH]), small_dairy.solution(1).plan
    today = build_scenario({**before.tables, "vehicle_days": [{"period": day(0), "count": 1}]})
    result = morning(before, yesterday, today, WEEKLY)
    assert result.status == "infeasible"
    assert "is visited by van 2" in result.message
    assert "The fleet has 1" in result.message


def test_lasting_pins_lapse_while_a_shop_is_closed():
    tables = small_dairy.scenario().tables
    pins = [{"site": "S1", "product": "milk", "quantity": 9}, {"site": "S2", "after": "S1"}]
    scenario = build_scenario(
        {
            **tables,
            "retailers": tables["retailers"].assign(must_visit="yes"),
            "events": [{"date": day(2), "retailer": "S1", "event": "closed"}],
            "pins": pins,
        }
    )
    assert np.argwhere(~scenario.required_visits[1:]).tolist() == [[0, 2]]
    plan = coming_days(scenario, small_dairy.solution(1).plan.week)
    journal = Journal(MemoryStore())
    journal.begin(scenario, Solution(plan, {}))
    assert [route.stops for route in plan.routes if route.period == 2 and 2 in route.stops] == [(2,)]
    assert evaluate(scenario, plan).broken == ()
    assert evaluate(journal.adopted.scenario, replace(plan, week=None)).broken == ()


def test_the_next_horizon_has_the_pins_that_are_still_to_come():
    plan = small_dairy.solution(1).plan
    rows = [{"period": period, "site": "S1", "visit": "yes"} for period in (day(0), day(3), "Mon", "")]
    table = next_horizon(with_pins(small_dairy.scenario(), rows), plan, after=2)["pins"]
    assert np.array_equal(table["period"], [day(3), "Mon", ""])
