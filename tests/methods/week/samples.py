"""Small businesses for a standing week."""

from functools import cache

import numpy as np

from solver import Options, build_scenario, solve
from tests.past_sales import WEEK, chain, drawn

PROFIT = Options(objectives=("weekly_profit",), iterations=4)


def dairy(sales=None, settings=(), **tables):
    """Eight shops in two towns, and two products that keep.

    Its history is free of noise unless one is given.
    """
    sales = steady() if sales is None else sales
    shops = [
        {"id": f"S{shop + 1}", "x": 20 * (-1) ** shop + shop, "y": shop % 3, "holding_cost": 0.02}
        for shop in range(sales.shape[1])
    ]
    given = {
        "retailers": shops,
        "products": [
            {"product": "P1", "shelf_life": 6, "price": 2, "lost_sale_cost": 0},
            {"product": "P2", "shelf_life": 9, "price": 3, "lost_sale_cost": 0},
        ],
        "production": {"unit_cost": 1, "setup_cost": 40},
        "vehicles": {"vehicle": "van", "count": 3, "capacity": 1200, "fixed_cost": 30, "cost_per_km": 0.5},
        "settings": {"whole_units": "yes", "selling_order": "oldest_first", **dict(settings)},
    }
    return chain(sales, **given | tables)


def steady(weeks=10):
    return drawn(np.tile(WEEK, weeks)[:, None, None] * np.ones((8, 1)) * np.array([50, 20]))


def rounds(*rows):
    """Each is weekdays, the round's name, and its shops by number."""
    return [
        {"weekday": days, "retailer": f"S{shop}", "round": name, "stop": stop}
        for days, name, shops in rows
        for stop, shop in enumerate(shops, 1)
    ]


TODAY = rounds(("Mon-Sat", "East", [1, 3, 5, 8]), ("Mon-Sat", "West", [2, 4, 6, 7]))
"""It visits too often, and has two shops on the wrong side."""


@cache
def planned():
    scenario = build_scenario(dairy())
    return scenario, solve(scenario, PROFIT).front[0]
