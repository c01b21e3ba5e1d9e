import pytest

from solver.inputs.tables.edit import apply_changes
from solver.methods.no_plan.explanation import explain
from solver.methods.no_plan.quick_checks import quick_checks
from solver.scenario.build import build_scenario
from tests.small_cases import run, shops

WEEK = {"first_weekday": "Mon"}
VANS = [{"vehicle": "van", "count": 1, "capacity": 2}, {"vehicle": "lorry", "count": 1}]
LINE = {"milk": {"line": "oven", "shelf_life": 1}, "production": [{"minutes_per_unit": 10}]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("demand", "parts", "message"),
    [
        (
            [5, 5, 5],
            {"settings": WEEK, "shop": {"delivery_days": "Mon Wed"}, "milk": {"shelf_life": 1}},
            "“A” needs a delivery on Tuesday: “milk” keeps 1 day.",
        ),
        (
            [5, 5],
            {"plant": {"delivery_days": "2"}},
            "“P” has to send vehicles in period 1: the opening stock of “milk” does not last until the first",
        ),
        (
            [5, 5],
            {"settings": WEEK, "shop": {"delivery_days": "Mon", "capacity": 5}},
            "“A” needs a delivery on Tuesday, besides its delivery days.",
        ),
        (
            [0, 5],
            {"milk": {"shelf_life": 1}, "hours": [{"site": "A", "period": 2, "closes": "00:10"}]},
            "“A” closes at 00:10 in period 2; 00:12 would do",
        ),
        (
            [5],
            {"vehicles": VANS, "shop": {"vehicles": "van"}},
            "Only “van” may stop at “A”; allowing “lorry”",
        ),
        ([5], {"van": {"max_kg": 4}}, "The vehicle “van” may carry 4 kg; 5 would do"),
        ([5], {"van": {"max_hours": 0.3}}, "A shift of “van” may last 0.3 hours; 0.4 would do"),
        (
            [5],
            {"van": {"max_hours": 0.3}, "settings": {"transport": "direct"}},
            "A shift of “van” may last 0.3",
        ),
        ([3], {"milk": {"case_size": 10}, "shop": {"capacity": 6}}, "A case holds 10 units; 6 would do."),
        (
            [5],
            {"milk": {"shelf_life": 2, "min_life": 3}},
            "“milk” must have 3 periods of life left on delivery, but keeps only 2.",
        ),
        ([3], {"production": [{"batch_size": 10, "capacity": 5}]}, "A batch is 10 units; 5 would do."),
        (
            [3],
            {"production": [{"min_run": 10, "capacity": 5}]},
            "The minimum run in period 1 is 10 units; 5 would",
        ),
        (
            [5],
            LINE | {"lines": [{"minutes": 40}]},
            "The line “oven” has 40 minutes in period 1; 50 would do.",
        ),
        (
            [5, 5, 5, 5],
            {
                "milk": {"shelf_life": 1},
                "settings": {"crate_budget": 0},
                "crates": [{"crate": "box", "capacity": 5, "purchase_cost": 1, "wash_periods": 2}],
                "crate_holding": [{"site": "P", "opening": 3}],
            },
            "Washing the crate “box” takes 2 periods; 1 would do.",
        ),
    ],
)
def test_the_rule_is_named_with_a_change_that_gives_a_plan(demand, parts, message):
    scenario = shops(demand, **parts)
    assert run(scenario, "exact", "cost").status == "infeasible"
    (obstacle,) = explain(scenario)
    assert obstacle.message.startswith(message)
    changed = build_scenario(apply_changes(scenario.tables, obstacle.changes))
    assert run(changed, "exact", "cost").status == "optimal"


def test_quick_checks_count_reloads_and_opening_stock():
    assert not quick_checks(shops([5], [5], van={"count": 1, "capacity": 5, "max_trips": 2}))
    stock = [{"site": "A", "quantity": 10}]
    assert not quick_checks(shops([5, 5, 5], shop={"delivery_days": "3"}, stock=stock))
    assert quick_checks(shops([5, 6, 5], shop={"delivery_days": "3"}, stock=stock))


@pytest.mark.parametrize(("hours", "found"), [(0.4, 0), (0.39, 1)])
def test_a_shift_too_short_for_one_retailer_is_seen_at_once(hours, found):
    assert len(quick_checks(shops([5], van={"max_hours": hours}))) == found
