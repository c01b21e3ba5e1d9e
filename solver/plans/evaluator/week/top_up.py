"""The morning rule, in many draws of demand at once.

Each shop on today's routes is topped up to its level, less the stock that will still sell. Each run makes
what the visits until the next run will take, less the plant's stock.
"""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.evaluator.day.dispatch import crate_moves
from solver.plans.evaluator.day.state import NO_LOTS, CrateMoves, Decisions, Lots, State, sum_rows
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.evaluator.week.orders import Orders, all_products, give, grains
from solver.plans.evaluator.week.outlook import running_sums
from solver.plans.evaluator.week.output import possible_output
from solver.plans.evaluator.week.schedule import Schedule
from solver.plans.evaluator.week.vehicles import Vehicles
from solver.scenario.scenario import PLANT
from solver.scenario.usual_week import WEEK


class _ShopStock:
    """The shops' stock. Arrays are [site, product, draw]."""

    def __init__(self, schedule: Schedule, state: State, days: int, draws: int) -> None:
        scenario, stock = schedule.outlook.scenario, state.stock
        shape = (days + 1, scenario.n_sites, scenario.n_products)
        life_left = scenario.products.shelf_life[stock.product] - stock.age
        last_day = np.minimum(life_left - 1, days).astype(np.intp)
        cells = (last_day * shape[1] + stock.site) * shape[2] + stock.product
        ending = sum_rows(cells, stock.quantity + np.zeros(draws), shape[0] * shape[1] * shape[2])
        self.ending = ending.reshape(*shape, draws)
        """[day from today, ...]: the stock that expires by the end of that day, and last all of it."""
        for day in range(days):
            self.ending[day + 1] += self.ending[day]
        self.total = self.ending[-1]
        self.net = self.total - state.backlog


class TopUp:
    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.scenario = schedule, schedule.outlook.scenario
        self.grain = grains(self.scenario.products.case_size, self.scenario.settings.whole_units)
        outlook = schedule.outlook
        self.counted_on = np.where(outlook.has_orders[..., None], outlook.planned, outlook.due)
        self.due = running_sums(self.counted_on)
        self.leads = self.scenario.production.lead_time[:, outlook.periods].astype(np.int64)
        self._vehicles: dict[int, Vehicles] = {}

    def vehicles(self, day: int) -> Vehicles:
        if day not in self._vehicles:
            schedule = self.schedule
            period = int(schedule.outlook.periods[day])
            routes = [route._replace(period=period) for route in schedule.routes if route.period == day]
            usual = schedule.demand[..., day].sum(axis=1)
            self._vehicles[day] = Vehicles(self.scenario, routes, schedule.crate, usual)
        return self._vehicles[day]

    def decide(
        self,
        day: int,
        state: State,
        draws: int,
        crate_budget: Floats | float = np.inf,
        started: Floats | None = None,
    ) -> Decisions:
        """`crate_budget` is what is left of it. `started` [product, draw] is output that an earlier morning
        decided, and nan elsewhere.
        """
        if state.on_the_way:
            state = replace(state, stock=state.on_hand)
        schedule, vehicles = self.schedule, self.vehicles(day)
        running, stops = ~np.isnan(schedule.runs[:, day]), vehicles.sites
        covers = schedule.days[stops, :, day]
        lot_days = schedule.lot_days[running | schedule.outlook.has_orders.any(axis=0), day]
        shelves = _ShopStock(schedule, state, max(covers.max(initial=1), lot_days.max(initial=1)), draws)
        orders = self._orders(day, shelves, stops)
        self._keep_to_room(day, state, shelves, orders, crate_budget)
        vehicles.load(orders)

        stock = state.stock.by_age(self.scenario, 1)[PLANT] + np.zeros(draws)
        life_left = self.scenario.products.shelf_life[:, None] - np.arange(stock.shape[1])
        fresh = stock * (life_left >= self.scenario.products.min_life[:, None])[..., None]
        output = self._output(day, shelves, orders, stock, fresh)
        if started is not None:
            output = np.where(np.isnan(started), output, started)
        fresh[:, 0] += output * (life_left[:, 0] >= self.scenario.products.min_life)[:, None]
        supply = np.maximum(fresh.sum(axis=1) - self.scenario.sites.safety_stock[PLANT], 0.0)
        orders.ration(self._without_reserve(day, shelves, orders, supply))
        loads = self._loads(day, shelves, orders.units, fresh)
        return Decisions(output, loads, self._crates(state, vehicles, orders.units, loads))

    def _orders(self, day: int, shelves: _ShopStock, stops: Ints) -> Orders:
        schedule = self.schedule
        covers, levels = schedule.days[stops, :, day, None], schedule.levels[stops, :, day, None]

        def short_of(level: Floats, sums: Floats, through: Ints) -> Floats:
            """Stock counts unless it expires unsold within so many days."""
            spoilt = np.zeros(shelves.total[stops].shape)
            for ahead in range(min(through.max(initial=0), len(shelves.ending) - 1)):
                unsold = shelves.ending[ahead, stops]
                if self.scenario.settings.selling_order != "freshest_first":
                    unsold = unsold - (sums[stops, :, day + ahead + 1] - sums[stops, :, day])[..., None]
                np.maximum(spoilt, unsold * (ahead < through), out=spoilt)
            return np.maximum(level - shelves.net[stops] + spoilt, 0.0) * (covers > 0)

        firm = None
        if schedule.lowest_levels is not None:
            through = covers - (schedule.safety_stock[stops, :, day, None] == 0)
            firm = short_of(schedule.lowest_levels[stops, :, day, None], self.due, through)
        spread = give(levels, schedule.spread[stops, :, day, None], schedule.buffers[stops, :, day, None])
        wanted, today = short_of(levels, schedule.outlook.sums[0], covers - 1), np.s_[stops, :, day, None]
        firm = None if firm is None else schedule.outlook.as_pinned(firm, today)
        return Orders(schedule.outlook.as_pinned(wanted, today), firm, spread, self.grain)

    def _keep_to_room(
        self, day: int, state: State, shelves: _ShopStock, orders: Orders, budget: Floats | float
    ) -> None:
        scenario, vehicles = self.scenario, self.vehicles(day)
        stops, each = vehicles.sites, np.arange(len(vehicles.sites))
        there = shelves.total[stops]
        demand = scenario.demand if day < scenario.n_periods else self.schedule.outlook.mean
        sold = demand[stops, :, day, None] * (scenario.settings.capacity_rule == "end_of_period")
        if np.isfinite(room := scenario.holding.capacity[stops, :, None]).any():
            orders.cap(np.minimum(room - there + sold, 1e15))
        if np.isfinite(room := scenario.sites.capacity[stops, None]).any():
            kept, unmet = all_products(np.maximum(there - sold, 0.0)), np.maximum(sold - there, 0.0)
            orders.share(each, np.maximum(room - kept, 0.0), all_products, unmet)
        crates, kind = scenario.crates, self.schedule.crate
        if crates is None or state.crates is None:
            return
        if crates.returnable[kind] and np.isfinite(room := scenario.sites.crate_capacity[stops, None]).any():
            staying = (state.crates.present - state.crates.empties)[stops].sum(axis=1)
            orders.share(each, np.maximum(room - staying, 0.0), vehicles.crates)
        if np.isfinite(budget).all() and crates.purchase_cost[kind]:
            clean = state.crates.clean[kind]
            affordable = np.floor(budget / crates.purchase_cost[kind] + 1e-9)
            orders.share(0 * each, np.maximum(clean + affordable, 0.0)[None], vehicles.crates)

    def _without_reserve(self, day: int, shelves: _ShopStock, orders: Orders, supply: Floats) -> Floats:
        """[product, draw]: the plant keeps back what firm orders will take before it has new goods."""
        schedule, products = self.schedule, np.flatnonzero(self.schedule.outlook.has_orders.any(axis=0))
        if not len(products) or orders.firm is None or schedule.lowest_levels is None:
            return supply
        firm, position = orders.firm[:, products], shelves.net[:, products]
        position[self.vehicles(day).sites] += firm
        later = self._later(day, shelves, products, position, schedule.lowest_levels, self.counted_on)
        reserve = np.maximum(later - self._arriving(day, products), 0.0)
        supply[products] = np.clip(firm.sum(axis=0), supply[products] - reserve, supply[products])
        return supply

    def _arriving(self, day: int, products: Ints) -> Floats:
        """[product, 1]: the inbound goods that reach the plant after today, and before the next run."""
        if (inbound := self.scenario.inbound) is None:
            return np.zeros((len(products), 1))
        ahead = np.arange(inbound.shape[2]) - day
        within = (ahead > 0) & (ahead < self.schedule.lot_days[products, day, None])
        return np.asarray((inbound[PLANT, products].sum(axis=2) * within).sum(axis=1, keepdims=True))

    def _output(self, day: int, shelves: _ShopStock, orders: Orders, stock: Floats, fresh: Floats) -> Floats:
        schedule, scenario, stops = self.schedule, self.scenario, self.vehicles(day).sites
        today, (wanted, firm) = orders.units.sum(axis=0), np.zeros((2, scenario.n_products, stock.shape[2]))
        if (products := np.flatnonzero(~np.isnan(schedule.runs[:, day]))).size:
            position = shelves.net[:, products]
            position[stops] += orders.units[:, products]
            later = self._later(day, shelves, products, position, schedule.levels, schedule.outlook.mean)
            later = np.maximum(later - self._arriving(day, products), 0.0)
            usable = self._usable(day, shelves, orders.units, fresh)[products]
            needed = scenario.sites.safety_stock[PLANT] - usable
            wanted[products] = today[products] + later * (1 + schedule.runs[products, day, None]) + needed
            # A run that is decided ahead does not know its own day's orders either, unless nothing keeps.
            unknown = (self.leads[products, day] > 0) & (scenario.products.shelf_life[products] > 1)
            wanted[products] += (
                today[products] * (np.maximum(schedule.runs[products, day], 0) * unknown)[:, None]
            )
            wanted[products] += schedule.made_ahead[products, day, None]
            if orders.firm is not None and schedule.lowest_levels is not None:
                later = self._later(day, shelves, products, position, schedule.lowest_levels, self.counted_on)
                first = np.where(later > 0, today[products], orders.firm[:, products].sum(axis=0))
                firm[products] = first + later + needed
        return possible_output(schedule.outlook, day, wanted, firm, stock.sum(axis=1) - today)

    def _later(
        self, day: int, shelves: _ShopStock, products: Ints, position: Floats, levels: Floats, demand: Floats
    ) -> Floats:
        """[product, draw]: what later visits will take from today's run, if sales are as forecast."""
        schedule, days = self.schedule, self.schedule.lot_days[products, day]
        total, gone, position = np.zeros(position.shape[1:]), np.zeros(position.shape), position.copy()
        for ahead in range(1, days.max()):
            on = np.flatnonzero(ahead < days)
            these = products[on]
            sold = np.minimum(gone[:, on] + demand[:, these, day + ahead - 1, None], position[:, on])
            gone[:, on] = np.maximum(sold, shelves.ending[ahead - 1][:, these])
            order = np.maximum(levels[:, these, day + ahead, None] - position[:, on] + gone[:, on], 0.0)
            order = schedule.outlook.as_pinned(order, np.s_[:, these, day + ahead, None])
            if (self.grain[these] > 1).any():
                firm = order if levels is schedule.lowest_levels else None
                order = Orders(order, firm, order, self.grain[these]).units
            position[:, on] += order
            total[on] += order.sum(axis=0)
        return total

    def _sellable(self, day: int, shelves: _ShopStock, products: Ints, age: int) -> Floats | float:
        """[stop, product, draw]: how much of the plant's goods of this age a shop can sell in time."""
        stops, sums = self.vehicles(day).sites[:, None], self.schedule.outlook.sums[0]
        life = self.scenario.products.shelf_life[products] - age
        if life.min() > len(shelves.ending):
            return np.inf
        days = np.minimum(life, len(shelves.ending)).astype(np.intp)
        needed = self.schedule.days[stops, products, day] + (self.scenario.sites.safety_stock[stops] > 0)
        if not (too_old := days < needed).any():
            return np.inf
        demand = sums[stops, products, np.minimum(day + days, sums.shape[2] - 1)] - sums[stops, products, day]
        room = np.maximum(demand[..., None] - shelves.ending[days - 1, stops, products], 0.0)
        return np.where(too_old[..., None], np.floor(room), np.inf)

    def _usable(self, day: int, shelves: _ShopStock, units: Floats, fresh: Floats) -> Floats:
        """[product, draw]: what today's orders take of the plant's stock, and the rest if it lasts the next
        covers.
        """
        products, usable, left = self.scenario.products, np.zeros(fresh[:, 0].shape), units.copy()
        longest = self.schedule.days[..., day + 1 : day + 1 + WEEK].max(axis=0)
        wait = (longest > 0).argmax(axis=1)
        needed = 1 + wait + np.maximum(longest[np.arange(len(wait)), wait], products.min_life)
        if self.scenario.sites.safety_stock.any():
            needed = np.maximum(needed, self.schedule.lot_days[:, day]) + 1
        for age in np.flatnonzero(fresh.any(axis=(0, 2)))[::-1].tolist():
            there = np.flatnonzero(fresh[:, age].any(axis=1))
            takes = np.minimum(left[:, there], self._sellable(day, shelves, there, age))
            takes *= np.minimum(fresh[there, age] / np.maximum(takes.sum(axis=0), NOTHING), 1.0)
            left[:, there] -= takes
            lasts = products.shelf_life[there] - age >= needed[there]
            usable[there] += np.where(lasts[:, None], fresh[there, age], takes.sum(axis=0))
        return usable

    def _loads(self, day: int, shelves: _ShopStock, units: Floats, fresh: Floats) -> Lots:
        """The oldest goods go first, among the shops that can sell them. Then any, as far as need be."""
        stops, left = self.vehicles(day).sites, units.copy()
        ages = np.flatnonzero(fresh.any(axis=(0, 2)))[::-1].tolist()
        taken = {
            age: (there := np.flatnonzero(fresh[:, age].any(axis=1)), np.zeros(left[:, there].shape))
            for age in ages
        }
        for choosy, order in ((True, ages), (False, ages[::-1])):
            for age in order if left.max(initial=0.0) > NOTHING else ():
                there, amounts = taken[age]
                takes = left[:, there]
                if choosy:
                    takes = np.minimum(takes, self._sellable(day, shelves, there, age))
                takes = takes * np.minimum(fresh[there, age] / np.maximum(takes.sum(axis=0), 1e-12), 1.0)
                if self.scenario.settings.whole_units:
                    takes = np.diff(np.floor(takes.cumsum(axis=0) + 1e-7), axis=0, prepend=0.0)
                amounts += takes
                left[:, there] -= takes
                fresh[there, age] = np.maximum(fresh[there, age] - takes.sum(axis=0), 0.0)
        parts = []
        for age, (there, amounts) in taken.items():
            stop, product = cells = (amounts.max(axis=2, initial=0.0) > 1e-9).nonzero()
            same = np.ones(len(stop), np.intp)
            crate = self.schedule.crate * same
            parts.append(Lots(stops[stop], there[product], age * same, crate, amounts[cells]))
        return Lots.joined(parts) if parts else NO_LOTS

    def _crates(self, state: State, vehicles: Vehicles, units: Floats, loads: Lots) -> CrateMoves | None:
        if state.crates is None:
            return None
        empties = state.crates.empties + np.zeros(units.shape[2])
        empties[vehicles.sites] = vehicles.collect(units, empties[vehicles.sites])
        visited = np.isin(np.arange(self.scenario.n_sites), vehicles.sites)
        return crate_moves(
            self.scenario, replace(state, crates=state.crates._replace(empties=empties)), loads, visited
        )
