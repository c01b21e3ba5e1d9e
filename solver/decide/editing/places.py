"""Where a stop could go, and what each place would cost."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from solver.decide.editing.edit import Edit, check_edit, refuse
from solver.decide.editing.routes import (
    Placement,
    Vehicle,
    edited_days,
    inserted,
    new_trip,
    numbered_routes,
    removed,
    rerouted,
    routes_to,
    transport_cost,
    vehicles_out,
)
from solver.decide.editing.shop_loads import with_shop_loads
from solver.decide.editing.words import on_day
from solver.inputs.schema.types import Floats
from solver.methods.fitting.stops import Stops
from solver.plans.departures import best_day, with_best_departures
from solver.plans.evaluator.day.state import Lots
from solver.plans.evaluator.ledger import NOTHING, Ledger
from solver.plans.evaluator.screening import screen
from solver.plans.evaluator.trips import drive
from solver.plans.plan import Plan, Route, Rows, rows
from solver.scenario.scenario import FREE, PLANT, Scenario

_NOT_THE_VEHICLE = ("Whole numbers", "Crates for the goods", "Pin", "Must visit")
_OF_LOADS = ("Vehicle capacity", "Vehicle weight", "Vehicle crate places")


def best_places(scenario: Scenario, plan: Plan, edit: Edit) -> list[Placement]:
    """For a move or an addition: the best place on each trip that the edit leaves open, and on new trips.

    Those that break no rule come first, and among them the cheapest. The stop's present trip is among them.
    """
    check_edit(scenario, plan, edit)
    if edit.action not in ("move", "add"):
        refuse(f"The edit '{edit.action}' has no place.", "Ask for a move or an addition.")
    scenario, plan = edited_days(scenario, plan, edit.weekly)
    site, source = int(edit.site or 0), source_of(scenario, plan, edit)
    if edit.after is not None and edit.after < scenario.n_plants:
        edit = replace(edit, after=PLANT)
    pricing = _PlaceCosts(scenario, plan, site, source, _goods(scenario, plan, edit, source))
    found = [
        place
        for vehicle, trips in _vehicles(scenario, plan, edit)
        for place in pricing.places(edit, vehicle, trips)
    ]
    if not found:
        when = on_day(scenario, edit.target, edit.weekly)
        refuse(
            f"There is no such place for {scenario.sites.names[site]} {when}.",
            "Name a vehicle that is there on that day, and a stop that it makes.",
        )
    return sorted(found, key=lambda place: (len(place.broken), round(place.cost, 6)))


def source_of(scenario: Scenario, plan: Plan, edit: Edit) -> int | None:
    """The route that has the stop now, among the `edited_days`. None for a stop that is added."""
    site = int(edit.site or 0)
    name, routes = scenario.sites.names[site], routes_to(plan, edit.period, site)
    is_new = edit.action == "add" or edit.target != edit.period
    several = scenario.settings.transport == "direct" and not edit.weekly
    if is_new and routes_to(plan, edit.target, site) and not several:
        refuse(
            f"{name} is already visited {on_day(scenario, edit.target, edit.weekly)}.",
            "Choose another day, or change that stop.",
        )
    if edit.action == "add":
        return None
    if not (routes := [route for route in routes if edit.route in (None, route)]):
        refuse(f"{name} is not visited {on_day(scenario, edit.period, edit.weekly)}.", "Add the stop first.")
    return routes[0]


def _goods(scenario: Scenario, plan: Plan, edit: Edit, source: int | None) -> Rows:
    """What the stop will get. For a week that is a usual load, as only trading it would tell."""
    site, loads = int(edit.site or 0), plan.deliveries
    if source is not None and (edit.weekly or edit.target == edit.period):
        return loads[(loads["route"] == source) & (loads["site"] == site)]
    if edit.weekly:
        visits = 1 + sum(site in route.stops for route in plan.routes)
        quantity = (scenario.demand[site].sum(axis=1) / visits).round()
        crate = plan.week.crate if plan.week else 0
        return rows("deliveries", site=site, product=range(len(quantity)), crate=crate, quantity=quantity)
    kind = _kinds(scenario, plan, edit)[0]
    alone = rerouted(plan, site, source, Placement(edit.target, kind, len(plan.routes), 0, PLANT))
    loads = with_shop_loads(scenario, plan, alone, site).deliveries
    return loads[loads["route"] == len(plan.routes)]


def _kinds(scenario: Scenario, plan: Plan, edit: Edit) -> list[int]:
    """The type that the edit names, or else those from the plant or depot that supplies the shop."""
    if edit.vehicle is not None:
        return [edit.vehicle]
    homes = {scenario.homes[route.vehicle] for route in plan.routes if edit.site in route.stops}
    return [kind for kind, home in enumerate(scenario.homes) if home in homes or not homes]


def _vehicles(scenario: Scenario, plan: Plan, edit: Edit) -> Iterator[tuple[Vehicle, list[int]]]:
    """Those that are out, with their routes, and one of each type that is free."""
    kinds = _kinds(scenario, plan, edit)
    out = vehicles_out(plan, edit.target)
    for kind, there in enumerate(scenario.vehicle_counts[:, edit.target]):
        free = next(number for number in count(max(edit.number or 0, 0)) if (kind, number) not in out)
        if free < there:
            out[kind, free] = []
    for (kind, number), trips in out.items():
        if kind in kinds and edit.number in (None, number):
            yield (kind, number), trips


class _PlaceCosts:
    """By the evaluator's step for transport, one vehicle's day at a time."""

    def __init__(self, scenario: Scenario, plan: Plan, site: int, source: int | None, goods: Rows) -> None:
        self.scenario, self.site, self.source, self.goods = scenario, site, source, goods
        routes, loads, self.saving = numbered_routes(plan), plan.deliveries, 0.0
        self.rest = plan = replace(plan, routes=tuple(routes))  # all but the stop
        if source is not None:
            trips = next(day for day in plan.vehicle_days() if source in day)
            routes[source] = removed(routes[source], site)
            loads = loads[(loads["site"] != site) | (loads["route"] != source)]
            self.rest = replace(plan, routes=tuple(routes), deliveries=loads)
            self.saving = self._drive(*_day(plan, trips))[0] - self._drive(*_day(self.rest, trips))[0]

    def places(self, edit: Edit, vehicle: Vehicle, trips: list[int]) -> Iterator[Placement]:
        scenario, (routes, loads) = self.scenario, _day(self.rest, trips)
        without, direct = self._drive(routes, loads)[0], scenario.settings.transport == "direct"
        units = np.bincount(loads["site"], loads["quantity"], scenario.n_sites).astype(float)
        units[self.site] = self.goods["quantity"].sum()
        has_time = sum(bool(route.stops) for route in routes) < scenario.most_trips[vehicle[0]]
        for trip in range(len(trips) + (has_time and all(route.stops for route in routes))):
            place = Placement(edit.target, *vehicle, trip, PLANT)
            day = routes if trip < len(trips) else [*routes, new_trip(routes, place)]
            afters = [after for after in (PLANT, *day[trip].stops) if edit.after in (None, after)]
            if edit.trip not in (None, trip) or not afters or (direct and day[trip].stops):
                continue
            tries = {
                after: [*day[:trip], inserted(day[trip], self.site, after), *day[trip + 1 :]]
                for after in afters
            }
            after = min(tries, key=lambda after: self._estimate(tries[after], trip, units))
            goods = self.goods.copy()
            goods["route"] = trip
            cost, broken = self._drive(tries[after], np.concatenate([loads, goods]))
            if edit.weekly and self.source in trips[trip : trip + 1]:  # mornings fit its loads as they did
                broken = tuple(rule for rule in broken if rule not in _OF_LOADS)
            yield place._replace(after=after, cost=cost - without - self.saving, broken=broken)

    def _estimate(
        self, routes: Sequence[Route], trip: int, units: Floats
    ) -> tuple[bool, float, float, float]:
        """To choose within a trip: whether it parts two pinned stops, how late it is, its cost and its km."""
        scenario, (period, kind, stops) = self.scenario, routes[trip]
        fleet, home = scenario.fleet, scenario.homes[kind]
        legs = np.nan_to_num(scenario.km[(home, *stops), (*stops, home)])
        km, unit_km = float(legs.sum()), legs[:-1].cumsum() @ units[list(stops)]
        following = stops[stops.index(self.site) + 1 :][:1]
        parts = scenario.pins is not None and any(
            scenario.pins.after[stop, period] not in (FREE, self.site) for stop in following
        )
        kg_km = unit_km * scenario.products.weight_kg.mean()
        cost, late = km * fleet.cost_per_km[kind] + kg_km * fleet.cost_per_kg_km[kind], 0.0
        if scenario.has_clock:
            driven = [route for route in routes if route.stops]
            day = best_day(scenario, driven, [units] * len(driven))
            late = max(day.overdue, day.shift - 60 * fleet.max_hours[kind], NOTHING)
            cost += day.shift / 60 * fleet.cost_per_hour[kind]
        return parts, late, cost, km

    def _drive(self, routes: Sequence[Route], loads: Rows) -> tuple[float, tuple[str, ...]]:
        """Empties are left out, since a vehicle collects only those that fit."""
        scenario, plan = self.scenario, Plan(tuple(routes), deliveries=loads, equipment=self.rest.equipment)
        if not any(route.stops for route in routes):
            return 0.0, ()
        if scenario.crates:
            stops = Stops.of(plan, routes[0].period)
            lots = Lots._make([*(loads[key] for key in Lots._fields[:4]), loads["quantity"][:, None]])
            filled = lots.in_crates(scenario)[stops.site, :, 0]
            stop, crate = cells = filled.nonzero()
            keys = {"route": stops.route[stop], "site": stops.site[stop], "crate": crate}
            plan = replace(plan, crate_moves=rows("crate_moves", **keys, delivered=filled[cells]))
        ledger = Ledger(scenario, plan := with_best_departures(scenario, plan))
        drive(scenario, screen(scenario, plan, ledger), ledger)
        broken = dict.fromkeys(one.rule for one in ledger.broken if one.rule not in _NOT_THE_VEHICLE)
        return transport_cost(ledger.costs), tuple(broken)


def _day(plan: Plan, trips: list[int]) -> tuple[list[Route], Rows]:
    """A vehicle's trips, and their loads with each route numbered by its place among them."""
    loads = plan.deliveries[np.isin(plan.deliveries["route"], trips)]
    loads["route"] = (loads["route"][:, None] == trips).argmax(axis=1) if trips else 0
    return [plan.routes[trip] for trip in trips], loads
