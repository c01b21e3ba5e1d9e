"""Transport along routes that are already chosen, which leaves only the quantities to solve."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from solver.inputs.schema.types import Floats, Ints
from solver.methods.model.builder import Builder
from solver.methods.model.given_breaks import likely_units, settle
from solver.methods.model.given_times import DEPARTURE, Segment, timetable
from solver.methods.model.matrix import Linear, Model
from solver.methods.model.program import Program
from solver.methods.model.selling import service_rates
from solver.plans.pinned_routes import misplaced, numbered
from solver.plans.plan import Plan, Route
from solver.scenario.scenario import PLANT


def define_given(model: Builder) -> None:
    """The fleet's limits get their rows only with the routes, but their columns are needed now.

    A vehicle's `delay` after the plant opens, and its `shift`, are kept under its first stop.
    """
    scenario, fleet = model.scenario, model.scenario.fleet
    if model.slack:
        model.variables("slack_vehicle_count", np.isfinite(scenario.vehicle_counts).any(1), whole=True)
        for limit in ("capacity", "crate_capacity", "max_kg"):
            model.variables(f"slack_vehicle_{limit}", np.isfinite(getattr(fleet, limit)))
    timed = np.full((scenario.n_sites, scenario.n_periods), scenario.uses("max_hours", "cost_per_hour"))
    for name in ("delay", "shift"):
        model.expose(name, model.variables(name, timed))


class _Rows:
    """Rows over some exposed blocks [site, period] laid end to end, each a sum over some of their cells."""

    def __init__(self, *blocks: str) -> None:
        self.blocks = blocks
        self.cells: list[Ints] = []
        self.rates: list[Floats] = []
        self.upper: list[float] = []

    def add(self, cells: Ints, upper: float, rates: Floats | None = None) -> None:
        if upper < np.inf:
            self.cells.append(cells)
            self.rates.append(np.ones(len(cells)) if rates is None else rates)
            self.upper.append(upper)

    def add_legs(self, stops: Ints, block_size: int, upper: float) -> None:
        """For each leg, the first block at the stops ahead and the second at those behind."""
        for done in range(len(stops) + 1) if upper < np.inf else ():
            self.add(np.append(stops[done:], stops[:done] + block_size), upper)

    def put(self, program: Program) -> Ints:
        if not self.cells:
            return np.zeros(0, int)
        cargo = sparse.vstack([program.model.exposed[name] for name in self.blocks], format="csr")
        cells, starts = np.concatenate(self.cells), np.cumsum([0, *map(len, self.cells)])
        sums = sparse.csr_array(
            (np.concatenate(self.rates), cells, starts), (len(self.cells), cargo.shape[0])
        )
        return program.add_rows(sums @ cargo, self.upper)


class GivenRoutes(Program):
    """A program for the `given` form of the model. Routes with the same number share a vehicle.

    With `expected` units [site, period], visits that those would leave on time stay so under soft windows.
    """

    def __init__(self, model: Model, routes: Sequence[Route], expected: Floats | None = None) -> None:
        super().__init__(model)
        scenario, fleet = model.scenario, model.scenario.fleet
        self._cells = cells = scenario.n_sites * scenario.n_periods
        visited, per_kg = np.zeros(cells, bool), np.zeros((2, cells))
        self._fixed = fixed = dict.fromkeys(("cost", "co2", "distance", "trips", "disservice"), 0.0)
        units, places, kg = _Rows("units"), _Rows("places_out", "places_back"), _Rows("kg_out", "kg_back")
        self.drivable = not misplaced(scenario, numbered(scenario, routes)).any()
        may_visit = scenario.may_visit
        for route in routes:
            path, vehicle = np.array([PLANT, *route.stops, PLANT]), route.vehicle
            stops = path[1:-1] * scenario.n_periods + route.period
            driven = np.nan_to_num(scenario.km[path[:-1], path[1:]]).cumsum()
            visited[stops] = True
            self.drivable &= bool(
                (may_visit[path, route.period] & scenario.sites.vehicles[path, vehicle]).all()
            )
            per_kg[:, stops] = fleet.cost_per_kg_km[vehicle] * np.array([driven, driven[-1] - driven])[:, :-1]
            fixed["cost"] += fleet.fixed_cost[vehicle] + fleet.cost_per_km[vehicle] * driven[-1]
            fixed["co2"] += fleet.co2_per_km[vehicle] * driven[-1]
            fixed["distance"] += driven[-1]
            fixed["trips"] += 1
            units.add(stops, fleet.capacity[vehicle])
            if scenario.crates is not None:
                places.add_legs(stops, cells, fleet.crate_capacity[vehicle])
                kg.add_legs(stops, cells, fleet.max_kg[vehicle])
            else:
                kg.add(stops, fleet.max_kg[vehicle])
        times, per_minute = _Rows("units", "delay", "shift"), np.zeros(cells)
        if scenario.has_clock or scenario.uses("cost_per_day"):
            likely = likely_units(scenario, routes) if expected is None else expected
            for day in Plan(tuple(routes)).vehicle_days():
                self._add_day([routes[index] for index in day], expected, likely, times, per_minute)

        for rows in (units, times, kg):
            rows.put(self)
        self.place_rows = places.put(self)
        self.place_stops = np.array([len(stops) for stops in places.cells])
        exposed = model.exposed
        by_use = (
            per_kg[0] @ exposed["kg_out"] + per_kg[1] @ exposed["kg_back"] + per_minute @ exposed["shift"]
        )
        for name, amount in fixed.items():
            total = self.totals[name]
            rates = total.rates + by_use if name == "cost" else total.rates
            self.totals[name] = Linear(rates, total.constant + amount)
        self._close(~visited.reshape(scenario.n_sites, scenario.n_periods))

    def _add_day(
        self, trips: list[Route], expected: Floats | None, likely: Floats, rows: _Rows, per_minute: Floats
    ) -> None:
        """One vehicle's pay, and the limits on its `delay`, its unloading and its `shift`."""
        scenario, (period, vehicle, _) = self.model.scenario, trips[0]
        fleet, rate = scenario.fleet, scenario.fleet.unload_minutes_per_unit[vehicle]
        stops = np.concatenate([route.stops for route in trips]) * scenario.n_periods + period
        delay, shift = stops[0] + self._cells, stops[0] + 2 * self._cells
        timed = bool(fleet.cost_per_hour[vehicle] or fleet.max_hours[vehicle] < np.inf)

        def limit(segment: Segment, upper: float, others: dict[int, float]) -> None:
            unloaded = stops[max(segment.first, 0) : segment.end if rate and segment.unloads else 0]
            if len(unloaded) or others:
                cells = np.array([*unloaded, *others], int)
                rows.add(cells, upper, np.array([rate] * len(unloaded) + list(others.values())))

        settled = settle(scenario, trips, likely)
        for sites, spare in settled.limits:
            self.drivable &= spare > -1e-6
            if len(sites):
                rows.add(sites * scenario.n_periods + period, max(spare, 0.0) / rate)
        day = timetable(scenario, trips, expected, settled)
        self._fixed["cost"] += fleet.cost_per_day[vehicle]
        self._fixed["disservice"] += day.late * service_rates(scenario)[0]
        for segment in day.limits:
            spare = segment.closes - segment.arrival
            if spare < -1e-6:
                self.drivable = False
            else:
                limit(segment, max(spare, 0.0), {delay: 1.0} if timed and segment.first == DEPARTURE else {})
        if timed:
            for segment in day.returns:
                shorter_by = {shift: -1.0} | ({} if segment.first == DEPARTURE else {delay: -1.0})
                limit(segment, scenario.sites.opens_on[PLANT, period] - segment.arrival, shorter_by)
            rows.add(np.array([shift]), 60 * fleet.max_hours[vehicle])
            per_minute[stops[0]] = fleet.cost_per_hour[vehicle] / 60

    def _close(self, unvisited: np.ndarray) -> None:
        for name, period_axis in (("delivered", 2), ("packed", 2), ("collected", 1)):
            if name in self.model.columns:
                columns = np.moveaxis(self.model.columns[name], period_axis, 1)[unvisited]
                self.upper[columns[columns >= 0]] = 0
