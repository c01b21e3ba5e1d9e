"""An edit's change to the routes, loads and runs, and to the standing week. Sales and crates follow later."""

from dataclasses import replace
from itertools import count

import numpy as np

from solver.decide.editing.edit import Edit, refuse
from solver.decide.editing.lots import Dispatch
from solver.decide.editing.places import best_places, source_of
from solver.decide.editing.routes import Placement, edited_days, place_of, rerouted, routes_to, tidied
from solver.decide.editing.shop_loads import with_shop_loads
from solver.inputs.schema.problems import InputError
from solver.inputs.schema.types import Floats
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.evaluator.week.by_site import usual_levels
from solver.plans.evaluator.week.outlook import coming_outlook
from solver.plans.plan import Plan
from solver.plans.round_names import round_names
from solver.plans.week import Week
from solver.scenario.scenario import PLANT, Round, Scenario

RUNS_OF_SITES = (
    "With several sites or bought-in goods, a week's runs go together with its supply.",
    "Change the run of one day, or give the pins table a quantity for the weekday.",
)


def changed_days(scenario: Scenario, plan: Plan, edit: Edit, place: Placement | None) -> Plan:
    """For an edit of one day. A stop that is moved or added goes to its `place`."""
    site, product, quantity = edit.site or 0, edit.product or 0, edit.quantity or 0.0
    source = None if edit.action == "run" else source_of(scenario, plan, edit)
    if edit.action in ("run", "load"):
        dispatch = Dispatch(scenario, plan)
        if source is None:
            dispatch.at(site, product).set_run(edit.period, quantity)
        else:
            dispatch.behind((source, site), product).force_load((source, site), quantity)
        return dispatch.finished()
    moved = rerouted(plan, site, source, place)
    keeps_its_day = edit.action == "move" and edit.target == edit.period
    return tidied(moved if keeps_its_day else with_shop_loads(scenario, plan, moved, site))


def changed_week(scenario: Scenario, plan: Plan, edit: Edit, place: Placement | None) -> Plan:
    """With the same change on each of the coming days that falls on the weekday."""
    assert plan.week
    if edit.action in ("run", "load"):
        return (_run if edit.action == "run" else _level)(scenario, plan, plan.week, edit)
    return _stop(scenario, plan, plan.week, edit, place)


def _periods_on(scenario: Scenario, weekday: int) -> list[int]:
    return [period for period, day in enumerate(scenario.weekdays or ()) if day == weekday]


def _run(scenario: Scenario, plan: Plan, week: Week, edit: Edit) -> Plan:
    if week.supply:
        refuse(*RUNS_OF_SITES)
    product, runs, dispatch = edit.product or 0, week.runs.copy(), Dispatch(scenario, plan)
    lots = dispatch.at(PLANT, product)
    if bool(edit.quantity) != np.isnan(runs[product, edit.period]):
        return plan
    runs[product, edit.period] = np.nan_to_num(np.fmax.reduce(runs[product])) if edit.quantity else np.nan
    for period in _periods_on(scenario, edit.period):
        if not edit.quantity:
            lots.set_run(period, 0.0, others_grow=True)
        elif not lots.output[period]:
            lots.start_run(period)
    return replace(dispatch.finished(), week=replace(week, runs=runs))


def _level(scenario: Scenario, plan: Plan, week: Week, edit: Edit) -> Plan:
    source_of(*edited_days(scenario, plan, weekly=True), edit)
    cell, buffers = (edit.site or 0, edit.product or 0, edit.period), week.buffers.copy()
    buffers[cell] = 0.0 if edit.quantity else np.nan
    if edit.quantity:
        bare, spread = usual_levels(scenario, replace(week, buffers=buffers))
        if spread[cell] <= NOTHING:
            refuse(
                "This level follows from the demand and the runs alone, so it cannot be set for every week.",
                "Change the load on one date, or give the pins table a quantity for the weekday.",
            )
        buffers[cell] = (edit.quantity - bare[cell]) / spread[cell]
    more = np.zeros(scenario.n_products)
    more[cell[1]] = edit.quantity - usual_levels(scenario, week)[0][cell] if edit.quantity else -np.inf
    changed, periods = replace(plan, week=replace(week, buffers=buffers)), _periods_on(scenario, edit.period)
    return with_shop_loads(scenario, plan, changed, cell[0], dict.fromkeys(periods, more))


def _stop(scenario: Scenario, plan: Plan, week: Week, edit: Edit, place: Placement | None) -> Plan:
    usual, days = edited_days(scenario, plan, weekly=True)
    site, source = edit.site or 0, source_of(usual, days, edit)
    names = [one.name for one in week.rounds]
    names.append(next(name for name in (f"Round {number}" for number in count(1)) if name not in names))
    rounds = tuple(
        Round(route.period, name, route.vehicle, route.stops, route.number)
        for name, route in zip(names, rerouted(days, site, source, place).routes, strict=False)
        if route.stops
    )
    buffers = week.buffers.copy()
    if source is not None:
        buffers[site, :, edit.period] = np.nan
    if place:
        like = _like(week, site) if source is None else week.buffers[site, :, edit.period]
        buffers[site, :, place.period] = like
    changed = replace(week, rounds=rounds, buffers=buffers)

    if place:
        name = next(one.name for one in rounds if one.weekday == place.period and site in one.stops)
        is_open, is_new = coming_outlook(scenario).open[site], source is None or edit.target != edit.period
        for period in _periods_on(scenario, place.period):
            if routes_to(plan, period, site) or (is_new and is_open[period]):
                plan = _onto_round(scenario, plan, site, name, place._replace(period=period))
    if source is not None and (place is None or place.period != edit.period):
        for period in _periods_on(scenario, edit.period):
            if routes_to(plan, period, site):
                plan = changed_days(scenario, plan, Edit("drop", period, site), None)
    later = coming_outlook(scenario).weekdays[scenario.n_periods :]
    if len({tuple(np.flatnonzero(one.visits[site, later])[:1]) for one in (week, changed)}) == 1:
        return replace(plan, week=changed)
    # The last loads reach beyond the horizon, to a visit that has moved.
    return with_shop_loads(scenario, plan, replace(plan, week=changed), site)


def _like(week: Week, site: int) -> Floats:
    """[product]: buffers for a new visit. They are the shop's own, or else other shops'."""
    own = week.buffers[site][None]
    given = own if (~np.isnan(own)).any() else week.buffers
    known = (~np.isnan(given)).sum(axis=(0, 2))
    return np.where(known > 0, np.nansum(given, axis=(0, 2)) / np.maximum(known, 1), np.nan)


def _onto_round(scenario: Scenario, plan: Plan, site: int, name: str, place: Placement) -> Plan:
    """A morning may have bent the round, or left it out. The stop then gets the best place that is left."""
    edit = Edit("move" if routes_to(plan, place.period, site) else "add", place.period, site)
    for index, (route, known) in enumerate(zip(plan.routes, round_names(scenario, plan), strict=True)):
        if route.period == place.period and known == name:
            place = place_of(plan, index, route.stops[0])._replace(after=place.after)
    on_trip = replace(edit, vehicle=place.vehicle, number=place.number, trip=place.trip)
    for attempt in (replace(on_trip, after=place.after), on_trip):
        try:
            return changed_days(scenario, plan, edit, best_places(scenario, plan, attempt)[0])
        except InputError:
            continue
    has_vehicles = scenario.vehicle_counts[:, place.period].any()
    return changed_days(scenario, plan, edit, best_places(scenario, plan, edit)[0]) if has_vehicles else plan
