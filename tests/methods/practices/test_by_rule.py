import random

import numpy as np
import pytest

from solver.methods.practices import baselines
from solver.methods.practices.output import cheapest_lots, level_rate
from solver.methods.practices.supply import Replenishment
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Route
from solver.scenario.build import build_scenario
from tests.random_scenarios import FEATURES, random_tables
from tests.small_cases import run, shops

LIMITS = {
    *("Production capacity", "Storage capacity", "Product storage", "Room for empties", "Crate budget"),
    *("Vehicle capacity", "Vehicle crate places", "Fleet size", "Time window", "Plant hours"),
}
LOSABLE = {"lost_sale_cost": 1}


@pytest.fixture(autouse=True)
def every_business_is_large(monkeypatch):
    monkeypatch.setattr(baselines, "_SMALL", 0)
    monkeypatch.setattr(baselines, "_MOST_MODELLED", 0)


def followed(scenario, practice):
    (solution,) = run(scenario, practice).front
    return evaluate(scenario, solution.plan)


def test_daily_uses_opening_stock_first_and_keeps_safety_stock():
    stock = [{"site": "A", "quantity": 12}, {"site": "P", "quantity": 4}]
    goods = followed(shops([10, 10, 10], shop={"safety_stock": 1}, stock=stock), "daily").goods
    assert goods.produced[0] == pytest.approx([0, 5, 10])
    assert goods.received[1, 0] == pytest.approx([0, 9, 10])


def test_level_makes_the_least_constant_amount_that_is_fresh_enough():
    assert followed(shops([4, 16, 1]), "level").goods.produced[0] == pytest.approx([10, 10, 10])
    assert level_rate(shops([0, 0, 18], milk={"shelf_life": 2}), np.array([[0, 0, 18.0]])) == [9]


@pytest.mark.parametrize(
    ("changed", "lots"),
    [
        ({}, [40, 0, 0, 0]),
        ({"plant": {"holding_cost": 2}}, [20, 0, 20, 0]),
        ({"milk": {"shelf_life": 2}}, [20, 0, 20, 0]),
        ({"plant": {"holding_cost": 0.1, "capacity": 10}}, [20, 0, 20, 0]),
        ({"production": [{"setup_cost": 50, "capacity": 25}]}, [20, 0, 20, 0]),
        ({"production": [{"setup_cost": 50}, {"period": 2, "minimum": 5}]}, [10, 30, 0, 0]),
    ],
)
def test_lots_weigh_setups_against_holding_within_the_limits(changed, lots):
    scenario = shops(
        [10] * 4, **{"plant": {"holding_cost": 0.1}, "production": [{"setup_cost": 50}]} | changed
    )
    assert cheapest_lots(scenario, scenario.demand.sum(axis=0))[0] == pytest.approx(lots)
    assert followed(scenario, "sequential").goods.produced[0] == pytest.approx(lots)


@pytest.mark.parametrize(
    ("scenario", "served"),
    [
        (lambda: shops([20], milk=LOSABLE, production=[{"capacity": 15}]), 0.75),
        (lambda: shops([20], milk=LOSABLE, shop={"capacity": 10}), 0.5),
        (lambda: shops([10], [10], milk=LOSABLE, van={"count": 1, "capacity": 15}), 0.75),
        (lambda: shops([60], [60], [60], milk=LOSABLE, van={"count": 2, "capacity": 100}), 2 / 3),
        (lambda: shops([5], [5], milk=LOSABLE, shop={"closes": "00:15"}, van={"speed_kmh": 60}), 0.5),
        (lambda: shops([20, 0], milk={"backorder_cost": 1}, production=[{"capacity": 10}]), 1),
    ],
)
def test_demand_that_may_go_unmet_gives_way_to_the_limits(scenario, served):
    assert followed(scenario(), "daily").served == pytest.approx(served)


@pytest.mark.parametrize(
    ("practice", "scenario", "reason"),
    [
        ("daily", lambda: shops([5, 12], production=[{"capacity": 10}]), "Period 2: The plant makes 12"),
        ("level", lambda: shops([12, 5], production=[{"period": 2, "capacity": 6}]), "short in period 1"),
        ("daily", lambda: shops([0, 150], van={"capacity": 100}), "no routes"),
    ],
)
def test_a_practice_without_a_plan_says_why_and_proves_nothing(practice, scenario, reason):
    result = run(scenario(), practice)
    assert result.status == "no_plan"
    assert reason in result.message


def test_the_model_takes_over_where_the_rule_fails_and_the_business_allows(monkeypatch):
    scenario = shops([0, 20], plant={"capacity": 0})
    assert "room for 0" in run(scenario, "level").message
    monkeypatch.setattr(baselines, "_MOST_MODELLED", 1000)
    assert followed(scenario, "level").goods.received[1, 0] == pytest.approx([10, 10])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_with_any_features_a_supply_breaks_nothing_but_limits(seed):
    draw = random.Random(seed)
    features = [feature for feature in FEATURES if draw.random() < 0.4 and feature != "direct"]
    scenario = build_scenario(random_tables(seed, features, periods=4))
    needs = Replenishment(scenario).run(limited=False).made
    for output in (None, cheapest_lots(scenario, needs), needs.max(axis=1, keepdims=True) + 0 * needs):
        supply = Replenishment(scenario, output).run()
        stops = [tuple(supply.loads.stops(period).tolist()) for period in range(4)]
        plan = supply.plan([Route(period, 0, sites) for period, sites in enumerate(stops) if sites])
        assert {breach.rule for breach in evaluate(scenario, plan).broken} <= LIMITS


@pytest.mark.parametrize("practice", ["daily", "level", "sequential"])
def test_a_practice_keeps_the_rules_of_the_working_day(practice):
    """Monday's delivery lasts until Wednesday: 9 units, in 3 cases of 4, from 3 batches of 5."""
    scenario = shops(
        [4, 5, 4],
        settings={"first_weekday": "Mon"},
        shop={"delivery_days": "Mon Wed", "opens": "08:00"},
        van={"cost_per_hour": 60, "speed_kmh": 60},
        milk={"case_size": 4, "shelf_life": 3},
        production=[{"batch_size": 5}],
    )
    evaluation = evaluate(scenario, run(scenario, practice, "cost").front[0].plan)
    assert evaluation.feasible
    assert evaluation.goods.received[1, 0].tolist() == [12, 0, 4]
    assert evaluation.goods.produced[0, 0] == 15
    assert evaluation.costs["Hours worked"] == pytest.approx(40)
