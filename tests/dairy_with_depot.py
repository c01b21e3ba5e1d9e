"""The small dairy with a depot, from which its two far shops are served, and cream that is bought in."""

from functools import cache

import numpy as np

from solver import Options, build_scenario, solve
from tests.past_sales import drawn
from tests.small_dairy import COSTS, PRICES, RATES, SHOPS, sales

DATED = Options(objectives=("profit", "age"), method="search", iterations=2, points=2)
WEEKLY = Options(objectives=("weekly_profit",), iterations=1)
TRIP_COST = 20


@cache
def scenario(lead_time=0):
    places = ((2, 0), (3, 2), (100, 2), (103, 1))
    return build_scenario(
        {
            "settings": {"name": "Dairy and depot", "currency": "EUR", "unit": "pack", "whole_units": "yes"},
            "plant": [
                {"id": "W", "name": "Creamery", "x": 0, "y": 0},
                {"id": "D", "name": "<b>Depot</b>", "x": 100, "y": 0, "makes": "no"},
            ],
            "retailers": [
                {"id": shop, "name": name, "x": x, "y": y}
                for (shop, name), (x, y) in zip(SHOPS.items(), places, strict=True)
            ],
            "products": [
                {"product": name, "shelf_life": 4, "price": price, "lost_sale_cost": 0}
                for name, price in PRICES.items()
            ],
            "production": [
                {"product": "milk", "unit_cost": COSTS["milk"]},
                {"product": "cream", "unit_cost": COSTS["cream"], "lead_time": 1, "age_on_arrival": 1},
            ],
            "vehicles": [
                {"vehicle": name, "home": home, "count": 1, "capacity": 900, "cost_per_km": 1}
                for name, home in (("van", "W"), ("cart", "D"))
            ],
            "trunks": [{"from": "W", "to": "D", "lead_time": lead_time, "fixed_cost": TRIP_COST}],
            "history": sales(drawn(np.tile(RATES, (42, len(SHOPS), 1)))),
        }
    )


@cache
def front(*, weekly, lead_time=0):
    return solve(scenario(lead_time), WEEKLY if weekly else DATED).front
