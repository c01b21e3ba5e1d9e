"""For each rule, a cheapest plan that is worked out here, and the cheaper or dearer one without the rule.

Shop A is 10 km east of the plant and shop B 20 km. A km costs 1 and takes a minute.
"""

import pytest

from solver.plans.evaluator.evaluate import evaluate
from tests.small_cases import run, shops

METHODS = ("exact", "search")

VAN = {"speed_kmh": 60}
SHORT_SPELLS = {"break_after_hours": 0.3, "break_minutes": 7}
BOTH = ([5], [5])
DEAR_TO_HOLD = {"holding_cost": 5}
BOXES = {"crates": [{"crate": "box", "capacity": 5, "purchase_cost": 7}]}
TWO_PRODUCTS = {
    "products": [{"product": name, "line": "filler"} for name in ("milk", "cream")],
    "demand": [{"retailer": "A", "product": name, "1": 0, "2": 5} for name in ("milk", "cream")],
    "production": [{"minutes_per_unit": 2, "setup_minutes": 10}],
}


def placed(a=(), b=()):
    return [{"id": "A", "x": 10, "y": 0, **dict(a)}, {"id": "B", "x": 20, "y": 0, **dict(b)}]


# The demands, the scenario without the rule, what the rule adds, and the cost without and with it.
CASES = {
    # Two trips of 20, or one and 5 units held at 5.
    "delivery_days": (([5, 5],), {"shop": DEAR_TO_HOLD}, {"shop": {"delivery_days": "1"}}, 40, 45),
    "plant_days": (([5, 5],), {"shop": DEAR_TO_HOLD}, {"plant": {"delivery_days": "1"}}, 40, 45),
    # In period 2, A closes before a van can be there.
    "hours": (
        ([5, 5],),
        {"shop": DEAR_TO_HOLD},
        {"hours": [{"site": "A", "period": 2, "closes": "00:05"}]},
        40,
        45,
    ),
    # The bike, at 2 a km, does the whole tour, since sending the van to A besides would cost 20 more.
    "vehicles": (
        BOTH,
        {"vehicles": [{"vehicle": "van", "cost_per_km": 1}, {"vehicle": "bike", "cost_per_km": 2}]},
        {"retailers": placed(b={"vehicles": "bike"})},
        40,
        80,
    ),
    # Each shop's goods weigh 10 kg, so each gets its own trip: 20 + 40.
    "max_kg": (BOTH, {"milk": {"weight_kg": 2}}, {"van": {"max_kg": 15}}, 40, 60),
    # One small van loses B's 5 sales at 20, or goes out again.
    "max_trips": (
        BOTH,
        {"van": {"count": 1, "capacity": 5}, "milk": {"lost_sale_cost": 20}},
        {"van": {"max_trips": 2}},
        120,
        60,
    ),
    # With 15 minutes at each shop, the tour takes 70 minutes, and B alone 55.
    "max_hours": (BOTH, {"shop": {"service_minutes": 15}}, {"van": {"max_hours": 1}}, 40, 60),
    # The tour must leave A by 00:30 and wait for B: 00:20 to 03:20. Two vans that leave late work 20 + 40.
    "cost_per_hour": (
        BOTH,
        {"retailers": placed(a={"closes": "00:30"}, b={"opens": "03:00"})},
        {"van": {"cost_per_hour": 60}},
        40,
        60 + 60,
    ),
    # Two days of 20 + 10, or one and 25 for holding.
    "cost_per_day": (([5, 5],), {"shop": DEAR_TO_HOLD}, {"van": {"cost_per_day": 10}}, 40, 55),
    # The same van reloads, so its day is paid once: 60 km, 60 + 2 x 5 minutes, and 100.
    "a_whole_shift": (
        BOTH,
        {"van": {"capacity": 5, "cost_per_hour": 60, "cost_per_day": 100}, "plant": {"service_minutes": 5}},
        {"van": {"max_trips": 2}},
        330,
        230,
    ),
    # Two cases of 4 are made at 1 a unit, for a demand of 5.
    "case_size": (([5],), {"production": [{"unit_cost": 1}]}, {"milk": {"case_size": 4}}, 25, 28),
    # One run at 30 would do if goods could come a day old. A second costs less than holding them in the shop.
    "min_life": (
        ([5, 5],),
        {"shop": {"holding_cost": 20}, "milk": {"shelf_life": 2}, "production": [{"setup_cost": 30}]},
        {"milk": {"min_life": 2}},
        70,
        100,
    ),
    "batch_size": (
        ([5],),
        {"production": [{"unit_cost": 1}]},
        {"production": [{"unit_cost": 1, "batch_size": 3}]},
        25,
        26,
    ),
    "min_run": (
        ([5],),
        {"production": [{"unit_cost": 1}]},
        {"production": [{"unit_cost": 1, "min_run": 9}]},
        25,
        29,
    ),
    # Both runs take 40 minutes of the 36, so 2 units are made a period early and held at 1.
    "lines": (
        ([0, 0],),
        TWO_PRODUCTS | {"plant": {"holding_cost": 1}},
        {"lines": [{"line": "filler", "minutes": 36}]},
        20,
        22,
    ),
    # The first box is back in period 2 and could leave in 3. Unwashed it cannot, so a third is bought.
    "wash_periods": (
        ([5, 5, 5],),
        BOXES | {"milk": {"shelf_life": 1}},
        {"crates": [BOXES["crates"][0] | {"wash_periods": 1}]},
        60 + 14,
        60 + 21,
    ),
    # A pauses from before a van can come until 01:00, when it is too late for B. So B comes first, and
    # the van waits at A: it leaves at 00:10, to be at B by 00:30, and is back at 01:10.
    "pause": (
        BOTH,
        {"retailers": placed(b={"closes": "00:30"}), "van": {"cost_per_hour": 60}},
        {"retailers": placed(a={"pause_from": "00:05", "pause_to": "01:00"}, b={"closes": "00:30"})},
        40 + 40,
        40 + 60,
    ),
    # The tour of 70 minutes needs a break. Two trips of 35 and 55 minutes would not, but cost 60 + 90.
    "break": (
        BOTH,
        {"shop": {"service_minutes": 15}, "van": {"cost_per_hour": 60}},
        {"van": {"break_after_hours": 1, "break_minutes": 20}},
        40 + 70,
        40 + 90,
    ),
    # With that break the tour would end after the plant has closed.
    "break_before_closing": (
        BOTH,
        {"shop": {"service_minutes": 15}, "plant": {"closes": "01:20"}},
        {"van": {"break_after_hours": 1, "break_minutes": 20}},
        40,
        60,
    ),
    # Two products of 5 share a box of 10, and then both shops' goods fit on one van.
    "mixed": (
        BOTH,
        {
            "products": TWO_PRODUCTS["products"],
            "demand": [
                {"retailer": at, "product": name, "1": 5} for at in "AB" for name in ("milk", "cream")
            ],
            "van": {"crate_capacity": 2},
            "crates": [BOXES["crates"][0] | {"capacity": 10}],
        },
        {"crates": [BOXES["crates"][0] | {"capacity": 10, "mixed": "yes"}]},
        60 + 28,
        40 + 14,
    ),
}


def cheapest(demands, method, *layers):
    parts = {"van": VAN}
    for layer in layers:
        for name, part in layer.items():
            parts[name] = parts.get(name, {}) | part if isinstance(part, dict) else part
    scenario = shops(*demands, **parts)
    evaluation = evaluate(scenario, run(scenario, method, "cost", iterations=8).front[0].plan)
    assert evaluation.broken == ()
    return evaluation.measures["cost"]


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rule", CASES)
def test_the_rule_changes_the_cheapest_plan(rule, method):
    demands, plain, added, without, with_it = CASES[rule]
    assert cheapest(demands, method, plain) == pytest.approx(without)
    assert cheapest(demands, method, plain, added) == pytest.approx(with_it)


@pytest.mark.parametrize(
    ("parts", "cost"),
    [
        ({"van": {"capacity": 7}, "milk": {"case_size": 4}}, 60),  # one case to a trip
        ({"van": {"max_kg": 11}, "milk": {"weight_kg": 2}}, 60),  # 5.5 units to a trip
        ({"van": {"max_hours": 0.4, "unload_minutes_per_unit": 1}}, 60),  # time to unload 4
        ({"van": {"cost_per_hour": 60, "cost_per_day": 3}, "shop": {"opens": "05:00"}}, 43),  # it leaves late
        ({"van": {"cost_per_hour": 60, "break_after_hours": 0.25, "break_minutes": 7}}, 47),
        # With a break before and after, it has time to unload 12. Two trips with one break would cost 106.
        ({"van": {"cost_per_hour": 60, "unload_minutes_per_unit": 1} | SHORT_SPELLS}, 20 + 32 + 14),
    ],
)
def test_direct_trips_keep_the_rules_one_by_one(parts, cost):
    assert cheapest(([12],), "exact", {"settings": {"transport": "direct"}}, parts) == pytest.approx(cost)


@pytest.mark.parametrize("method", METHODS)
def test_opening_crates_that_are_being_washed_cannot_leave(method):
    parts = {"crates": [BOXES["crates"][0] | {"wash_periods": 1}]}
    empties = {"crate_holding": [{"site": "P", "opening": 2, "washing": 1}]}
    assert cheapest(([10],), method, parts, empties) == pytest.approx(20 + 7)
