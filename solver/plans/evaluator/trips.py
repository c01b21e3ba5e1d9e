"""The evaluator's step for transport: every leg's load, cost and clock, and the carrier."""

from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.plans.clock import PAUSES_AND_BREAKS, RouteClock, first_departure, route_clock
from solver.plans.evaluator.ledger import NOTHING, Ledger, crates_for, totals
from solver.plans.evaluator.screening import Columns, Screened
from solver.plans.evaluator.shifts import follow_breaks, follow_shifts
from solver.plans.plan import Plan
from solver.scenario.scenario import SHIFT_RULES, Scenario


@dataclass(frozen=True, eq=False)
class Legs:
    """One entry per leg, in driving order. `site` is where it ends, so each route's last is its home.

    Times are minutes after midnight, and nan where the distance is unknown.
    """

    route: Ints  # index into the plan's routes
    period: Ints
    vehicle: Ints
    stop: Ints  # from 1
    origin: Ints
    site: Ints
    km: Floats
    setting_off: Floats  # from the origin
    arrival: Floats
    service_start: Floats
    departure: Floats
    late: Bools
    load: Floats  # units on board during the leg
    crates_on_board: Floats  # vehicle places taken by filled and empty crates
    kg: Floats
    delivered: Floats  # units
    crates_delivered: Floats
    collected: Floats  # empty crates
    break_before: Floats  # minutes from the arrival, with any waiting
    break_after: Floats  # minutes from the end of unloading or, at the plant, of loading again


class _RouteSums:
    """The legs of all routes end to end, with running sums that restart at each route."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        routes = plan.routes
        lengths = np.array([len(route.stops) + 1 if len(route.stops) else 0 for route in routes], np.int64)
        homes = scenario.homes.tolist()
        ends = chain.from_iterable(
            (*route.stops, homes[route.vehicle]) for route in routes if len(route.stops)
        )
        self.site = np.fromiter(ends, np.int64)
        self.origin = np.roll(self.site, 1)
        self.route = np.repeat(np.arange(len(routes)), lengths)
        self.period = np.array([route.period for route in routes], np.int64)[self.route]
        self.vehicle = np.array([route.vehicle for route in routes], np.int64)[self.route]
        self.position = np.arange(len(self.site)) - (np.cumsum(lengths) - lengths)[self.route]
        self.at_shop = self.site >= scenario.n_plants
        self.origin[self.position == 0] = self.site[~self.at_shop]
        self.plan = plan
        self.has_shifts = scenario.uses(*SHIFT_RULES) or plan.has_shifts
        self.keys = {"period": self.period, "route": self.route, "site": self.site, "vehicle": self.vehicle}
        self._grid = (len(routes), int(lengths.max(initial=0)))
        self._n_sites = scenario.n_sites
        visits = self.route * self._n_sites + self.site
        self._order = np.argsort(visits, kind="stable")
        self._visits = visits[self._order]

    def by_route(self, values: NDArray[Any]) -> NDArray[Any]:
        """[route, leg], filled up with zeros."""
        grid = np.zeros(self._grid, values.dtype)
        grid[self.route, self.position] = values
        return grid

    def so_far(self, values: Floats) -> Floats:
        """The running sum along each route, this leg included."""
        return self.by_route(values).cumsum(axis=1)[self.route, self.position]

    def still_to_come(self, values: Floats) -> Floats:
        return totals(self._grid[:1], (self.route,), values)[self.route] - self.so_far(values) + values

    def find(self, table: Columns, ledger: Ledger) -> tuple[Ints, Columns]:
        """The rows of a table that are at a stop of their route, and the leg that leads to each."""
        wanted = table["route"].astype(np.int64) * self._n_sites + table["site"]
        at = np.minimum(np.searchsorted(self._visits, wanted), len(self._visits) - 1)
        found = self._visits[at] == wanted
        if not found.all():
            text = "Route {route} delivers or collects at {site}, but does not stop there."
            keys = {key: table[key] for key in ("period", "route", "site")}
            ledger.report("Stop missing", text, ~found, None, None, "", **keys)
            at, table = at[found], {name: column[found] for name, column in table.items()}
        return self._order[at], table


def drive(scenario: Scenario, plan: Screened, ledger: Ledger) -> Legs:
    path, fleet = _RouteSums(scenario, plan.plan), scenario.fleet
    vehicle, n_legs = path.vehicle, len(path.site)
    _check_visits(scenario, path, ledger)

    leg, loads = path.find(plan.deliveries, ledger)
    delivered = totals((n_legs,), (leg,), loads["quantity"])
    delivered_kg = totals(
        (n_legs,), (leg,), loads["quantity"] * scenario.products.weight_kg.take(loads["product"])
    )
    load, kg = path.still_to_come(delivered), path.still_to_come(delivered_kg)
    text = "Route {route} carries {value}, but a {vehicle} holds {limit}."
    leaving_with = np.where(path.position == 0, load, 0.0)
    keys = path.keys | {"site": path.origin}
    ledger.at_most("Vehicle capacity", text, leaving_with, fleet.capacity[vehicle], "", **keys)

    places = dropped = collected = np.zeros(n_legs)
    if scenario.crates:
        places, tare, dropped, collected = _load_crates(scenario, plan, path, leg, loads, ledger)
        kg = kg + tare
    if scenario.uses("max_kg"):
        text = "Route {route} carries {value} kg on its way to {site}, but a {vehicle} may carry {limit}."
        ledger.at_most("Vehicle weight", text, kg, fleet.max_kg[vehicle], "", **path.keys)

    km = scenario.km[path.origin, path.site]
    known_km = np.where(np.isnan(km), 0.0, km)
    ledger.pay("Trips", fleet.fixed_cost[vehicle[path.position == 0]])
    ledger.pay("Driving", known_km * (fleet.cost_per_km[vehicle] + fleet.cost_per_kg_km[vehicle] * kg))
    ledger.emit("Driving", known_km * fleet.co2_per_km[vehicle])
    for equipment in scenario.equipment:
        if (choice := plan.plan.equipment.get(equipment.use)) is not None:
            ledger.pay("Handling", delivered * equipment.cost[choice])
            ledger.emit("Handling", delivered_kg * equipment.co2_per_kg[choice])

    times, breaks = _keep_time(scenario, path, delivered, ledger)
    where = (path.route, path.period, vehicle, path.position + 1, path.origin, path.site)
    return Legs(*where, km, *times, load, places, kg, delivered, dropped, collected, *breaks)


def _check_visits(scenario: Scenario, path: _RouteSums, ledger: Ledger) -> None:
    fleet, at_shop = scenario.fleet, path.at_shop
    if not path.has_shifts:
        trips = totals(
            (len(fleet.ids), scenario.n_periods), (path.vehicle, path.period), (~at_shop).astype(float)
        )
        text = "{value} trips use a {vehicle}, but the fleet allows {limit}."
        ledger.at_most("Fleet size", text, trips, scenario.vehicle_counts, "vehicle period")
    if scenario.uses("delivery_days"):
        closed = ~scenario.sites.delivery_days[path.site, path.period]
        text = "Route {route} stops at {site}, but this is not one of its delivery days."
        ledger.report("Delivery days", text, closed & at_shop, None, None, "", **path.keys)
        text = "Route {route} leaves {site}, but this is not one of its delivery days."
        ledger.report("Delivery days", text, closed & ~at_shop, None, None, "", **path.keys)
    if scenario.uses("vehicles"):
        barred = ~scenario.sites.vehicles[path.site, path.vehicle]
        text = "Route {route} stops at {site}, where a {vehicle} may not."
        ledger.report("Vehicle access", text, barred, None, None, "", **path.keys)
    if scenario.settings.transport == "direct":
        text = "Route {route} has {value} stops, but a direct trip serves one retailer."
        ledger.at_most("Direct trips", text, path.position * ~at_shop, 1, "", **path.keys)
    else:
        visits = totals(
            (scenario.n_sites, scenario.n_periods), (path.site, path.period), at_shop.astype(float)
        )
        ledger.at_most("One visit", "{site} gets {value} visits, but may get one.", visits, 1, "site period")


def _load_crates(
    scenario: Scenario, plan: Screened, path: _RouteSums, goods_leg: Ints, loads: Columns, ledger: Ledger
) -> tuple[Floats, Floats, Floats, Floats]:
    """For each leg: places taken and tare carried, then crates delivered and collected at its end."""
    crates = scenario.crates
    assert crates is not None
    shape = (len(path.site), scenario.n_crates)
    leg, moves = path.find(plan.crate_moves, ledger)
    dropped = totals(shape, (leg, moves["crate"]), moves["delivered"])
    collected = totals(shape, (leg, moves["crate"]), moves["collected"])
    goods = totals(
        (scenario.n_products, *shape), (loads["product"], goods_leg, loads["crate"]), loads["quantity"]
    )
    text = "Route {route} brings {value} of {crate} to {site}, but the goods need {limit}."
    keys = {name: key[:, None] for name, key in path.keys.items()}
    needed = crates_for(crates.pooled(goods, 0), crates.capacity).sum(axis=0)
    ledger.at_least("Crates for the goods", text, dropped, needed, "leg crate", **keys)

    def on_board(per_filled: Floats, per_empty: Floats) -> Floats:
        taken = collected @ per_empty
        return path.still_to_come(dropped @ per_filled) + path.so_far(taken) - taken

    places = on_board(np.ones(scenario.n_crates), crates.empty_size)
    text = "Route {route} needs {value} crate places on its way to {site}, but a {vehicle} has {limit}."
    ledger.at_most(
        "Vehicle crate places", text, places, scenario.fleet.crate_capacity[path.vehicle], "", **path.keys
    )
    return places, on_board(crates.tare_kg, crates.tare_kg), dropped.sum(axis=1), collected.sum(axis=1)


def _keep_time(
    scenario: Scenario, path: _RouteSums, delivered: Floats, ledger: Ledger
) -> tuple[tuple[Floats, Floats, Floats, Floats, Bools], Floats]:
    """The legs' times, and their breaks before and after the stop."""
    at_shop, closes = path.at_shop, scenario.sites.closes_on[path.site, path.period]
    if scenario.uses(*PAUSES_AND_BREAKS):
        times = follow_breaks(scenario, path.plan, path.route, delivered, ledger)
        setting_off, arrival, breaks = times[0], times[1], times[4:]
        start, departure = np.where(at_shop, [times[2], times[3] + breaks[1]], arrival)
    else:
        setting_off, arrival, start, departure = _plain_times(scenario, path, delivered, ledger)
        breaks = np.zeros((2, len(arrival)))
    late = arrival > closes + NOTHING
    held_up = (start > closes + NOTHING) & at_shop & ~late
    if scenario.settings.time_windows == "hard":
        text = "Route {route} reaches {site} at {value_time}, but it closes at {limit_time}."
        ledger.report("Time window", text, late & at_shop, arrival, closes, "", **path.keys)
        text = (
            "After a pause or a break, route {route} can unload at {site} from {value_time}, but it closes "
            "at {limit_time}."
        )
        ledger.report("Time window", text, held_up, start, closes, "", **path.keys)
    text = "Route {route} is back at {value_time}, but the plant closes at {limit_time}."
    ledger.report("Plant hours", text, late & ~at_shop, arrival, closes, "", **path.keys)
    return (setting_off, arrival, start, departure, late & at_shop | held_up), breaks


def _plain_times(
    scenario: Scenario, path: _RouteSums, delivered: Floats, ledger: Ledger
) -> tuple[Floats, Floats, Floats, Floats]:
    at_shop, period, vehicle = path.at_shop, path.by_route(path.period), path.by_route(path.vehicle)
    whole = route_clock(scenario, period, vehicle, path.by_route(path.site), path.by_route(delivered))
    clock = RouteClock._make(minutes[path.route, path.position] for minutes in whole)
    leaves = first_departure(scenario, scenario.homes[path.vehicle], path.period)
    if path.has_shifts:
        takes, not_before = np.zeros((2, len(path.plan.routes)))
        takes[path.route[~at_shop]] = clock.busy[~at_shop]
        not_before[path.route[~at_shop]] = clock.arrival(-np.inf)[~at_shop]
        leaves = follow_shifts(scenario, path.plan, takes, not_before, ledger)[path.route]
    arrival = clock.arrival(leaves)
    start = np.maximum(arrival, clock.opens)
    return arrival - clock.driving, arrival, start, start + clock.stay * at_shop


def check_carrier(scenario: Scenario, plan: Screened, ledger: Ledger) -> None:
    moves = plan.transfers
    if not len(moves["site"]):
        return
    keys = {"period": moves["period"], "site": moves["site"]}
    amount = moves["quantity"]
    used = (amount > NOTHING) | (moves["crates"] > NOTHING)
    if not scenario.has_carrier:
        text = "A carrier brings {value} to {site}, but the scenario has no carrier."
        ledger.report("Carrier", text, used, amount, 0, "", **keys)
        return
    km = scenario.km[moves["source"], moves["site"]]
    text = "The carrier takes {value} from {site} to itself."
    ledger.report("Carrier", text, used & (moves["source"] == moves["site"]), amount, 0, "", **keys)
    text = "The carrier brings {value} to {site} over an unknown distance."
    ledger.report("Carrier", text, used & np.isnan(km), amount, 0, "", **keys)
