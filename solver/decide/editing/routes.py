"""Stops put into routes and taken out. Routes keep their positions until they are `tidied`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.plans.evaluator.week.outlook import usual_outlook
from solver.plans.evaluator.week.site_figures import figures_of
from solver.plans.plan import Plan, Route, Rows, rows
from solver.scenario.scenario import PLANT, Scenario

Vehicle = tuple[int, int]
"""A type, and which one of that type."""


class Placement(NamedTuple):
    """Where a stop could go. The first five are as in an `Edit`."""

    period: int
    vehicle: int
    number: int
    trip: int
    after: int
    cost: float = 0.0  # what vehicles and drivers then cost more; goods and crates are not in it
    broken: tuple[str, ...] = ()  # the names of the rules that this vehicle then breaks


def edited_days(scenario: Scenario, plan: Plan, weekly: bool) -> tuple[Scenario, Plan]:
    """What an edit's periods refer to.

    For a standing week: its rounds with their usual loads, from Monday.
    """
    if not weekly or plan.week is None:
        return scenario, plan
    week, usual = plan.week, usual_outlook(scenario).scenario
    routes = tuple(Route(one.weekday, one.vehicle, one.stops, one.number) for one in week.rounds)
    route = np.zeros((usual.n_sites, usual.n_periods), int)
    for index, one in enumerate(routes):
        route[one.stops, one.period] = index
    loads = figures_of(scenario, week, plan.equipment).loads.round()
    site, product, day = cells = (loads * week.visits[:, None]).nonzero()
    keys = {"route": route[site, day], "site": site, "product": product}
    deliveries = rows("deliveries", **keys, crate=week.crate, quantity=loads[cells])
    return usual, Plan(routes, deliveries=deliveries, equipment=plan.equipment, week=week)


def transport_cost(costs: Mapping[str, float]) -> float:
    """Of vehicles and drivers. Handling goes by the goods, wherever they are taken."""
    return sum(amount for item, amount in costs.items() if item != "Handling")


def routes_to(plan: Plan, period: int, site: int) -> list[int]:
    """There are several only with direct trips."""
    return [
        index for index, route in enumerate(plan.routes) if route.period == period and site in route.stops
    ]


def vehicles_out(plan: Plan, period: int) -> dict[Vehicle, list[int]]:
    """Each one's routes, in the order in which it drives them."""
    numbers, routes = plan.vehicle_numbers(), plan.routes
    days = (day for day in plan.vehicle_days() if routes[day[0]].period == period)
    return {(routes[day[0]].vehicle, numbers[day[0]]): day for day in days}


def place_of(plan: Plan, route: int, site: int) -> Placement:
    period, vehicle, stops = plan.routes[route]
    number = plan.vehicle_numbers()[route]
    trip = vehicles_out(plan, period)[vehicle, number].index(route)
    return Placement(period, vehicle, number, trip, (PLANT, *stops)[stops.index(site)])


def inserted(route: Route, site: int, after: int) -> Route:
    stops = removed(route, site).stops
    at = (PLANT, *stops).index(after)
    return route._replace(stops=(*stops[:at], site, *stops[at:]))


def removed(route: Route, site: int) -> Route:
    return route._replace(stops=tuple(stop for stop in route.stops if stop != site))


def new_trip(earlier: list[Route], place: Placement) -> Route:
    """Without stops as yet, and after the vehicle's `earlier` trips."""
    last = earlier[-1].departure if earlier else None
    return Route(place.period, place.vehicle, (), place.number, None if last is None else last + 1)


def numbered_routes(plan: Plan) -> list[Route]:
    numbers = plan.vehicle_numbers()
    return [route._replace(number=number) for route, number in zip(plan.routes, numbers, strict=True)]


def rerouted(plan: Plan, site: int, source: int | None, place: Placement | None) -> Plan:
    """With the stop taken from the `source` route, and put in its `place`.

    Within a period its goods and crates go with it. Otherwise they stay in the tables, under the old route.
    """
    routes, target = numbered_routes(plan), None
    if source is not None:
        routes[source] = removed(routes[source], site)
    if place is not None:
        trips = vehicles_out(plan, place.period).get((place.vehicle, place.number), [])
        if (target := [*trips, len(routes)][place.trip]) == len(routes):
            routes.append(new_trip([routes[trip] for trip in trips], place))
        routes[target] = inserted(routes[target], site, place.after)
    plan = replace(plan, routes=_numbered_if_needed(routes, plan))
    if source is None or target is None or routes[source].period != routes[target].period:
        return plan

    def following(table: Rows) -> Rows:
        table = table.copy()
        table["route"][(table["route"] == source) & (table["site"] == site)] = target
        return table

    return replace(plan, deliveries=following(plan.deliveries), crate_moves=following(plan.crate_moves))


def _numbered_if_needed(routes: list[Route], before: Plan) -> tuple[Route, ...]:
    """Routes without numbers stay so, unless one of them would then fall to another vehicle."""
    had = [route.number for route in before.routes] + [routes[-1].number if before.has_shifts else None]
    bare = [route._replace(number=number) for route, number in zip(routes, had, strict=False)]
    driven = [index for index, route in enumerate(routes) if route.stops]
    numbers = Plan(tuple(bare[index] for index in driven)).vehicle_numbers()
    same = numbers == [routes[index].number for index in driven]
    return tuple(bare if same else routes)


def tidied(plan: Plan) -> Plan:
    """Without empty routes and what was meant for stops that have gone, and with the routes by period."""
    order = [index for index, route in enumerate(plan.routes) if route.stops]
    order.sort(key=lambda index: plan.routes[index].period)
    sites = 1 + max(table["site"].max(initial=0) for table in (plan.deliveries, plan.crate_moves))
    position = np.full((len(plan.routes), sites), -1)
    for new, old in enumerate(order):
        position[old, [site for site in plan.routes[old].stops if site < sites]] = new

    def renumbered(table: Rows) -> Rows:
        table = table.copy()
        table["route"] = position[table["route"], table["site"]]
        return table[table["route"] >= 0]

    deliveries, moves = map(renumbered, (plan.deliveries, plan.crate_moves))
    return replace(
        plan, routes=tuple(plan.routes[i] for i in order), deliveries=deliveries, crate_moves=moves
    )
