"""Stock by age and crate type, followed through the periods only where there is some."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.evaluator.ledger import SLACK, Ledger, exceeds
from solver.scenario.scenario import PLANT, Scenario


class Lots(NamedTuple):
    """Amounts of goods, as columns. A `cell` is a flat index into [site, product, age, crate]."""

    period: Ints
    cell: Ints
    quantity: Floats

    def places(self, scenario: Scenario) -> dict[str, Ints]:
        site, product, age, crate = np.unravel_index(self.cell, scenario.opening_stock.shape)
        return {"site": site, "product": product, "period": self.period, "age": age, "crate": crate}

    def by_period(self, n_periods: int) -> Iterator[tuple[Ints, Floats]]:
        period, cell, quantity = self
        if (period[1:] < period[:-1]).any():
            order = np.argsort(period.astype(np.int16), kind="stable")  # a radix sort, for so small a type
            period, cell, quantity = period[order], cell[order], quantity[order]
        for start, end in pairwise(
            period.searchsorted(np.arange(n_periods + 1, dtype=period.dtype)).tolist()
        ):
            yield cell[start:end].astype(np.intp, copy=False), quantity[start:end]

    def dense(self, scenario: Scenario) -> Floats:
        """[site, product, period, age, crate], which for a large business is large."""
        amounts = np.zeros(scenario.prices.shape)
        per_product = scenario.n_ages * scenario.n_crates
        periods_before = self.cell.astype(np.intp) // per_product * (scenario.n_periods - 1) + self.period
        np.add.at(amounts.reshape(-1), self.cell + periods_before * per_product, self.quantity)
        return amounts


def cell_of(scenario: Scenario, site: Ints | int, product: Ints, age: Ints | int, crate: Ints | int) -> Ints:
    _, n_products, n_ages, n_crates = scenario.opening_stock.shape
    cell = (site * n_products + product) * n_ages + age
    return cell * n_crates + crate if n_crates > 1 else cell


@dataclass(frozen=True, eq=False)
class Movements:
    """A plan's goods. What vehicles deliver also leaves the plant, where goods are in no crate."""

    produced: Floats  # [product, period]
    delivered: Lots
    sent: Lots  # with the carrier
    carried: Lots  # the same goods, where they arrive
    sold: Lots


def replay(scenario: Scenario, moves: Movements, ledger: Ledger) -> tuple[Lots, Floats]:
    """What is left at the end of each period, and [period, site, product]: the stock before selling.

    Stock stops at 0, so that a fault is reported once.
    """
    n_sites, n_products, n_ages, n_crates = scenario.opening_stock.shape
    n_periods, per_product = scenario.n_periods, n_ages * n_crates
    at_plant = n_products * per_product
    loaded, older = loaded_at_plant(scenario, moves.delivered), one_period_older(scenario)
    deliveries, sales = moves.delivered.by_period(n_periods), moves.sold.by_period(n_periods)
    sendings, arrivals = moves.sent.by_period(n_periods), moves.carried.by_period(n_periods)
    has_transfers = len(moves.sent.cell) > 0

    opening = scenario.opening_stock.ravel()
    kept = (opening > 0).nonzero()[0]
    amounts, slot = opening[kept], np.empty(len(opening), np.intp)
    on_sale = np.empty((n_periods, n_sites * n_products))
    left_cells, left = [], []
    oversent: list[tuple[Lots, Floats]] = []
    oversold: list[tuple[Lots, Floats]] = []
    for period in range(n_periods):
        flows = [next(deliveries), next(sales)]
        if has_transfers:
            flows += [next(sendings), next(arrivals)]
        # The period's arrays have a slot for each cell in use. All of the plant's are, and they come first.
        in_use = np.zeros(len(opening), bool)
        in_use[:at_plant] = in_use[kept] = True
        for cell, _ in flows:
            in_use[cell] = True
        cells = in_use.nonzero()[0]
        slot[cells] = np.arange(len(cells))
        stock, sold, *transfers = [_sums(slot[cell], quantity, len(cells)) for cell, quantity in flows]

        stock[:at_plant:per_product] = moves.produced[:, period]
        stock[slot[kept]] += amounts
        leaving = loaded[period]
        if transfers:
            leaving = np.concatenate([leaving, np.zeros(len(cells) - at_plant)]) + transfers[0]
        _take(stock[: len(leaving)], leaving, period, cells, oversent)
        if transfers:
            stock += transfers[1]
        on_sale[period] = np.bincount(cells // per_product, stock, n_sites * n_products)
        _take(stock, sold, period, cells, oversold)

        there = (stock > 0).nonzero()[0]
        cells, stock = cells[there], stock[there]
        left_cells.append(cells)
        left.append(stock)
        step = older[cells % at_plant]
        lasts = (step >= 0).nonzero()[0]
        kept, amounts = (cells + step)[lasts], stock[lasts]

    text = "{site} sends {value} of {product} at age {age}, but has {limit}."
    _report(scenario, ledger, "Stock to send", text, oversent)
    packed = " in {crate}" if scenario.crates else ""
    text = "{site} sells {value} of {product} at age {age}" + packed + ", but has {limit}."
    _report(scenario, ledger, "Stock to sell", text, oversold)
    periods = np.arange(n_periods).repeat([len(cells) for cells in left_cells])
    lots = Lots(periods, np.concatenate(left_cells), np.concatenate(left))
    return lots, on_sale.reshape(n_periods, n_sites, n_products)


def _sums(index: Ints, amounts: Floats, size: int) -> Floats:
    return np.bincount(index, amounts, size).astype(float, copy=False)


def loaded_at_plant(scenario: Scenario, delivered: Lots) -> Floats:
    """[period, cell of the plant]: what vehicles take from it."""
    at_plant, n_crates = scenario.opening_stock[PLANT].size, scenario.n_crates
    cell = delivered.cell - delivered.cell // at_plant * at_plant
    if n_crates > 1:
        cell = cell // n_crates * n_crates
    index = delivered.period.astype(np.intp) * at_plant + cell
    return _sums(index, delivered.quantity, scenario.n_periods * at_plant).reshape(-1, at_plant)


def one_period_older(scenario: Scenario) -> Ints:
    """For each cell of a site, how much further on its goods are a period later. -1 if they are gone."""
    life, n_ages, n_crates = scenario.products.shelf_life[:, None], scenario.n_ages, scenario.n_crates
    step = np.where(np.arange(1, n_ages + 1) < np.minimum(life, n_ages), n_crates, -1)
    return np.where(np.isinf(life), 0, step).repeat(n_crates)


def _take(stock: Floats, wanted: Floats, period: int, cells: Ints, faults: list[tuple[Lots, Floats]]) -> None:
    """In place. Where there is too little, `faults` gains what was wanted and what there was."""
    rest = stock - wanted
    if rest.min() < -SLACK:
        at = exceeds(wanted, stock).nonzero()[0]
        faults.append((Lots(np.full(len(at), period), cells[at], wanted[at]), stock[at]))
    np.maximum(rest, 0.0, out=stock)


def _report(
    scenario: Scenario, ledger: Ledger, rule: str, text: str, faults: list[tuple[Lots, Floats]]
) -> None:
    if faults:
        wanted = Lots(*map(np.concatenate, zip(*(lots for lots, _ in faults), strict=True)))
        there, places = np.concatenate([had for _, had in faults]), wanted.places(scenario)
        order = np.lexsort(list(places.values())[::-1])
        keys = {name: index[order] for name, index in places.items()}
        ledger.at_most(rule, text, wanted.quantity[order], there[order], "", **keys)
