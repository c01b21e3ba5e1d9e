"""Transport along routes that are already chosen, which leaves only the quantities to solve."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from solver.model.builder import Builder
from solver.model.matrix import Linear, Model
from solver.model.program import Program
from solver.model.selling import service_rates
from solver.plan.plan import Route
from solver.scenario.scenario import PLANT, Scenario
from solver.schema.types import Floats, Ints


def define_fleet_slack(model: Builder) -> None:
    """The fleet's limits get their rows only with the routes, but their slack needs its columns now."""
    fleet = model.scenario.fleet
    if model.slack:
        model.variables("slack_vehicle_count", np.isfinite(fleet.count), whole=True)
        model.variables("slack_vehicle_capacity", np.isfinite(fleet.capacity))
        model.variables("slack_vehicle_crate_capacity", np.isfinite(fleet.crate_capacity))


class _Rows:
    """Rows over the cargo per site and period, each a sum over some of a route's stops."""

    def __init__(self) -> None:
        self.cells: list[Ints] = []
        self.upper: list[float] = []

    def add(self, cells: Ints, upper: float) -> None:
        if upper < np.inf:
            self.cells.append(cells)
            self.upper.append(upper)

    def put(self, program: Program, cargo: sparse.csr_array) -> Ints:
        if not self.cells:
            return np.zeros(0, int)
        cells, starts = np.concatenate(self.cells), np.cumsum([0, *map(len, self.cells)])
        sums = sparse.csr_array((np.ones(len(cells)), cells, starts), (len(self.cells), cargo.shape[0]))
        return program.add_rows(sums @ cargo, self.upper)


def _leg_minutes(scenario: Scenario, route: Route, path: Ints) -> Floats:
    minutes = scenario.km[path[:-1], path[1:]] * 60 / scenario.fleet.speed_kmh[route.vehicle]
    if scenario.minutes is None:
        return minutes
    given = scenario.minutes[path[:-1], path[1:]]
    return np.where(np.isnan(given), minutes, given)


def _time_limits(
    scenario: Scenario, route: Route, path: Ints, units: Floats | None
) -> Iterator[tuple[int, int, float] | None]:
    """Yields (first stop, end stop, minutes free for unloading between them), and None for a late visit."""
    sites, rate = scenario.sites, scenario.fleet.unload_minutes_per_unit[route.vehicle]
    soft = scenario.settings.time_windows == "soft"
    steps = _leg_minutes(scenario, route, path) + sites.service_minutes[path[:-1]]
    # When each stop is reached at the earliest, counted from each earlier stop where a wait may end.
    since = {0: sites.opens[PLANT]}
    loaded = sites.opens[PLANT]
    for stop, site in enumerate(path[1:]):
        since = {first: clock + steps[stop] for first, clock in since.items()}
        loaded += steps[stop]
        optional = soft and site != PLANT
        if optional and loaded > sites.closes[site] + 1e-6:
            yield None
        elif units is not None or not optional:
            yield from ((first, stop, sites.closes[site] - clock) for first, clock in since.items())
        if sites.opens[site] > max(since.values()):
            since = since | {stop: sites.opens[site]} if rate else {stop: sites.opens[site]}
        loaded = max(loaded, sites.opens[site]) + (0 if units is None else rate * units[site, route.period])


class GivenRoutes(Program):
    """A program for the `given` form of the model.

    With `expected` units [site, period], visits that those would leave on time stay so under soft windows.
    """

    def __init__(self, model: Model, routes: Sequence[Route], expected: Floats | None = None) -> None:
        super().__init__(model)
        scenario, fleet = model.scenario, model.scenario.fleet
        cells = scenario.n_sites * scenario.n_periods
        visited, per_kg = np.zeros(cells, bool), np.zeros((2, cells))
        fixed = dict.fromkeys(("cost", "co2", "distance", "trips", "disservice"), 0.0)
        units, places = _Rows(), _Rows()
        self.drivable = True
        for route in routes:
            path, vehicle = np.array([PLANT, *route.stops, PLANT]), route.vehicle
            stops = path[1:-1] * scenario.n_periods + route.period
            driven = np.nan_to_num(scenario.km[path[:-1], path[1:]]).cumsum()
            visited[stops] = True
            per_kg[:, stops] = fleet.cost_per_kg_km[vehicle] * np.array([driven, driven[-1] - driven])[:, :-1]
            fixed["cost"] += fleet.fixed_cost[vehicle] + fleet.cost_per_km[vehicle] * driven[-1]
            fixed["co2"] += fleet.co2_per_km[vehicle] * driven[-1]
            fixed["distance"] += driven[-1]
            fixed["trips"] += 1
            units.add(stops, fleet.capacity[vehicle])
            if scenario.crates is not None:
                for done in range(len(stops) + 1):
                    places.add(np.append(stops[done:], stops[:done] + cells), fleet.crate_capacity[vehicle])
            rate = fleet.unload_minutes_per_unit[vehicle]
            for limit in _time_limits(scenario, route, path, expected) if scenario.has_windows else ():
                if limit is None:
                    fixed["disservice"] += service_rates(scenario)[0]
                elif limit[2] < -1e-6:
                    self.drivable = False
                elif rate and limit[0] < limit[1]:
                    units.add(stops[limit[0] : limit[1]], max(limit[2], 0) / rate)

        exposed = model.exposed
        units.put(self, exposed["units"])
        self.place_rows = np.zeros(0, int)
        self.place_stops = np.array([len(stops) for stops in places.cells])
        if places.cells:
            both = sparse.vstack([exposed["places_out"], exposed["places_back"]], format="csr")
            self.place_rows = places.put(self, both)
        weight_cost = per_kg[0] @ exposed["kg_out"] + per_kg[1] @ exposed["kg_back"]
        for name, amount in fixed.items():
            total = self.totals[name]
            rates = total.rates + weight_cost if name == "cost" else total.rates
            self.totals[name] = Linear(rates, total.constant + amount)
        self._close(~visited.reshape(scenario.n_sites, scenario.n_periods))

    def _close(self, unvisited: np.ndarray) -> None:
        for name, period_axis in (("delivered", 2), ("packed", 2), ("collected", 1)):
            if name in self.model.columns:
                columns = np.moveaxis(self.model.columns[name], period_axis, 1)[unvisited]
                self.upper[columns[columns >= 0]] = 0
