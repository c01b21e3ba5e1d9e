"""Cheapest plans for several sites that are worked out here. A km costs 1, and all places lie on a line."""

import pytest

from solver.inputs.schema.problems import InputError
from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.build import build_scenario
from tests.several_sites import CRATES, site_tables

TWO_PLANTS = [{"id": "P", "x": 0, "y": 0}, {"id": "D", "x": 100, "y": 0}]
ONLY_B = {"retailers": [{"id": "B", "x": 105, "y": 0}], "demand": [{"retailer": "B", 1: 0, 2: 10}]}
AT_ONCE = {"from": "P", "to": "D", "fixed_cost": 12}


def made(at_p, at_d, **more):
    return [{"site": "P", "unit_cost": at_p, **more}, {"site": "D", "unit_cost": at_d, **more}]


def keeps(periods, **more):
    return [{"product": "milk", "shelf_life": periods, **more}]


# What differs from `site_tables`, and the least cost.
CASES = {
    # 10 km there and back, and 10 units at 2.
    "the nearer plant wins": (ONLY_B | {"plant": TWO_PLANTS, "production": made(1, 2), "trunks": []}, 30),
    # 10 units at 1 and the trunk, against 10 at 5.
    "a cheaper plant wins despite the trunk": (
        ONLY_B | {"plant": TWO_PLANTS, "production": made(1, 5), "trunks": [AT_ONCE]},
        10 + 12 + 10,
    ),
    "a day on the trunk rules out a one-day product": (
        ONLY_B
        | {
            "plant": TWO_PLANTS,
            "production": made(1, 5),
            "trunks": [AT_ONCE | {"lead_time": 1}],
            "products": keeps(1),
        },
        50 + 10,
    ),
    "a day on the trunk suits a two-day product": (
        ONLY_B
        | {
            "plant": TWO_PLANTS,
            "production": made(1, 5),
            "trunks": [AT_ONCE | {"lead_time": 1}],
            "products": keeps(2),
        },
        10 + 12 + 10,
    ),
    # One run of 15, two trips for B's 11 units at 0.5, and one visit to each shop.
    "trunks make whole trips": ({}, 7 + 15 + 24 + 5.5 + 20 + 10),
    # The plant's own van drives 210 km.
    "a depot that does not pay is left out": (
        ONLY_B | {"trunks": [AT_ONCE | {"fixed_cost": 300}]},
        7 + 10 + 210,
    ),
    # A's tray and B's three are bought at the plant, and the depot needs none of its own.
    "goods bring their crates": ({"crates": CRATES}, 81.5 + 4 * 3),
    # Each plant makes 6 at most, on the one day on which it can.
    "two makers share a product": (
        ONLY_B
        | {
            "plant": TWO_PLANTS,
            "production": made(1, 5, capacity=6),
            "trunks": [AT_ONCE],
            "products": keeps(1),
        },
        6 + 12 + 4 * 5 + 10,
    ),
    # Nothing can be made in time.
    "a plant's stock goes to the depot": (
        ONLY_B | {"production": [{"lead_time": 2}], "stock": [{"site": "P", "age": 0, "quantity": 10}]},
        24 + 5 + 10,
    ),
    # The goods have two of their four days left, so three days take two orders and two visits.
    "bought-in goods arrive with an age": (
        {
            "plant": TWO_PLANTS[:1],
            "vehicles": [{"vehicle": "van", "cost_per_km": 1}],
            "trunks": [],
            "products": keeps(4),
        }
        | {"retailers": [{"id": "A", "x": 10, "y": 0}], "demand": [{"retailer": "A", 1: 0, 2: 3, 3: 3, 4: 3}]}
        | {"production": [{"unit_cost": 1, "setup_cost": 7, "lead_time": 1, "age_on_arrival": 2}]},
        9 + 2 * 7 + 2 * 20,
    ),
    # The shop's own stock is younger than any that can be bought, and lasts all three days.
    "fresh stock outlasts bought-in goods": (
        {
            "plant": TWO_PLANTS[:1],
            "vehicles": [{"vehicle": "van", "cost_per_km": 1}],
            "trunks": [],
            "products": keeps(3),
        }
        | {"retailers": [{"id": "A", "x": 10, "y": 0}], "demand": [{"retailer": "A", 1: 3, 2: 3, 3: 4}]}
        | {
            "production": [{"unit_cost": 1, "age_on_arrival": 2}],
            "stock": [{"site": "A", "age": 0, "quantity": 9}],
        },
        1 + 20,
    ),
    # Likewise, where the carrier takes the plant's 3 over 10 km at 0.1.
    "the carrier takes fresh stock": (
        {
            "plant": TWO_PLANTS[:1],
            "vehicles": [{"vehicle": "van", "cost_per_km": 1}],
            "trunks": [],
            "products": keeps(3),
        }
        | {
            "retailers": [{"id": "A", "x": 10, "y": 0}],
            "demand": [{"retailer": "A", 1: 3}],
            "settings": {"transshipment_cost": 0.1},
        }
        | {
            "production": [{"unit_cost": 1, "age_on_arrival": 2}],
            "stock": [{"site": "P", "age": 0, "quantity": 3}],
        },
        3,
    ),
}


def cheapest(scenario, method, **options):
    return solve(scenario, Options(objectives=("cost",), method=method, iterations=8, **options))


@pytest.mark.parametrize("method", ["exact", "search"])
@pytest.mark.parametrize("case", CASES)
def test_the_cheapest_plan_is_found(case, method):
    changes, cost = CASES[case]
    scenario = build_scenario(site_tables(**changes))
    result = cheapest(scenario, method)
    assert result.status == ("optimal" if method == "exact" else "feasible")
    assert evaluate(scenario, result.front[0].plan).measures["cost"] == pytest.approx(cost)


def test_the_automatic_method_proves_a_tiny_case():
    assert cheapest(build_scenario(site_tables()), "auto").status == "optimal"


@pytest.mark.parametrize("practice", ["daily", "level", "sequential"])
def test_a_practice_is_followed_at_each_site(practice):
    scenario = build_scenario(site_tables(trunks=[AT_ONCE]))
    (found,) = cheapest(scenario, practice).front
    assert {scenario.homes[route.vehicle] for route in found.plan.routes} == {0, 1}
    assert found.plan.trunks["quantity"].sum() >= 11 - 1e-6


@pytest.mark.parametrize("method", ["two-phase", "nsga2", "kernel-search"])
def test_a_published_method_refuses(method):
    with pytest.raises(InputError, match="does not plan several plants and depots"):
        cheapest(build_scenario(site_tables()), method)


def test_too_little_capacity_at_all_plants_together_is_proven():
    tables = site_tables(**ONLY_B, plant=TWO_PLANTS, production=made(1, 5, capacity=2))
    result = cheapest(build_scenario(tables), "search")
    assert result.status == "infeasible"
    assert "allows 8" in result.message


def test_a_firm_order_is_met_at_a_loss_and_what_cannot_be_is_named():
    orders = [{"date": 2, "retailer": "B", "quantity": 9}]
    tables = site_tables(
        products=keeps(2, lost_sale_cost=0), firm_orders=orders, production=[{"unit_cost": 1, "capacity": 4}]
    )
    scenario = build_scenario(tables)
    (unmet,) = evaluate(scenario, cheapest(scenario, "search").front[0].plan).unmet_orders
    assert unmet.short == pytest.approx(1)
