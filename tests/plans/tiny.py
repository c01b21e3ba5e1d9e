"""One small scenario with a plan that can be checked on paper, and solved random ones.

The plant P is at (0, 0), shop A at (3, 4) and shop B at (3, 0), so the tour P-A-B-P is 5 + 4 + 3 km.
A sells 4 and then 6, and B sells 2 and then 3. The plan makes and delivers all 15 in period 1.
"""

from dataclasses import replace
from functools import cache

from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.plans.plan import Plan, Route, rows
from solver.scenario.build import build_scenario
from tests.random_scenarios import FEATURES, random_tables

A, B = 1, 2
BOX = {"crate": "box", "capacity": 4}
HOSTILE = ("=1+1", "<b>x</b>", "[x](y)", "007", "NA", '@a, "b"', "{value}", "店")


def tiny(plant=(), a=(), b=(), van=(), milk=(), production=(), settings=(), **tables):
    """Each named argument adds columns to that row, and any other adds or replaces a table."""
    base = {
        "settings": dict(settings),
        "plant": [{"id": "P", "x": 0, "y": 0, **dict(plant)}],
        "retailers": [{"id": "A", "x": 3, "y": 4, **dict(a)}, {"id": "B", "x": 3, "y": 0, **dict(b)}],
        "demand": [{"retailer": "A", "1": 4, "2": 6}, {"retailer": "B", "1": 2, "2": 3}],
        "products": [{"product": "milk", "shelf_life": 2, **dict(milk)}],
        "production": [{"unit_cost": 0, **dict(production)}],
        "vehicles": [{"vehicle": "van", **dict(van)}],
    }
    return build_scenario(base | tables)


def sales(a=(4, 6), b=(2, 3), ages=(0, 1)):
    return rows("sales", period=[0, 1, 0, 1], site=[A, A, B, B], age=[*ages, *ages], quantity=[*a, *b])


def one_tour(a=10, b=5, **changes):
    plan = Plan(
        routes=(Route(0, 0, (A, B)),),
        production=rows("production", quantity=a + b),
        deliveries=rows("deliveries", site=[A, B], quantity=[a, b]),
        sales=sales(),
    )
    return replace(plan, **changes)


def crated(collected=0, **changes):
    """The tour in boxes of 4, of which A needs 3 and B 2. A second trip collects at A in period 2."""
    parts = {
        "routes": (Route(0, 0, (A, B)), Route(1, 0, (A,))),
        "purchases": rows("purchases", quantity=5),
        "crate_moves": rows(
            "crate_moves", route=[0, 0, 1], site=[A, B, A], delivered=[3, 2, 0], collected=[0, 0, collected]
        ),
    }
    return one_tour(**parts | changes)


def via_carrier(source=A, quantity=5, crates=0, **changes):
    """The vehicle serves only A, and the carrier takes B's goods from `source`."""
    parts = {
        "routes": (Route(0, 0, (A,)),),
        "deliveries": rows("deliveries", site=A, quantity=15 if source == A else 10),
        "transfers": rows("transfers", source=source, site=B, quantity=quantity, crates=crates),
    }
    return one_tour(**parts | changes)


FEATURE_SETS = [(), *((feature,) for feature in FEATURES)] + [
    ("crates_on_sale", "carrier", "two_crate_types", "prices_by_age"),
    ("backorders", "lost_sales", "outsourcing", "several_products"),
    ("crates_on_sale", "minimum_production", "next_period_holding", "direct"),
    ("equipment", "crate_budget", "soft_windows", "whole_units"),
]


@cache
def solved(features):
    """A random scenario with these features, and its cheapest plan."""
    for seed in range(len("".join(features)), 100):
        scenario = build_scenario(random_tables(seed, features, retailers=2))
        front = solve(scenario, Options(objectives=("cost",), method="exact", iterations=1000)).front
        if len(front):
            return scenario, front[0].plan
    raise AssertionError(f"No scenario with {features} has a plan.")


def hostile():
    """A shop for each awkward name, with dates and coordinates, and a plan that serves them in one tour."""
    product, vehicle, crate = "+milk", "<i>van</i>", "-box"
    scenario = build_scenario(
        {
            "settings": {"name": "<script>alert(1)</script>", "currency": "<u>", "unit": "kg"},
            "plant": [{"id": "P", "lat": 51.0, "lon": -1.0}],
            "retailers": [{"id": name, "lat": 51.1, "lon": i / 50 - 1} for i, name in enumerate(HOSTILE)],
            "demand": [{"retailer": name, "2027-01-04": 1 / 3} for name in HOSTILE],
            "products": [{"product": product}],
            "vehicles": [{"vehicle": vehicle, "cost_per_km": 1}],
            "crates": [{"crate": crate, "capacity": 1}],
        }
    )
    shops = tuple(range(1, len(HOSTILE) + 1))
    return scenario, Plan(
        routes=(Route(0, 0, shops),),
        production=rows("production", quantity=len(shops) / 3),
        deliveries=rows("deliveries", site=shops, quantity=1 / 3),
        sales=rows("sales", site=shops, quantity=1 / 3),
        purchases=rows("purchases", quantity=len(shops)),
        crate_moves=rows("crate_moves", site=shops, delivered=1),
    )
