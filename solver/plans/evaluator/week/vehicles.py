"""What one day's vehicles can take to the shops, and which empties they can bring back."""

from collections.abc import Sequence

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.departures import best_day
from solver.plans.evaluator.ledger import NOTHING, crates_for
from solver.plans.evaluator.week.orders import Orders, Use, all_products
from solver.plans.plan import Plan, Route
from solver.scenario.scenario import Scenario

_MOST_TIMES_USUAL = 8.0  # a delivery that is so many times its usual size may always be unloaded


class Vehicles:
    """A *stop* is a position in `sites`, which lists the routes' stops one route after another."""

    def __init__(self, scenario: Scenario, routes: Sequence[Route], crate: int, usual: Floats) -> None:
        """`usual` [site] is what a visit normally brings."""
        self.scenario, self.crate = scenario, crate
        self.sites = np.array([site for route in routes for site in route.stops], np.intp)
        self.route = np.repeat(np.arange(len(routes)), [len(route.stops) for route in routes]).astype(np.intp)
        self.kinds = np.array([route.vehicle for route in routes], np.intp)
        self.unloadable = _unloadable(scenario, routes, usual)[self.sites]

    def crates(self, units: Floats) -> Floats:
        """[stop, draw], from [stop, product, draw]."""
        crates = self.scenario.crates
        assert crates is not None
        packed = all_products(units)[:, None] if crates.mixed[self.crate] else units
        return all_products(crates_for(packed, crates.capacity[self.crate]))

    def kg(self, units: Floats) -> Floats:
        crates, goods = self.scenario.crates, self.scenario.products.weight_kg @ units
        return goods + self.crates(units) * crates.tare_kg[self.crate] if crates else goods

    def load(self, orders: Orders) -> None:
        fleet = self.scenario.fleet
        limits: list[tuple[Ints, Floats, Use]] = [(np.arange(len(self.sites)), self.unloadable, all_products)]
        limits += [
            (self.route, fleet.capacity[self.kinds], all_products),
            (self.route, fleet.max_kg[self.kinds], self.kg),
        ]
        if self.scenario.crates:
            limits.append((self.route, fleet.crate_capacity[self.kinds], self.crates))
        for groups, most, use in limits:
            if np.isfinite(most).any():
                orders.share(groups, most[:, None], use)

    def collect(self, units: Floats, empties: Floats) -> Floats:
        """[stop, crate, draw]: as many of the empties as fit beside what is still on board."""
        crates, fleet = self.scenario.crates, self.scenario.fleet
        assert crates is not None
        taken = empties + np.zeros(units.shape[2])
        for most, use, sizes in (
            (fleet.crate_capacity, self.crates, crates.empty_size),
            (fleet.max_kg, self.kg, crates.tare_kg),
        ):
            for route in np.flatnonzero(np.isfinite(most[self.kinds])):
                stops = np.flatnonzero(self.route == route)
                unloaded = use(units[stops])
                free = most[self.kinds[route]] - (unloaded.sum(axis=0) - unloaded.cumsum(axis=0))
                for kind in np.flatnonzero(sizes):
                    taken[stops, kind] = _while_it_fits(taken[stops, kind], free / sizes[kind])
                    free = free - taken[stops, kind].cumsum(axis=0) * sizes[kind]
        return taken


def _while_it_fits(waiting: Floats, room: Floats) -> Floats:
    """[stop, draw]: what is picked up, if all that has been by each stop must fit in its `room`."""
    room = np.floor(np.maximum(np.minimum.accumulate(room[::-1], axis=0)[::-1], 0.0) + 1e-9)
    so_far = waiting.cumsum(axis=0)
    on_board = so_far + np.minimum(np.minimum.accumulate(room - so_far, axis=0), 0.0)
    return np.diff(on_board, axis=0, prepend=0.0)


def _unloadable(scenario: Scenario, routes: Sequence[Route], usual: Floats) -> Floats:
    """[site]: the units for which there is time. A vehicle's spare minutes go to its stops by their size."""
    most = np.full(scenario.n_sites, np.inf)
    if not scenario.has_clock:
        return most
    usual = usual + 0.05 * usual.max(initial=0.0) + NOTHING
    for indices in Plan(tuple(routes)).vehicle_days():
        trips = [routes[index] for index in indices]
        if not scenario.fleet.unload_minutes_per_unit[trips[0].vehicle]:
            continue
        low, high, times = 0.0, _MOST_TIMES_USUAL, _MOST_TIMES_USUAL
        while high - low > 0.01:
            low, high = (times, high) if in_time(scenario, trips, times * usual) else (low, times)
            times = (low + high) / 2
        stops: Ints = np.concatenate([trip.stops for trip in trips])
        most[stops] = low * usual[stops]
    return most


def in_time(scenario: Scenario, trips: Sequence[Route], units: Floats) -> bool:
    """Whether one vehicle keeps the hours and its shift, if it unloads so many units [site]."""
    day = best_day(scenario, trips, [units] * len(trips))
    return day.overdue < NOTHING and day.shift < 60 * scenario.fleet.max_hours[trips[0].vehicle] + NOTHING
