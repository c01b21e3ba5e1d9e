"""A plan made period by period, in which each shop gets what it needs on the day and no more.

Demand that may go unmet gives way to the limits. Other demand is met even past them, so the plan that
results shows the evaluator which limits stand in its way. The carrier is not used.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.practices.gaps import lacking_over, periods_to_cover
from solver.methods.practices.output import output_limits
from solver.methods.practices.runs import run_above, within_lines
from solver.methods.routing import Loads
from solver.plans.departures import with_best_departures
from solver.plans.evaluator.day.dispatch import crate_moves, lot_rows, sales_rows, usual_crate
from solver.plans.evaluator.day.state import Decisions, Lots, opening_state
from solver.plans.evaluator.day.trade import trade_day
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.plan import Plan, Route, Rows, nonzero_rows, rows
from solver.scenario.amounts import in_steps, in_turn, whole
from solver.scenario.scenario import PLANT, Scenario


def cheapest_choices(scenario: Scenario) -> dict[str, int]:
    """A plan's `equipment`."""
    return {str(choices.use): int(choices.cost.argmin()) for choices in scenario.equipment}


class Replenishment:
    """Call `open`, then `order` as often as it takes to find loads that can be routed, then `close`.

    `output` is [product, period]. Without it, the plant makes what each period needs. If it `tops_up`, it
    also makes what runs and lines have kept that output from supplying.
    """

    def __init__(self, scenario: Scenario, output: Floats | None = None, *, tops_up: bool = False) -> None:
        self.scenario, self.period = scenario, 0
        self._follows_needs = output is None or (tops_up and scenario.uses("batch_size", "min_run", "lines"))
        self.made = np.zeros(scenario.demand.shape[1:])
        self.loads = Loads(*np.zeros((5, scenario.n_sites, scenario.n_periods)))
        least, self._most = output_limits(scenario)
        self._planned = least if output is None else np.maximum(least, output)
        self._state, self._crate = opening_state(scenario), usual_crate(scenario)
        self._safety = whole(scenario, scenario.sites.safety_stock, np.ceil)[:, None]
        self._expires = np.arange(scenario.n_ages) == scenario.products.shelf_life[:, None] - 1
        self._tables: defaultdict[str, list[Rows]] = defaultdict(list)
        self._nearest = np.argsort(scenario.km[PLANT], kind="stable")

    def open(self) -> None:
        """Works out the period's needs: `firm` ones, and `optional` ones that may wait or go unmet."""
        scenario, period, products = self.scenario, self.period, self.scenario.products
        demand, by_age = scenario.demand[:, :, period], self._state.on_hand.by_age(scenario)[..., 0]
        owed, life = self._state.backlog[..., 0], products.shelf_life[:, None]
        self._at_plant, self._held = by_age[PLANT], by_age.sum(axis=2)
        # Nothing on a day without deliveries, and enough for such days on the day before them.
        covered = periods_to_cover(scenario.may_visit, period)
        covered[PLANT] = 0
        need = whole(scenario, lacking_over(scenario, period, covered, by_age, owed), np.ceil)

        # Safety stock must outlast the period, and so must goods that customers would take before it.
        may_expire = (self._safety == 0) | (scenario.settings.selling_order != "freshest_first")
        for_today = np.clip(demand + owed - (by_age * self._expires).sum(axis=2), 0.0, need)
        self._of_any_age = for_today * may_expire * (covered[:, None] == 1)
        self._fresh = np.arange(scenario.n_ages) <= scenario.oldest_delivered[:, None]
        if covered.max() > 1:
            lasts = np.minimum(covered.max() + bool(self._safety[1:].any()), life)
            self._fresh &= life - np.arange(scenario.n_ages) >= lasts

        outsourceable = demand * np.isfinite(scenario.production.outsourcing_cost[:, period])
        is_visited_later = scenario.may_visit[:, period + 1 :].any(axis=1, keepdims=True)
        can_wait = np.isfinite(products.backorder_cost) & is_visited_later
        spared = np.where(can_wait | np.isfinite(products.lost_sale_cost), need, outsourceable)
        self.optional = np.minimum(need, spared) * (self._safety == 0)  # a shop that is short keeps nothing
        if scenario.uses("firm_orders"):
            ordered = np.maximum(need - (demand - scenario.firm[:, :, period]), 0.0)
            self.optional = np.minimum(self.optional, need - np.minimum(ordered, scenario.firm[:, :, period]))
        self.firm = need - self.optional
        if scenario.uses("case_size"):
            self.firm = in_steps(self.firm, products.case_size, np.ceil)
            self.optional = in_steps(need, products.case_size, np.ceil) - self.firm
        if (pinned := scenario.pinned_loads) is not None:
            free = np.isnan(pinned[..., period])
            self.firm, self.optional = np.where(free, self.firm, pinned[..., period]), self.optional * free

    def order(self, *, fill: float = 1.0, limited: bool = True) -> None:
        """Sets the period's output and `loads`, with the share `fill` of the optional goods that fit.

        When nothing is `limited`, all of them are made and sent.
        """
        period, optional, case = self.period, self.optional, self.scenario.products.case_size
        self._output = self._planned[:, period]
        if limited:
            optional = in_steps(self._within_room(optional), case, np.floor)
            most = (self._most if self._follows_needs else self._planned)[:, period]
            most = self._within_lines(most, optional)
            self._output = np.minimum(self._output, most)
            spare = most + self._sendable().sum(axis=1) - self._safety[PLANT] - self.firm.sum(axis=0)
            optional[self._nearest] = in_turn(optional[self._nearest], spare)
            optional = in_steps(self._within_fleet(optional, fill), case, np.floor)
        self._sent = self.firm + optional
        self._make_and_pack()

    def skip(self, shops: Bools) -> None:
        """Takes these shops out of the order."""
        self._sent[shops] = 0.0
        self._make_and_pack()

    def close(self) -> None:
        """Delivers what was ordered, sells, and moves on to the next period."""
        scenario, period, crates = self.scenario, self.period, self._crates
        decisions = Decisions(self.made[:, period, None], self._load(), crates)
        demand, last = scenario.demand[:, :, period, None], period == scenario.n_periods - 1
        day, self._state = trade_day(scenario, period, self._state, decisions, demand, last=last)
        tables = dict(zip(("sales", "shortages"), sales_rows(day), strict=True))
        tables["deliveries"] = lot_rows("deliveries", decisions.loads, route=period)
        if crates:
            site, crate, _ = cells = (crates.delivered + crates.collected).nonzero()
            moved = {"delivered": crates.delivered[cells], "collected": crates.collected[cells]}
            tables["crate_moves"] = rows("crate_moves", route=period, site=site, crate=crate, **moved)
            crate, _ = cells = crates.bought.nonzero()
            tables["purchases"] = rows("purchases", period=period, crate=crate, quantity=crates.bought[cells])
        for name, table in tables.items():
            self._tables[name].append(table)
        self.period += 1

    def run(self, *, fill: float = 1.0, limited: bool = True) -> "Replenishment":
        """All the periods, whatever their routes will be."""
        while self.period < self.scenario.n_periods:
            self.open()
            self.order(fill=fill, limited=limited)
            self.close()
        return self

    def plan(self, routes: Sequence[Route]) -> Plan:
        """`routes` must stop wherever `loads` has any."""
        scenario = self.scenario
        route_at = np.full((scenario.n_periods, scenario.n_sites), -1)
        for index, route in enumerate(routes):
            route_at[route.period, list(route.stops)] = index
        tables = {name: np.concatenate(parts) for name, parts in self._tables.items()}
        for name in tables.keys() & {"deliveries", "crate_moves"}:  # which hold the period until now
            tables[name]["route"] = route_at[tables[name]["route"], tables[name]["site"]]
        production = nonzero_rows("production", "product period", quantity=self.made)
        plan = Plan(tuple(routes), production, equipment=cheapest_choices(scenario), week=None, **tables)
        return with_best_departures(scenario, plan)

    def _make_and_pack(self) -> None:
        scenario, period, lots = self.scenario, self.period, self._lots(self._sent[:, :, None])
        self.made[:, period] = run_above(
            scenario, np.maximum(self._output, self._to_make(self._sent)), period
        )
        # Empties that come back in the last period are of no more use.
        fetches = np.isfinite(scenario.sites.crate_capacity) | (period < scenario.n_periods - 1)
        fetches &= (self._sent > NOTHING).any(axis=1)
        self._crates = moves = crate_moves(scenario, self._state, lots, fetches)
        out = back = tare_out = tare_back = np.zeros(scenario.n_sites)
        if moves and scenario.crates:
            filled, empty, tare = moves.delivered[..., 0], moves.collected[..., 0], scenario.crates.tare_kg
            out, back = filled.sum(axis=1), empty @ scenario.crates.empty_size
            tare_out, tare_back = filled @ tare, empty @ tare
        kg = self._sent @ self.scenario.products.weight_kg + tare_out
        for part, load in zip(self.loads, (self._sent.sum(axis=1), out, back, kg, tare_back), strict=True):
            part[:, period] = load

    def _by_margin(self) -> Ints:
        """The products, from the one of which serving a unit earns and saves the most."""
        scenario, period = self.scenario, self.period
        price = scenario.prices[1:, :, period, 0, 0].mean(axis=0)
        lost = np.nan_to_num(scenario.products.lost_sale_cost, posinf=0.0)
        return np.argsort(scenario.production.unit_cost[:, period] - (price + lost), kind="stable")

    def _within_room(self, optional: Floats) -> Floats:
        """What fits each shop and the largest vehicle, the products with the best margin first."""
        scenario, fleet = self.scenario, self.scenario.fleet
        allowed = scenario.sites.vehicles & (scenario.vehicle_counts[:, self.period] > 0)
        room = np.where(allowed, fleet.capacity, 0.0).max(axis=1) - self.firm.sum(axis=1)
        optional = optional.copy()
        if scenario.settings.capacity_rule == "after_delivery":
            taken = self._held + self.firm
            optional = np.clip(whole(scenario, scenario.holding.capacity - taken), 0.0, optional)
            room = np.minimum(room, scenario.sites.capacity - taken.sum(axis=1))
        best = self._by_margin()
        optional[:, best] = in_turn(optional[:, best].T, whole(scenario, room)).T
        return optional

    def _within_fleet(self, optional: Floats, fill: float) -> Floats:
        fleet, best = self.scenario.fleet, self._by_margin()
        trips = self.scenario.vehicle_counts[:, self.period] * self.scenario.most_trips
        room = trips[trips > 0] @ fleet.capacity[trips > 0] - self.firm.sum()
        queue = np.ix_(self._nearest, best)
        allowed = whole(self.scenario, np.array(fill * min(room, optional.sum())))
        if fill < 1 or room < optional.sum():
            optional[queue] = in_turn(optional[queue].T.ravel(), allowed).reshape(len(best), -1).T
        return optional

    def _within_lines(self, most: Floats, optional: Floats) -> Floats:
        """[product]: the `most` output, less what the lines have no time for. The best margins go first."""
        scenario, period = self.scenario, self.period
        if not scenario.uses("lines"):
            return most
        least = np.maximum(self._to_make(self.firm), scenario.production.minimum[:, period])
        best = self._by_margin()
        needed = np.minimum(run_above(scenario, self._to_make(self.firm + optional), period), most)
        needed = within_lines(scenario, period, run_above(scenario, least, period), needed, best)
        return within_lines(scenario, period, needed, np.minimum(self._planned[:, period], most), best)

    def _sendable(self) -> Floats:
        """[product, age]: the plant's stock that is fresh enough to leave."""
        return self._at_plant * self._fresh

    def _to_make(self, sent: Floats) -> Floats:
        """[product]: what the plant lacks for the goods that it sends, and for its own safety stock."""
        there = self._sendable()
        expiring = (there * self._expires).sum(axis=1)
        usable = np.minimum(expiring, np.minimum(sent, self._of_any_age).sum(axis=0))
        lacking = sent.sum(axis=0) + self._safety[PLANT] - (there.sum(axis=1) - expiring) - usable
        return np.where(lacking > NOTHING, lacking, 0.0)

    def _load(self) -> Lots:
        """Takes the goods from the plant, the oldest first."""
        there, wanted = self._at_plant.copy(), self._sent.copy()
        there[:, 0] += self.made[:, self.period]
        there *= self._fresh
        delivered = np.zeros((*wanted.shape, self.scenario.n_ages))
        for age in np.flatnonzero(there.any(axis=0))[::-1]:
            last_day = self._expires[:, age] & (age > 0)
            most = np.where(last_day, np.minimum(wanted, self._of_any_age), wanted)
            delivered[:, :, age] = in_turn(most, there[:, age])
            wanted -= delivered[:, :, age]
        return self._lots(delivered)

    def _lots(self, goods: Floats) -> Lots:
        """From [site, product, age]."""
        lots = Lots.of(goods[..., None, None])
        return lots._replace(crate=lots.crate + self._crate)
