"""The ways into each shop that given routes and the carrier open, with the limits on each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.methods.model.given_breaks import likely_units
from solver.methods.search.draft import next_visits, visiting
from solver.methods.search.kernels.arrays import NOWHERE, Array
from solver.methods.search.kernels.quantities.records import CRATES, DROP, DROP_LIMIT, EMPTIES, UNITS, WEIGHT
from solver.methods.search.quantities.unloading import spare_minutes
from solver.plans.plan import Plan, Route
from solver.scenario.scenario import PLANT, Scenario

_RELAYS = 2  # the nearest shops with a visit, from which the carrier may pass goods on


class Drops(NamedTuple):
    records: Array  # DROP, with the carrier's km in `per_unit` and money in `per_kg`
    first: Ints  # [site * periods + period]
    limits: Array  # DROP_LIMIT, which count from 0 in `rooms`
    rooms: Floats
    route_of: Ints  # [site, period]
    next_visit: Ints  # [site, period]
    drivable: bool  # whether the routes keep their hours, at least with nothing to unload


class _Limits:
    """Limits on what passes some cells, each a site in a period."""

    def __init__(self, whole: bool) -> None:
        self.whole = whole
        self.rooms: list[float] = []
        self.entries: list[tuple[Ints, int]] = []

    def add(self, cells: Ints, room: float, counts: int) -> None:
        if room < np.inf and len(cells):
            self.rooms.append(np.floor(room + 1e-9) if self.whole and counts == UNITS else room)
            self.entries.append((cells, counts))

    def of_drops(self, own: Ints, stops: Ints) -> tuple[Array, Ints]:
        """Each drop's limits, and how many it has. Empties are at its `own` cell, and loads at its stop."""
        cells = np.concatenate([np.zeros(0, int), *(cells for cells, _ in self.entries)])
        limits = np.repeat(np.arange(len(self.rooms)), [len(cells) for cells, _ in self.entries]).astype(int)
        counts = np.array([counts for _, counts in self.entries], int)[limits]
        drops, entries = [], []
        for wanted, kind in ((stops, counts != EMPTIES), (own, counts == EMPTIES)):
            order = np.flatnonzero(kind)[np.argsort(cells[kind], kind="stable")]
            first, end = np.searchsorted(cells[order], [wanted, wanted + 1])
            drops.append(np.repeat(np.arange(len(wanted)), end - first))
            entries.append(order[np.arange(len(drops[-1])) + (end - (end - first).cumsum())[drops[-1]]])
        drop = np.concatenate(drops)
        entry = np.concatenate(entries)[np.argsort(drop, kind="stable")]
        records = np.zeros(len(entry), DROP_LIMIT)
        records["limit"], records["counts"] = limits[entry], counts[entry]
        return records, np.bincount(drop, minlength=len(own))


def _limit_routes(scenario: Scenario, routes: Sequence[Route], limits: _Limits) -> tuple[Floats, bool]:
    """Returns what a kg costs to each cell, and whether the routes can be driven."""
    fleet, per_kg, drivable = scenario.fleet, np.zeros(scenario.n_sites * scenario.n_periods), True
    may_visit = scenario.may_visit
    for route in routes:
        stops, kind = np.array(route.stops), route.vehicle
        cells = stops * scenario.n_periods + route.period
        limits.add(cells, fleet.capacity[kind], UNITS)
        if scenario.crates is not None:
            limits.add(cells, np.floor(fleet.crate_capacity[kind] + 1e-9), CRATES)
        limits.add(cells, fleet.max_kg[kind], WEIGHT)
        if rate := fleet.cost_per_kg_km[kind]:
            per_kg[cells] = rate * np.nan_to_num(scenario.km[np.append(PLANT, stops[:-1]), stops]).cumsum()
        if scenario.uses("vehicles", "delivery_days"):
            drivable &= bool((scenario.sites.vehicles[stops, kind] & may_visit[stops, route.period]).all())
    likely = likely_units(scenario, routes)
    for trips in Plan(tuple(routes)).vehicle_days() if scenario.has_clock else ():
        period, kind, _ = routes[trips[0]]
        rate = fleet.unload_minutes_per_unit[kind]
        for stops, minutes in spare_minutes(scenario, [routes[trip] for trip in trips], likely):
            drivable &= minutes > -1e-6
            if len(stops) and minutes < rate * fleet.capacity[kind] * len(trips):
                limits.add(stops * scenario.n_periods + period, max(minutes, 0) / rate, UNITS)
    return per_kg, drivable


def _limit_empties(scenario: Scenario, visited: Array, limits: _Limits) -> None:
    """The crates that come from one visit until the next must all fit there as empties."""
    if scenario.crates is None:
        return
    periods, waiting = scenario.n_periods, scenario.crates.opening @ scenario.crates.returnable
    for site in np.flatnonzero(np.isfinite(scenario.sites.crate_capacity[1:])) + 1:
        room = np.floor(scenario.sites.crate_capacity[site] + 1e-9)
        for turn, cells in enumerate(
            np.split(site * periods + np.arange(periods), np.flatnonzero(visited[site]))
        ):
            limits.add(cells, room if turn else max(room - waiting[site], 0), EMPTIES)


def _carrier_ways(scenario: Scenario, visited: Array) -> Iterator[tuple[Ints, Ints, Ints]]:
    """(sites, periods, sources): from the plant, and from visited shops that are nearer."""
    km = np.nan_to_num(scenario.km, nan=np.inf, posinf=np.inf)
    pinned = scenario.pinned_loads  # what the carrier passes on would count as such a load
    free = np.ones(visited.shape, bool) if pinned is None else np.asarray(np.isnan(pinned).all(1))
    for period in range(scenario.n_periods):
        shops = 1 + np.flatnonzero(scenario.sites.delivery_days[1:, period])
        reached = shops[km[PLANT, shops] < np.inf]
        yield reached, np.full(len(reached), period), np.full(len(reached), PLANT)
        relays = np.flatnonzero(visited[:, period] & free[:, period])
        apart = np.where(relays[:, None] == shops, np.inf, km[np.ix_(relays, shops)])
        for nearest in np.argsort(apart, axis=0, kind="stable")[:_RELAYS]:
            near = apart[nearest, np.arange(len(shops))] < km[PLANT, shops]
            yield shops[near], np.full(near.sum(), period), relays[nearest[near]]


def find_drops(scenario: Scenario, routes: Sequence[Route], *, everywhere: bool = False) -> Drops:
    """`everywhere` gives every shop a stop in every period instead, on no route in particular."""
    periods = scenario.n_periods
    route_of = visiting(scenario, routes)
    limits = _Limits(scenario.settings.whole_units)
    per_kg, drivable = _limit_routes(scenario, () if everywhere else routes, limits)
    visited = route_of != NOWHERE
    carried = list(_carrier_ways(scenario, visited)) if scenario.has_carrier else []
    if everywhere:
        visited = np.repeat(np.arange(scenario.n_sites)[:, None] != PLANT, periods, 1)
        route_of = np.where(visited, 0, NOWHERE)
    _limit_empties(scenario, visited, limits)

    ways = [(*np.nonzero(visited), np.full(visited.sum(), NOWHERE)), *carried]
    site, period, source = (np.concatenate(column) for column in zip(*ways, strict=True))
    order = np.lexsort((source, period, site))
    site, period, source = site[order], period[order], source[order]
    own, stop = site * periods + period, np.where(source == NOWHERE, site, source) * periods + period
    records, (entries, counts) = np.zeros(len(own), DROP), limits.of_drops(own, stop)
    records["site"], records["period"], records["source"] = site, period, source
    records["route"], records["per_kg"] = route_of.ravel()[stop], per_kg[stop]
    records["per_unit"] = np.where(source == NOWHERE, 0, scenario.km[source, site])
    records["first_limit"], records["end_limit"] = counts.cumsum() - counts, counts.cumsum()
    first = np.searchsorted(own, np.arange(route_of.size + 1))
    return Drops(records, first, entries, np.array(limits.rooms), route_of, next_visits(visited), drivable)
