import pytest

from solver.inputs.schema.problems import InputError
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.pinning import (
    day_pins,
    describe_pin,
    load_pins,
    round_pins,
    stop_pins,
    with_pins,
    without_pins,
)
from solver.plans.plan import Plan, Route, rows
from solver.scenario.load import load_scenario
from tests.small_cases import shops

VEHICLES = [{"vehicle": "van", "cost_per_km": 1}, {"vehicle": "bike", "cost_per_km": 2, "count": 1}]
PARTS = {"settings": {"first_weekday": "Mon"}, "vehicles": VEHICLES}


def driving(*routes):
    """A and B get their 5 each."""
    stops = [(index, site) for index, route in enumerate(routes) for site in route.stops if site < 3]
    return Plan(
        routes,
        rows("production", quantity=10),
        rows("deliveries", route=[index for index, _ in stops], site=[site for _, site in stops], quantity=5),
        rows("sales", site=[1, 2], quantity=5),
    )


TOGETHER, APART = driving(Route(0, 0, (1, 2))), driving(Route(0, 1, (1,)), Route(0, 0, (2,)))


@pytest.fixture(scope="module")
def scenario():
    return shops([5], [5], [0], **PARTS)


@pytest.mark.parametrize(
    ("pin", "message"),
    [
        ({"site": "C", "visit": "yes"}, "C is pinned to be visited, but no vehicle stops there."),
        ({"site": "A", "visit": "no"}, "A is pinned not to be visited, but a vehicle stops there."),
        ({"site": "A", "vehicle": "bike"}, "Route 1 stops at A, which is pinned to a bike."),
        ({"site": "A", "number": 2}, "Route 1 stops at A with van 1, but it is pinned to number 2."),
        ({"site": "B", "after": "P"}, "Route 1 does not come to B straight from P, as it is pinned to."),
        ({"site": "B", "quantity": 6}, "B gets 5 of milk, but 6 is pinned."),
        ({"site": "P", "quantity": 9}, "The plant makes 10 of milk, but 9 is pinned."),
        ({"site": "C", "vehicle": "bike", "after": "P"}, None),
    ],
)
def test_the_evaluator_names_a_broken_pin(pin, message):
    broken = evaluate(shops([5], [5], [0], pins=[pin], **PARTS), TOGETHER).broken
    assert [(one.rule, one.message) for one in broken] == [("Pin", f"Period 1: {message}")] * bool(message)


def test_limits_on_output_are_judged_as_they_are_without_pins():
    limited = shops([5], [5], [0], production=[{"capacity": 8}])
    pinned = with_pins(limited, [{"site": "A", "visit": "yes"}])
    assert evaluate(pinned, TOGETHER).broken == evaluate(limited, TOGETHER).broken != ()


@pytest.mark.slow
def test_each_plant_keeps_its_own_limits_under_pins():
    bakeries = load_scenario("two-bakeries")
    pinned = with_pins(bakeries, [{"site": bakeries.sites.ids[-1], "visit": "no"}])
    run = Plan(production=rows("production", quantity=10))
    assert evaluate(pinned, run).broken == evaluate(bakeries, run).broken


def test_the_evaluator_names_a_retailer_that_must_be_visited():
    (broken,) = evaluate(shops([5], [5], [0], shop={"must_visit": "yes"}), TOGETHER).broken
    assert (broken.rule, broken.site) == ("Must visit", "C")


def test_a_plan_keeps_its_own_pins_and_another_does_not(scenario):
    pins = day_pins(scenario, APART, 0) + load_pins(scenario, APART, 0, 1, [0])
    pins += load_pins(scenario, APART, 0, 0, [0])
    pinned = with_pins(scenario, pins)
    assert evaluate(pinned, APART).feasible
    assert not evaluate(pinned, TOGETHER).feasible
    assert [describe_pin(pinned, pin) for pin in pinned.tables["pins"].to_dict("records")] == [
        "Period 1: A is visited by bike, as the first stop",
        "Period 1: B is visited by van 1, as the first stop",
        "Period 1: C is not visited",
        "Period 1: A gets 5 units of milk",
        "Period 1: P makes 10 units of milk",
    ]
    assert len(with_pins(pinned, pins).tables["pins"]) == 5
    assert without_pins(pinned, range(5)).pins is None


def test_rows_that_a_script_wrote_are_read_like_any_table(scenario):
    assert with_pins(scenario, [{"period": "monday", "site": "a", "visit": False}]).pins.visit[1, 0] == 0
    with pytest.raises(InputError, match="no site"):
        with_pins(scenario, [{"site": "Z", "visit": "no"}])


@pytest.mark.parametrize("weekly", [False, True])
def test_a_new_pin_loosens_the_old_ones_that_contradict_it(scenario, weekly):
    pinned = with_pins(scenario, round_pins(scenario, TOGETHER, 0))
    moved = with_pins(pinned, stop_pins(pinned, APART, 0, 1, weekly=weekly))
    assert evaluate(moved, APART).feasible
    assert (moved.pins.vehicle[1:3, 0].tolist(), moved.pins.after[2, 0]) == ([1, 0], -1)
