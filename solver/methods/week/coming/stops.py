"""Adds, drops or moves stops in the coming days.

Only a visit with an unusual reason may change, and one be added near it: its shop is shut, would run out,
needs little, or is on a round that is too full or too late. So a quiet morning changes nothing, even where
the week itself could be better.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.methods.week.coming.bending import Bending
from solver.methods.week.coming.cover_table import CoverTable
from solver.methods.week.costs.loads import capacities, room_taken
from solver.plans.evaluator.week.outlook import running_sums
from solver.plans.evaluator.week.schedule import Schedule, days_to_next
from solver.plans.evaluator.week.vehicles import in_time
from solver.plans.pinned_routes import as_pinned, misplaced
from solver.plans.plan import Plan, Route
from solver.scenario.scenario import Scenario
from solver.scenario.usual_week import WEEK

_REACH = 3  # days either side of a visit that changes, on which another may be added
_LITTLE = 0.25  # of a visit's usual load
_UNUSUAL_LOAD = 1.08  # times a round's usual one
_OVERFULL = 1.12  # the share of a vehicle up to which buffers make room for the forecast


def bent_stops(schedule: Schedule, bending: Bending, fill: float, troubled: Bools) -> Schedule:
    """Vehicles are planned to `fill` times what they hold. `troubled` [site] may change in any case."""
    scenario, covers, planned = schedule.outlook.scenario, bending.covers, schedule.visits
    horizon, schedule = scenario.n_periods, _with_pinned_stops(without_shut(schedule))
    worth = CoverTable(schedule, bending.standing, covers)
    units, usual_units, changeable, short = _loads_and_reasons(schedule, worth, bending)
    changeable |= troubled[:, None] | (planned != schedule.visits)[:, :horizon]
    fill *= 1.0 if covers.rigid else _OVERFULL
    dated = [route for route in schedule.routes if route.period < horizon]
    usually = None if covers.rigid else _UNUSUAL_LOAD * usual_units
    for route in unfit(scenario, dated, units, fill * capacities(scenario, covers.crate), usually):
        changeable[route.stops, route.period] = True
    addable = short | _around(changeable)
    if not addable.any() or not scenario.fleet.count.any():
        return schedule
    # Imported here, as it loads the kernel, which a quiet morning does without.
    from solver.methods.week.coming.rerouting import rerouted

    found = rerouted(worth, dated, planned[:, :horizon], units, changeable, addable, bending, fill)
    return _with_routes(schedule, found)


def _with_pinned_stops(schedule: Schedule) -> Schedule:
    scenario, horizon = schedule.outlook.scenario, schedule.outlook.scenario.n_periods
    dated = [route for route in schedule.routes if route.period < horizon]
    if not misplaced(scenario, dated).any():
        return schedule
    demand = np.where(
        schedule.visits[:, None], schedule.demand, schedule.outlook.as_pinned(schedule.outlook.mean)
    )
    loads = room_taken(
        scenario, schedule.crate, demand[..., :horizon].swapaxes(1, 2).reshape(-1, scenario.n_products)
    )
    loads = loads.reshape(scenario.n_sites, horizon)
    routes = as_pinned(scenario, dated, loads, [(loads, capacities(scenario, schedule.crate))])
    return _with_routes(
        schedule, sorted((route for route in routes if route.stops), key=lambda one: one.period)
    )


def _with_routes(schedule: Schedule, found: Sequence[Route]) -> Schedule:
    """In place of those within the horizon."""
    visits, horizon = schedule.visits.copy(), schedule.outlook.scenario.n_periods
    visits[:, :horizon] = False
    for route in found:
        visits[route.stops, route.period] = True
    later = (route for route in schedule.routes if route.period >= horizon)
    return replace(schedule, routes=(*found, *later), visits=visits)


def _around(days: Bools) -> Bools:
    """[site, period]: within a few days of those that are marked."""
    sums, periods = running_sums(days.astype(float)), np.arange(days.shape[1])
    return np.asarray(
        sums[:, np.minimum(periods + _REACH + 1, len(periods))] > sums[:, np.maximum(periods - _REACH, 0)]
    )


def without_shut(schedule: Schedule) -> Schedule:
    is_open = schedule.outlook.open
    stops = [tuple(site for site in route.stops if is_open[site, route.period]) for route in schedule.routes]
    routes = (route._replace(stops=left) for route, left in zip(schedule.routes, stops, strict=True) if left)
    return replace(schedule, routes=tuple(routes), visits=schedule.visits & is_open)


def _loads_and_reasons(
    schedule: Schedule, worth: CoverTable, bending: Bending
) -> tuple[Floats, Floats, Bools, Bools]:
    """[site, period]: each visit's load and usual load, the visits that are unusual, and the days on which a
    shop may run short.
    """
    outlook, scenario, standing = schedule.outlook, schedule.outlook.scenario, bending.standing
    strict, (site, day) = bending.covers.strict, schedule.visits[:, : scenario.n_periods].nonzero()
    _, missed, loads = worth.of(site, day, days_to_next(schedule.visits)[site, day])
    gaps = np.minimum(days_to_next(standing.visits)[site, day], WEEK)
    usual = bending.usual.price(site, outlook.weekdays[day], gaps, worth.ages.T[day], np.ones(len(strict)))
    bearable = np.full(scenario.n_sites, bending.price)
    np.maximum.at(bearable, site, bending.price + usual.missed_cost @ ~strict)

    first = np.where(schedule.visits.any(axis=1), schedule.visits.argmax(axis=1), outlook.n_days)
    left_out = (
        ~standing.visits.any(axis=1)
        & ~bending.new.any(axis=1)
        & ~outlook.due.any(axis=(1, 2))
        & ~outlook.has_orders.any(axis=1)
        & (scenario.sites.safety_stock == 0)
    )
    periods, lost = np.arange(scenario.n_periods), worth.from_stock(np.minimum(first, WEEK))[1] * ~left_out
    short = (lost[:, None] > bearable[:, None] - bending.price + bending.adding) & (periods < first[:, None])
    least, most = worth.first_loads(first)
    loads = np.where(day == first[site], np.clip(loads, least[site], np.maximum(least, most)[site]), loads)
    if outlook.pinned is not None:
        loads = np.maximum(
            loads, room_taken(scenario, schedule.crate, np.nan_to_num(outlook.pinned[site, :, day]))
        )
    usual_loads = room_taken(scenario, schedule.crate, usual.level - usual.left)
    little = loads < _LITTLE * usual_loads
    unusual, misses = np.zeros(short.shape, bool), missed > bearable[site]
    unusual[site, day] = little | misses
    latest = np.maximum.accumulate(np.where(schedule.visits, np.arange(outlook.n_days), 0), axis=1)
    short |= np.take_along_axis(unusual, latest[:, : scenario.n_periods], axis=1)  # all through such a cover
    units, usual_units = np.zeros((2, scenario.n_sites, scenario.n_periods))
    units[site, day], usual_units[site, day] = np.maximum(loads, 1e-6), usual_loads
    return units, usual_units, unusual, short


def unfit(
    scenario: Scenario, routes: Sequence[Route], units: Floats, holds: Floats, usually: Floats | None = None
) -> list[Route]:
    """Those that are too late, lack a vehicle, or carry more than they hold and than they `usually` do."""
    plan, found = Plan(tuple(routes)), []
    numbers = plan.vehicle_numbers()
    for indices in plan.vehicle_days():
        trips = [routes[index] for index in indices]
        period, kind, _ = trips[0]
        allowed = all(scenario.sites.vehicles[trip.stops, kind].all() for trip in trips)
        allowed &= (
            numbers[indices[0]] < scenario.vehicle_counts[kind, period]
            and len(trips) <= scenario.most_trips[kind]
        )
        if allowed and (not scenario.has_clock or in_time(scenario, trips, units[:, period])):
            limits = (
                max(holds[kind], 0 if usually is None else usually[trip.stops, period].sum())
                for trip in trips
            )
            trips = [
                trip
                for trip, most in zip(trips, limits, strict=True)
                if units[trip.stops, period].sum() > most + 1e-6
            ]
        found += trips
    return found
