"""Gives the shops to the sites by routing a usual day from all of them at once."""

from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from itertools import count

import numpy as np

from solver.inputs.schema.types import Bools, Ints
from solver.methods.job.job import Job
from solver.methods.model.program import Effort
from solver.methods.sites.shops.costs import ShopCosts
from solver.plans.plan import Route

_MOST_SHOPS = 2000
_TRIES_A_SHOP = 100  # the router's iterations, at most; without a clock, a fiftieth of that


def can_route(costs: ShopCosts) -> bool:
    scenario = costs.scenario
    routed = scenario.settings.transport == "routes" and scenario.fleet.count.any() and costs.wanted.any()
    has_choice = (costs.allowed.sum(axis=1) > 1).any()
    return bool(routed and has_choice and scenario.n_retailers <= _MOST_SHOPS and find_spec("pyvrp"))


def by_usual_day(
    job: Job, costs: ShopCosts, served_from: Ints, visits: Bools, effort: Effort
) -> tuple[Ints, list[Route]]:
    """Every shop gets what it wants on an average one of its `visits` [site, period], as far as the fleets
    allow.

    Only the sites that serve any shop now are used. With the sites come that day's routes.
    """
    scenario, router = costs.scenario, import_module("solver.methods.routing.from_several_sites")
    calls = visits.sum(axis=1).clip(1)
    units, period = costs.wanted.sum(axis=1) / calls, int(visits.sum(axis=0).argmax())
    allowed = costs.allowed & np.isin(np.arange(scenario.n_plants), served_from[scenario.n_plants :])
    goods = np.where(
        allowed, costs.goods + (costs.early * (costs.unserved - costs.landed)).sum(axis=2), np.inf
    )
    extra = (goods - goods.min(axis=1, keepdims=True, initial=1e300)) / calls[:, None]
    # Where shops are visited on different days, one day for all of them needs more vehicles than there are.
    crowding = np.count_nonzero(units) / max(visits[:, period].sum(), 1)
    fleet = scenario.fleet
    day = replace(scenario, fleet=replace(fleet, count=np.ceil(fleet.count * max(crowding, 1) - 1e-6)))
    units, found = np.minimum(units, costs.loads.max()), []
    most = _TRIES_A_SHOP * scenario.n_retailers / (1 if job.timed else 50)

    def route(lane: int) -> None:
        tries, seed = count(), int(job.random(lane, job.rounds).integers(2**31))
        task = (day, period, units, costs.loads, extra, costs.rates, seed)
        found.append(router.routes_of_all_sites(*task, lambda: next(tries) >= most or not effort.seconds))

    job.in_lanes(route)
    routes, chosen = min(found, key=lambda result: result[1])[0], served_from.copy()
    for _, vehicle, stops in routes:
        chosen[list(stops)] = scenario.homes[vehicle]
    stays = ~allowed[np.arange(len(chosen)), chosen] | np.isin(np.arange(len(chosen)), costs.together)
    return np.where(stays, served_from, chosen), routes
