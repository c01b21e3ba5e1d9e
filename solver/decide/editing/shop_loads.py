"""One shop's loads after its delivery days have changed. No other shop's load is touched.

Each load moves by as much as the need that it covers, and so keeps its buffer.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.decide.editing.lots import Dispatch, Stop
from solver.decide.editing.routes import routes_to, vehicles_out
from solver.inputs.schema.types import Bools, Floats
from solver.methods.practices.gaps import lacking_over, periods_to_cover
from solver.plans.evaluator.day.state import Decisions, Lots, State, opening_state
from solver.plans.evaluator.day.trade import trade_day
from solver.plans.evaluator.ledger import NOTHING, totals
from solver.plans.evaluator.week.outlook import coming_outlook
from solver.plans.evaluator.week.vehicles import Vehicles, in_time
from solver.plans.plan import Plan
from solver.scenario.amounts import in_steps
from solver.scenario.scenario import Scenario

_SHARES = np.linspace(1, 0, 21)  # of a load's growth, tried in turn until it fits


class _Visit(NamedTuple):
    """Arrays are [product]."""

    cover: int  # periods until the next visit
    need: Floats  # below 0 where the shop has more than enough
    load: Floats
    held: Floats  # before it comes


def with_shop_loads(
    scenario: Scenario, before: Plan, plan: Plan, site: int, more: Mapping[int, Floats] | None = None
) -> Plan:
    """`plan` has the new routes and still the old loads.

    `more` raises the buffers [product] of some periods.
    """
    shop = _Shop(scenario, plan, site)
    old = dict(shop.visits(before))
    for period in old:
        for route in set(routes_to(before, period, site)) - set(routes_to(plan, period, site)):
            for product in range(scenario.n_products):
                shop.dispatch.behind((route, site), product).set_load((route, site), 0.0)
    carried = sum((visit.load for visit in old.values()), np.zeros(scenario.n_products)) > 0
    for period, visit in shop.visits(plan):
        extra = (more or {}).get(period, np.zeros(scenario.n_products))
        wanted = _wanted(scenario, old, period, visit, extra, shop.dispatch.step)
        wanted *= carried | ~carried.any() | (extra > 0)
        shop.bring(period, visit, wanted, is_new=period not in old)
    return shop.dispatch.finished()


def _wanted(
    scenario: Scenario, old: Mapping[int, _Visit], period: int, visit: _Visit, more: Floats, step: Floats
) -> Floats:
    """A new visit takes the buffer of the one that used to cover its day."""
    buffer = np.zeros(len(step))
    if old:
        like = old[max((day for day in old if day <= period), default=min(old))]
        if period in old and like.cover == visit.cover and np.allclose(like.need, visit.need + more):
            return like.load.copy()
        buffer = like.load - like.need
        if scenario.has_spread:
            buffer = np.where(buffer > 0, buffer * np.sqrt(visit.cover / like.cover), buffer)
        if period not in old:
            buffer = np.maximum(buffer, 0.0)
        elif visit.cover < like.cover:  # what it was too small for is now another visit's
            buffer = np.maximum(buffer, np.minimum(like.load - visit.need, 0.0))
    buffer = buffer + more
    least = in_steps(visit.need + np.minimum(buffer, 0.0), step, np.ceil)
    return np.maximum(np.maximum(least, in_steps(visit.need + buffer, step, np.rint)), 0.0)


class _Shop:
    def __init__(self, scenario: Scenario, plan: Plan, site: int) -> None:
        self.scenario, self.site, self.dispatch = scenario, site, Dispatch(scenario, plan)
        self.products = range(scenario.n_products)
        if len(own := plan.deliveries[plan.deliveries["site"] == site]):  # a new stop gets its usual crates
            self.dispatch.crate = int(np.bincount(own["crate"], own["quantity"]).argmax())
        # Under a standing week, the last visits also supply the days after the horizon.
        self.outlook = coming_outlook(scenario) if plan.week else None
        self.ahead = replace(scenario, demand=self.outlook.planned) if self.outlook else scenario

    def visits(self, plan: Plan) -> Iterator[tuple[int, _Visit]]:
        """By period. Each day is traded once its visit has been yielded, with the load that it then has."""
        scenario, days = replace(self.scenario, plants=None), self._days(plan)  # loads arrive from wherever
        state = replace(opening_state(self.scenario), crates=None)
        for period in range(scenario.n_periods):
            stops = [(route, self.site) for route in routes_to(plan, period, self.site)]
            if stops:
                cover = int(periods_to_cover(days[None], period)[0])
                stock = state.on_hand.by_age(scenario)[:, :, : scenario.n_ages, 0]
                need = self._need(stops[0], period, cover, stock, state)
                yield period, _Visit(cover, need, self._load(stops), stock[self.site].sum(axis=1))
            decisions = Decisions(np.zeros((scenario.n_products, 1)), self._lots(stops))
            state = trade_day(scenario, period, state, decisions, scenario.demand[:, :, period, None])[1]

    def bring(self, period: int, visit: _Visit, wanted: Floats, *, is_new: bool) -> None:
        """A load grows only as far as there is room. A new stop's vehicle is the planner's own choice."""
        scenario, dispatch = self.scenario, self.dispatch
        stop = (routes_to(dispatch.plan, period, self.site)[0], self.site)
        pinned = [dispatch.is_pinned(self.site, product, period) for product in self.products]
        own, held = self._load([stop]), visit.held
        change = np.where(pinned, 0.0, wanted - visit.load)
        kept, growth = np.maximum(own + np.minimum(change, 0.0), 0.0), np.maximum(change, 0.0)
        if scenario.settings.capacity_rule == "end_of_period":
            held = held - scenario.demand[self.site, :, period]
        held = held + visit.load - own
        growth = np.clip(scenario.holding.capacity[self.site] - held - kept, 0.0, growth)
        for share in _SHARES if growth.any() else _SHARES[-1:]:
            load = kept + in_steps(share * growth, dispatch.step, np.floor)
            fits = np.maximum(held + load, 0.0).sum() <= scenario.sites.capacity[self.site] + NOTHING
            if not share or (fits and (is_new or self._vehicle_takes(stop, load))):
                break
        must = np.isinf(scenario.products.lost_sale_cost) | scenario.firm[self.site, :, period:].any(axis=1)
        for product in np.flatnonzero(np.abs(load - own) > NOTHING).tolist():
            lots = dispatch.behind(stop, product)
            lots.set_load(stop, load[product], lasts=visit.cover, must=bool(must[product]))

    def _days(self, plan: Plan) -> Bools:
        visits, horizon = np.zeros(self.ahead.n_periods, bool), self.scenario.n_periods
        if self.outlook and plan.week:
            visits[horizon:] = plan.week.visits[self.site, self.outlook.weekdays[horizon:]]
        visits[[route.period for route in plan.routes if self.site in route.stops]] = True
        return visits

    def _need(self, stop: Stop, period: int, cover: int, stock: Floats, state: State) -> Floats:
        """Until the next visit, or until the newest goods expire."""
        scenario, site, need = self.scenario, self.site, np.zeros(self.scenario.n_products)
        life, owed = scenario.products.shelf_life, np.broadcast_to(state.backlog[..., 0], stock.shape[:2])
        ages = [self.dispatch.behind(stop, product).newest_age(period) for product in self.products]
        reach = np.minimum(life - ages, cover)
        for days in np.unique(reach):
            covered = int(days) * (np.arange(scenario.n_sites) == site)
            need[reach == days] = lacking_over(self.ahead, period, covered, stock, owed)[site, reach == days]
        lasting = (stock[site] * (life[:, None] - np.arange(scenario.n_ages) > cover)).sum(axis=1)
        due = self.ahead.demand[site, :, period : period + cover].sum(axis=1)
        due += scenario.sites.safety_stock[site]
        return need - np.clip(stock[site].sum(axis=1) - due, 0.0, lasting) * (need <= 0)

    def _load(self, stops: list[Stop]) -> Floats:
        behind = self.dispatch.behind
        loads = [sum(behind(stop, product).load(stop) for stop in stops) for product in self.products]
        return np.array(loads, float)

    def _lots(self, stops: list[Stop]) -> Lots:
        found = [
            (self.site, product, *lot, quantity)
            for product in self.products
            for stop in stops
            for lot, quantity in self.dispatch.behind(stop, product).loads[stop].items()
        ]
        *keys, quantity = np.array(found, float).reshape(-1, 5).T
        return Lots._make([*(key.astype(np.intp) for key in keys), quantity[:, None]])

    def _vehicle_takes(self, stop: Stop, load: Floats) -> bool:
        scenario, plan = self.scenario, self.dispatch.plan
        route, fleet = plan.routes[stop[0]], scenario.fleet
        trips = next(trips for trips in vehicles_out(plan, route.period).values() if stop[0] in trips)
        rows = plan.deliveries[np.isin(plan.deliveries["route"], trips)]
        units = totals(scenario.demand.shape[:2], (rows["site"], rows["product"]), rows["quantity"])
        units[self.site] = load
        vehicle = Vehicles(scenario, [route], self.dispatch.crate, units.sum(axis=1))
        on_board = units[vehicle.sites, :, None]
        limits = [(on_board, fleet.capacity), (vehicle.kg(on_board), fleet.max_kg)]
        limits += [(vehicle.crates(on_board), fleet.crate_capacity)] if scenario.crates else []
        return all(used.sum() <= most[route.vehicle] + NOTHING for used, most in limits) and (
            not scenario.has_clock
            or in_time(scenario, [plan.routes[trip] for trip in trips], units.sum(axis=1))
        )
