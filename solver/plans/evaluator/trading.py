"""What the shops sell, miss and throw away when demand is not as planned."""

import math
from dataclasses import dataclass

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.evaluator.demand import excess
from solver.plans.evaluator.evaluation import Evaluation, service_level, share
from solver.plans.evaluator.goods import expiring, holding_rates
from solver.plans.evaluator.ledger import NOTHING, crates_for, pick, totals
from solver.plans.evaluator.lots import cell_of, loaded_at_plant, one_period_older
from solver.scenario.scenario import PLANT, Scenario

REPLAYED_COSTS = ("Holding", "Waste", "Backorders", "Lost sales", "Outsourcing", "Carrier")


@dataclass(frozen=True, eq=False)
class Trading:
    measures: dict[str, Floats]  # [draw]
    wanted: Floats  # [draw, site]
    missed: Floats  # not served on time
    wasted: Floats


class _Stock:
    """One period's stock: a row for each lot that some draw may have, and a column for each draw.

    A shelf is a product at a site. The lots are in the order of their cells, so a shelf's are together.
    """

    def __init__(self, scenario: Scenario, draws: int, *cells: Ints) -> None:
        in_use = np.zeros(scenario.opening_stock.size, bool)
        in_use[: scenario.opening_stock[PLANT].size] = in_use[np.concatenate(cells)] = True
        self.cells = in_use.nonzero()[0]
        self.site, self.product, self.age, self.crate = np.unravel_index(
            self.cells, scenario.opening_stock.shape
        )
        self.shelf = self.site * scenario.n_products + self.product
        self.amounts = np.zeros((len(self.cells), draws))

    def row(self, cells: Ints) -> Ints:
        return self.cells.searchsorted(cells)

    def spread(self, cells: Ints, amounts: Floats) -> Floats:
        """[lot, 1]: amounts that are the same in every draw."""
        return np.bincount(self.row(cells), amounts, len(self.cells)).astype(float)[:, None]

    def turns(self, oldest_first: bool) -> list[Ints]:
        """The lots that are first in the queue on a shop's shelf, those that are second, and so on."""
        order = np.lexsort((-self.age, self.shelf)) if oldest_first else np.arange(len(self.cells))
        places = np.arange(len(order))
        places -= np.maximum.accumulate(places * (np.diff(self.shelf, prepend=-1) > 0))
        order, places = order[self.site != PLANT], places[self.site != PLANT]
        return [order[places == place] for place in range(places.max(initial=-1) + 1)]


def trade(scenario: Scenario, planned: Evaluation, demand: Floats, order: str) -> Trading:
    """Follow the plan through each draw of demand, [draw, site, product, period]."""
    draws, n_sites, n_products, n_periods = demand.shape
    products, settings, moves = scenario.products, scenario.settings, planned.goods.movements
    revenue, unit_km, running_cost, sold, sold_age, protected, shops_short = np.zeros((7, draws))
    wanted, missed, wasted = np.zeros((3, n_sites, draws))
    wasted += scenario.expired_stock.sum(axis=1)[:, None]
    spoilt = np.zeros((n_products, draws)) + scenario.expired_stock.sum(axis=0)[:, None]
    backlog = np.zeros((n_sites, n_products, draws))
    may_wait = np.isfinite(products.backorder_cost)[:, None]
    loaded, older = loaded_at_plant(scenario, moves.delivered), one_period_older(scenario)
    kept = np.flatnonzero(scenario.opening_stock)
    amounts = scenario.opening_stock.ravel()[kept, None]
    flows = (lots.by_period(n_periods) for lots in (moves.delivered, moves.sold, moves.sent, moves.carried))
    for period, (delivered, to_sell, sent, carried) in enumerate(zip(*flows, strict=True)):
        stock = _Stock(scenario, draws, kept, delivered[0], to_sell[0], sent[0], carried[0])
        supplied = stock.spread(*delivered)
        supplied[: len(older), 0] = -loaded[period]
        supplied[cell_of(scenario, PLANT, np.arange(n_products), 0, 0), 0] += moves.produced[:, period]
        stock.amounts[stock.row(kept)] = amounts
        stock.amounts += supplied
        unit_km += _carry(scenario, stock, sent[0], carried[0], sent[1])
        np.maximum(stock.amounts, 0.0, out=stock.amounts)

        asked = demand[..., period].transpose(1, 2, 0).copy()
        wanted += asked.sum(axis=1)
        if (outsourced := planned.shortages.outsourced[..., period, None]).any():
            outsourced = np.minimum(outsourced, asked)
            running_cost += _priced(outsourced, scenario.production.outsourcing_cost[:, period])
            asked -= outsourced
        due = asked + backlog if may_wait.any() else asked
        sales, served = _sell(stock, due, stock.spread(*to_sell), order)
        lost = unmet = late = excess(due, served)
        if may_wait.any():
            late = excess(asked, served)
            waits = may_wait & (period < n_periods - 1)
            backlog = excess(unmet, planned.shortages.lost[..., period, None]) * waits
            lost = unmet - backlog
            running_cost += _priced(backlog, products.backorder_cost)
        running_cost += _priced(lost, products.lost_sale_cost)
        missed += late.sum(axis=1)
        shops_short += (unmet > NOTHING).any(axis=1).sum(axis=0)

        prices = pick(scenario.prices[:, :, period], stock.site, stock.product, stock.age, stock.crate)
        revenue += _weighted(prices, sales)
        sold += _weighted(1.0, sales)
        sold_age += _weighted(stock.age, sales)
        if scenario.crates:
            protected += _weighted(scenario.crates.protection[stock.crate], sales)
        running_cost += _holding(scenario, stock) + _extra_crate_holding(scenario, planned, stock, period)
        spoils = expiring(scenario)[stock.product, stock.age]
        wasted += _by(stock.site[spoils], stock.amounts[spoils], n_sites)
        spoilt += _by(stock.product[spoils], stock.amounts[spoils], n_products)
        step = older[stock.cells % len(older)]
        lasts = (step >= 0) & stock.amounts.any(axis=1)
        kept, amounts = (stock.cells + step)[lasts], stock.amounts[lasts]

    carrier = unit_km * (settings.transshipment_cost if scenario.has_carrier else 0.0)
    as_planned = sum(amount for item, amount in planned.costs.items() if item not in REPLAYED_COSTS)
    cost = as_planned + running_cost + _weighted(products.waste_cost, spoilt) + carrier
    co2 = sum(kg for source, kg in planned.emissions.items() if source not in ("Waste", "Carrier"))
    shop_periods = scenario.n_retailers * scenario.n_periods
    failings = (
        share(planned.legs.late.sum(), shop_periods),
        share(missed.sum(axis=0), wanted.sum(axis=0)),
        share(shops_short, shop_periods),
    )
    measures = {name: np.full(draws, value) for name, value in planned.measures.items()} | {
        "cost": cost,
        "profit": revenue - cost,
        "age": share(sold_age, sold),
        "waste": wasted.sum(axis=0),
        "co2": co2 + _weighted(products.waste_co2, spoilt) + unit_km * settings.transshipment_co2,
        "protection": share(protected, sold),
        "service": service_level(settings, *failings),
        "transshipment": carrier,
        "own_cost": cost - carrier,
        "expected_profit": revenue - cost,
        "expected_waste": wasted.sum(axis=0),
        "availability": 1 - failings[1],
    }
    return Trading(measures, wanted.T, missed.T, wasted.T)


def _weighted(weights: Floats | Ints | float, amounts: Floats) -> Floats:
    """[draw]: the sum over the rows of `amounts`."""
    return np.einsum("i,ij->j", np.broadcast_to(weights, len(amounts)).astype(float), amounts)


def _priced(units: Floats, price: Floats) -> Floats:
    """[draw], from units by site, product and draw. What a plan may not choose to do has no price."""
    return _weighted(np.where(np.isfinite(price), price, 0.0), units.sum(axis=0))


def _by(index: Ints, amounts: Floats, size: int) -> Floats:
    """[size, draw]: the sums of the rows that share an index."""
    draws = amounts.shape[1]
    return totals(
        (size * draws,), ((index[:, None] * draws + np.arange(draws)).ravel(),), amounts.ravel()
    ).reshape(size, draws)


def _carry(scenario: Scenario, stock: _Stock, sources: Ints, targets: Ints, quantities: Floats) -> Floats:
    """Make one period's transfers, as far as the senders have the goods. Returns the unit-km."""
    sources, targets = stock.row(sources), stock.row(targets)
    sent = np.empty((len(sources), stock.amounts.shape[1]))
    for transfer, (source, quantity) in enumerate(zip(sources.tolist(), quantities.tolist(), strict=True)):
        sent[transfer] = np.clip(stock.amounts[source], 0.0, quantity)
        stock.amounts[source] -= sent[transfer]
    np.add.at(stock.amounts, targets, sent)
    return _weighted(np.nan_to_num(scenario.km[stock.site[sources], stock.site[targets]]), sent)


def _sell(stock: _Stock, due: Floats, plan: Floats, order: str) -> tuple[Floats, Floats]:
    """Takes the sales from the stock, and returns them by lot and by site and product.

    As planned, demand beyond the plan takes the oldest that is left.
    """
    sales, still_due = np.zeros(stock.amounts.shape), due.reshape(-1, due.shape[2]).copy()
    turns = stock.turns(oldest_first=order != "freshest_first")
    for most in [plan, None] if order == "planned" else [None]:
        for lots in turns:
            shelves = stock.shelf[lots]
            there, open_ = stock.amounts.take(lots, axis=0), still_due.take(shelves, axis=0)
            taken = np.minimum(there if most is None else np.minimum(there, most[lots]), open_)
            stock.amounts[lots], still_due[shelves] = there - taken, open_ - taken
            sales[lots] += taken
    return sales, due - still_due.reshape(due.shape)


def _holding(scenario: Scenario, stock: _Stock) -> Floats:
    if not scenario.holding.step_above.size:
        return _weighted(pick(scenario.holding.cost, stock.site, stock.product, stock.age), stock.amounts)
    left = _by(stock.shelf, stock.amounts, scenario.n_sites * scenario.n_products)[stock.shelf]
    rates = holding_rates(scenario, stock.site[:, None], stock.product[:, None], stock.age[:, None], left)
    return (rates * stock.amounts).sum(axis=0)


def _extra_crate_holding(
    scenario: Scenario, planned: Evaluation, stock: _Stock, period: int
) -> Floats | float:
    """Each crate that stays filled beyond the plan pays as a filled one, and not as an empty."""
    crates, loop = scenario.crates, planned.crates
    if crates is None or loop is None or scenario.settings.crates_emptied != "on_sale":
        return 0.0
    shape = (scenario.n_sites, scenario.n_products, scenario.n_crates)
    goods = _by(stock.shelf * shape[2] + stock.crate, stock.amounts, math.prod(shape))
    filled = crates_for(goods.T.reshape(-1, *shape), crates.capacity).sum(axis=2)
    extra = (filled - loop.filled[:, period])[:, 1:]
    unpaid = scenario.settings.crate_holding_from == "next_period" and period == scenario.n_periods - 1
    fewer_empties = np.minimum(extra, loop.empties[1:, period]) * crates.returnable * (not unpaid)
    return (extra * crates.filled_cost[1:] - fewer_empties * crates.empty_cost[1:]).sum(axis=(1, 2))
