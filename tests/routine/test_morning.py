from dataclasses import replace

import numpy as np
import pytest

from solver import Options, build_scenario, evaluate, morning, next_day, solve
from solver.methods.week.coming.bends import bends
from solver.methods.week.coming.days import ComingDays, coming_days
from solver.routine.changes import what_changed
from solver.routine.morning import NEW_WEEK
from tests.methods.week.samples import PROFIT, TODAY, dairy, planned, steady
from tests.past_sales import day


def stops(plan, period):
    return [route.stops for route in plan.routes if route.period == period]


def mornings(scenario, plan, days, options=PROFIT):
    """With sales as forecast."""
    for _ in range(days):
        today = next_day(scenario, plan)
        scenario, plan = today, morning(scenario, plan, today, options).front[0].plan
        yield scenario, plan


@pytest.fixture(scope="module")
def settled():
    """On the second Monday, when the shops have long been filled."""
    scenario, best = planned()
    return list(mornings(scenario, best.plan, 7))[-1]


def with_tables(settled, **tables):
    scenario, plan = settled
    changed = build_scenario({**scenario.tables, **tables})
    return changed, morning(scenario, plan, changed, PROFIT)


def test_a_morning_with_sales_as_forecast_changes_no_stop_and_no_run(settled):
    before = settled
    for scenario, plan in mornings(*settled, 7):
        assert bends(scenario, plan) == []
        assert stops(plan, 0) == [
            one.stops for one in plan.week.rounds if one.weekday == scenario.weekdays[0]
        ]
        assert (
            "Today keeps to the standing week."
            in what_changed(*before, scenario, plan, standing=True).summary
        )
        before = scenario, plan


def test_a_holiday_moves_its_visits_and_the_week_goes_on_after_it(settled):
    week = settled[1].week
    holiday = int(week.visits[:, 1:6].sum(axis=0).argmax()) + 1
    scenario, result = with_tables(settled, events=[{"date": day(7 + holiday), "event": "closed"}])
    plan = result.front[0].plan
    dropped = [
        bend for bend in bends(scenario, plan) if (bend.period, bend.change) == (holiday, "stop dropped")
    ]
    assert len(dropped) == week.visits[:, holiday].sum() and "no delivery" in dropped[0].reason
    assert not stops(plan, holiday) and evaluate(scenario, plan).served > 0.99
    scenario, plan = list(mornings(scenario, plan, 7))[-1]
    assert bends(scenario, plan) == []


def test_a_promotion_gets_its_goods(settled):
    promotion = [{"date": day(7 + t), "product": "P1", "quantity": 400} for t in (3, 4)]
    scenario, result = with_tables(settled, overrides=promotion)
    plan = result.front[0].plan
    assert evaluate(scenario, plan).served > 0.98 and bends(scenario, plan)


def test_an_empty_shop_gets_a_stop_only_if_that_gains_the_cost_of_a_change(settled):
    scenario, plan = next((s, p) for s, p in mornings(*settled, 7) if not p.week.visits[1, s.weekdays[0]])
    stock = scenario.tables["stock"]
    added = {}
    for price in ("5", "5000"):
        settings = dict(scenario.tables["settings"].to_numpy().tolist()) | {"change_cost": price}
        today, result = with_tables((scenario, plan), stock=stock[stock["site"] != "S1"], settings=settings)
        added[price] = [bend for bend in bends(today, result.front[0].plan) if bend[:2] == (0, "stop added")]
    assert [(bend.subject, "run short" in bend.reason) for bend in added["5"]] == [(1, True)]
    assert added["5000"] == []


def test_the_first_day_of_a_new_week_gets_stops_that_a_morning_would_not_add(settled):
    scenario, plan = list(mornings(*settled, 3))[-1]
    stock, more = scenario.tables["stock"], []
    assert not plan.week.visits[:, scenario.weekdays[0]].any()
    for share in np.arange(0.4, 0.7, 0.025):
        left = stock.assign(quantity=(stock["quantity"].astype(float) * share).round())
        thin = build_scenario({**scenario.tables, "stock": left})
        new, known = ComingDays(thin).plan(plan.week), coming_days(thin, plan.week)
        more.append(sum(map(len, stops(new, 0))) - sum(map(len, stops(known, 0))))
    assert min(more) >= 0 and max(more) > 0


def test_it_says_when_sales_have_drifted_so_far_that_a_new_week_pays():
    scenario, best = planned()
    for factor, says in ((1.05, False), (3, True)):
        grown = build_scenario(dairy(np.rint(steady() * factor).astype(int)))
        assert (NEW_WEEK in morning(scenario, best.plan, grown, PROFIT).message) == says


@pytest.mark.slow
def test_a_dated_plan_is_kept_where_no_change_pays_and_its_closing_stock_has_a_use():
    options = Options(objectives=("expected_profit",), iterations=3)
    scenario = build_scenario(dairy())
    first = solve(scenario, options).front[0].plan
    days = list(mornings(scenario, first, 4, options))
    for (_, before), (_, plan) in zip([(scenario, first), *days], days, strict=False):
        assert sorted(stops(plan, 0)) == sorted(stops(before, 1))
    assert evaluate(*days[-1]).closing_stock > 2 * evaluate(scenario, first).closing_stock
    both = replace(options, objectives=("expected_profit", "availability"), iterations=5)
    assert len(morning(*days[-1], next_day(*days[-1]), both).front) > 2


def test_a_van_that_is_off_for_a_day_changes_no_other_day():
    vans = {"vehicle": "van", "count": 2, "fixed_cost": 30}  # one round would do, but the planner wants two
    scenario = build_scenario(dairy(rounds=TODAY, vehicles=vans))
    settled = list(mornings(scenario, solve(scenario, replace(PROFIT, iterations=1)).front[0].plan, 7))[-1]
    scenario, result = with_tables(settled, vehicle_days=[{"vehicle": "van", "period": day(8), "count": 1}])
    changed = [bend for bend in bends(scenario, result.front[0].plan) if bend.change.startswith("stop")]
    assert len(changed) == 4 and {bend.period for bend in changed} == {1}
