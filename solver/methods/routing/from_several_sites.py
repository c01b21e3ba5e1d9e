"""One day's routes from all sites at once, from PyVRP. They show which site should serve each shop.

Only the units on board and the clock are counted, so the routes are a start and no plan.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyvrp

from solver.inputs.schema.types import Floats
from solver.methods.routing.loads import Rates, as_routes
from solver.methods.routing.with_pyvrp import scaled_down, scaled_up
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT, Scenario

# PyVRP's penalties suit whole numbers of about these sizes.
_USUAL_LEG, _USUAL_LOAD, _USUAL_TIME = 1e4, 1e4, 1e4
_BARRED = 1000 * _USUAL_LEG


def routes_of_all_sites(
    scenario: Scenario,
    period: int,
    units: Floats,
    capacity: Floats,
    extra: Floats,
    rates: Rates,
    seed: int,
    done: Callable[[], bool],
) -> tuple[list[Route], float]:
    """The routes, and their cost in no particular unit, which is inf if they break a limit.

    The shops with `units` are visited. `capacity` is each vehicle type's, and `extra` [site, plant] is what a
    visit from there costs besides the driving, or inf.
    """
    sites, fleet, plants = scenario.sites, scenario.fleet, scenario.n_plants
    counts = scenario.vehicle_counts.max(axis=1)
    kinds, places = np.flatnonzero(counts > 0), np.append(np.arange(plants), np.flatnonzero(units))
    km, is_shop = np.nan_to_num(scenario.km[np.ix_(places, places)]), places >= plants
    leg = np.sort(km, axis=1)[:, : 1 + 10].mean() or 1.0
    usual = rates.per_km_and_its_time(fleet) * leg + (rates.per_trip + rates.per_vehicle) / 10
    coins, parts = _USUAL_LEG / (usual[kinds].mean() or 1.0), _USUAL_LOAD / units[places[plants:]].mean()
    ticks = _USUAL_TIME / (60 * leg / fleet.speed_kmh[kinds].mean())
    if (paid := rates.per_minute[rates.per_minute > 0]).size:
        ticks = min(ticks, coins * paid.min() / 10)  # so that a tick costs about a whole number

    binds = ~is_shop | (scenario.settings.time_windows == "hard")
    opens = scaled_up(sites.opens_on[places, period], ticks)
    closes = np.maximum(scaled_down(np.where(binds, sites.closes_on[places, period], np.inf), ticks), opens)
    costs, durations, vehicles = list[Any](), list[Any](), []
    for profile, kind in enumerate(kinds.tolist()):
        home, reloads = int(scenario.homes[kind]), int(min(scenario.most_trips[kind], len(places))) - 1
        visit = np.where(sites.vehicles[places, kind], extra[places, home], np.inf)
        cost = coins * (km * rates.per_km[kind] + np.where(is_shop, visit, 0.0))
        cost[home, plants:] += coins * rates.per_trip[kind]
        stay = sites.service_minutes[places] + fleet.unload_minutes_per_unit[kind] * units[places]
        minutes = np.nan_to_num(scenario.travel_minutes(kind)[np.ix_(places, places)]) + stay[:, None]
        apart = ~np.eye(len(places), dtype=bool)
        costs.append(np.rint(np.minimum(cost, _BARRED) * apart).astype(np.int64))
        durations.append(scaled_up(minutes * apart * scenario.has_clock, ticks))
        vehicles.append(
            pyvrp.VehicleType(
                num_available=int(min(counts[kind], len(places))),
                capacity=[int(scaled_down(capacity[kind], parts))],
                start_depot=home,
                end_depot=home,
                fixed_cost=round(coins * rates.per_vehicle[kind]),
                tw_early=opens[home],
                tw_late=closes[home],
                shift_duration=int(scaled_down(60 * fleet.max_hours[kind], ticks)),
                unit_duration_cost=round(coins * rates.per_minute[kind] / ticks),
                profile=profile,
                reload_depots=[home] * bool(reloads),
                max_reloads=reloads,
            )
        )
    clients = [
        pyvrp.Client(at, [int(scaled_up(units[places[at]], parts))], tw_early=opens[at], tw_late=closes[at])
        for at in range(plants, len(places))
    ]
    locations, depots = [pyvrp.Location(0, 0) for _ in places], [pyvrp.Depot(at) for at in range(plants)]
    problem = pyvrp.ProblemData(locations, clients, depots, vehicles, costs, durations)
    found = pyvrp.solve(problem, lambda _: done(), seed, collect_stats=False)
    days = (
        (
            int(kinds[day.vehicle_type()]),
            [int(places[plants + a.idx]) if a.is_client() else PLANT for a in day],
        )
        for day in found.best.routes()
    )
    return as_routes(scenario, period, days), found.cost()
