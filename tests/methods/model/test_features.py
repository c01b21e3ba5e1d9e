"""One tiny scenario per feature. Its optimum is worked out here, and differs from that without the feature.

Unless a case says otherwise, shop A lies 5 km from the plant and wants 10 units in each of two periods,
driving costs 1 per km, and holding costs 0.5 at the shop. One trip with all 20 then costs 10 + 5.
"""

import pytest

from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.scenario.build import build_scenario

PLANT = {"id": "P", "x": 0, "y": 0}
A = {"id": "A", "x": 3, "y": 4, "holding_cost": 0.5}
B = {"id": "B", "x": 3, "y": -4, "holding_cost": 0.5}
VAN = {"vehicle": "van", "cost_per_km": 1}
BOX = {"crate": "box", "capacity": 10}


def wants(shop, *quantities, **keys):
    return [{"retailer": shop, "period": n, "quantity": q, **keys} for n, q in enumerate(quantities, 1)]


def food(**columns):
    return [{"product": "food", **columns}]


BASE = {"plant": [PLANT], "retailers": [A], "demand": wants("A", 10, 10), "vehicles": [VAN]}
# A tour of both shops is 5 + 8 + 5 km, against 20 km for a trip to each.
TWO_SHOPS = {"retailers": [A, B], "demand": wants("A", 10) + wants("B", 10)}
SLOW = {**TWO_SHOPS, "vehicles": [VAN | {"speed_kmh": 60}]}
EARLY = [shop | {"closes": "00:06"} for shop in (A, B)]
TWO_AGES = {
    "products": food(shelf_life=3),
    "stock": [{"site": "A", "age": age, "quantity": 10} for age in (0, 1)],
    "production": [{"capacity": 0}],
}
FISH_AND_RICE = {
    "products": [{"product": "fish"}, {"product": "rice"}],
    "demand": wants("A", 10, 10, product="fish") + wants("A", 10, 10, product="rice"),
}


def case(name, before, after, feature, base=None, objective="cost"):
    return pytest.param(BASE | (base or {}), feature, objective, before, after, id=name)


CASES = [
    case("shelf life", 15, 2 * 10, {"products": food(shelf_life=1)}),
    case("setups", 15, 15 + 7, {"production": [{"setup_cost": 7}]}),
    case("production capacity", 15, 2 * 10, {"production": [{"capacity": 15}]}),
    case("compulsory output", 15, 15 + 2 * 30, {"production": [{"minimum": 30, "unit_cost": 1}]}),
    case("opening stock", 15, 10, {"stock": [{"site": "A", "quantity": 10}]}),
    case("safety stock", 15, 15 + 2 * 4 * 0.5, {"retailers": [A | {"safety_stock": 4}]}),
    case("capacity after delivery", 15, 2 * 10, {"retailers": [A | {"capacity": 10}]}),
    case(
        "capacity at the end of the period",
        *(20, 15, {"settings": {"capacity_rule": "end_of_period"}}, {"retailers": [A | {"capacity": 10}]}),
    ),
    case(
        "whole units",
        *(10 + 10 + 0.5 * 0.5, 10 + 10 + 0.5, {"settings": {"whole_units": "yes"}}),
        {"production": [{"period": 2, "capacity": 9.5}], "retailers": [A | {"capacity": 12}]}
        | {"plant": [PLANT | {"holding_cost": 1}]},
    ),
    case(
        "prices by age",
        *(20 * 3 - 15, 20 * 3 - 20, {"prices": [{"age": 1, "price": 2}]}),
        *({"products": food(shelf_life=2, price=3)}, "profit"),
    ),
    case(
        "holding by age",
        *(15, 10 + 10 * 0.8, {"holding": [{"site": "A", "age": 0, "cost": 0.8}]}),
        {"products": food(shelf_life=2)},
    ),
    case("stepped holding", 15, 10 + 10 * 0.9, {"holding": [{"site": "A", "above": 5, "cost": 0.9}]}),
    case("vehicle capacity", 18, 20, {"vehicles": [VAN | {"capacity": 15}]}, TWO_SHOPS),
    case("direct trips", 18, 20, {"settings": {"transport": "direct"}}, TWO_SHOPS),
    case(
        "weight carried, heavy shop first",
        *(18, 18 + 0.001 * (110 * 5 + 10 * 8), {"vehicles": [VAN | {"cost_per_kg_km": 0.001}]}),
        TWO_SHOPS | {"demand": wants("A", 10) + wants("B", 100)},
    ),
    case("crates bought", 15, 15 + 2 * 3, {"crates": [BOX | {"purchase_cost": 3}]}),
    case(
        # The first crate is collected in period 2, so it can go out again in period 3.
        "crates come back",
        *(3 * 10 + 3 * 50, 3 * 10 + 2 * 50, {"crates": [BOX | {"purchase_cost": 50}]}),
        {"demand": wants("A", 10, 10, 10), "products": food(shelf_life=1)}
        | {"crates": [BOX | {"purchase_cost": 50, "returnable": "no"}]},
    ),
    case(
        "a visit only to collect",
        *(2 * 10 + 2 * 50, 3 * 10 + 50, {"crates": [BOX | {"purchase_cost": 50}]}),
        {"demand": wants("A", 10, 0, 10), "products": food(shelf_life=1)}
        | {"crates": [BOX | {"purchase_cost": 50, "returnable": "no"}]},
    ),
    case(
        "crate budget",
        *(2 * 10 + 2 * 3, 3 * 10 + 3, {"settings": {"crate_budget": 5}}),
        {
            "demand": wants("A", 10, 0, 10),
            "products": food(shelf_life=1),
            "crates": [BOX | {"purchase_cost": 3}],
        },
    ),
    case(
        "emptied on sale",
        *(15, 15 + 2, {"settings": {"crates_emptied": "on_sale"}}),
        {"crates": [BOX], "crate_holding": [{"filled_cost": 2}]},
    ),
    case(
        "crate holding from the next period",
        *(15 + 2 * 2 * 0.25, 15 + 2 * 0.25, {"settings": {"crate_holding_from": "next_period"}}),
        {"crates": [BOX], "crate_holding": [{"empty_cost": 0.25}]},
    ),
    case("room for empties", 15, 20, {"retailers": [A | {"crate_capacity": 1}]}, {"crates": [BOX]}),
    case("crate places", 15, 20, {"vehicles": [VAN | {"crate_capacity": 1}]}, {"crates": [BOX]}),
    case(
        "protection",
        *(0.4, 0.9, {"crates": [BOX | {"protection": 0.4}, BOX | {"crate": "padded", "protection": 0.9}]}),
        *({"crates": [BOX | {"protection": 0.4}]}, "protection"),
    ),
    case("outsourcing", 15, 10 + 10 * 0.3, {"production": [{"period": 2, "outsourcing_cost": 0.3}]}),
    case("hard windows", 18, 20, {"retailers": EARLY}, SLOW),
    case("soft windows", 20, 18, {"settings": {"time_windows": "soft"}}, SLOW | {"retailers": EARLY}),
    case(
        "one van is late at one of two shops",
        *(1, 1 - 1 / 2 / 3, {"retailers": EARLY, "settings": {"time_windows": "soft"}}),
        *(SLOW | {"vehicles": [VAN | {"speed_kmh": 60, "count": 1}]}, "service"),
    ),
    case("opening hours", 18, 20, {"plant": [PLANT | {"opens": "08:00", "closes": "08:15"}]}, SLOW),
    case(
        "service time",
        *(18, 20, {"retailers": [shop | {"service_minutes": 2} for shop in (A, B)]}),
        SLOW | {"plant": [PLANT | {"closes": "00:20"}]},
    ),
    case(
        "unloading time",
        *(18, 20, {"vehicles": [VAN | {"speed_kmh": 60, "unload_minutes_per_unit": 0.2}]}),
        SLOW | {"plant": [PLANT | {"closes": "00:20"}]},
    ),
    case(
        "products share a van",
        *(10 + 20 * 0.1, 2 * 10, {"vehicles": [VAN | {"capacity": 30}]}),
        FISH_AND_RICE | {"retailers": [A | {"holding_cost": 0.1}]},
    ),
    case(
        "storage limit of one product",
        *(10 + 20 * 0.1, 2 * 10, {"holding": [{"site": "A", "product": "fish", "capacity": 15}]}),
        FISH_AND_RICE | {"retailers": [A | {"holding_cost": 0.1}]},
    ),
    case(
        "one product to a crate",
        *(20, 10 + 20 * 0.5 + 2 * 3, {"crates": [BOX | {"capacity": 40, "purchase_cost": 3}]}, FISH_AND_RICE),
    ),
    case("order cost", 15, 15 + 4, {"retailers": [A | {"order_cost": 4}]}),
    case(
        "oldest first",
        *(10 * 1, 10 * 2, {"settings": {"selling_order": "oldest_first"}}),
        TWO_AGES | {"holding": [{"site": "A", "age": 0, "cost": 2}, {"site": "A", "age": 1, "cost": 1}]},
    ),
    case(
        "freshest first",
        *(10 * 1, 10 * 2, {"settings": {"selling_order": "freshest_first"}}),
        TWO_AGES | {"holding": [{"site": "A", "age": 0, "cost": 1}, {"site": "A", "age": 1, "cost": 2}]},
    ),
    case(
        "mixed fleet",
        *(15, 2 * 10 * 0.6, {"vehicles": [VAN, {"vehicle": "bike", "capacity": 10, "cost_per_km": 0.6}]}),
    ),
    case(
        "emissions",
        *(10 * 0.8, 2 * 10 * 0.1),
        {"vehicles": [VAN | {"co2_per_km": 0.8}, {"vehicle": "electric", "capacity": 10, "co2_per_km": 0.1}]},
        *({"vehicles": [VAN | {"co2_per_km": 0.8}]}, "co2"),
    ),
    case(
        "equipment",
        *(15, 15 + 20 * 0.2),
        {
            "equipment": [
                {"equipment": e, "use": "loading", "cost": c} for e, c in (("gas", 0.3), ("hand", 0.2))
            ]
        },
    ),
    case(
        "waste cost",
        *(20, 20 + 5 * 2, {"products": food(shelf_life=1, waste_cost=2)}),
        {"products": food(shelf_life=1), "production": [{"period": 1, "minimum": 15}]},
    ),
    case("backorders", 15, 10 + 10 * 0.2, {"products": food(backorder_cost=0.2)}),
    case("lost sales", 15, 20 * 0.3, {"products": food(lost_sale_cost=0.3)}),
    case(
        "carrier from the plant",
        *(15, 10 * 5 * 0.08 * 2, {"settings": {"transshipment_cost": 0.08}}),
    ),
    case(
        "carrier between shops",
        *(10 + 10 * 0.5, 10 * 8 * 0.01, {"settings": {"transshipment_cost": 0.01}}),
        TWO_SHOPS | {"stock": [{"site": "A", "quantity": 20}]},
    ),
    case(
        "caution",
        *(10 + 11 * 0.5, 10 + 14 * 0.5, {"settings": {"caution": 1}}),
        {"demand": wants("A", 10, 10, low=6, high=18)},
    ),
]


OPTIMA = {}  # many cases start from the same tables


def best(tables, objective, method):
    key = repr((tables, objective, method))
    if key not in OPTIMA:
        # Only a few of the search's steps count whole crates while they choose the visits.
        iterations = 60 if method == "exact" or "crates" in tables else 8
        options = Options(objectives=(objective,), method=method, iterations=iterations)
        OPTIMA[key] = solve(build_scenario(tables), options).front[0].measures[objective]
    return OPTIMA[key]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "search"])
@pytest.mark.parametrize(("tables", "feature", "objective", "before", "after"), CASES)
def test_feature_changes_the_optimum(tables, feature, objective, before, after, method):
    assert before != after
    assert best(tables, objective, method) == pytest.approx(before)
    assert best(tables | feature, objective, method) == pytest.approx(after)
