"""Output and loads on a plan's own routes, for the demand, the stock and the limits that hold now."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.methods.fitting.stops import Stops, by_shelf
from solver.methods.job.trimming import shared_out
from solver.methods.practices.gaps import lacking_over, periods_to_cover
from solver.methods.practices.output import output_limits
from solver.methods.practices.runs import run_above, run_below, within_lines
from solver.plans.editing import periods_in
from solver.plans.evaluator.day.dispatch import usual_crate
from solver.plans.evaluator.day.state import Lots, opening_state, sum_rows
from solver.plans.evaluator.day.trade import trade_day
from solver.plans.evaluator.ledger import NOTHING, crates_for, totals
from solver.plans.evaluator.replay import plan_decisions
from solver.plans.plan import Plan, nonzero_rows, rows
from solver.scenario.amounts import in_steps, in_turn, load_steps, whole
from solver.scenario.scenario import PLANT, Crates, Scenario


def with_quantities(scenario: Scenario, plan: Plan, may_grow: bool) -> Plan:
    """Each load moves with the demand that it covers, and so keeps its buffer. Its run moves with it."""
    fitting = _Fitting(scenario, plan, may_grow)
    output = by_shelf(scenario, plan, plan.production)[PLANT]
    unlimited = fitting.follow(output, limited=False)
    more = _loaded(scenario, unlimited) - _loaded(scenario, plan)
    # Less is made of the lots that are no longer loaded. More is made in the latest run, if that is fresh
    # enough, and else on the day.
    product, period, age = cells = more.nonzero()
    runs = np.where(output > NOTHING, np.arange(scenario.n_periods), -1)
    latest = np.maximum.accumulate(runs, axis=1)[product, period]
    keeps = np.isinf(scenario.products.shelf_life)[product]
    run = np.where((more[cells] > 0) | keeps, latest, period - age)
    usable = (run >= 0) & (keeps | (period - run <= scenario.oldest_delivered[product]))
    np.add.at(output, (product[usable], run[usable]), more[cells][usable])
    return fitting.follow(np.maximum(output, 0.0), limited=True)


def _loaded(scenario: Scenario, plan: Plan) -> Floats:
    """[product, period, age]"""
    loads = plan.deliveries
    index = (loads["product"], periods_in(plan, loads), loads["age"])
    return totals(scenario.prices.shape[1:4], index, loads["quantity"])


def _late_sales(wanted: Floats, sold: Floats) -> Floats:
    """Where demand may wait: what the plan sold as far as it is owed, and any more demand at once."""
    more = np.maximum((wanted - sold).sum(axis=2), 0.0)
    owed, sales = np.zeros(sold.shape[:2]), np.empty(sold.shape)
    for period in range(sold.shape[2]):
        owed += wanted[..., period]
        sales[..., period] = np.minimum(owed, sold[..., period] + more)
        more -= np.maximum(sales[..., period] - sold[..., period], 0.0)
        owed -= sales[..., period]
    sales[..., -1] += owed
    return sales


class _Fitting:
    def __init__(self, scenario: Scenario, plan: Plan, may_grow: bool) -> None:
        self.scenario, self.may_grow, demand = scenario, may_grow, scenario.demand
        sold = by_shelf(scenario, plan, plan.sales)
        unserved = sum(by_shelf(scenario, plan, plan.shortages, name) for name in ("lost", "outsourced"))
        # What the plan chose not to serve stays unserved, unless there is now less to serve.
        to_sell = np.maximum(demand - unserved, np.minimum(demand, sold))
        to_sell = np.maximum(to_sell, scenario.firm)
        may_wait = np.isfinite(scenario.products.backorder_cost)[:, None]
        shortages = plan.shortages.copy()
        spared = (demand - to_sell * ~may_wait)[shortages["site"], shortages["product"], shortages["period"]]
        shortages["outsourced"] = np.minimum(shortages["outsourced"], spared)
        to_sell = np.where(may_wait, _late_sales(np.maximum(demand - unserved, 0.0), sold), to_sell)
        sent, carried = (by_shelf(scenario, plan, plan.transfers, site=end) for end in ("source", "site"))
        self.plan, self.change = replace(plan, shortages=shortages), to_sell - sold
        self.to_supply = replace(scenario, demand=np.maximum(to_sell + sent - carried, 0.0))
        self.visits = np.zeros((scenario.n_sites, scenario.n_periods), bool)
        for route in plan.routes:
            self.visits[list(route.stops), route.period] = True
        self.step, self.pinned = load_steps(scenario), scenario.pinned_loads
        self.least, self.most = output_limits(scenario)

    def follow(self, output: Floats, *, limited: bool) -> Plan:
        """Day by day. The plant makes up what `output` lacks: as far as it can, if it is `limited`."""
        scenario, plan, output = self.scenario, self.plan, output.copy()
        state = replace(opening_state(scenario), crates=None)
        deliveries = []
        transfers = plan.transfers.copy()
        for period, decisions in enumerate(plan_decisions(scenario, plan)):
            stops, stock = Stops.of(plan, period), state.on_hand.by_age(scenario)[:, :, : scenario.n_ages, 0]
            planned = stops.sums(
                plan.deliveries, "quantity", product=scenario.n_products, age=scenario.n_ages
            )
            by_crate = stops.goods(scenario)
            crate = np.where(by_crate.any(axis=2), by_crate.argmax(axis=2), usual_crate(scenario))
            orders = self._orders(stops, stock, planned.sum(axis=2))
            self._within_room(orders, stops, stock.sum(axis=2), crate)
            there = stock[PLANT] - decisions.sent.by_age(scenario, 1)[PLANT, :, :, 0]
            output[:, period] = self._output(period, output[:, period], there, orders, limited)
            there[:, 0] += output[:, period]
            loads = self._load(orders, planned, there)
            stop, product, age = cells = (loads > NOTHING).nonzero()
            lots = Lots(stops.site[stop], product, age, crate[stop, product], loads[cells][:, None])
            keys = dict(zip(Lots._fields[:4], lots, strict=False))
            deliveries.append(rows("deliveries", route=stops.route[stop], **keys, quantity=loads[cells]))
            decisions = replace(decisions, output=output[:, period, None], loads=lots)
            demand, order = scenario.demand[:, :, period, None], scenario.settings.selling_order
            day, state = trade_day(scenario, period, state, decisions, demand, order=order)
            transfers["quantity"][transfers["period"] == period] = day.carried.quantity[:, 0]
        production = nonzero_rows("production", "product period", quantity=output * (output > NOTHING))
        return replace(
            plan, production=production, deliveries=np.concatenate(deliveries), transfers=transfers
        )

    def _orders(self, stops: Stops, stock: Floats, planned: Floats) -> "_StopLoads":
        scenario, period = self.scenario, stops.period
        covered = periods_to_cover(self.visits, period)
        ahead = np.arange(scenario.n_periods - period)
        reached = (ahead < covered[:, None, None]) & (ahead < scenario.products.shelf_life[:, None])
        before = sum_rows(stops.site, planned, scenario.n_sites)

        def lacking(of: Scenario) -> Floats:
            return in_steps(lacking_over(of, period, covered, stock, 0 * before), self.step, np.ceil)

        need = lacking(self.to_supply)
        moved = in_steps(before + (self.change[:, :, period:] * reached).sum(axis=2), self.step, np.rint)
        wanted = np.maximum(need, moved)
        pinned = None if self.pinned is None else self.pinned[..., period]
        if pinned is not None:
            wanted, need = (np.where(np.isnan(pinned), part, pinned) for part in (wanted, need))
        grows = self.may_grow if pinned is None else (self.may_grow | ~np.isnan(pinned))[stops.site]
        # A site's stops keep their loads in turn, and the first of them takes any more.
        first = np.isin(np.arange(len(stops.site)), np.unique(stops.site, return_index=True)[1])[:, None]
        cells = (stops.site[:, None] * scenario.n_products + np.arange(scenario.n_products)).ravel()
        more = first * grows * np.maximum(wanted - before, 0.0)[stops.site]
        most = in_steps(planned + more, self.step, np.ceil)

        def by_stop(by_site: Floats) -> Floats:
            return shared_out(cells, most.ravel(), by_site.ravel()).reshape(most.shape)

        amounts, firm = by_stop(wanted), None
        if scenario.uses("firm_orders"):
            firm = by_stop(lacking(replace(scenario, demand=scenario.firm)))
        if pinned is not None:
            firm = np.where(np.isnan(pinned)[stops.site], 0.0 if firm is None else firm, amounts)
        return _StopLoads(amounts, by_stop(need), firm, self.step)

    def _within_room(self, orders: "_StopLoads", stops: Stops, held: Floats, crate: Ints) -> None:
        scenario, fleet = self.scenario, self.scenario.fleet
        site, route = stops.site[:, None], stops.route[:, None]
        if scenario.settings.capacity_rule == "end_of_period":
            held = held - self.to_supply.demand[:, :, stops.period]
        shelf = site * scenario.n_products + np.arange(scenario.n_products)
        orders.limit(shelf, (scenario.holding.capacity - held).ravel())
        orders.limit(site, scenario.sites.capacity - held.sum(axis=1))
        vehicle = np.array([route.vehicle for route in stops.plan.routes], int)
        orders.limit(route, fleet.capacity[vehicle])
        kg = scenario.products.weight_kg
        if crates := scenario.crates:
            orders.limit(route, fleet.crate_capacity[vehicle], 0.0, (crates, crate), 1.0)
            orders.limit(route, fleet.max_kg[vehicle], kg, (crates, crate), crates.tare_kg[crate])
        else:
            orders.limit(route, fleet.max_kg[vehicle], kg)

    def _output(
        self, period: int, planned: Floats, there: Floats, orders: "_StopLoads", limited: bool
    ) -> Floats:
        """[product], where the plant has `there` [product, age] before it makes anything."""
        scenario, least, ages = self.scenario, self.least[:, period], np.arange(self.scenario.n_ages)
        safety, usable = scenario.sites.safety_stock[PLANT], ages <= scenario.oldest_delivered[:, None]
        if safety:  # which goods on their last day are no part of
            usable &= ages < scenario.products.shelf_life[:, None] - 1
        sent = orders.amounts.sum(axis=0)
        lacking = sent + safety - (there * usable).sum(axis=1)
        lacking = run_above(scenario, whole(scenario, np.maximum(lacking, least), np.ceil), period)
        made = np.maximum(run_above(scenario, whole(scenario, planned, np.ceil), period), lacking)
        if not limited:
            return made
        left = np.maximum(there.sum(axis=1) + made - sent, 0.0)
        over = np.clip(left - scenario.holding.capacity[PLANT], 0.0, made - lacking)
        over += in_turn(made - lacking - over, (left - over).sum() - scenario.sites.capacity[PLANT])
        made = np.minimum(np.maximum(run_below(scenario, made - over, period), lacking), self.most[:, period])
        if scenario.uses("lines"):
            order, firm = np.arange(len(made)), run_above(scenario, least, period)
            for wanted in (np.minimum(made, lacking), made):
                firm = within_lines(scenario, period, firm, wanted, order)
            return firm
        return made

    def _load(self, orders: "_StopLoads", planned: Floats, there: Floats) -> Floats:
        """[stop, product, age]: the planned ages as far as they are there, and then the freshest."""
        scenario, products = self.scenario, np.arange(self.scenario.n_products)
        spare = there.sum(axis=1) - scenario.sites.safety_stock[PLANT]
        there = np.maximum(there, 0.0) * (np.arange(scenario.n_ages) <= scenario.oldest_delivered[:, None])
        orders.limit(products, np.minimum(there.sum(axis=1), spare))
        loads = in_turn(in_turn(planned.transpose(2, 0, 1), orders.amounts).transpose(1, 2, 0), there)
        there -= loads.sum(axis=0)
        for age in np.flatnonzero((there > NOTHING).any(axis=0)):
            loads[:, :, age] += in_turn(np.maximum(orders.amounts - loads.sum(axis=2), 0.0), there[:, age])
        return loads


def _crates_taken(crates: Crates, kinds: Ints, amounts: Floats) -> Floats:
    """[stop, product], like the others. Products that share crates count by their part of the goods."""
    taken, kinds = crates_for(amounts, crates.capacity[kinds]), np.broadcast_to(kinds, amounts.shape)
    for kind in np.flatnonzero(crates.mixed):
        total = (amounts * (kinds == kind)).sum(axis=1, keepdims=True)
        shared = crates_for(total, crates.capacity[kind]) * amounts / np.maximum(total, NOTHING)
        taken = np.where(kinds == kind, shared, taken)
    return taken


class _StopLoads:
    """[stop, product]: what is to be loaded, in whole steps, and the part of it that the shops need."""

    def __init__(self, amounts: Floats, needed: Floats, firm: Floats | None, step: Floats) -> None:
        self.amounts, self.step = amounts, step
        self.floors = (needed,) if firm is None else (needed, firm, firm)

    def limit(
        self,
        group: Ints,
        room: Floats,
        per_unit: Floats | float = 1.0,
        packing: tuple[Crates, Ints] | None = None,
        per_crate: Floats | float = 0.0,
    ) -> None:
        """Cuts each group back to its room, first in what is not needed, and last in firm orders.

        `packing` gives each load's type of crate.
        """
        group = np.broadcast_to(group, self.amounts.shape).ravel()
        weight = per_unit + np.zeros(self.amounts.shape)
        if packing:
            crates, kinds = packing
            weight += per_crate / crates.capacity[kinds]
        for floor in (*self.floors, 0.0, 0.0, 0.0):  # a cut frees part-filled crates only roughly
            taken = self.amounts * per_unit
            if packing:
                taken = taken + per_crate * _crates_taken(crates, kinds, self.amounts)
            over = np.bincount(group, taken.ravel(), len(room)) - room
            if not (over > NOTHING).any():
                return
            spare = np.maximum(self.amounts - floor, 0.0) * weight
            cut = shared_out(group, spare.ravel(), over).reshape(weight.shape) / np.where(
                weight > 0, weight, 1.0
            )
            self.amounts = np.maximum(self.amounts - in_steps(cut, self.step, np.ceil), 0.0)
