"""An invented dairy with past sales and a standing week that is written down, not searched for."""

from dataclasses import replace
from functools import cache

import numpy as np

from solver.methods.job.options import Options
from solver.methods.week.coming.days import coming_days
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front.front import Solution
from solver.plans.week import Week, visits_of
from solver.scenario.build import build_scenario
from tests.past_sales import day, drawn, lines

SHOPS = {"S1": "Abbey", "S2": "Bridge", "S3": "Castle", "S4": "Dale"}
PRICES, COSTS = {"milk": 2.0, "cream": 3.0}, {"milk": 0.5, "cream": 1.0}
RATES = np.array([60, 20])
TRIP_COST = 15
OPTIONS = Options(objectives=("weekly_profit", "weekly_availability"), iterations=2, time_limit=120)


def sales(quantities):
    """From [day, shop, product], which ends the day before the first that is planned."""
    return lines(quantities).replace({"product": {"P1": "milk", "P2": "cream"}})


def till(offset, quantities):
    """One day's export, from [shop, product]."""
    return sales(np.asarray(quantities)[None]).assign(date=day(offset)).to_csv(index=False).encode()


def usual(seed=0):
    return drawn(np.tile(RATES, (len(SHOPS), 1)), seed)


@cache
def scenario(life=4):
    places = ((10, 0), (12, 3), (0, 10), (3, 12))
    return build_scenario(
        {
            "settings": {
                "name": "Small dairy",
                "currency": "EUR",
                "unit": "pack",
                "whole_units": "yes",
                "change_cost": 100,
            },
            "plant": {"id": "W", "name": "Creamery", "x": 0, "y": 0},
            "retailers": [
                {"id": shop, "name": name, "x": x, "y": y}
                for (shop, name), (x, y) in zip(SHOPS.items(), places, strict=True)
            ],
            "products": [
                {"product": name, "shelf_life": life, "price": price, "lost_sale_cost": 0}
                for name, price in PRICES.items()
            ],
            "production": [{"product": name, "unit_cost": cost} for name, cost in COSTS.items()],
            "vehicles": {
                "vehicle": "van",
                "count": 2,
                "capacity": 900,
                "fixed_cost": TRIP_COST,
                "cost_per_km": 0,
            },
            "rounds": [
                {"weekday": "Mon-Sun", "retailer": shop, "round": "East" if shop < "S3" else "North"}
                for shop in SHOPS
            ],
            "history": sales(drawn(np.tile(RATES, (42, len(SHOPS), 1)))),
        }
    )


@cache
def solution(buffer, life=4):
    built = scenario(life)
    rounds = tuple(replace(one, vehicle=0) for one in built.rounds)
    buffers = np.where(
        visits_of(rounds, built.n_sites)[:, None, :], np.full((1, 2, 1), float(buffer)), np.nan
    )
    plan = coming_days(built, Week(rounds, np.zeros((2, 7)), buffers, built.demand.sum(axis=2)))
    found = evaluate(built, plan)
    assert found.feasible, found.broken
    return Solution(plan, found.measures)


def store_weeks(workspace, life=4, **details):
    """A run with a lean week and a generous one."""
    front = [solution(1, life), solution(3, life)]
    return workspace.add_run("Small dairy", scenario(life).tables, OPTIONS, front=front, **details)
