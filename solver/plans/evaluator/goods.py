"""The evaluator's step for goods: whether they are there to send and to sell, and fit where they are held."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.day.outcome import Outcome
from solver.plans.evaluator.ledger import SLACK, Ledger, exceeds, totals
from solver.plans.evaluator.replay import as_columns
from solver.plans.evaluator.screening import Columns, Screened
from solver.scenario.scenario import PLANT, Scenario

BY_PRODUCT = "site product period"
_BY_LOT = ("site", "product", "period", "age", "crate")


@dataclass(frozen=True, eq=False)
class GoodsFlow:
    """The arrays by age and crate are made when first read. They are large: `left` and `lots` are not."""

    made: Floats  # [plant, product, period]
    left: Floats  # [site, product, period]: at the end of the period, before waste
    waste: Floats  # [site, product, period]
    lots: Columns  # what is left, by age and crate
    _plan: Screened = field(repr=False)
    _scenario: Scenario = field(repr=False)

    @property
    def produced(self) -> Floats:
        """[product, period]"""
        return self.made.sum(axis=0)

    @cached_property
    def received(self) -> Floats:
        """[site, product, period], from vehicles and the carrier."""
        return self._sums(self._plan.deliveries, 3) + self._sums(self._plan.transfers, 3)

    @cached_property
    def supplied(self) -> Floats:
        """[site, product, period, age, crate]: gained by production and vehicles, net.

        Inbound goods are not. It is for a scenario without `plants`.
        """
        assert self._scenario.plants is None
        supplied = self._sums(self._plan.deliveries)
        supplied[PLANT, ..., 0] -= supplied.sum(axis=(0, 4))
        supplied[PLANT, :, :, 0, 0] += self.produced
        return supplied

    @cached_property
    def sold(self) -> Floats:
        """[site, product, period, age, crate]"""
        return self._sums(self._plan.sales)

    @cached_property
    def stock(self) -> Floats:
        """[site, product, period, age, crate]: left at the end of the period, before waste."""
        return self._sums(self.lots)

    def _sums(self, table: Columns, axes: int = 5) -> Floats:
        index = tuple(table[key] for key in _BY_LOT[:axes])
        return totals(self._scenario.prices.shape[:axes], index, table["quantity"])


def follow_goods(
    scenario: Scenario, plan: Screened, days: Sequence[Outcome], made: Floats, ledger: Ledger
) -> GoodsFlow:
    text = "{site} sends {value} of {product} at age {age}, but has {limit}."
    _check_stock(ledger, "Stock to send", text, days, [(day.leaving, day.supply) for day in days])
    packed = " in {crate}" if scenario.crates else ""
    text = "{site} sells {value} of {product} at age {age}" + packed + ", but has {limit}."
    _check_stock(ledger, "Stock to sell", text, days, [(day.sales, day.on_sale) for day in days])

    # Most lots are sold out. Dropping those before the days are joined keeps the arrays small.
    lots = as_columns([day.lots.rows((day.lots.quantity[:, 0] > 0).nonzero()[0]) for day in days])
    left, waste = (
        totals(scenario.demand.shape, (table["site"], table["product"], table["period"]), table["quantity"])
        for table in (lots, as_columns([day.expired for day in days]))
    )
    if np.count_nonzero(safety := scenario.sites.safety_stock):
        kept = left - waste
        kept[:, :, 0] += scenario.expired_stock
        text = "{site} keeps {value} of {product} for the next period, below its safety stock of {limit}."
        ledger.at_least("Safety stock", text, kept, safety[:, None, None], BY_PRODUCT)
    _check_room(scenario, days, left, ledger)
    return GoodsFlow(made, left, waste, lots, plan, scenario)


def _check_stock(
    ledger: Ledger, rule: str, text: str, days: Sequence[Outcome], amounts: Sequence[tuple[Floats, Floats]]
) -> None:
    """`amounts` has, for each day's lots, what is taken and what there is."""
    if any((taken - there).max() > SLACK for taken, there in amounts):
        taken, there = (np.concatenate(parts)[:, 0] for parts in zip(*amounts, strict=True))
        lots, at = as_columns([day.lots for day in days]), exceeds(taken, there).nonzero()[0]
        at = at[np.lexsort([lots[key][at] for key in _BY_LOT[::-1]])]
        ledger.at_most(rule, text, taken[at], there[at], "", **{key: lots[key][at] for key in _BY_LOT})


def _check_room(scenario: Scenario, days: Sequence[Outcome], left: Floats, ledger: Ledger) -> None:
    held = left
    if scenario.settings.capacity_rule == "after_delivery":
        held = np.concatenate([day.lots.by_product(scenario, day.on_sale) for day in days], axis=2)
    text = "{site} holds {value}, but has room for {limit}."
    ledger.at_most(
        "Storage capacity", text, held.sum(axis=1), scenario.sites.capacity[:, None], "site period"
    )
    text = "{site} holds {value} of {product}, but has room for {limit} of it."
    ledger.at_most("Product storage", text, held, scenario.holding.capacity[:, :, None], BY_PRODUCT)
