"""Takes out of a valid plan the surplus, crates, stops and trips that it can simply do without.

Each cut is only a proposal: it stands if the evaluator finds the plan valid and no worse.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.plans.departures import with_best_departures
from solver.plans.editing import periods_in, without_stops
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.evaluator.ledger import NOTHING, crates_for, totals
from solver.plans.evaluator.screening import Columns
from solver.plans.front.front import Solution
from solver.plans.plan import Plan, Rows
from solver.scenario.amounts import in_steps, in_turn, whole
from solver.scenario.scenario import PLANT, Scenario

_TRIAL_CELLS = 500_000  # stops are tried one by one until the evaluator has replayed this much stock
_FEWEST_TRIALS = 2


def shared_out(groups: Ints, amounts: Floats, cuts: Floats) -> Floats:
    """What each row gives up, when the rows of a group bear its cut one after another."""
    taken, rows = np.zeros(len(groups)), np.flatnonzero(cuts[groups] > NOTHING)
    rows = rows[np.argsort(groups[rows], kind="stable")]
    before = amounts[rows].cumsum() - amounts[rows]
    before -= before[np.searchsorted(groups[rows], groups[rows])]
    taken[rows] = np.clip(cuts[groups[rows]] - before, 0, amounts[rows])
    return taken


def _less(table: Rows, cut: Floats) -> Rows:
    table = table.copy()
    table["quantity"] -= cut
    return table[(cut == 0) | (table["quantity"] > NOTHING)]


def _unused(scenario: Scenario, product: Ints, stock: Floats, arrived: Floats, safety: Floats) -> Floats:
    """[shelf, period, age, crate]: what arrives and is never sold, sent on, or safety stock.

    A shelf is a `product` at a site, and `safety` is [shelf].
    """
    life = scenario.products.shelf_life[product, None, None]
    expires, keeps = np.arange(scenario.n_ages)[:, None] == life - 1, np.isinf(life)
    unused, later = np.zeros(stock.shape), np.full(stock[:, 0].shape, np.inf)
    for period in reversed(range(scenario.n_periods)):
        left = stock[:, period]
        idle = np.where(expires, left, np.minimum(left, later))
        if safety.any():
            lasting = (idle * ~expires).reshape(len(idle), -1)
            spare = (left * ~expires).sum((1, 2)) - safety
            idle = np.where(expires, idle, in_turn(lasting, spare[:, None], 1).reshape(idle.shape))
        unused[:, period] = np.minimum(idle, arrived[:, period])
        idle -= unused[:, period]
        later = np.zeros(idle.shape)
        later[:, :-1] = idle[:, 1:]
        later = np.where(keeps, idle, later)
    return np.floor(unused + NOTHING) if scenario.settings.whole_units else unused


def _stock_on(scenario: Scenario, lots: Columns, shelf: Ints, count: int) -> Floats:
    """[shelf, period, age, crate]. `shelf` [lot] is negative for those that are left out."""
    rows = np.flatnonzero(shelf >= 0)
    index = (shelf[rows], *(lots[key][rows] for key in ("period", "age", "crate")))
    return totals((count, *scenario.prices.shape[2:]), index, lots["quantity"][rows])


def _in_whole_cases(scenario: Scenario, loads: Rows, cut: Floats) -> Floats:
    """As much of the cuts to the deliveries as leaves each stop with whole cases."""
    if not scenario.uses("case_size"):
        return cut
    stops = loads["route"].astype(int) * scenario.n_sites + loads["site"]
    drops = stops * scenario.n_products + loads["product"]
    _, first, group = np.unique(drops, return_index=True, return_inverse=True)
    size, total = scenario.products.case_size[loads["product"][first]], totals(first.shape, (group,), cut)
    return shared_out(group, cut, in_steps(total, size, np.floor))


def _leaving_whole_runs(scenario: Scenario, produced: Floats, unmade: Floats) -> Floats:
    """[product, period]: as much of `unmade` as leaves whole batches, and no run below its minimum."""
    if not scenario.uses("batch_size", "min_run"):
        return unmade
    batch, left = scenario.production.batch_size, produced - unmade
    left = np.where(left > NOTHING, np.maximum(left, scenario.production.min_run), 0)
    return np.maximum(produced - in_steps(whole(scenario, left, np.ceil), batch, np.ceil), 0)


class Trimmer:
    """Holds the leanest version of one plan so far, in `best`."""

    def __init__(self, scenario: Scenario, objectives: Sequence[str], evaluation: Evaluation) -> None:
        self.scenario, self.best = scenario, evaluation
        self._judged = (*objectives, "cost")
        self._spare: tuple[Evaluation, Floats] | None = None

    @property
    def solution(self) -> Solution:
        return Solution(self.best.plan, self.best.measures)

    def _try(self, plan: Plan | None) -> bool:
        if plan is None:
            return False
        plan = with_best_departures(self.scenario, plan)
        if not (trial := evaluate(self.scenario, plan)).feasible:
            return False
        before = self.solution.losses(self._judged)
        after = Solution(plan, trial.measures).losses(self._judged)
        if (after > before + 1e-9 + 1e-12 * np.abs(before)).any():
            return False
        self.best = trial
        return True

    def _spare_deliveries(self) -> Floats:
        """How much of each row of the deliveries its retailer never uses."""
        if self._spare is None or self._spare[0] is not self.best:
            self._spare = self.best, self._find_spare_deliveries()
        return self._spare[1]

    def _find_spare_deliveries(self) -> Floats:
        """Only a shelf that throws goods away or ends with some can have any."""
        scenario, goods, loads = self.scenario, self.best.goods, self.best.plan.deliveries
        ending, spare = goods.waste.sum(2) + goods.left[..., -1] > NOTHING, np.zeros(len(loads))
        ending[PLANT] = False
        if not (rows := np.flatnonzero(ending[loads["site"], loads["product"]])).size:
            return spare
        (site, product), shelf, loads = ending.nonzero(), np.full(ending.shape, -1), loads[rows]
        shelf[site, product] = np.arange(len(site))
        stock = _stock_on(scenario, goods.lots, shelf[goods.lots["site"], goods.lots["product"]], len(site))
        periods = periods_in(self.best.plan, loads)
        index = (shelf[loads["site"], loads["product"]], periods, loads["age"], loads["crate"])
        arrived = totals(stock.shape, index, loads["quantity"])
        unused = _unused(scenario, product, stock, arrived, scenario.sites.safety_stock[site])
        if (pinned := scenario.pinned_loads) is not None:
            unused[~np.isnan(pinned[site, product])] = 0
        spare[rows] = shared_out(np.ravel_multi_index(index, unused.shape), loads["quantity"], unused.ravel())
        return spare

    def _avoidable(self, loads: Rows, optional: Floats) -> Bools:
        """Whether each delivery comes from output that is not compulsory."""
        made_in = periods_in(self.best.plan, loads) - loads["age"]
        keeps = np.isinf(self.scenario.products.shelf_life)[:, None]
        avoidable = np.where(keeps, optional.cumsum(1), optional) > NOTHING
        return (made_in >= 0) & avoidable[loads["product"], np.maximum(made_in, 0)]

    def _without_surplus(self, *, at_retailers: bool) -> Plan | None:
        """Makes less. Goods that exist anyway are left where the plan puts them."""
        scenario, plan, goods = self.scenario, self.best.plan, self.best.goods
        optional = np.maximum(goods.produced - scenario.production.minimum, 0)
        loads, products = plan.deliveries, np.arange(scenario.n_products)
        at_plant = np.where(goods.lots["site"] == PLANT, goods.lots["product"], -1)
        stock = _stock_on(scenario, goods.lots, at_plant, len(products))[..., :1]
        cut = self._spare_deliveries() * at_retailers
        if cut.any():
            cut = _in_whole_cases(scenario, loads, cut * self._avoidable(loads, optional))
        if cut.any():
            keeps = np.isinf(scenario.products.shelf_life)[:, None]
            back = totals(
                stock.shape[:3], (loads["product"], periods_in(self.best.plan, loads), loads["age"]), cut
            )
            for period in range(1, scenario.n_periods):
                older = np.pad(back[:, period - 1, :-1], ((0, 0), (1, 0)))
                back[:, period] += np.where(keeps, back[:, period - 1], older)
            stock = stock + back[..., None]
        arrived = np.zeros(stock.shape)
        arrived[..., 0, 0] = optional
        unmade = _unused(scenario, products, stock, arrived, scenario.sites.safety_stock[:1])[..., 0, 0]
        unmade = _leaving_whole_runs(scenario, goods.produced, unmade)
        if unmade.max() <= NOTHING:
            return None
        made = plan.production
        lots = made["product"] * scenario.n_periods + made["period"]
        production = _less(made, shared_out(lots, made["quantity"], unmade.ravel()))
        return replace(plan, production=production, deliveries=_less(loads, cut))

    def _spare_crates(self) -> Floats:
        """For each row of the crate moves, the crates that it brings beyond what the goods need."""
        scenario, moves, loads = self.scenario, self.best.plan.crate_moves, self.best.plan.deliveries
        if scenario.crates is None or not len(moves):
            return np.zeros(len(moves))
        shape = (len(self.best.plan.routes), scenario.n_sites, scenario.n_crates)
        keys = [np.ravel_multi_index((t["route"], t["site"], t["crate"]), shape) for t in (moves, loads)]
        stops, first, group = np.unique(keys[0], return_index=True, return_inverse=True)
        stop = np.minimum(np.searchsorted(stops, keys[1]), len(stops) - 1)
        goods = totals((scenario.n_products, len(stops)), (loads["product"], stop), loads["quantity"])
        kinds = moves["crate"][first]
        needed = crates_for(scenario.crates.pooled(goods, 0, kinds), scenario.crates.capacity[kinds]).sum(0)
        return shared_out(group, moves["delivered"], np.bincount(group, moves["delivered"]) - needed)

    def _without_crates(self, cut: Floats) -> Plan | None:
        if not cut.any():
            return None
        moves = self.best.plan.crate_moves.copy()
        moves["delivered"] -= cut
        return replace(self.best.plan, crate_moves=moves[moves["delivered"] + moves["collected"] > 0])

    def _without_purchases(self) -> Plan | None:
        """Buys none of the crates that would never leave the plant."""
        loop, buys = self.best.crates, self.best.plan.purchases
        if loop is None or not len(buys):
            return None
        resting = loop.empties[PLANT] - loop.collected.sum(0) - loop.washing[:-1]
        cuts = np.zeros_like(loop.bought)
        for period in reversed(range(len(cuts))):
            cuts[period] = np.floor(np.clip(resting[period:].min(0), 0, loop.bought[period]) + NOTHING)
            resting[period:] -= cuts[period]
        cut = shared_out(
            buys["period"] * self.scenario.n_crates + buys["crate"], buys["quantity"], cuts.ravel()
        )
        return replace(self.best.plan, purchases=_less(buys, cut)) if cut.any() else None

    def _stops(self, *needed: Rows) -> Bools:
        """[route, site]: the stops that none of these rows is for, and that no pin keeps."""
        legs = self.best.legs
        stops = np.zeros((len(self.best.plan.routes), self.scenario.n_sites), bool)
        stops[legs.route, legs.site] = legs.site != PLANT
        if (pins := self.scenario.pins) is not None:
            stops[legs.route, legs.site] &= ~pins.required[legs.site, legs.period]
            stops[legs.route, legs.origin] &= pins.after[legs.site, legs.period] != legs.origin
        for table in needed:
            stops[table["route"], table["site"]] = False
        return stops

    def _without_idle_stops(self) -> Plan | None:
        """Leaves out the visits that neither deliver nor collect, except those that are a shortcut."""
        plan, legs = self.best.plan, self.best.legs
        if not ((legs.site != PLANT) & (legs.delivered + legs.crates_delivered + legs.collected == 0)).any():
            return None
        idle, km = self._stops(plan.deliveries, plan.crate_moves), self.scenario.km
        for index in np.flatnonzero(idle.any(1)):
            stops, last = plan.routes[index].stops, PLANT
            for site, following in pairwise([*stops, PLANT]) if idle[index].sum() < len(stops) else ():
                idle[index, site] &= not km[last, site] + km[site, following] < km[last, following] - 1e-9
                last = last if idle[index, site] else site
        return without_stops(plan, idle) if idle.any() else None

    def unsent_output(self) -> None:
        """Cuts only the output that never leaves the plant, which leaves the shops their buffers."""
        self._try(self._without_surplus(at_retailers=False))

    def in_bulk(self) -> None:
        """Cuts each kind of thing all at once. A plan with nothing to cut is not evaluated again."""
        plan = self._without_surplus(at_retailers=True)
        if plan is not None and not self._try(plan) and self._spare_deliveries().any():
            self.unsent_output()
        self._try(self._without_crates(self._spare_crates()))
        self._try(self._without_idle_stops())
        self._try(self._without_purchases())

    def _single_cuts(self) -> Iterator[Plan | None]:
        """Without one trip or stop whose goods are never used, or without one stop's spare crates."""
        plan = self.best.plan
        spare = self._stops(plan.deliveries[plan.deliveries["quantity"] > self._spare_deliveries() + NOTHING])
        for index in np.flatnonzero(spare.any(1)):
            sites = np.flatnonzero(spare[index])
            whole_trip = [sites] if 1 < len(sites) == len(plan.routes[index].stops) else []
            for gone in (*whole_trip, *sites):
                dropped = np.zeros_like(spare)
                dropped[index, gone] = True
                yield without_stops(plan, dropped)
        crates = self._spare_crates()
        for row in np.flatnonzero(crates):
            yield self._without_crates(crates * (np.arange(len(crates)) == row))

    def one_by_one(self) -> None:
        """Tries what may be needed, such as a stop that only collects. Large plans get few tries."""
        trials = iter(range(max(_TRIAL_CELLS // self.scenario.prices.size, _FEWEST_TRIALS)))
        while any(self._try(plan) for _, plan in zip(trials, self._single_cuts(), strict=False)):
            self.in_bulk()
