import numpy as np
import pytest
from scipy import stats

from solver import Options, build_scenario, evaluate, solve
from solver.inputs.tables.features import with_spread
from tests.past_sales import chain, drawn, means
from tests.random_scenarios import random_tables

PROFIT = Options(objectives=("expected_profit",), iterations=3)


def stall(cost, life=1, days=1, shops=1, mean=100, spread=20, **more):
    return {
        "plant": {"id": "W", "x": 0, "y": 0},
        "retailers": [{"id": f"S{shop}", "x": 1, "y": shop} for shop in range(shops)],
        "products": {"product": "bread", "shelf_life": life, "price": 1, "lost_sale_cost": 0},
        "production": {"unit_cost": cost},
        "vehicles": {"vehicle": "van", "cost_per_km": 0.01},
        "demand": [
            {"retailer": f"S{shop}", "period": day + 1, "quantity": mean, "spread": spread}
            for shop in range(shops)
            for day in range(days)
        ],
    } | more


def best(tables, options=PROFIT):
    return solve(build_scenario(tables), options).front[0]


@pytest.mark.slow
@pytest.mark.parametrize("cost", [0.1, 0.4, 0.8])
@pytest.mark.parametrize("transport", ["routes", "direct"])
def test_one_shop_with_a_one_day_product_gets_the_newsvendor_quantity(cost, transport):
    demand, found = stats.gamma(25, scale=4), best(stall(cost, settings={"transport": transport}))
    sent = found.plan.deliveries["quantity"].sum()
    assert sent == pytest.approx(demand.ppf(1 - cost), abs=0.5)
    sold = demand.expect(lambda wanted: min(wanted, sent))
    assert found.measures["availability"] == pytest.approx(sold / 100, abs=0.002)
    assert found.measures["expected_waste"] == pytest.approx(sent - sold, abs=0.2)


def test_a_product_that_keeps_gets_a_larger_buffer():
    def first_day(life):
        plan = best(
            stall(0.4, life, days=5, retailers={"id": "S0", "x": 1, "y": 0, "holding_cost": 0.02})
        ).plan
        return sum(row["quantity"] for row in plan.deliveries if plan.routes[row["route"]].period == 0)

    assert first_day(1) < 110 and 130 < first_day(3) < 200


@pytest.mark.parametrize(
    "limit",
    [{"production": {"unit_cost": 0.1, "capacity": 315}}, {"vehicles": {"count": 1, "capacity": 315}}],
)
def test_what_is_scarce_is_shared_out_by_the_chance_to_sell(limit):
    sent = best(stall(0.1, shops=3, **limit)).plan.deliveries["quantity"]
    assert sent == pytest.approx([105] * 3, abs=1.5)


@pytest.mark.slow
def test_the_front_trades_profit_for_availability_and_beats_planning_for_the_mean():
    scenario = build_scenario(chain(drawn(means(8, shops=6)), settings={"whole_units": "yes", "horizon": 4}))
    front = solve(scenario, Options(iterations=12, points=8)).front
    assert front.objectives == ("expected_profit", "availability") and len(front) == 8
    assert front[-1].measures["availability"] > 0.995
    for solution in front:
        evaluation = evaluate(scenario, solution.plan)
        assert evaluation.feasible and evaluation.measures == solution.measures
    plain = solve(scenario, Options(objectives=("profit",), iterations=4)).front[0].measures
    assert plain["expected_profit"] < min(front[0].measures["expected_profit"], plain["profit"])
    assert plain["availability"] < front[0].measures["availability"]


def test_a_method_that_cannot_plan_for_the_spread_says_so():
    result = solve(build_scenario(stall(0.1)), Options(method="exact", iterations=3))
    assert "cannot plan for the spread" in result.message and result.status == "feasible"
    assert result.front[0].plan.deliveries["quantity"].sum() == 100
    assert 0.9 < result.front[0].measures["availability"] < 0.94


def test_expected_objectives_need_no_spread():
    found = best(stall(0.4, spread=0), Options(objectives=("expected_profit", "availability"), iterations=3))
    assert found.measures["availability"] == 1 and found.plan.deliveries["quantity"].sum() == 100


@pytest.mark.slow
@pytest.mark.parametrize(
    "features",
    [
        ("several_products", "whole_units", "crates_on_sale", "lost_sales"),
        ("freshest_first", "hard_windows", "carrier"),
        ("safety_stock", "order_cost"),
        ("cases", "delivery_days", "batches", "lost_sales"),
    ],
)
def test_buffers_keep_every_rule(features):
    scenario = build_scenario(with_spread(build_scenario(random_tables(1, features)).tables, 0.3))
    front = solve(scenario, Options(objectives=("availability", "cost"), iterations=3, points=4)).front
    plain = solve(scenario, Options(objectives=("cost",), iterations=3)).front[0]
    assert np.all([evaluate(scenario, solution.plan).feasible for solution in front])
    assert front[0].measures["availability"] > plain.measures["availability"] + 0.01
