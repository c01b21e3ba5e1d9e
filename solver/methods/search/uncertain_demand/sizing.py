"""Sizes each delivery by its last unit: its chance to sell before the next visit, later, or never.

A unit that is left at the next visit and sells later saves one of that visit's. So a delivery covers only the
risk until then, as it should for a planner who counts the stock and plans again each day.
"""

from copy import copy
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.methods.search.draft import Draft, Penalties, next_visits
from solver.methods.search.stock import TradedShelves
from solver.methods.search.uncertain_demand.margins import Margins, round_down, round_within
from solver.methods.search.uncertain_demand.terms import (
    FreshestLots,
    freshest_lots,
    handling,
    sale_value,
)
from solver.scenario.amounts import load_steps
from solver.scenario.draws import MOST_DRAWS, draw_demand
from solver.scenario.scenario import Scenario

_DRAWS, _FEWEST_DRAWS = 120_000, 16  # over all shops and products, and for each
_DAYS_AHEAD = 10  # a unit that lasts longer is judged by its chance to sell in so many periods


class Sizes(NamedTuple):
    """The first three are [site, product, period]."""

    sent: Floats
    until: Ints  # the last day that each delivery is for
    held: Floats  # what counts against the shop's room, if demand is as planned
    lots: FreshestLots
    value: Floats  # [product]: expected, with the penalties


class Sizer:
    """Safe to share between threads."""

    def __init__(self, scenario: Scenario, with_revenue: bool, random: np.random.Generator) -> None:
        assert scenario.uncertainty is not None
        self.scenario = scenario
        count, whole = scenario.n_sites * scenario.n_products, scenario.settings.whole_units
        draws = int(np.clip(_DRAWS / count, _FEWEST_DRAWS, MOST_DRAWS))
        drawn = draw_demand(scenario.uncertainty, draws, random, whole=whole, centred=True)
        demand = np.concatenate([scenario.demand[..., None], drawn], axis=3).reshape(
            count, scenario.n_periods, -1
        )
        # [period, shelf, draw]. Draw 0 is the scenario's own demand, for which a plan must keep the rules.
        self._demand = np.ascontiguousarray(demand.transpose(1, 0, 2), float)
        self._site, self._product = np.divmod(np.arange(count), scenario.n_products)
        self._sale = sale_value(scenario, with_revenue).reshape(count, -1)
        self._holding, self._handling = scenario.holding.cost[..., 0].ravel(), handling(scenario)
        self._step = load_steps(scenario)[self._product]
        may_fail = (
            np.minimum(scenario.products.lost_sale_cost, scenario.production.outsourcing_cost.max(1)) < np.inf
        )
        self._pinned = scenario.pinned_loads
        self._firm = ~may_fail[self._product] | (scenario.sites.safety_stock[self._site] > 0)

    def size(self, draft: Draft, quotas: Floats | None = None, part: float = 1.0) -> Sizes:
        """`quotas` [product, period] limit what all shops get together, and `part` scales the buffers."""
        assert draft.setups is not None
        scenario, periods, penalties = self.scenario, self.scenario.n_periods, draft.penalties
        lots, shelves = freshest_lots(scenario, draft.setups), TradedShelves(scenario, self._demand.shape[2])
        served = np.asarray(draft.required)[self._site] & lots.there[self._product]
        following = next_visits(served)
        until = np.minimum(following - 1, lots.last_day[self._product])
        sent, held, value = np.zeros(served.shape), np.zeros(served.shape), np.zeros(len(served))
        waste = scenario.products.waste_cost[self._product] + penalties.waste
        for period in range(periods):
            shelves.receive(scenario.inbound, period)
            if len(rows := np.flatnonzero(served[:, period])):
                margins, need = self._margins(shelves, rows, period, following[rows, period], lots, penalties)
                ordered = np.maximum(need - self._unordered(rows, period, until[rows, period]), 0)
                amounts = self._fitted(margins, need, ordered, shelves, rows, period, draft, quotas)
                if part < 1:
                    cut = round_down((1 - part) * np.maximum(amounts - need, 0), self._step[rows])
                    amounts = amounts - cut
                amounts = self._as_pinned(amounts, rows, period)
                sent[rows, period] = amounts
                shelves.stock[rows, :, lots.age[self._product[rows], period]] += amounts[:, None]
                value[rows] -= amounts * (lots.cost[self._product[rows], period] + self._handling)
                value[rows] -= (amounts > 0) * scenario.sites.order_cost[self._site[rows]]
            missed, left, wasted = shelves.trade(self._demand[period])
            sold = self._demand[period] - missed
            held[:, period] = left[:, 0] + sold[:, 0] * (scenario.settings.capacity_rule == "after_delivery")
            value += sold.mean(1) * (self._sale[:, period] + penalties.shortage)
            value -= left.mean(1) * self._holding + wasted.mean(1) * waste
        shape = scenario.demand.shape
        by_product = value.reshape(shape[:2]).sum(0) - (draft.setups * scenario.production.setup_cost).sum(1)
        return Sizes(sent.reshape(shape), until.reshape(shape), held.reshape(shape), lots, by_product)

    def _as_pinned(self, amounts: Floats, rows: Ints, period: int) -> Floats:
        if self._pinned is None:
            return amounts
        pinned = self._pinned[self._site[rows], self._product[rows], period]
        return np.where(np.isnan(pinned), amounts, pinned)

    def _margins(
        self,
        shelves: TradedShelves,
        rows: Ints,
        period: int,
        following: Ints,
        lots: FreshestLots,
        penalties: Penalties,
    ) -> tuple[Margins, Floats]:
        scenario, product, periods = self.scenario, self._product[rows], self.scenario.n_periods
        last_day = lots.last_day[product, period]
        until = np.minimum(following - 1, last_day)
        far = np.maximum(np.minimum(last_day, min(period + _DAYS_AHEAD, periods - 1)), until)
        lacks = shelves.missed_until(rows, self._demand[period:], np.stack([until, far]) - period)
        need = lacks[0, :, 0]
        if (safety := scenario.sites.safety_stock[self._site[rows]]).any():
            need = need + np.maximum(safety - self._lasting(shelves, rows, period, until), 0)
        carried_on = (following < periods) & (last_day >= following)
        saved = carried_on * (lots.cost[product, np.minimum(following, periods - 1)] + self._handling)
        wasted = (last_day < periods) * (scenario.products.waste_cost[product] + penalties.waste)
        cost = lots.cost[product, period] + self._handling + self._holding[rows] * (until - period + 1)
        sale = self._sale[rows, until] + penalties.shortage + self._holding[rows]
        if shelves.freshest_first:
            # What is left stays at the back of the shelf, so the buffer is lost and renewed once in its life.
            lost = (until - period + 1) / np.maximum(last_day - period + 1, 1)
            kept = (1 - lost) * saved - lost * wasted
            gains, cost = (sale - kept, 0 * sale), cost - kept
        else:
            gains, cost = (sale - saved, saved + wasted), cost + wasted
        return Margins(lacks[..., 1:], (np.maximum(gains[0], 0), gains[1]), np.maximum(cost, 1e-6)), need

    def _unordered(self, rows: Ints, period: int, until: Ints) -> Floats | float:
        """The demand up to `until` that may go unmet: what comes after the last firm order."""
        if not self.scenario.uses("firm_orders"):
            return np.inf
        firm = self.scenario.firm.reshape(len(self._site), -1)[rows, period:]
        within = np.arange(period, self.scenario.n_periods) <= until[:, None]
        ahead = np.cumsum((firm * within)[:, ::-1], axis=1)[:, ::-1]
        other = (self._demand[period:, rows, 0].T - firm) * within * (ahead - firm < 1e-9)
        return np.where(ahead[:, 0] > 0, other.sum(1), np.inf)

    def _lasting(self, shelves: TradedShelves, rows: Ints, period: int, until: Ints) -> Floats:
        """What is still good after period `until` without a delivery, if demand is as planned."""
        ahead, lasting = copy(shelves), np.zeros(len(rows))
        ahead.stock, ahead.life = shelves.stock[rows, :1].copy(), shelves.life[rows]
        for day in range(period, until.max() + 1):
            _, left, wasted = ahead.trade(self._demand[day, rows, :1])[..., 0]
            lasting = np.where(day <= until, left - wasted, lasting)
        return lasting

    def _fitted(
        self,
        margins: Margins,
        need: Floats,
        ordered: Floats,
        shelves: TradedShelves,
        rows: Ints,
        period: int,
        draft: Draft,
        quotas: Floats | None,
    ) -> Floats:
        """Within the shops' room. A vehicle only cuts buffers, as the rest may still go on an earlier one."""
        scenario, site, product, step = self.scenario, self._site[rows], self._product[rows], self._step[rows]
        least, there = np.where(self._firm[rows], need, ordered), shelves.stock[:, 0].sum(1)
        sizes = self._as_pinned(
            margins.in_steps(np.maximum(margins.sizes(), least), least, step), rows, period
        )
        least, need = self._as_pinned(least, rows, period), self._as_pinned(need, rows, period)
        if scenario.sites.order_cost[1:].any():
            sizes *= (least > 0) | (margins.value(sizes) > scenario.sites.order_cost[site])
        if scenario.settings.capacity_rule == "end_of_period":
            there = np.maximum(
                there - self._demand[period, :, 0], np.where(np.isin(np.arange(len(there)), rows), -np.inf, 0)
            )
        most = sizes
        sizes = np.minimum(sizes, np.maximum(scenario.holding.capacity[site, product] - there[rows], least))
        room = scenario.sites.capacity - np.bincount(self._site, there)
        sizes = margins.within(sizes, least, site, room)
        route, vehicles = np.zeros(scenario.n_sites, np.int64), []
        for one in (
            one for one in draft.routes if one.period == period and scenario.settings.transport == "routes"
        ):
            vehicles.append(one.vehicle)
            route[list(one.stops)] = len(vehicles)
        weight = scenario.products.weight_kg[product]
        for limit, bulk in ((scenario.fleet.capacity, 1.0), (scenario.fleet.max_kg, weight)):
            sizes = margins.within(sizes, need, route[site], np.append(np.inf, limit[vehicles]), bulk)
        group = site
        if quotas is not None and np.isfinite(quotas[:, period]).any():
            sizes, group = margins.within(sizes, least, product, quotas[:, period]), product
        return most if np.array_equal(sizes, most) else round_within(sizes, most, least, step, group)
