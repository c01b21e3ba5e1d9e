"""Shops that would fit better on another site's routes than they do on their own."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.types import Floats, Ints
from solver.methods.sites.shops.costs import ShopCosts
from solver.plans.evaluator.ledger import totals
from solver.plans.evaluator.week.vehicles import in_time
from solver.plans.plan import Plan, Route
from solver.scenario.sourcing.rows import places, site_rows, vehicles_at

_MOST_TRIED = 40  # shops, in one go
_PLACES_TRIED = 4  # for a stop, against the clock
_NOISE = 0.1  # on what a move is thought to save, so that a second try moves other shops


class Borders:
    """Moves shops with all their stops, each to its cheapest place. Loads and sales are left as they were."""

    def __init__(self, costs: ShopCosts, served_from: Ints, plan: Plan) -> None:
        self.costs, self.scenario, self.plan = costs, costs.scenario, plan
        self.served_from, self.routes = served_from.copy(), list(plan.routes)
        scenario, loads = self.scenario, plan.deliveries
        self.km, self.homes = np.nan_to_num(scenario.km), scenario.homes.tolist()
        self.per_km = costs.rates.per_km_and_its_time(scenario.fleet)
        self.drops = totals(
            (len(self.routes), scenario.n_sites), (loads["route"], loads["site"]), loads["quantity"]
        )
        self.moved_to: dict[tuple[int, int], int] = {}  # the new route of each old route's stop
        shops = np.arange(scenario.n_plants, scenario.n_sites)
        self.clocks = {
            plant: site_rows(scenario, np.append(plant, shops), vehicles_at(scenario, plant))
            for plant in set(self.homes)
            if scenario.has_clock
        }

    def move_those_that_gain(self, random: Generator) -> bool:
        costs, now = self.costs, self.served_from
        rough = np.where(costs.allowed, costs.driving + costs.goods, np.inf)
        own = rough[np.arange(len(now)), now]
        rough[np.arange(len(now)), now] = np.inf
        rough[costs.together.ravel()] = np.inf
        regret = (
            (rough.min(axis=1) - own) / (self.drops.sum(axis=0) + 1e-9) * random.lognormal(0, 0.5, len(now))
        )
        tried = [shop for shop in np.argsort(regret)[:_MOST_TRIED].tolist() if np.isfinite(regret[shop])]
        return (
            sum(self._move(shop, int(rough[shop].argmin()), random.lognormal(0, _NOISE)) for shop in tried)
            > 0
        )

    def result(self) -> Plan:
        tables = {}
        for name in ("deliveries", "crate_moves"):
            table = tables[name] = getattr(self.plan, name).copy()
            old = table["route"].copy()
            for (route, shop), new in self.moved_to.items():
                table["route"][(old == route) & (table["site"] == shop)] = new
        return replace(self.plan, routes=tuple(self.routes), **tables)

    def _path(self, route: Route) -> list[int]:
        return [self.homes[route.vehicle], *route.stops, self.homes[route.vehicle]]

    def _cost(self, route: Route) -> float:
        path, rates = self._path(route), self.costs.rates
        trip = rates.per_trip[route.vehicle] + self.per_km[route.vehicle] * self.km[path[:-1], path[1:]].sum()
        return float(trip) * bool(route.stops)

    def _move(self, shop: int, plant: int, leaning: float) -> bool:
        own = {index: route for index, route in enumerate(self.routes) if shop in route.stops}
        without = {
            index: route._replace(stops=tuple(at for at in route.stops if at != shop))
            for index, route in own.items()
        }
        gain = leaning * sum(self._cost(own[index]) - self._cost(without[index]) for index in own)
        gain += self.costs.goods[shop, self.served_from[shop]] - self.costs.goods[shop, plant]
        hosts = {}
        for index, route in own.items():
            if (found := self._best_place(shop, plant, route.period, self.drops[index, shop])) is None:
                return False
            hosts[index] = found
            if (gain := gain - (self._cost(found[1]) - self._cost(self.routes[found[0]]))) <= 0:
                return False
        for index, (host, longer) in hosts.items():
            self.routes[index], self.routes[host], self.moved_to[index, shop] = without[index], longer, host
            self.drops[host, shop], self.drops[index, shop] = self.drops[index, shop], 0.0
        self.served_from[shop] = plant if hosts else self.served_from[shop]
        return bool(hosts)

    def _best_place(self, shop: int, plant: int, period: int, units: float) -> tuple[int, Route] | None:
        """One of the site's routes, and the same with the stop."""
        scenario, options = self.scenario, []
        for index, route in enumerate(self.routes):
            if route.period != period or self.homes[route.vehicle] != plant or not route.stops:
                continue
            if (
                scenario.sites.vehicles[shop, route.vehicle]
                and self.drops[index].sum() + units <= self.costs.loads[route.vehicle]
            ):
                path = self._path(route)
                detours = self.km[path[:-1], shop] + self.km[shop, path[1:]] - self.km[path[:-1], path[1:]]
                options += [
                    (self.per_km[route.vehicle] * km, index, at) for at, km in enumerate(detours.tolist())
                ]
        for _, index, at in sorted(options)[:_PLACES_TRIED]:
            route, drops = self.routes[index], self.drops[index].copy()
            longer, drops[shop] = route._replace(stops=(*route.stops[:at], shop, *route.stops[at:])), units
            if self._is_in_time(longer, drops):
                return index, longer
        return None

    def _is_in_time(self, route: Route, drops: Floats) -> bool:
        """As its vehicle's only trip."""
        plant, first = self.homes[route.vehicle], self.scenario.n_plants - 1
        if (site := self.clocks.get(plant)) is None:
            return True
        vehicle = int(places(vehicles_at(self.scenario, plant), len(self.homes))[route.vehicle])
        stops = tuple(at - first for at in route.stops)
        return in_time(site, [Route(route.period, vehicle, stops)], drops[first:])
