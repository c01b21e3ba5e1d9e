import numpy as np
import pytest

from solver.methods.registry import METHODS
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from tests.random_scenarios import random_tables
from tests.small_cases import run, shops

BASELINES = [name for name, method in METHODS.items() if method.baseline]


def followed(scenario, practice):
    (solution,) = run(scenario, practice).front
    return evaluate(scenario, solution.plan)


def test_daily_on_pork_is_the_thesis_s_current_practice():
    evaluation = followed(load_scenario("pork"), "daily")
    assert evaluation.measures["trips"] == 87
    assert evaluation.revenue == pytest.approx(12_141_314, abs=0.01)
    assert evaluation.costs["Production"] + evaluation.costs["Setups"] == pytest.approx(5_594_016, abs=0.01)
    assert evaluation.measures["profit"] == pytest.approx(6_073_527.4, abs=0.1)


def test_daily_uses_opening_stock_first_and_keeps_safety_stock():
    stock = [{"site": "A", "quantity": 12}]
    scenario = shops([10, 10, 10], shop={"safety_stock": 1}, stock=stock, production=[{"setup_cost": 99}])
    goods = followed(scenario, "daily").goods
    assert goods.produced[0] == pytest.approx([0, 9, 10])
    assert goods.received[1, 0] == pytest.approx([0, 9, 10])


def test_daily_outsources_only_what_it_cannot_make():
    scenario = shops([5, 12], production=[{"capacity": 10, "unit_cost": 3, "outsourcing_cost": 1}])
    assert followed(scenario, "daily").outsourced == pytest.approx(2)


def test_level_makes_the_least_constant_amount_that_meets_demand():
    goods = followed(shops([4, 16, 1]), "level").goods
    assert goods.produced[0] == pytest.approx([10, 10, 10])
    assert goods.received[1, 0] == pytest.approx([4, 16, 1])


def test_sequential_decides_production_then_stock_without_regard_to_routes():
    # One setup is cheapest. Stock then stays at the plant to save 1, although a second trip costs 20.
    scenario = shops(
        [10, 10], plant={"holding_cost": 0.1}, shop={"holding_cost": 0.2}, production=[{"setup_cost": 50}]
    )
    evaluation = followed(scenario, "sequential")
    assert evaluation.goods.produced[0] == pytest.approx([20, 0])
    assert evaluation.measures["cost"] == pytest.approx(50 + 1 + 2 * 20)


@pytest.mark.parametrize(
    ("practice", "scenario", "reason"),
    [
        ("daily", lambda: shops([5, 12], production=[{"capacity": 10}]), "Period 2"),
        ("level", lambda: shops([12, 5], production=[{"period": 2, "capacity": 6}]), "Period 2"),
        ("daily", lambda: shops([0, 60], [0, 60], [0, 60], van={"count": 2, "capacity": 100}), "no routes"),
        ("daily", lambda: shops([0, 150], van={"capacity": 100}), "cannot make its deliveries"),
    ],
)
def test_a_practice_without_a_plan_says_why_and_proves_nothing(practice, scenario, reason):
    result = run(scenario(), practice)
    assert result.status == "no_plan"
    assert reason in result.message


@pytest.mark.slow
@pytest.mark.parametrize("practice", BASELINES)
@pytest.mark.parametrize(
    "features",
    [
        ("several_products", "whole_units", "soft_windows", "mixed_fleet", "backorders", "equipment"),
        ("direct", "crates_on_sale", "carrier", "lost_sales"),
    ],
)
def test_practices_serve_all_demand_with_other_features(practice, features):
    tables = random_tables(2, features)
    tables["plant"]["capacity"] = ""
    scenario = build_scenario(tables)
    evaluation = followed(scenario, practice)
    assert evaluation.served == pytest.approx(1)
    assert evaluation.sent_by_carrier == 0
    if practice == "level":
        assert np.ptp(evaluation.goods.produced, axis=1) == pytest.approx(0)
