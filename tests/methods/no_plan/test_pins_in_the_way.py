"""Shop A is 10 km east of the plant and shop B 20 km. A km takes a minute."""

import pytest

from solver.inputs.tables.edit import apply_changes
from solver.methods.no_plan.explanation import explain
from solver.methods.no_plan.obstacles import UNPROVEN
from solver.methods.no_plan.quick_checks import quick_checks
from solver.plans.pinning import with_pins
from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from tests.methods.test_working_day_optima import placed
from tests.small_cases import run, shops

HARMLESS = {"period": 1, "site": "B", "visit": "yes"}


def changed(scenario, obstacles):
    changes = [change for obstacle in obstacles for change in obstacle.changes]
    return build_scenario(apply_changes(scenario.tables, changes))


@pytest.mark.parametrize(
    ("pin", "parts", "words"),
    [
        ({"period": 2, "visit": "yes"}, {"shop": {"delivery_days": "1"}}, "No delivery to “A” is possible"),
        ({"period": 2, "visit": "yes", "vehicle": "van", "number": 2}, {"van": {"count": 1}}, "fleet has 1"),
        ({"period": 1, "quantity": 7}, {"milk": {"case_size": 5}}, "in cases of 5"),
        ({"period": 1, "quantity": 70}, {"van": {"capacity": 20}}, "holds 70"),
        ({"period": 1, "quantity": 70}, {"shop": {"capacity": 20}}, "has room for 20"),
        ({"site": "P", "quantity": 70}, {"production": [{"capacity": 30}]}, "at most 30"),
        ({"period": 1, "visit": "no"}, {}, "“Period 1: A is not visited” allows no plan. Nothing then"),
        ({"period": 1, "site": "P", "quantity": 3}, {}, "P makes 3 units of milk"),
    ],
)
def test_a_pin_that_is_plainly_impossible_is_named_at_once(pin, parts, words):
    scenario = shops([5, 5], [5, 5], pins=[HARMLESS, {"site": "A"} | pin], **parts)
    (obstacle,) = quick_checks(scenario)
    assert words in obstacle.message
    assert obstacle.message in run(scenario, "auto", "cost").message
    rest = changed(scenario, [obstacle])
    assert quick_checks(rest) == []
    assert rest.required_visits[2, 0]


@pytest.mark.slow
def test_a_pin_is_named_where_there_are_several_sites():
    pins = [{"period": 2, "site": "EXE", "product": "Fruit cake", "quantity": 5}]
    (obstacle,) = quick_checks(with_pins(load_scenario("two-bakeries"), pins))
    assert "of Fruit cake” allows no plan. The plant can make at most 0" in obstacle.message


@pytest.mark.slow
def test_a_pin_that_makes_a_van_late_is_found_by_solving():
    late = {"period": 1, "site": "A", "after": "B"}
    parts = {"retailers": placed(a={"closes": "00:15"}), "van": {"speed_kmh": 60}}
    scenario = shops([5], [5], pins=[HARMLESS, late], **parts)
    assert quick_checks(scenario) == []
    (obstacle,) = explain(scenario)
    assert "A is only ever visited straight after B” allows no plan" in obstacle.message
    assert len(run(changed(scenario, [obstacle]), "exact", "cost").front) == 1


@pytest.mark.slow
def test_what_stands_in_the_way_without_pins_comes_first():
    retailers = placed(b={"must_visit": "yes", "closes": "00:05"})
    scenario = shops([5], [0], retailers=retailers, production=[{"capacity": 3}])
    limit, visit = obstacles = explain(scenario)
    assert UNPROVEN not in obstacles
    assert [change.column for change in limit.changes] == ["capacity"]
    assert "Visiting “B” on each of its delivery days allows no plan" in visit.message
    assert len(run(changed(scenario, obstacles), "exact", "cost").front) == 1
