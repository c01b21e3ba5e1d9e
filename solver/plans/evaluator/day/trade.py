"""The day itself: make, deliver, sell, throw away and age, in many draws of demand at once."""

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.evaluator.day.crates import move_crates
from solver.plans.evaluator.day.outcome import Outcome
from solver.plans.evaluator.day.state import NO_LOTS, Decisions, Lots, State, sum_rows
from solver.plans.evaluator.day.trunks import between_sites
from solver.plans.evaluator.ledger import excess
from solver.scenario.scenario import PLANT, Scenario

AS_WRITTEN = "as_written"
"""In place of a selling order: a plan's sales, shortages and transfers happen even if they cannot.

That is how a plan is checked. Stock stops at 0, so that a fault is reported once.
"""


def shoppers_order(scenario: Scenario) -> str:
    """The scenario's selling order. Where a plan may choose and gains nothing by it, the oldest go first."""
    order, prices = scenario.settings.selling_order, scenario.prices
    same_price = all(
        size == 1 or not stride for size, stride in zip(prices.shape[3:], prices.strides[3:], strict=True)
    )
    return "oldest_first" if order == "planned" and same_price else order


def trade_day(
    scenario: Scenario,
    period: int,
    state: State,
    decisions: Decisions,
    demand: Floats,
    *,
    order: str | None = None,
    last: bool = False,
) -> tuple[Outcome, State]:
    """`demand` is [site, product, draw]. `period` says whose prices and costs apply.

    Shoppers buy in the `order` given, or else in the scenario's. Those who find nothing wait if they may,
    unless the day is the `last`. Loads arrive whether or not the plant had them: compare the outcome's
    `leaving` with its `supply`.
    """
    order, loads, sent = order or shoppers_order(scenario), decisions.loads, decisions.sent
    inbound, carried = state.on_the_way[0] if state.on_the_way else NO_LOTS, decisions.carried
    gained, shipped, later = inbound, NO_LOTS, state.on_the_way[1:]
    if scenario.plants:
        assert decisions.sites is not None, "several sites need their own decisions"
        gained, shipped, later = between_sites(scenario, period, state.on_the_way, decisions.sites)
    rows = _LotIndex(scenario, state.stock, loads, gained, sent, carried, decisions.sales, shipped)
    held, delivered, arriving, senders, receivers, to_sell, on_trunks = rows.of_parts
    supply, leaving = (np.zeros((len(rows.site), demand.shape[2])) for _ in range(2))
    supply[held] = state.stock.quantity
    supply += rows.sums(delivered, loads)
    if len(arriving):
        supply += rows.sums(arriving, gained)
    loaded = rows.loaded_from(loads)
    if decisions.sites is None:
        supply[rows.made] += decisions.output
    else:
        loaded = loaded + decisions.sites.supplier[loads.site] * (rows.at_plant // scenario.n_plants)
        leaving += rows.sums(on_trunks, shipped)
    leaving[: rows.at_plant] += sum_rows(loaded, loads.quantity, rows.at_plant)
    on_sale = np.maximum(supply - leaving, 0.0)
    if len(sent.site):
        if order != AS_WRITTEN:
            carried = carried._replace(quantity=_as_far_as_there(on_sale, senders, sent.quantity))
        leaving += rows.sums(senders, carried)
        on_sale = np.maximum(supply - leaving, 0.0) + rows.sums(receivers, carried)

    may_wait = np.isfinite(scenario.products.backorder_cost)[:, None]
    due = demand + state.backlog if np.count_nonzero(may_wait) else demand
    nothing: Floats = np.zeros(demand.shape)
    outsourced = lost = backlog = nothing
    asked, open_ = demand, due
    if decisions.outsourced is not None:
        outsourced = decisions.outsourced if order == AS_WRITTEN else np.minimum(decisions.outsourced, demand)
        asked, open_ = demand - outsourced, due - outsourced
    if order == AS_WRITTEN:
        sales, sold = rows.sums(to_sell, decisions.sales), decisions.sales.by_product(scenario)
        lost = lost if decisions.lost is None else decisions.lost
        backlog, missed = excess(due, sold + lost + outsourced), excess(demand, sold + outsourced)
    else:
        planned = rows.sums(to_sell, decisions.sales) if order == "planned" else None
        sales, sold = _sell(rows, on_sale, open_, planned, order)
        lost = missed = excess(asked, sold)
        if due is not demand:
            unmet = excess(open_, sold)
            waiting = unmet if decisions.lost is None else excess(unmet, decisions.lost)
            backlog = waiting * (may_wait & (not last))
            lost = unmet - backlog

    left = Lots(rows.site, rows.product, rows.age, rows.crate, np.maximum(on_sale - sales, 0.0))
    expired, stock = _overnight(scenario, left)
    if len(state.expired.site):
        expired = Lots.in_all_draws([state.expired, expired])
    crates = None
    if state.crates:
        assert decisions.crates is not None, "a scenario with crates needs their moves"
        crates = move_crates(scenario, state.crates, decisions.crates, left, inbound, decisions.sites)
    outcome = Outcome(
        *(scenario, period, decisions, left, supply, leaving, on_sale, sales),
        *(demand, due, sold, outsourced, lost, backlog, missed),
        *(carried, expired, crates),
    )
    backlog = backlog * may_wait if order == AS_WRITTEN else backlog
    return outcome, State(stock, backlog, crates.stock if crates else None, later)


class _LotIndex:
    """A row for each lot that the day touches, and all the plants', by site, product, age and crate."""

    def __init__(self, scenario: Scenario, *parts: Lots) -> None:
        n_ages = 1 + max((int(lots.age.max()) for lots in parts if len(lots.age)), default=0)
        self._shape = n_sites, n_products, _, n_crates = *scenario.demand.shape[:2], n_ages, scenario.n_crates
        self.at_plant = scenario.n_plants * n_products * n_ages * n_crates
        self.made = slice(0, self.at_plant, n_ages * n_crates)
        in_use = np.zeros(n_sites * n_products * n_ages * n_crates, bool)
        in_use[: self.at_plant] = True
        used = [self._cells(lots) if len(lots.site) else lots.site for lots in parts]
        in_use[np.concatenate(used)] = True
        cells, row = in_use.nonzero()[0], np.empty(len(in_use), np.intp)
        row[cells] = np.arange(len(cells))
        self.of_parts = [row[part] for part in used]
        self.shelf = cells // (n_ages * n_crates)  # a product at a site
        self.site = self.shelf // n_products
        self.product, within = self.shelf - self.site * n_products, cells - self.shelf * (n_ages * n_crates)
        self.age = within // n_crates
        self.crate = within - self.age * n_crates

    def _cells(self, lots: Lots) -> Ints:
        _, n_products, n_ages, n_crates = self._shape
        cells = (lots.site * n_products + lots.product) * n_ages + lots.age
        return cells * n_crates + lots.crate if n_crates > 1 else cells

    def loaded_from(self, lots: Lots) -> Ints:
        """The first plant's rows of the same product and age."""
        return (lots.product * self._shape[2] + lots.age) * self._shape[3]

    def sums(self, rows: Ints, lots: Lots) -> Floats:
        return sum_rows(rows, lots.quantity, len(self.site))

    def queue(self, oldest_first: bool) -> list[Ints]:
        """The lots that are the first to sell on their shelves, those that are second, and so on."""
        order = np.arange(self.at_plant, len(self.site))
        if oldest_first and self._shape[3] > 1:
            order = order[np.lexsort((-self.age[order], self.shelf[order]))]
        elif oldest_first:
            order = order[::-1]
        places = np.arange(len(order))
        places -= np.maximum.accumulate(places * (np.diff(self.shelf[order], prepend=PLANT) != 0))
        return [order[places == place] for place in range(places.max(initial=-1) + 1)]


def _as_far_as_there(stock: Floats, sources: Ints, quantities: Floats) -> Floats:
    """[transfer, draw]: a shop that has sold more than was planned has less to send."""
    stock, sent = stock.copy(), np.empty((len(sources), stock.shape[1]))
    for transfer, source in enumerate(sources.tolist()):
        sent[transfer] = np.minimum(stock[source], quantities[transfer])
        stock[source] -= sent[transfer]
    return sent


def _sell(
    rows: _LotIndex, on_sale: Floats, due: Floats, planned: Floats | None, order: str
) -> tuple[Floats, Floats]:
    """The sales by lot, and by site and product. Demand beyond what is `planned` takes the oldest."""
    left, still_due = on_sale.copy(), due.reshape(-1, due.shape[2]).astype(float)
    queue = rows.queue(oldest_first=order != "freshest_first")
    for most in [None] if planned is None else [planned, None]:
        for lots in queue:
            shelves = rows.shelf[lots]
            there, open_ = left.take(lots, axis=0), still_due.take(shelves, axis=0)
            taken = np.minimum(there if most is None else np.minimum(there, most[lots]), open_)
            left[lots], still_due[shelves] = there - taken, open_ - taken
    return on_sale - left, due - still_due.reshape(due.shape)


def _overnight(scenario: Scenario, left: Lots) -> tuple[Lots, Lots]:
    """What expires, and what is a period older in the morning. Goods without a shelf life stay at age 0."""
    life = scenario.products.shelf_life[left.product]
    there, lasts = np.einsum("ij->i", left.quantity) > 0, left.age + 1 < life
    kept = (there & lasts).nonzero()[0]
    site, product, age, crate, quantity = left.rows(kept)
    stock = Lots(site, product, age + np.isfinite(life[kept]), crate, quantity)
    return left.rows((there & ~lasts).nonzero()[0]), stock
