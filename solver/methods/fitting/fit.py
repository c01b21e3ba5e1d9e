"""The one way in which a plan is fitted to other demand, other stock, other limits or other stops."""

from collections import Counter
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Bools
from solver.methods.fitting.quantities import with_quantities
from solver.methods.fitting.sales import with_sales_and_crates
from solver.methods.fitting.sites import sourcing_of
from solver.methods.fitting.stops import by_shelf
from solver.methods.job.trimming import Trimmer
from solver.methods.practices.supply import cheapest_choices
from solver.plans.departures import with_best_departures
from solver.plans.editing import periods_in, translated, without_stops
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.evaluator.ledger import totals
from solver.plans.pinned_routes import as_pinned, numbered
from solver.plans.plan import Plan, Rows
from solver.plans.sites.joining import joined, site_share
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.view import site_scenario


def fit_plan(scenario: Scenario, plan: Plan, made_for: Scenario | None = None) -> Plan:
    """The plan's routes, with output, loads, sales and crates changed as far as the scenario needs.

    A plan that keeps the rules and its firm orders comes back as it is. Only pins add or reorder a stop, so
    the result may still break a rule: evaluate it. Give `made_for` where the sites, products, vehicles or
    dates differ. A plan that is changed no longer has a standing week.
    """
    found = evaluate(scenario.certain, translated(plan, made_for, scenario) if made_for else plan)
    if found.feasible and not found.unmet_orders:
        return _without_unsent_output(scenario, found) if made_for else plan
    equipment = cheapest_choices(scenario) | dict(found.plan.equipment)
    plan = _on_allowed_stops(scenario, replace(found.plan, equipment=equipment))
    if scenario.plants:
        return _at_each_site(scenario, plan, found)
    tries = []
    # Larger loads may make a vehicle late, and smaller ones may leave a carrier without crates.
    for may_grow in (True, False, None):
        loaded = plan if may_grow is None else with_quantities(scenario, plan, may_grow)
        loaded = with_best_departures(scenario, loaded)
        for collects_all in (False, True)[: 1 + bool(scenario.crates)]:
            tries.append(evaluate(scenario.certain, with_sales_and_crates(scenario, loaded, collects_all)))
            if tries[-1].feasible and (not found.feasible or _short(tries[-1]) < _short(found)):
                return _without_unsent_output(scenario, tries[-1])
    if found.feasible:
        return found.plan
    return min(tries, key=lambda tried: len(tried.broken)).plan


def _at_each_site(scenario: Scenario, plan: Plan, found: Evaluation) -> Plan:
    """Or else with the same runs and loads, if that keeps the rules better or earns more."""
    known = scenario.certain
    sourcing = sourcing_of(known, plan)
    shares = {
        plant: fit_plan(site_scenario(known, sourcing, plant), site_share(known, sourcing, plant, plan))
        for plant in sourcing.serving
    }
    tries = (joined(known, sourcing, shares), with_sales_and_crates(known, with_best_departures(known, plan)))
    return min(
        (found, *(evaluate(known, tried) for tried in tries)),
        key=lambda tried: (len(tried.broken), _short(tried), -tried.measures["profit"]),
    ).plan


def _short(found: Evaluation) -> float:
    return sum(order.short for order in found.unmet_orders)


def _without_unsent_output(scenario: Scenario, found: Evaluation) -> Plan:
    if scenario.plants:
        return found.plan
    trimmer = Trimmer(scenario.certain, (), found)
    trimmer.unsent_output()
    return trimmer.best.plan


def _on_vehicles_there(scenario: Scenario, plan: Plan) -> tuple[Plan, Bools]:
    """On a day with too few vehicles, those that carry the most go out. With it, which routes are driven."""
    driven, routes = np.ones(len(plan.routes), bool), list(plan.routes)
    if not scenario.uses("vehicle_days"):
        return plan, driven
    loads = totals((len(routes),), (plan.deliveries["route"],), plan.deliveries["quantity"])
    out = Counter[tuple[int, int]]()
    if scenario.pins is not None:  # a vehicle to which a stop is pinned goes out first, and keeps its number
        for index, route in enumerate(routes):
            if scenario.pins.placed[route.stops, route.period].any():
                loads[index] = np.inf
    for trips in sorted(plan.vehicle_days(), key=lambda trips: -loads[trips].sum()):
        period, vehicle, _ = routes[trips[0]]
        number, there = out[period, vehicle], scenario.vehicle_counts[vehicle, period]
        out[period, vehicle] += 1
        driven[trips] = number < there
        for trip in trips:
            if routes[trip].number is not None and there < scenario.fleet.count[vehicle]:
                routes[trip] = routes[trip]._replace(number=number)
    return replace(plan, routes=numbered(scenario, routes)), driven


def _on_allowed_stops(scenario: Scenario, plan: Plan) -> Plan:
    """Without the stops that may not be made. Loads follow a stop that has moved to another route."""
    if scenario.pins is not None:
        units = by_shelf(scenario, plan, plan.deliveries).sum(axis=1)
        plan = replace(plan, routes=tuple(as_pinned(scenario, plan.routes, units)))
    stops = np.zeros((len(plan.routes), scenario.n_sites), bool)
    visiting = np.full((scenario.n_periods, scenario.n_sites), -1)
    plan, driven = _on_vehicles_there(scenario, plan)
    for index, (period, vehicle, sites) in enumerate(plan.routes):
        allowed = [site for site in sites if scenario.sites.vehicles[site, vehicle] and driven[index]]
        stops[index, allowed] = scenario.may_visit[allowed, period]
        visiting[period, stops[index]] = index

    def following(table: Rows) -> Rows:
        table, now = table.copy(), visiting[periods_in(plan, table), table["site"]]
        table["route"] = np.where(stops[table["route"], table["site"]] | (now < 0), table["route"], now)
        return table

    moved = replace(plan, deliveries=following(plan.deliveries), crate_moves=following(plan.crate_moves))
    return without_stops(moved, ~stops)
