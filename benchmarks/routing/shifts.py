"""One day's routes with windows, shifts and reloads, against PyVRP in the same time."""

import shutil
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.harness import Bench, Job, Line, Row
from solver.inputs.files.write import write_folder
from solver.plans.departures import with_best_departures
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Plan, Route, rows
from solver.scenario.build import build_scenario
from solver.scenario.scenario import PLANT, Scenario

SIZES = {100: 20, 400: 60}  # shops, and seconds
_WINDOWS = (
    ("05:00", "09:00"),
    ("06:00", "11:00"),
    ("06:00", "14:00"),
    ("08:00", "12:00"),
    ("10:00", "15:00"),
)
# PyVRP's whole numbers in a minute and in a unit of money. It does worse with coarser ones.
_TICKS, _COINS = 100, 60_000
_GRAINS = 1000  # in a unit of load. Its penalty on each has a bound, which whole units would reach


def one_day(shops: int, draw: int) -> Scenario:
    """Invented shops in towns around the plant. A van has room for about six."""
    random = np.random.default_rng([shops, draw])
    towns = random.uniform(-25, 25, (shops // 10, 2))
    places = (towns[random.integers(len(towns), size=shops)] + random.normal(0, 3, (shops, 2))).round(2)
    hours = [_WINDOWS[index] for index in random.integers(len(_WINDOWS), size=shops)]
    retailers = [
        {"id": f"S{shop}", "x": x, "y": y, "opens": opens, "closes": closes, "service_minutes": 10}
        for shop, ((x, y), (opens, closes)) in enumerate(zip(places.tolist(), hours, strict=True))
    ]
    van = {"vehicle": "van", "count": shops // 6, "capacity": 300, "fixed_cost": 10, "cost_per_km": 0.5}
    van |= {"speed_kmh": 45, "max_trips": 3, "max_hours": 8, "cost_per_hour": 20, "cost_per_day": 60}
    tables: dict[str, Any] = {
        "plant": [{"id": "P", "x": 0, "y": 0, "opens": "04:00", "closes": "17:00", "service_minutes": 20}],
        "retailers": retailers,
        "demand": [{"retailer": shop["id"], "1": int(random.integers(10, 90))} for shop in retailers],
        "vehicles": [van],
    }
    return build_scenario(tables)


def by_pyvrp(scenario: Scenario, seconds: float, seed: int) -> Plan:
    """Its default search. A trip's fixed cost and loading time lie on the legs that leave the plant."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    sites, fleet, wanted = scenario.sites, scenario.fleet, scenario.demand[:, 0, 0]
    cost, minutes = (
        fleet.cost_per_km[0] * scenario.km,
        scenario.travel_minutes(0) + sites.service_minutes[:, None],
    )
    cost[PLANT] += fleet.fixed_cost[0]
    for matrix in (cost, minutes):
        np.fill_diagonal(matrix, 0)
    hours: list[dict[str, Any]] = [
        {"tw_early": int(_TICKS * opens), "tw_late": int(_TICKS * closes)}
        for opens, closes in zip(sites.opens, sites.closes, strict=True)
    ]
    vans = pyvrp.VehicleType(
        int(fleet.count[0]),
        [int(_GRAINS * fleet.capacity[0])],
        fixed_cost=round(_COINS * fleet.cost_per_day[0]),
        shift_duration=int(_TICKS * 60 * fleet.max_hours[0]),
        unit_duration_cost=round(_COINS * fleet.cost_per_hour[0] / 60 / _TICKS),
        reload_depots=[0],
        max_reloads=int(fleet.max_trips[0]) - 1,
        **hours[PLANT],
    )
    shops = range(1, scenario.n_sites)
    matrices: list[Any] = [
        np.round(_COINS * cost).astype(np.int64),
        np.ceil(_TICKS * minutes).astype(np.int64),
    ]
    problem = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in sites.position.tolist()],
        [pyvrp.Client(shop, [int(_GRAINS * wanted[shop])], **hours[shop]) for shop in shops],
        [pyvrp.Depot(0)],
        [vans],
        matrices[:1],
        matrices[1:],
    )
    routes = []
    for number, day in enumerate(pyvrp.solve(problem, MaxRuntime(seconds), seed, False).best.routes()):
        stops: list[int] = []
        for activity in day:
            if activity.is_client():
                stops.append(activity.idx + 1)
            elif stops:
                routes.append(Route(0, 0, tuple(stops), number))
                stops = []
    route, site = np.array([(index, stop) for index, trip in enumerate(routes) for stop in trip.stops]).T
    plan = Plan(
        tuple(routes),
        production=rows("production", quantity=wanted.sum()),
        deliveries=rows("deliveries", route=route, site=site, quantity=wanted[site]),
        sales=rows("sales", site=site, quantity=wanted[site]),
    )
    return with_best_departures(scenario, plan)


def against_pyvrp(bench: Bench) -> Iterator[Line]:
    for shops, seconds in SIZES.items():
        scenario, folder = one_day(shops, 0), bench.results / "scenarios" / f"one-day-{shops}"
        shutil.rmtree(folder, ignore_errors=True)
        write_folder(scenario.tables, folder)
        for run in bench.measure(Job(folder, seconds, objectives="cost")) if bench.wants(str(shops)) else ():
            rival = evaluate(scenario, by_pyvrp(scenario, run.job.seconds, run.job.seed))
            gap = run.best("cost") / rival.measures["cost"] - 1
            measured = f"{run.best('cost'):,.1f}; {gap:+.2%} on PyVRP" + ", whose plan is invalid" * (
                not rival.feasible
            )
            yield Line.of(
                run, f"{shops} shops in one day", measured, "within 1%", rival.feasible and gap <= 0.01
            )


ROWS = {"one-day": Row("100 and 400 shops with shifts and reloads, against PyVRP", against_pyvrp)}
