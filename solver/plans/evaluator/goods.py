"""The evaluator's step for goods: what is made, moved, held and thrown away."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.plans.evaluator.ledger import NOTHING, Ledger, pick, totals
from solver.plans.evaluator.lots import Lots, Movements, cell_of, loaded_at_plant, replay
from solver.plans.evaluator.screening import Columns, Screened
from solver.scenario.scenario import PLANT, Scenario

BY_PRODUCT = "site product period"


@dataclass(frozen=True, eq=False)
class Goods:
    """The arrays by age and crate are made when first read. They are large: `left` and `lots` are not."""

    produced: Floats  # [product, period]
    received: Floats  # [site, product, period], from vehicles and the carrier
    left: Floats  # [site, product, period]: at the end of the period, before waste
    waste: Floats  # [site, product, period]
    lots: Lots  # what is left, by age and crate
    movements: Movements = field(repr=False)
    _scenario: Scenario = field(repr=False)

    @cached_property
    def supplied(self) -> Floats:
        """[site, product, period, age, crate]: gained by production and vehicles, net."""
        supplied = self.movements.delivered.dense(self._scenario)
        loaded = loaded_at_plant(self._scenario, self.movements.delivered)
        supplied[PLANT] -= loaded.reshape(-1, *self._scenario.opening_stock.shape[1:]).swapaxes(0, 1)
        supplied[PLANT, :, :, 0, 0] += self.produced
        return supplied

    @cached_property
    def sold(self) -> Floats:
        """[site, product, period, age, crate]"""
        return self.movements.sold.dense(self._scenario)

    @cached_property
    def stock(self) -> Floats:
        """[site, product, period, age, crate]: left at the end of the period, before waste."""
        return self.lots.dense(self._scenario)


def follow_goods(scenario: Scenario, plan: Screened, ledger: Ledger) -> Goods:
    shape, made, moves = scenario.demand.shape, plan.production, plan.transfers
    produced = totals(shape[1:], (made["product"], made["period"]), made["quantity"])
    _check_production(scenario, produced, ledger)

    received = by_product(scenario, plan.deliveries)
    sent = carried = Lots(moves["period"], moves["site"], moves["quantity"])
    if len(moves["site"]):
        held_in = np.where(moves["source"] == PLANT, 0, moves["crate"])
        sent = _lots(scenario, moves | {"site": moves["source"], "crate": held_in})
        carried = _lots(scenario, moves)
        received += by_product(scenario, moves)
    movements = Movements(
        produced, _lots(scenario, plan.deliveries), sent, carried, _lots(scenario, plan.sales)
    )
    lots, on_sale = replay(scenario, movements, ledger)

    site, product, period, age, _ = lots.places(scenario).values()
    left = totals(shape, (site, product, period), lots.quantity)
    spoils = expiring(scenario)[product, age].nonzero()[0]
    waste = totals(shape, (site[spoils], product[spoils], period[spoils]), lots.quantity[spoils])
    if np.count_nonzero(safety := scenario.sites.safety_stock):
        text = "{site} keeps {value} of {product} for the next period, below its safety stock of {limit}."
        ledger.at_least("Safety stock", text, left - waste, safety[:, None, None], BY_PRODUCT)
    _check_room(scenario, on_sale.transpose(1, 2, 0), left, ledger)
    waste[:, :, 0] += scenario.expired_stock

    wasted = waste.sum(axis=0).sum(axis=1)
    rates = holding_rates(scenario, site, product, age, left[site, product, period])
    ledger.pay("Holding", rates * lots.quantity)
    ledger.pay("Orders", (received > NOTHING).sum(axis=(1, 2)) * scenario.sites.order_cost)
    ledger.pay("Waste", wasted * scenario.products.waste_cost)
    ledger.emit("Waste", wasted * scenario.products.waste_co2)
    return Goods(produced, received, left, waste, lots, movements, scenario)


def by_product(scenario: Scenario, table: Columns, amount: str = "quantity") -> Floats:
    """[site, product, period]: the sums of one of a table's columns."""
    return totals(scenario.demand.shape, (table["site"], table["product"], table["period"]), table[amount])


def _lots(scenario: Scenario, table: Columns) -> Lots:
    cell = cell_of(scenario, table["site"], table["product"], table["age"], table["crate"])
    return Lots(table["period"], cell, table["quantity"])


def expiring(scenario: Scenario) -> Bools:
    """[product, age]: whether goods left at that age are waste."""
    return np.arange(scenario.n_ages) == scenario.products.shelf_life[:, None] - 1


def _check_production(scenario: Scenario, produced: Floats, ledger: Ledger) -> None:
    rules = scenario.production
    text = "The plant makes {value} of {product}, "
    axes = "product period"
    ledger.at_most(
        "Production capacity", text + "but can make {limit}.", produced, rules.capacity, axes, site=PLANT
    )
    ledger.at_least(
        "Minimum production", text + "but must make {limit}.", produced, rules.minimum, axes, site=PLANT
    )
    ledger.pay("Production", produced * rules.unit_cost)
    ledger.pay("Setups", rules.setup_cost[produced > NOTHING])


def _check_room(scenario: Scenario, on_sale: Floats, left: Floats, ledger: Ledger) -> None:
    held = left
    if scenario.settings.capacity_rule == "after_delivery":
        held = on_sale
        held[PLANT] = left[PLANT]
    text = "{site} holds {value}, but has room for {limit}."
    ledger.at_most(
        "Storage capacity", text, held.sum(axis=1), scenario.sites.capacity[:, None], "site period"
    )
    text = "{site} holds {value} of {product}, but has room for {limit} of it."
    ledger.at_most("Product storage", text, held, scenario.holding.capacity[:, :, None], BY_PRODUCT)


def holding_rates(scenario: Scenario, site: Ints, product: Ints, age: Ints, left: Floats) -> Floats:
    """The cost of a unit of each lot, where `left` is all that its site holds of its product."""
    holding = scenario.holding
    rates = pick(holding.cost, site, product, age)
    for step in range(holding.step_above.shape[2]):
        above = left > holding.step_above[site, product, step] + NOTHING
        rates = np.where(above, holding.step_cost[site, product, step, age], rates)
    return rates
