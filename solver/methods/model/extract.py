"""Reads a plan out of a solution of the model."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.model.direct import Batches
from solver.methods.model.matrix import Model
from solver.plans.clock import first_departure
from solver.plans.departures import with_best_departures
from solver.plans.pinned_routes import numbered
from solver.plans.plan import Plan, Route, Rows, nonzero_columns, nonzero_rows, rows
from solver.scenario.amounts import in_turn
from solver.scenario.scenario import FREE, PLANT, SHIFT_RULES, Scenario

_NOISE = 1e-8


def driven_routes(model: Model, values: Floats) -> list[Route]:
    """The round trips in a solution of the arc form."""
    drives = model.read("drives", values) > 0.5
    routes = []
    for period, vehicle, site in np.argwhere(drives[:, :, PLANT]).tolist():
        stops = []
        while site != PLANT:
            stops.append(site)
            site = int(drives[period, vehicle, site].argmax())
        routes.append(Route(period, vehicle, tuple(stops)))
    return _on_vehicles(model, values, routes) if model.scenario.uses(*SHIFT_RULES) else routes


def _on_vehicles(model: Model, values: Floats, routes: list[Route]) -> list[Route]:
    """The routes with their vehicles' numbers, and each vehicle's in the order in which it drives them."""
    scenario, found = model.scenario, []
    reloads = model.read("reloads", values) > 0.5 if "reloads" in model.columns else None
    for (period, vehicle), alike in groupby(routes, lambda route: route[:2]):
        by_first = {route.stops[0]: route for route in alike}
        if reloads is None:
            days = _filled_days(scenario, list(by_first.values()), int(scenario.most_trips[vehicle]))
        else:
            follows = reloads[period, vehicle]
            days = [[route] for first, route in by_first.items() if not follows[:, first].any()]
            for day in days:
                while follows[day[-1].stops[-1]].any():
                    day.append(by_first[int(follows[day[-1].stops[-1]].argmax())])
        found += [route._replace(number=number) for number, day in enumerate(days) for route in day]
    return found


def _filled_days(scenario: Scenario, trips: list[Route], most: int) -> list[list[Route]]:
    """As few vehicles as can be, of which those with pinned numbers have their own trips."""
    by_number = defaultdict[int, list[Route]](list)
    for trip in trips:
        number = FREE if scenario.pins is None else scenario.pins.number[trip.stops, trip.period].max()
        by_number[number].append(trip)
    free, days = by_number.pop(FREE, []), list(by_number.values())
    for trip in free:
        if all(len(day) >= most for day in days):
            days.append([])
        next(day for day in days if len(day) < most).append(trip)
    return days


def _delayed(model: Model, values: Floats, plan: Plan) -> Plan:
    """Under soft windows, the model may choose to be late where that shortens a shift."""
    scenario, routes = model.scenario, list(plan.routes)
    if {"drives", "delay"} <= model.columns.keys() and scenario.settings.time_windows == "soft":
        departures = first_departure(scenario)[:, None] + model.read("delay", values)
        for day in plan.vehicle_days():
            period, _, stops = routes[day[-1]]
            routes[day[0]] = routes[day[0]]._replace(departure=departures[period, stops[-1]])
    return with_best_departures(scenario, replace(plan, routes=tuple(routes)))


def _take(pool: Floats, room: float, size: Floats | float = 1.0) -> Floats:
    """Removes from the pool, entry by entry, what fits in the room."""
    needed = (pool * size).ravel()
    fits = in_turn(needed, room).reshape(pool.shape)
    taken = np.where(fits >= needed.reshape(pool.shape) - 1e-7, pool, fits / np.maximum(size, 1e-9))
    pool -= taken
    return taken


def _direct_trips(model: Model, values: Floats) -> tuple[list[Route], Rows, Rows]:
    """Shares each batch's load out over its trips."""
    crates = model.scenario.crates
    batches: Batches = model.notes["batches"]
    trips, delivered = model.read("trips", values), model.read("delivered", values)
    single = len(batches.vehicle) == 1
    goods = (
        delivered.sum(3).transpose(0, 2, 1, 3)[:, :, None] if single else model.read("batch_goods", values)
    )
    if crates is not None:
        packed, collected = model.read("batch_packed", values), model.read("batch_collected", values)
    routes: list[Route] = []
    required = model.scenario.required_visits
    deliveries, moves = [rows("deliveries")], [rows("crate_moves")]
    for period, site, batch in np.argwhere(trips.transpose(1, 0, 2)).tolist():
        cell = (site, period, batch)
        for remaining in range(int(trips[cell]), 0, -1):
            route, boxes = len(routes), np.zeros((2, 1))
            if crates is None:
                load = _take(goods[cell], batches.units[cell] if remaining > 1 else np.inf)
            else:
                filled = _take(packed[cell], batches.filled[cell])
                room = filled * crates.capacity
                room = np.where(crates.mixed, in_turn(goods[cell], room[0]), room)
                load = np.minimum(goods[cell], room if remaining > 1 else np.inf)
                if model.scenario.settings.whole_units:
                    load = np.floor(load + 1e-9)
                goods[cell] -= load
                empty = _take(collected[cell], batches.empty_places[cell], crates.empty_size)
                boxes = np.round([filled.sum(0), empty])
                columns = nonzero_columns("crate", delivered=boxes[0], collected=boxes[1])
                moves.append(rows("crate_moves", route=route, site=site, **columns))
            for product, crate in np.argwhere(load > _NOISE).tolist():
                by_age = _take(delivered[site, product, period, :, crate], load[product, crate])
                columns = nonzero_columns("age", quantity=by_age * (by_age > _NOISE))
                deliveries.append(
                    rows("deliveries", route=route, site=site, product=product, crate=crate, **columns)
                )
            if load.sum() + boxes.sum() > _NOISE or required[site, period]:
                routes.append(Route(period, int(batches.vehicle[batch]), (site,)))
    return routes, np.concatenate(deliveries), np.concatenate(moves)


def _routed_loads(model: Model, values: Floats, routes: Sequence[Route]) -> tuple[Rows, Rows]:
    scenario = model.scenario
    route_of = np.full((scenario.n_sites, scenario.n_periods), -1)
    for index, route in enumerate(routes):
        route_of[list(route.stops), route.period] = index

    def on_routes(table: str, keys: str, **amounts: Floats) -> Rows:
        columns = nonzero_columns(keys, **amounts)
        result = rows(table, route=route_of[columns["site"], columns.pop("period")], **columns)
        return result[result["route"] >= 0]

    deliveries = on_routes(
        "deliveries", "site product period age crate", quantity=model.read("delivered", values)
    )
    if scenario.crates is None:
        return deliveries, rows("crate_moves")
    packed, collected = model.read("packed", values).sum(1), model.read("collected", values)
    return deliveries, on_routes("crate_moves", "site period crate", delivered=packed, collected=collected)


def _transfers(model: Model, values: Floats) -> Rows:
    goods = model.read("transferred", values)
    crates = np.zeros_like(goods)
    if model.scenario.crates is not None:
        first_age = (goods > 0).argmax(4)[:, :, :, :, None]
        np.put_along_axis(crates, first_age, model.read("transfer_crates", values)[:, :, :, :, None], 4)
    columns = nonzero_columns("site slot product period age crate", quantity=goods, crates=crates)
    return rows("transfers", source=model.notes["sources"][columns["site"], columns.pop("slot")], **columns)


def extract_plan(model: Model, values: Floats, routes: Sequence[Route] | None = None) -> Plan:
    """The plan in a whole solution. The `given` form needs its `routes`."""
    scenario = model.scenario
    nearest = np.round(values)
    values = np.where(model.whole | (np.abs(values - nearest) < _NOISE), nearest, np.maximum(values, 0))
    if scenario.settings.transport == "direct":
        routes, deliveries, crate_moves = _direct_trips(model, values)
    else:
        routes = driven_routes(model, values) if routes is None else routes
        deliveries, crate_moves = _routed_loads(model, values, routes)
    optional = {}
    if scenario.crates is not None:
        optional["purchases"] = nonzero_rows(
            "purchases", "period crate", quantity=model.read("bought", values)
        )
    if scenario.has_carrier:
        optional["transfers"] = _transfers(model, values)
    if scenario.allows_shortage:
        lost, outsourced = model.read("lost", values), model.read("outsourced", values)
        optional["shortages"] = nonzero_rows(
            "shortages", "site product period", lost=lost, outsourced=outsourced
        )
    plan = Plan(
        routes=numbered(scenario, routes),
        production=nonzero_rows("production", "product period", quantity=model.read("produced", values)),
        deliveries=deliveries,
        sales=nonzero_rows("sales", "site product period age crate", quantity=model.read("sold", values)),
        crate_moves=crate_moves,
        equipment={
            choices.use: int(model.read(choices.use, values).argmax()) for choices in scenario.equipment
        },
        week=None,
        **optional,
    )
    return _delayed(model, values, plan)
