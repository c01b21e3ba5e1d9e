"""What follows from changed routes and loads: departures, sales and crates."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.methods.fitting.sales import with_sales_and_crates
from solver.plans.departures import with_best_departures
from solver.plans.editing import periods_in
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.evaluator.ledger import NOTHING, totals
from solver.plans.plan import Plan, Rows, rows
from solver.scenario.scenario import Scenario

_ALL_EMPTIES = 1e9


def settled(scenario: Scenario, before: Plan, plan: Plan) -> Evaluation:
    """Vehicles and shops that the edit did not touch keep their times and their sales."""
    change = loads_of(scenario, plan, by_age=True) - loads_of(scenario, before, by_age=True)
    stops, tries = np.asarray((np.abs(change) > NOTHING).any(axis=1)), []
    for tried in _ways(scenario, _timed(scenario, before, plan, stops), np.asarray(stops.any(axis=1))):
        tries.append(evaluate(scenario, tried))
        if tries[-1].feasible:
            break
    return min(tries, key=lambda found: len(found.broken))


def as_things_stand(scenario: Scenario, plan: Plan) -> Evaluation:
    """A plan from before the latest forecast or report keeps its decisions, and sells what it can."""
    found = evaluate(scenario, plan)
    if found.feasible:
        return found
    redone = evaluate(scenario, with_sales_and_crates(scenario, plan))
    return redone if len(redone.broken) < len(found.broken) else found


def loads_of(scenario: Scenario, plan: Plan, *, by_age: bool = False) -> Floats:
    """[site, product, period]. `by_age` weighs each age otherwise, so that a swap of goods shows."""
    loads = plan.deliveries
    index = (loads["site"], loads["product"], periods_in(plan, loads))
    return totals(scenario.demand.shape, index, loads["quantity"] * np.sqrt(1 + by_age * loads["age"]))


def _timed(scenario: Scenario, before: Plan, plan: Plan, changed: Bools) -> Plan:
    """`changed` is [site, period]."""
    known = {tuple(before.routes[trip] for trip in day) for day in before.vehicle_days()}
    best, routes = with_best_departures(scenario, plan).routes, list(plan.routes)
    for day in plan.vehicle_days():
        trips = tuple(routes[trip] for trip in day)
        if trips not in known or any(changed[trip.stops, trip.period].any() for trip in trips):
            for trip in day:
                routes[trip] = best[trip]
    return replace(plan, routes=tuple(routes))


def _ways(scenario: Scenario, plan: Plan, changed: Bools) -> Iterator[Plan]:
    """From the least change to the most. `changed` [site] are those that get other goods."""
    if not changed.any():
        yield plan
        if not scenario.crates:
            return
    collecting = [
        rows("crate_moves", route=index, site=site, crate=range(scenario.n_crates), collected=_ALL_EMPTIES)
        for index, route in enumerate(plan.routes if scenario.crates else ())
        for site in route.stops
        if changed[site]
    ]
    redone = with_sales_and_crates(
        scenario, replace(plan, crate_moves=np.concatenate([plan.crate_moves, *collecting]))
    )

    def merged(old: Rows, new: Rows) -> Rows:
        return np.concatenate([old[~changed[old["site"]]], new[changed[new["site"]]]])

    yield replace(
        redone, sales=merged(plan.sales, redone.sales), shortages=merged(plan.shortages, redone.shortages)
    )
    if scenario.crates and scenario.settings.crates_emptied == "on_sale":  # empties then go by the sales
        yield redone
