from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from solver.decide.replanning.given_demand import forecast
from solver.decide.replanning.horizon import next_horizon
from solver.decide.replanning.replan import replan, with_later_demand
from solver.inputs.schema.problems import InputError
from solver.inputs.tables.features import with_spread
from solver.methods.job.options import Options
from solver.plans.editing import join, periods_of
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import LAYOUTS, Plan, Route, rows
from solver.scenario.build import build_scenario
from tests.plans.tiny import BOX, FEATURE_SETS, A, B, crated, one_tour, sales, solved, tiny

pytestmark = pytest.mark.usefixtures("plain_branching")

CHEAPEST = Options(objectives=("cost",), method="exact", iterations=1000)
ON_SALE = {"crates_emptied": "on_sale"}


def replanned(scenario, plan, locked, likely, options=CHEAPEST):
    changed = build_scenario(with_later_demand(scenario, locked, np.array(likely, float)))
    result = replan(changed, plan, locked, options)
    for solution in result.front:
        assert evaluate(changed, solution.plan).broken == ()
        before, after = periods_of(plan, 0, locked), periods_of(solution.plan, 0, locked)
        assert (after.routes, after.equipment) == (before.routes, before.equipment)
        assert all(np.array_equal(getattr(before, name), getattr(after, name)) for name in LAYOUTS)
    return result


@pytest.mark.slow
@pytest.mark.parametrize("features", FEATURE_SETS, ids="+".join)
def test_the_locked_periods_stay_as_they_were(features):
    scenario, plan = solved(features)
    locked = 1 + len("".join(features)) % 2
    likely = forecast(scenario)[1, 1:, :, locked:].copy()
    likely.flat[likely.argmax()] += -1 if likely.any() else 1
    result = replanned(scenario, plan, locked, likely)
    assert (result.status, len(result.front)) == ("feasible", 1)


def test_extra_demand_is_met_from_stock_first():
    scenario = tiny(van={"cost_per_km": 1}, production={"unit_cost": 1})
    front = replanned(
        scenario, one_tour(), 1, [[[8]], [[3]]], replace(CHEAPEST, objectives=("cost", "age"), min_served=0)
    ).front
    assert front[0].measures["cost"] == approx(12 + 15 + 10 + 2)
    assert front[-1].measures["age"] == approx(0)
    assert front[0].plan.routes[1:] == (Route(1, 0, (A,)),)


@pytest.mark.parametrize(("budget", "status"), [(6, "feasible"), (5, "infeasible")])
def test_only_what_is_left_of_the_crate_budget_can_be_spent(budget, status):
    scenario = tiny(crates=[BOX | {"purchase_cost": 1}], settings={"crate_budget": budget})
    assert replanned(scenario, crated(), 1, [[[8]], [[3]]]).status == status


def test_backorders_are_filled_and_not_outsourced():
    scenario = tiny(milk={"backorder_cost": 1}, production={"outsourcing_cost": 1, "unit_cost": 5})
    plan = Plan(shortages=rows("shortages", period=0, site=B, outsourced=2))
    best = replanned(scenario, plan, 1, [[[0]], [[0]]]).front[0]
    assert best.measures["cost"] == approx(2 + 4 * 1 + 4 * 5)


def test_crates_freed_by_waste_are_not_collected_too_early():
    costly = [{"site": "A", "empty_cost": 100}]
    scenario = tiny(crates=[BOX], settings=ON_SALE, milk={"shelf_life": 1}, crate_holding=costly)
    best = replanned(scenario, crated(sales=sales()[::2]), 1, [[[0]], [[0]]]).front[0]
    assert best.plan.crate_moves["collected"].sum() == 1
    following = build_scenario(next_horizon(scenario, crated(sales=sales()[::2]), 1))
    assert following.crates.opening[:, 0].tolist() == [0, 3, 2]


@pytest.mark.parametrize("locked", [0, 2])
def test_some_periods_must_be_locked_and_some_open(locked):
    with pytest.raises(InputError, match="cannot be locked"):
        replan(tiny(), one_tour(), locked)


def test_a_change_to_a_locked_period_is_refused():
    with pytest.raises(InputError, match="Period 1: .* change only what comes later"):
        replan(tiny(van={"capacity": 5}), one_tour(), 1)


def test_estimates_keep_their_proportion():
    demand = [{"retailer": "A", "period": period, "quantity": 10, "low": 5, "high": 20} for period in (1, 2)]
    changed = build_scenario(with_later_demand(tiny(demand=demand), 1, np.array([[[20.0]], [[3.0]]])))
    assert forecast(changed)[:, 1:, 0].tolist() == [[[5, 10], [0, 3]], [[10, 20], [0, 3]], [[20, 40], [0, 3]]]


def test_the_next_horizon_starts_from_the_stock_and_crates():
    prices = [{"period": 1, "price": 5}, {"period": 2, "price": 7}]
    scenario = tiny(
        crates=[BOX], settings=ON_SALE, prices=prices, crate_holding=[{"site": "P", "opening": 2}]
    )
    following = build_scenario(next_horizon(scenario, crated(), 1))
    assert following.opening_stock[:, 0, :, 0].tolist() == [[0, 0], [0, 6], [0, 3]]
    assert following.crates.opening[:, 0].tolist() == [2, 1, 1]
    assert following.demand[A, 0].tolist() == [6, 4]
    assert following.prices[A, 0, :, 0, 0].tolist() == [7, 5]


@pytest.mark.parametrize(
    ("first", "second", "following"),
    [
        ("2027-01-04", "2027-01-05", (date(2027, 1, 6), date(2027, 1, 7))),
        ("2027-01-04", "2027-01-11", (date(2027, 1, 18), date(2027, 1, 25))),
        ("2027-01-01", "2027-02-01", (date(2027, 3, 1), date(2027, 4, 1))),
        ("2027-01-31", "2027-02-28", (date(2027, 3, 31), date(2027, 4, 30))),
    ],
)
def test_dates_run_on_after_the_last_period(first, second, following):
    demand = [{"retailer": "A", first: 4, second: 6}, {"retailer": "B", first: 2, second: 3}]
    scenario = build_scenario(next_horizon(tiny(demand=demand, milk={"shelf_life": 3}), one_tour(a=11), 2))
    assert scenario.dates == following
    assert scenario.opening_stock[A, 0, :, 0].tolist() == [0, 0, 1]


@pytest.mark.slow
@pytest.mark.parametrize("features", FEATURE_SETS, ids="+".join)
def test_the_rest_of_a_plan_fits_the_horizon_that_starts_from_it(features):
    scenario, plan = solved(features)
    rest = evaluate(build_scenario(next_horizon(scenario, plan, 1, periods=2)), periods_of(plan, 1, 3))
    whole = evaluate(scenario, plan)
    assert rest.broken == ()
    assert rest.goods.stock.sum(axis=3) == approx(whole.goods.stock[:, :, 1:].sum(axis=3), abs=1e-6)
    if whole.crates:
        assert rest.crates.empties == approx(whole.crates.empties[:, 1:])


def test_a_little_less_demand_keeps_the_later_routes_of_the_plan_in_hand():
    demand = [{"retailer": "A", "1": 0, "2": 4, "3": 6}, {"retailer": "B", "1": 0, "2": 2, "3": 3}]
    scenario, plan = tiny(demand=demand, van={"fixed_cost": 10}), join(Plan(), one_tour(), 1)
    by_rule = Options(objectives=("cost",), method="daily", iterations=1)  # which would drive on both days
    best = replanned(scenario, plan, 1, [[[4, 5]], [[2, 3]]], by_rule).front[0]
    assert (best.plan.routes, best.measures["cost"]) == (plan.routes, 10)


def test_the_plan_in_hand_competes_with_its_expected_figures():
    scenario = build_scenario(with_spread(tiny(milk={"price": 2}).tables, 0.3))
    options = Options(objectives=("expected_profit", "availability"), method="daily", iterations=1)
    front = replan(scenario, one_tour(), 1, options).front
    assert len(front) and all(found.measures["availability"] < 0.99 for found in front)
    assert all(found.measures == evaluate(scenario, found.plan).measures for found in front)
