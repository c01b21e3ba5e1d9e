"""For each kind of pin, a cheapest plan that is worked out here.

Shop A is 10 km east of the plant and shop B 20 km. A km costs 1.
"""

import numpy as np
import pytest

from solver.inputs.schema.problems import InputError
from solver.methods.fitting.fit import fit_plan
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.pinned_routes import as_pinned
from tests.methods.test_working_day_optima import BOTH, DEAR_TO_HOLD, METHODS, cheapest, placed
from tests.small_cases import run, shops

BIKE = {"vehicles": [{"vehicle": "van", "cost_per_km": 1}, {"vehicle": "bike", "cost_per_km": 2}]}
ONE_WAY = [
    {"from": "P", "P": 0, "A": 10, "B": 25},
    {"from": "A", "P": 15, "A": 0, "B": 10},
    {"from": "B", "P": 20, "A": 15, "B": 0},
]
TWO_DAYS = ([5, 5],)


def pins(*rows):
    return {"pins": list(rows)}


# The demands, the scenario without the pin, the pin, and the cost without and with it.
CASES = {
    # A second trip that brings nothing.
    "visit": (TWO_DAYS, {}, pins({"period": 2, "site": "A", "visit": "yes"}), 20, 40),
    # Two trips of 20, or one and 5 units held at 5.
    "no_visit": (TWO_DAYS, {"shop": DEAR_TO_HOLD}, pins({"period": 2, "site": "A", "visit": "no"}), 40, 45),
    # B needs nothing, and still gets its visit.
    "must_visit": (([5], [0]), {}, {"retailers": placed(b={"must_visit": "yes"})}, 20, 40),
    # The bike does the whole tour, since sending the van to A besides would cost 20 more.
    "vehicle": (BOTH, BIKE, pins({"site": "B", "vehicle": "bike"}), 40, 80),
    # Each has a van of its own: 20 + 40.
    "number": (
        BOTH,
        {"van": {"count": 3}},
        pins({"site": "A", "number": 3}, {"site": "B", "number": 1}),
        40,
        60,
    ),
    # One van makes both trips, and is paid for its day once.
    "same_number": (
        BOTH,
        {"van": {"count": 2, "capacity": 5, "max_trips": 2, "cost_per_day": 7}},
        pins({"site": "A", "number": 2}, {"site": "B", "number": 1}),
        67,
        74,
    ),
    # Against the one-way streets: 25 + 15 + 15.
    "after": (BOTH, {"distances": ONE_WAY}, pins({"site": "A", "after": "B"}), 40, 55),
    "first": (BOTH, {"distances": ONE_WAY}, pins({"site": "B", "after": "P"}), 40, 55),
    # The van has to pass B, which needs nothing.
    "after_an_idle_stop": (([5], [0]), {}, pins({"site": "A", "after": "B"}), 20, 40),
    # 6 of the 10 come first, and one of them is held at 1.
    "small_load": (
        TWO_DAYS,
        {"shop": {"holding_cost": 1}},
        pins({"period": 1, "site": "A", "quantity": 6}),
        25,
        41,
    ),
    # 7 and then 2 are held.
    "large_load": (
        TWO_DAYS,
        {"shop": {"holding_cost": 1}},
        pins({"period": 1, "site": "A", "quantity": 12}),
        25,
        29,
    ),
    # 4 more than are needed, at 2.
    "output": (([5],), {"production": [{"unit_cost": 2}]}, pins({"site": "P", "quantity": 9}), 30, 38),
    # Period 2's goods are made a day early, and wait at the plant at 1.
    "no_output": (
        TWO_DAYS,
        {"shop": DEAR_TO_HOLD, "plant": {"holding_cost": 0.5}},
        pins({"period": 2, "site": "P", "quantity": 0}),
        40,
        42.5,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("pin", CASES)
def test_the_pin_changes_the_cheapest_plan(pin, method):
    demands, plain, added, without, with_it = CASES[pin]
    if method == "exact":
        assert cheapest(demands, method, plain) == pytest.approx(without)
    assert cheapest(demands, method, plain, added) == pytest.approx(with_it)


@pytest.mark.parametrize(
    ("pin", "cost"), [("visit", 40), ("must_visit", 60), ("vehicle", 100), ("number", 60)]
)
def test_direct_trips_keep_it_too(pin, cost):
    demands, plain, added, *_ = CASES[pin]
    assert cheapest(demands, "exact", plain, added, {"settings": {"transport": "direct"}}) == pytest.approx(
        cost
    )


def scenarios(pin):
    demands, plain, added, *_ = CASES[pin]
    return shops(*demands, **plain), shops(*demands, **plain | added)


@pytest.mark.slow
@pytest.mark.parametrize("pin", [pin for pin in CASES if pin != "no_output"])
def test_todays_practice_keeps_it_and_a_plan_is_fitted_to_it(pin):
    free, pinned = scenarios(pin)
    assert evaluate(pinned, run(pinned, "daily", "cost").front[0].plan).broken == ()
    assert evaluate(pinned, fit_plan(pinned, run(free, "daily", "cost").front[0].plan)).broken == ()


@pytest.mark.parametrize("method", ["two-phase", "nsga2"])
def test_a_published_method_says_that_it_cannot(method):
    with pytest.raises(InputError, match="pins"):
        run(scenarios("vehicle")[1], method, "cost")


def test_pinned_trips_of_one_van_are_driven_in_the_order_that_keeps_the_hours():
    rows = [{"site": site, "visit": "yes", "number": 1, "after": "P"} for site in "AB"]
    parts = {"van": {"max_trips": 2, "speed_kmh": 60}, "retailers": placed(b={"closes": "00:25"})}
    routes = as_pinned(shops(*BOTH, pins=rows, **parts), [], np.zeros((3, 1)))
    assert [(route.stops, route.number) for route in routes] == [((2,), 0), ((1,), 0)]
