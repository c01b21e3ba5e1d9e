"""A standing week under firm orders, vehicles off the road, lead times and lost crates."""

import numpy as np
import pytest

from solver import build_scenario, evaluate, next_horizon, solve
from solver.methods.week.coming.bends import bends
from solver.methods.week.coming.days import coming_days
from solver.plans.evaluator.week.draws import draw_days
from solver.plans.evaluator.week.outlook import usual_outlook
from solver.plans.evaluator.week.schedule import schedule_of
from solver.plans.evaluator.week.trading import mornings
from solver.scenario.usual_week import usual_week
from tests.methods.week.samples import PROFIT, dairy, rounds
from tests.past_sales import day

ROUNDS = rounds(("Mon Thu", "East", [1, 3, 5, 7]), ("Mon Thu", "West", [2, 4, 6, 8]))
VANS = {"vehicle": "van", "count": 2, "capacity": 4000, "fixed_cost": 30, "cost_per_km": 0.5}


@pytest.fixture(scope="module")
def settled():
    """On the second Monday, when the shops have long been filled."""
    scenario = build_scenario(dairy(rounds=ROUNDS, vehicles=VANS))
    plan = solve(scenario, PROFIT).front[0].plan
    return next_horizon(scenario, plan, 7), plan.week


def morning_with(settled, **tables):
    scenario = build_scenario({**settled[0], **tables})
    plan = coming_days(scenario, settled[1])
    found = evaluate(scenario, plan)
    assert found.feasible
    return scenario, found, [bend for bend in bends(scenario, plan) if bend.change.startswith("stop")]


def test_a_van_off_the_road_moves_only_its_stops(settled):
    assert morning_with(settled)[2] == []
    _, found, changed = morning_with(settled, vehicle_days=[{"period": day(10), "count": 1}])
    assert sum(route.period == 3 for route in found.plan.routes) == 1 and found.served > 0.99
    (off,) = {bend.before for bend in changed} - {""}
    own = next(one.stops for one in settled[1].rounds if one.name == off)
    assert {bend.subject for bend in changed} == set(own)
    assert f"{off} has no vehicle on Thursday" in {bend.reason for bend in changed}


def test_a_firm_order_on_a_day_without_a_visit_gets_one(settled):
    """Rolls keep for a day, and nobody else wants them."""
    products = [*settled[0]["products"].to_dict("records")]
    products[0]["shelf_life"] = "1"
    plain = {"products": products, "overrides": [{"product": "P1", "quantity": 0}]}
    order = {"date": day(8), "retailer": "S3", "product": "P1", "quantity": 2}
    _, found, changed = morning_with(settled, **plain, firm_orders=[order])
    assert not found.unmet_orders and found.goods.received[3, 0, 1] == 2
    added = [(bend.period, bend.subject, bend.reason) for bend in changed if bend.change == "stop added"]
    assert added == [(1, 3, "it brings a firm order")]


def test_an_order_that_no_vehicle_can_bring_is_named(settled):
    order = {"date": day(7), "retailer": "S3", "product": "P1", "quantity": 900}
    _, found, _ = morning_with(settled, firm_orders=[order], vehicle_days=[{"period": day(7), "count": 0}])
    assert [(one.period, one.site) for one in found.unmet_orders] == [(0, 3)]


def test_the_usual_week_has_standing_orders_and_weekday_counts_but_no_dated_ones():
    orders = [{"date": date, "retailer": "S1", "product": "P1", "quantity": 9} for date in ("Tue", day(3))]
    days = [{"period": "Sat", "count": 1}, *({"period": day(t), "count": 0} for t in range(7))]
    made = {"unit_cost": 1, "lead_time": 2}
    plain = usual_week(build_scenario(dairy()))
    usual = usual_week(build_scenario(dairy(firm_orders=orders, vehicle_days=days, production=made)))
    assert (usual.demand - plain.demand)[1, 0].tolist() == pytest.approx([0, 9, 0, 0, 0, 0, 0])
    assert usual.vehicle_counts.tolist() == [[3, 3, 3, 3, 3, 1, 3]]
    assert usual.production.capacity.all() and usual.production.lead_time.min() == 2


@pytest.mark.slow
def test_a_new_week_keeps_standing_orders_and_weekday_counts():
    order = {"date": "Tue Fri", "retailer": "S3", "product": "P2", "quantity": 1}
    shops = [shop | {"forecast": "no" if shop["id"] == "S3" else ""} for shop in dairy()["retailers"]]
    days = [{"period": "Mon", "count": 1}, {"period": "Thu", "count": 0}]
    scenario = build_scenario(dairy(retailers=shops, firm_orders=[order], vehicle_days=days))
    found = evaluate(scenario, solve(scenario, PROFIT).front[0].plan)
    assert found.feasible and not found.unmet_orders
    assert found.week.missed[3].sum() == 0 and found.week.demand[3].sum() == pytest.approx(2)
    weekdays = [one.weekday for one in found.plan.week.rounds]
    assert weekdays.count(0) <= 1 and 3 not in weekdays


@pytest.mark.parametrize(("lead_time", "knows"), [(0, True), (2, False)])
def test_a_run_with_a_lead_time_does_not_know_the_sales_since_it_was_started(settled, lead_time, knows):
    outlook = usual_outlook(build_scenario({**settled[0], "production": [{"lead_time": lead_time}]}))
    week = settled[1]
    run = 7 + int(np.isnan(week.runs[0]).argmin())
    demand = draw_days(outlook, run + 1, np.random.default_rng(0), 0)
    demand[..., 1] = demand[..., 0]
    demand[run - 2 : run, ..., 1] = 0
    *_, (last, _) = mornings(schedule_of(week, outlook), demand, repeats=True)
    busy, quiet = last.decisions.output[0]
    assert busy > 0 and (quiet < busy) == knows
