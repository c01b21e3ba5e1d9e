"""What the pooled model says about setups and the worth of goods."""

import numpy as np
import pytest

from solver import build_scenario
from solver.methods.model.goal import Goal
from solver.methods.model.program import Effort
from solver.methods.search.pricing.pooled import Pooled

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
    prices = pooled.prices(COST, np.array([[True, False, False]]), Effort())
    assert prices.loss == pytest.approx(500 + 10 * 1 + 10 * 2)
    assert prices.worth.ravel() == pytest.approx([0, 1, 2])


def test_setups_are_chosen_with_each_shops_own_room_in_mind():
    production = [{"setup_cost": cost} for cost in (500, 15, 500)]
    assert Pooled(two_shops((50, 50), production)).choose_setups(COST, 0, Effort()).tolist() == [[1, 0, 0]]
    assert Pooled(two_shops((0, 100), production)).choose_setups(COST, 0, Effort()).tolist() == [[1, 1, 0]]


def test_shipping_more_than_a_cheap_lot_holds_costs_what_the_lot_before_does():
    """Period 2's lot also serves period 3. A unit beyond it is made at 5, and held overnight at 1."""
    production = [{"unit_cost": 5}, {"unit_cost": 2, "capacity": 45}, {"capacity": 0}]
    pooled = Pooled(two_shops((0, 0), production))
    (run,) = pooled.prices(COST, pooled.possible, Effort()).runs
    assert run == pytest.approx((1, 2, 45, 5 + 1 - 2))


def test_a_lot_that_is_already_too_small_has_the_surcharge_in_its_worth():
    production = [{"unit_cost": 5}, {"unit_cost": 2, "capacity": 35}, {"capacity": 0}]
    pooled = Pooled(two_shops((0, 0), production))
    prices = pooled.prices(COST, pooled.possible, Effort())
    assert prices.worth.ravel() == pytest.approx([5, 6, 7])
    assert not prices.runs
