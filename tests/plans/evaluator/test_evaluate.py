"""Measures, costs and derived figures, each worked out on the tour of `tiny`."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from solver.plans.evaluator.evaluate import evaluate
from solver.plans.measures import DATED
from solver.plans.plan import Plan, Route, rows
from tests.plans.tiny import BOX, A, B, crated, one_tour, sales, tiny, via_carrier


def valid(scenario, plan):
    evaluation = evaluate(scenario, plan)
    assert evaluation.broken == ()
    return evaluation


def test_the_core_measures():
    scenario = tiny(
        a={"holding_cost": 0.5, "order_cost": 7},
        b={"holding_cost": 1},
        van={"fixed_cost": 20, "cost_per_km": 0.8, "co2_per_km": 0.25},
        milk={"price": 10, "waste_cost": 3, "waste_co2": 2},
        production={"setup_cost": 50, "unit_cost": 2},
        prices=[{"age": 1, "price": 6}],
    )
    result = valid(scenario, one_tour(a=12))
    costs = {"Production": 17 * 2, "Setups": 50, "Holding": (8 + 2) * 0.5 + 3, "Orders": 7, "Waste": 2 * 3}
    costs |= {"Trips": 20, "Driving": 12 * 0.8}
    cost, revenue = sum(costs.values()), 6 * 10 + 9 * 6
    assert result.costs == approx(costs)
    assert result.revenue == revenue
    assert result.emissions == {"Driving": 3, "Waste": 4}
    assert list(result.measures) == list(DATED)
    assert result.measures == approx(
        {"cost": cost, "profit": revenue - cost, "age": 9 / 15, "waste": 2, "trips": 1, "distance": 12}
        | {"co2": 7, "protection": 0, "service": 1, "transshipment": 0, "own_cost": cost}
        | {"expected_profit": revenue - cost, "expected_waste": 2, "availability": 1}
    )
    assert result.goods.stock[A, 0, :, :, 0].tolist() == [[8, 0], [0, 2]]
    assert (result.served, result.closing_stock) == (1, 0)


@pytest.mark.parametrize(("life", "ages", "age"), [(3, (0, 1), 0.6), ("", (0, 0), 0)])
def test_goods_that_outlast_the_horizon_are_closing_stock(life, ages, age):
    result = valid(tiny(milk={"shelf_life": life}), one_tour(a=12, sales=sales(ages=ages)))
    assert (result.closing_stock, result.measures["waste"], result.measures["age"]) == (2, 0, age)


def test_expired_opening_stock_is_waste_that_takes_no_room():
    stock = [{"site": "A", "age": 5, "quantity": 50}]
    result = valid(
        tiny(stock=stock, a={"capacity": 10, "holding_cost": 1}, milk={"waste_cost": 2}), one_tour()
    )
    assert result.costs == {"Holding": 6, "Waste": 100}
    assert result.goods.waste[A, 0].tolist() == [50, 0]


@pytest.mark.parametrize(("above", "cost"), [(2, 6 * 5 + 3 * 5), (3, 6 * 5 + 3), (6, 6 + 3)])
def test_a_step_sets_the_rate_for_all_the_stock(above, cost):
    scenario = tiny(holding=[{"cost": 1}, {"above": above, "cost": 5}])
    assert valid(scenario, one_tour()).costs == {"Holding": cost}


def test_the_clock_waits_serves_and_counts_late_visits():
    scenario = tiny(
        plant={"opens": "06:00", "service_minutes": 10},
        a={"opens": "06:30", "service_minutes": 5},
        b={"closes": "06:50"},
        van={"speed_kmh": 60, "unload_minutes_per_unit": 2},
        settings={"time_windows": "soft"},
    )
    result = valid(scenario, one_tour())
    legs = result.legs
    assert (legs.setting_off - 360).tolist() == [10, 55, 69]
    assert (legs.arrival - 360).tolist() == [15, 59, 72]
    assert (legs.service_start - 360).tolist() == [30, 59, 72]
    assert (legs.late.tolist(), legs.load.tolist()) == ([False, True, False], [15, 5, 0])
    assert result.measures["service"] == approx(1 - (1 / 4) / 3)


def test_given_minutes_override_the_speed():
    scenario = tiny(distances=[{"from": "P", "to": "A", "km": 50, "minutes": 7}], van={"speed_kmh": 60})
    assert valid(scenario, one_tour()).legs.arrival.tolist() == [7, 11, 14]


def test_backorders_lost_sales_and_outsourcing():
    scenario = tiny(
        milk={"backorder_cost": 2, "lost_sale_cost": 5},
        production={"outsourcing_cost": 7},
        prices=[{"period": 1, "price": 10}, {"period": 2, "price": 1}],
        settings={"service_weight_late": 0, "service_weight_units": 3},
    )
    plan = Plan(
        routes=(Route(1, 0, (A,)),),
        production=rows("production", period=1, quantity=9),
        deliveries=rows("deliveries", site=A, quantity=9),
        sales=rows("sales", period=1, site=A, quantity=9),
        shortages=rows("shortages", period=[0, 0, 1], site=[A, B, B], lost=[1, 0, 0], outsourced=[0, 2, 3]),
    )
    result = valid(scenario, plan)
    assert result.costs == {"Backorders": 3 * 2, "Lost sales": 5, "Outsourcing": 5 * 7}
    assert (result.revenue, result.served, result.outsourced) == (9, 14 / 15, 5)
    assert result.shortages.backlog[A, 0].tolist() == [3, 0]
    assert result.measures["service"] == approx(1 - (3 * 4 / 15 + 1 / 4) / 4)


@pytest.mark.parametrize(("source", "km"), [(A, 4), (0, 3)])
def test_the_carrier_is_paid_by_unit_and_km(source, km):
    settings = {"transshipment_cost": 0.5, "transshipment_co2": 0.1}
    result = valid(tiny(settings=settings, van={"cost_per_km": 1}, b={"order_cost": 2}), via_carrier(source))
    measures = result.measures
    assert (measures["transshipment"], measures["own_cost"]) == (5 * km * 0.5, 10 + 2)
    assert (measures["co2"], measures["distance"], result.sent_by_carrier) == approx((5 * km * 0.1, 10, 5))


def test_equipment_is_paid_by_unit_and_emits_by_kg():
    equipment = [
        {"equipment": "gas", "use": "loading", "cost": 1, "co2_per_kg": 9},
        {"equipment": "electric", "use": "loading", "cost": 2, "co2_per_kg": 0.1},
    ]
    result = valid(tiny(equipment=equipment, milk={"weight_kg": 2}), one_tour(equipment={"loading": 1}))
    assert (result.costs, result.emissions) == ({"Handling": 30}, {"Handling": 3})


def test_crates_are_bought_carried_and_collected():
    box = BOX | {"tare_kg": 2, "purchase_cost": 10, "delivery_cost": 1, "return_cost": 0.5, "protection": 0.8}
    result = valid(tiny(crates=[box], van={"cost_per_kg_km": 0.1}), crated(collected=3))
    kg_km = 5 * (15 + 5 * 2) + 4 * (5 + 2 * 2) + 5 * (3 * 2)
    assert result.costs == approx({"New crates": 50, "Crate handling": 5 + 1.5, "Driving": 0.1 * kg_km})
    assert result.measures["protection"] == approx(0.8)
    assert result.crates.empties[..., 0].tolist() == [[0, 3], [3, 0], [2, 2]]
    assert result.crates.trips_per_crate.tolist() == [1]


@pytest.mark.parametrize(
    ("settings", "returnable", "cost"),
    [
        ({}, "yes", (3 + 2) + (1 + 2 + 2)),
        ({"crate_holding_from": "next_period"}, "yes", 2 + 2),
        ({"crates_emptied": "on_sale"}, "yes", (1 + 1) + (1 + 2 + 2) + 100 * (2 + 1)),
        ({"crates_emptied": "on_sale", "crate_holding_from": "next_period"}, "yes", 1 + 100 * (2 + 1)),
        ({"crates_emptied": "on_sale"}, "no", 100 * (2 + 1)),
    ],
)
def test_crate_holding(settings, returnable, cost):
    rates = [{"empty_cost": 1, "filled_cost": 100}]
    scenario = tiny(crates=[BOX | {"returnable": returnable}], crate_holding=rates, settings=settings)
    assert valid(scenario, crated(collected=int(returnable == "yes"))).costs == {"Crate holding": cost}


def test_the_goods_by_age_agree_with_their_totals_whatever_the_order_of_rows():
    plan = one_tour(a=12)
    goods = valid(tiny(), replace(plan, sales=plan.sales[::-1], deliveries=plan.deliveries[::-1])).goods
    assert goods.left[:, 0].tolist() == [[0, 0], [8, 2], [3, 0]]
    assert goods.stock.sum(axis=(3, 4)).tolist() == goods.left.tolist()
    assert goods.sold[A, 0, :, :, 0].tolist() == [[4, 0], [0, 6]]
    assert goods.supplied[:, 0, 0, 0, 0].tolist() == [0, 12, 5]


def test_distance_is_unknown_without_distances():
    sites = {"retailers": [{"id": "A"}, {"id": "B"}], "plant": {"x": "", "y": ""}}
    plan = one_tour(
        routes=(Route(0, 0, (A,)), Route(0, 0, (B,))),
        deliveries=rows("deliveries", route=[0, 1], site=[A, B], quantity=[10, 5]),
    )
    result = valid(tiny(**sites, settings={"transport": "direct"}, van={"fixed_cost": 3}), plan)
    assert math.isnan(result.measures["distance"])
    assert result.measures["cost"] == 6


def test_a_mean_over_nothing_is_zero():
    result = valid(tiny(demand=[{"retailer": "A", "1": 0}], crates=[BOX | {"protection": 1}]), Plan())
    assert result.measures == dict.fromkeys(DATED, 0) | {"service": 1, "availability": 1}
