"""One period's routes for given loads."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from itertools import count

import numpy as np

from solver.inputs.schema.types import Bools
from solver.methods.routing.loads import Loads, Rates, Task, driving_rates
from solver.plans.pinned_routes import as_pinned, numbered
from solver.plans.plan import Route
from solver.scenario.scenario import Scenario

__all__ = ["Loads", "Rates", "driving_rates", "route_period", "routes_as_pinned"]

# PyVRP is not built for Intel Macs.
_router = import_module(f"solver.methods.routing.{'with_pyvrp' if find_spec('pyvrp') else 'by_insertion'}")


def route_period(
    scenario: Scenario,
    period: int,
    loads: Loads,
    rates: Rates,
    *,
    iterations: int,
    seed: int = 0,
    punctual: bool = False,
    first_fit: bool = False,
    skippable: Bools | None = None,
    over: Callable[[], bool] = lambda: False,
    enough: Callable[[], bool] = lambda: False,
) -> Sequence[Route] | None:
    """Routes that carry the period's loads within the fleet and the hours, or None if none were found.

    Soft windows are kept only when `punctual`. With `first_fit`, or once there has been `enough` time,
    the first routes that fit will do. Sites that are `skippable` are left out if they cannot be fitted in.
    The routes say which vehicle drives them, but not when it leaves.
    """
    if scenario.uses("vehicle_days"):
        scenario = replace(scenario, fleet=replace(scenario.fleet, count=scenario.vehicle_counts[:, period]))
    stops, kinds = loads.stops(period), np.flatnonzero(scenario.fleet.count > 0)
    if not len(stops):
        return ()
    skippable = np.zeros(scenario.n_sites, bool) if skippable is None else skippable
    if not len(kinds):
        return () if skippable[stops].all() else None
    punctual |= scenario.settings.time_windows == "hard"
    tried, most = count(), min(iterations, 2 * len(stops) ** 2)

    def done(fits: bool) -> bool:
        return next(tried) >= most or over() or (fits and (first_fit or enough()))

    return _router.find_routes(Task(scenario, period, loads, rates, kinds, punctual, skippable), seed, done)


def routes_as_pinned(scenario: Scenario, routes: Sequence[Route], loads: Loads) -> list[Route]:
    """`route_period` knows nothing of pins, so its routes of all periods are then changed to keep them."""
    if scenario.pins is None:
        return list(routes)
    fleet = scenario.fleet
    bulk = [(loads.places_out, fleet.crate_capacity), (loads.kg_out, fleet.max_kg)]
    found = as_pinned(scenario, numbered(scenario, routes), loads.units, bulk)
    return sorted((route for route in found if route.stops), key=lambda route: route.period)
