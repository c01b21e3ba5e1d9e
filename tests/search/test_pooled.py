"""What the pooled model says about setups and the worth of goods."""

import numpy as np
import pytest

from solver import build_scenario
from solver.model.goal import Goal
from solver.model.program import Effort
from solver.plan.plan import Route
from solver.search.pooled import Pooled
from solver.search.quantities import Quantities
from solver.search.step import Stepper

COST = Goal({"cost": 1.0})


def two_shops(capacities, production, periods=3):
    """Each sells 10 a period. Only the plant pays for holding."""
    tables = {
        "settings": [{"setting": "capacity_rule", "value": "end_of_period"}],
        "plant": [{"id": "P", "x": 0, "y": 0, "holding_cost": 1}],
        "retailers": [
            {"id": name, "x": 3, "y": y, "capacity": capacity}
            for name, y, capacity in zip("AB", (4, 5), capacities, strict=True)
        ],
        "demand": [
            {"retailer": name, "period": t + 1, "quantity": 10} for name in "AB" for t in range(periods)
        ],
        "production": [{"period": t + 1, **row} for t, row in enumerate(production)],
    }
    return build_scenario(tables)


def test_one_shops_room_cannot_hold_anothers_goods():
    """Together they could store it all, but A must get 10 in periods 2 and 3, which wait at the plant."""
    pooled = Pooled(two_shops((0, 100), [{"setup_cost": 500}] * 3))
    supply = pooled.supply(COST, np.array([[True, False, False]]), Effort())
    assert supply.loss == pytest.approx(500 + 10 * 1 + 10 * 2)
    assert supply.worth.ravel() == pytest.approx([0, 1, 2])


def test_setups_are_chosen_with_each_shops_own_room_in_mind():
    production = [{"setup_cost": cost} for cost in (500, 15, 500)]
    assert Pooled(two_shops((50, 50), production)).choose_setups(COST, 0, Effort()).tolist() == [[1, 0, 0]]
    assert Pooled(two_shops((0, 100), production)).choose_setups(COST, 0, Effort()).tolist() == [[1, 1, 0]]


def test_a_premium_raises_the_worth_of_goods_but_not_the_loss():
    pooled = Pooled(two_shops((0, 0), [{"unit_cost": 2}] * 3))
    supply = pooled.supply(COST, pooled.possible, Effort(), np.array([[0, 0.5, 0]]))
    assert supply.worth.ravel() == pytest.approx([2, 2.5, 2])
    assert supply.loss == pytest.approx(120)


def test_routes_that_use_up_a_cheap_period_show_what_its_capacity_is_worth():
    production = [{"unit_cost": 5}, {"unit_cost": 2, "capacity": 15}, {"unit_cost": 5}]
    stepper = Stepper(two_shops((0, 0), production))
    routes = [Route(period, 0, (1, 2)) for period in range(3)]
    quantities = Quantities(stepper.model, routes, stepper.pooled.possible, None)
    assert quantities.plan(COST, Effort()) is not None
    assert quantities.scarcity.ravel() == pytest.approx([0, 5 + 1 - 2, 0])
