"""A scenario that solves at once, and a plan that uses every table."""

from datetime import date

import numpy as np

from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.plans.plan import LAYOUTS, Plan, Route, rows
from solver.routine.journal.entries import Entry
from solver.scenario.build import build_scenario


def two_shops(**changed):
    """Making everything at once is cheapest and making it daily is freshest, so there is a trade-off."""
    return {
        "settings": {"name": "Two shops", "currency": "EUR", "period": "day"},
        "plant": [{"id": "P", "x": 0, "y": 0}],
        "retailers": [{"id": "A", "name": "Café '; --", "x": 3, "y": 4}, {"id": "007", "x": 6, "y": 8}],
        "demand": [
            {"retailer": "A", "1": 10, "2": 20, "3": 10},
            {"retailer": "007", "1": 5, "2": 5, "3": 15},
        ],
        "products": [{"product": "milk", "shelf_life": 3}],
        "production": [{"setup_cost": 100, "unit_cost": 1}],
    } | changed


def store_solved(workspace, tables=None, objectives=("cost", "age"), **options):
    """Solve a tiny scenario in this process and keep it as a run. `two_shops` costs 185, 305 and 425."""
    scenario = build_scenario(tables or two_shops())
    options = Options(objectives=objectives, method="exact", time_limit=120, **{"points": 3} | options)
    result = solve(scenario, options)
    details = {"front": result.front.solutions, "ending": (result.status, result.message)}
    return workspace.add_run(scenario.settings.name, scenario.tables, options, **details)


def full_plan(quantity=0.1 + 0.2):
    tables = {
        name: rows(name, **dict.fromkeys(layout.names[:-1], (0, 1)), **{layout.names[-1]: quantity})
        for name, layout in LAYOUTS.items()
    }
    routes = (Route(np.int64(0), 0, (2, np.int32(1))), Route(1, 0, (1,)))
    return Plan(routes=routes, equipment={"loading": np.int64(1)}, **tables)


def entry(number):
    days = date(2027, 3, 1), date(2027, 3, 4)
    return Entry(number, 1, "sales", *days, "Café '; --", "a.csv", "ann", 1.5, "plan", {"ref": {"run": [7]}})


def same_plan(first, second):
    same_tables = all(np.array_equal(getattr(first, name), getattr(second, name)) for name in LAYOUTS)
    return same_tables and first.routes == second.routes and first.equipment == second.equipment


def same_tables(first, second):
    return list(first) == list(second) and all(first[name].equals(second[name]) for name in first)
