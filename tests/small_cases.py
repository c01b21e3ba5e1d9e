"""Scenarios for the methods' tests: one to work out on paper, and seeded ones with their proven optimum."""

from functools import cache

from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.scenario.build import build_scenario
from tests.random_scenarios import random_tables


def shops(*demands, plant=(), shop=(), van=(), milk=(), settings=(), **tables):
    """Shops A, B, ... that are 10, 20, ... km east of the plant P, each with its demand by period."""
    ids = [chr(ord("A") + number) for number in range(len(demands))]
    base = {
        "settings": dict(settings),
        "plant": [{"id": "P", "x": 0, "y": 0, **dict(plant)}],
        "retailers": [{"id": name, "x": 10 * at, "y": 0, **dict(shop)} for at, name in enumerate(ids, 1)],
        "demand": [
            {"retailer": name, **{str(period): amount for period, amount in enumerate(demand, 1)}}
            for name, demand in zip(ids, demands, strict=True)
        ],
        "products": [{"product": "milk", **dict(milk)}],
        "vehicles": [{"vehicle": "van", "cost_per_km": 1, **dict(van)}],
    }
    return build_scenario(base | tables)


def run(scenario, method, *objectives, iterations=20, **options):
    return solve(scenario, Options(method=method, objectives=objectives, iterations=iterations, **options))


@cache
def solved(seed, features=(), periods=4):
    """A random scenario and the measures of its most profitable plan."""
    scenario = build_scenario(random_tables(seed, features, periods=periods))
    result = run(scenario, "exact", "profit", iterations=1000)
    assert result.status == "optimal"
    return scenario, result.front[0].measures
