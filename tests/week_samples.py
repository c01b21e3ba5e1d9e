"""A small supplier with rounds, and two standing weeks for it that are written down, not searched for."""

from dataclasses import replace
from functools import cache

import numpy as np

from solver.methods.week.coming.days import coming_days
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front.front import Front, Solution
from solver.plans.week import Week, visits_of
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Round

NORTH = "<b>North</b>"  # to show that a name stays text
MON, WED, FRI = 0, 2, 4


def tables(**changed):
    shops = [("A", "Abbey", 10, 0), ("B", "Bridge", 20, 0), ("C", "Castle", 0, 30)]
    return {
        "settings": {"currency": "EUR", "unit": "pack", "period": "day", "first_weekday": "Mon"},
        "plant": [{"id": "P", "x": 0, "y": 0, "opens": "06:00"}],
        "retailers": [
            {"id": code, "name": name, "x": x, "y": y, "closes": "12:00"} for code, name, x, y in shops
        ],
        "demand": [{"retailer": code, **{str(day): 10 for day in range(1, 8)}} for code, *_ in shops],
        "products": [{"product": "milk", "shelf_life": 6, "price": 5, "lost_sale_cost": 0}],
        "production": [{"unit_cost": 1}],
        "vehicles": [{"vehicle": "van", "count": 2, "capacity": 500, "cost_per_km": 1, "speed_kmh": 60}],
        "rounds": [
            {"weekday": "Mon Wed Fri", "retailer": "A", "round": NORTH, "stop": 1},
            {"weekday": "Mon Wed Fri", "retailer": "B", "round": NORTH, "stop": 2},
            {"weekday": "Mon Wed Fri", "retailer": "C", "round": "South", "stop": 1},
        ],
    } | changed


@cache
def scenario():
    return build_scenario(tables())


def _solution(rounds):
    buffers = np.where(visits_of(rounds, 4)[:, None, :], 0.0, np.nan)
    runs = np.where(np.isin(np.arange(7), (MON, WED, FRI)), 0.0, np.nan)[None, :]
    plan = coming_days(scenario(), Week(tuple(rounds), runs, buffers, scenario().demand.sum(axis=2)))
    found = evaluate(scenario(), plan)
    assert found.feasible, found.broken
    return Solution(plan, found.measures)


@cache
def front():
    """The first plan drops Castle's Wednesday and moves its Friday to North. The second is today's."""
    today = [replace(one, vehicle=0) for one in scenario().rounds]
    changed = [*today[:3], Round(FRI, NORTH, 0, (1, 2, 3))]
    return Front(("weekly_profit", "changes"), (_solution(changed), _solution(today)))
