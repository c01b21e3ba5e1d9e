"""For each of a morning's tables, a cheapest plan that is worked out here, and orders that cannot be met.

Shop A is 10 km east of the plant and shop B 20 km. A km costs 1.
"""

import pytest

from solver.inputs.schema.problems import InputError
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.files.export import plan_files, plan_tables
from solver.plans.files.reading import read_plan
from tests.methods.test_working_day_optima import BOXES, DEAR_TO_HOLD, METHODS, cheapest, placed
from tests.small_cases import run, shops

CHEAP_TO_LOSE = {"milk": {"lost_sale_cost": 1}}


def order(retailer, date, quantity):
    return {"date": date, "retailer": retailer, "quantity": quantity}


# The demands, the scenario without the rule, what the rule adds, and the cost without and with it.
CASES = {
    # Five lost sales cost less than a trip, but one unit that is ordered has to go.
    "firm_orders": (([5],), CHEAP_TO_LOSE, {"firm_orders": [order("A", 1, 1)]}, 5, 20),
    # Tuesday's standing order takes a trip. Monday's is cancelled.
    "standing_orders": (
        ([1, 1],),
        {"milk": {"lost_sale_cost": 1, "shelf_life": 1}, "settings": {"first_weekday": "Mon"}},
        {"firm_orders": [order("A", "Mon-Fri", 3), order("A", 1, 0)]},
        2,
        21,
    ),
    # B wants nothing but what it orders, so the van turns at A.
    "forecast": (([5], [5]), {}, {"retailers": placed(b={"forecast": "no"})}, 40, 20),
    # Two trips of 20, or one and 5 units held at 5.
    "vehicle_days": (
        ([5, 5],),
        {"shop": DEAR_TO_HOLD},
        {"vehicle_days": [{"period": 2, "count": 0}]},
        40,
        45,
    ),
    # A second van on the day saves B's 5 sales at 20, for 40 km.
    "a_hired_vehicle": (
        ([0, 5], [0, 5]),
        {"van": {"count": 1, "capacity": 5}, "milk": {"lost_sale_cost": 20, "shelf_life": 1}},
        {"vehicle_days": [{"vehicle": "van", "period": 2, "count": 2}]},
        120,
        60,
    ),
    # Nothing is ready in period 1, whose 5 sales are lost at 10.
    "lead_time": (([5, 5],), {"milk": {"lost_sale_cost": 10}}, {"production": [{"lead_time": 1}]}, 20, 70),
    # Period 2's goods are paid for, and save 5 units at 3.
    "inbound": (
        ([5, 5],),
        {"production": [{"unit_cost": 3}], "milk": {"shelf_life": 2}, "shop": DEAR_TO_HOLD},
        {"inbound": [{"period": 2, "age": 1, "quantity": 5}]},
        70,
        55,
    ),
    # They need no van either.
    "inbound_at_a_shop": (
        ([5, 5],),
        {"production": [{"unit_cost": 3}], "shop": DEAR_TO_HOLD},
        {"inbound": [{"period": 2, "site": "A", "quantity": 5}]},
        70,
        35,
    ),
    # Two boxes would do for four days. The second that is delivered is lost, so a third is bought.
    "loss_rate": (
        ([5, 5, 5, 5],),
        BOXES | {"milk": {"shelf_life": 1}},
        {"crates": [BOXES["crates"][0] | {"loss_rate": 0.5}]},
        80 + 14,
        80 + 21,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rule", CASES)
def test_the_rule_changes_the_cheapest_plan(rule, method):
    demands, plain, added, without, with_it = CASES[rule]
    assert cheapest(demands, method, plain) == pytest.approx(without)
    assert cheapest(demands, method, plain, added) == pytest.approx(with_it)


@pytest.mark.parametrize(
    ("rule", "broken"),
    [("vehicle_days", "Fleet size"), ("lead_time", "Lead time"), ("loss_rate", "Crates to collect")],
)
def test_the_evaluator_refuses_the_plan_that_was_made_without_the_rule(rule, broken):
    demands, plain, added, *_ = CASES[rule]
    plan = run(shops(*demands, **plain), "exact", "cost").front[0].plan
    assert broken in {breach.rule for breach in evaluate(shops(*demands, **plain | added), plan).broken}


@pytest.mark.parametrize("method", [*METHODS, "daily"])
def test_an_order_comes_before_demand_that_is_nearer(method):
    scenario = shops(
        [5], [0], milk={"lost_sale_cost": 50}, production=[{"capacity": 5}], firm_orders=[order("B", 1, 4)]
    )
    found = evaluate(scenario, run(scenario, method, "cost", iterations=8).front[0].plan)
    assert found.goods.sold.sum((1, 2, 3, 4)).tolist() == pytest.approx([0, 1, 4])
    assert found.feasible and not found.unmet_orders


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("milk", [{}, {"lost_sale_cost": 1}])
def test_an_order_that_cannot_be_met_is_named_and_the_rest_is_planned(method, milk):
    orders = [order("B", 1, 8), order("B", 2, 1)]
    scenario = shops([0, 3], [0, 0], milk=milk, production=[{"capacity": 5}], firm_orders=orders)
    result = run(scenario, method, "cost", iterations=8)
    named = "B gets 5 of the 8 milk ordered for period 1."
    assert result.message.endswith(f"1 firm order is not met in full. {named}")
    plan = read_plan(scenario, plan_files(scenario, result.front[0].plan))
    found = evaluate(scenario, plan)
    assert found.feasible and [one.message for one in found.unmet_orders] == [named]
    assert found.measures == pytest.approx(result.front[0].measures)
    assert found.goods.sold.sum() == pytest.approx(9)
    assert plan_tables(scenario, plan)["unmet_orders"].values.tolist() == [[1, "B", "milk", 8, 3]]


@pytest.mark.parametrize("rule", ["firm_orders", "vehicle_days", "lead_time", "inbound"])
def test_a_genetic_method_says_which_rule_it_cannot_keep(rule):
    demands, plain, added, *_ = CASES[rule]
    words = {"firm_orders": "firm orders", "vehicle_days": "vehicles", "lead_time": "lead times"}.get(
        rule, rule
    )
    with pytest.raises(InputError, match=words):
        run(shops(*demands, **plain | added), "nsga2", "cost", "age")
