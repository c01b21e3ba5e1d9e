"""The evaluator's step for goods: what is made, moved, held and thrown away."""

from dataclasses import dataclass

import numpy as np

from solver.plan.ledger import NOTHING, Ledger, totals
from solver.plan.plan import Plan
from solver.scenario.scenario import PLANT, Scenario
from solver.schema.types import Bools, Floats, Ints

CELL = "site product period age crate"
BY_PRODUCT = "site product period"


@dataclass(frozen=True, eq=False)
class Goods:
    produced: Floats  # [product, period]
    supplied: Floats  # [site, product, period, age, crate]: gained by production and vehicles, net
    received: Floats  # [site, product, period], from vehicles and the carrier
    sold: Floats  # [site, product, period, age, crate]
    stock: Floats  # [site, product, period, age, crate]: left at the end of the period, before waste
    waste: Floats  # [site, product, period]


def follow_goods(scenario: Scenario, plan: Plan, route_periods: Ints, ledger: Ledger) -> Goods:
    shape = scenario.prices.shape
    made, loads, moves, sales = plan.production, plan.deliveries, plan.transfers, plan.sales
    produced = totals(shape[1:3], (made["product"], made["period"]), made["quantity"])
    _check_production(scenario, produced, ledger)

    index = (loads["site"], loads["product"], route_periods[loads["route"]], loads["age"], loads["crate"])
    arriving = totals(shape, index, loads["quantity"])
    leaving = np.zeros(shape)
    leaving[PLANT, ..., 0] = arriving.sum(axis=(0, 4))
    supplied = arriving - leaving
    supplied[PLANT, :, :, 0, 0] += produced
    carried = np.zeros(shape)
    if len(moves):
        what = (moves["product"], moves["period"], moves["age"])
        held_in = np.where(moves["source"] == PLANT, 0, moves["crate"])
        leaving += totals(shape, (moves["source"], *what, held_in), moves["quantity"])
        carried = totals(shape, (moves["site"], *what, moves["crate"]), moves["quantity"])
    received = (arriving + carried).sum(axis=(3, 4))
    arriving[PLANT, :, :, 0, 0] = produced
    sold = totals(shape, tuple(sales[key] for key in CELL.split()), sales["quantity"])

    on_hand, on_sale, stock = _replay(scenario, arriving, leaving, carried, sold)
    text = "{site} sends {value} of {product} at age {age}, but has {limit}."
    ledger.at_most("Stock to send", text, leaving, on_hand, CELL)
    packed = " in {crate}" if scenario.crates else ""
    text = "{site} sells {value} of {product} at age {age}" + packed + ", but has {limit}."
    ledger.at_most("Stock to sell", text, sold, on_sale, CELL)

    by_age = stock.sum(axis=4)
    left = by_age.sum(axis=3)
    waste = (by_age * expiring(scenario)[:, None, :]).sum(axis=3)
    text = "{site} keeps {value} of {product} for the next period, below its safety stock of {limit}."
    ledger.at_least(
        "Safety stock", text, left - waste, scenario.sites.safety_stock[:, None, None], BY_PRODUCT
    )
    _check_room(scenario, on_sale, left, ledger)
    waste[:, :, 0] += scenario.expired_stock

    wasted = waste.sum(axis=(0, 2))
    ledger.pay("Holding", holding_rates(scenario, left) * by_age)
    ledger.pay("Orders", (received > NOTHING).sum(axis=(1, 2)) * scenario.sites.order_cost)
    ledger.pay("Waste", wasted * scenario.products.waste_cost)
    ledger.emit("Waste", wasted * scenario.products.waste_co2)
    return Goods(produced, supplied, received, sold, stock, waste)


def expiring(scenario: Scenario) -> Bools:
    """[product, age]: whether goods left at that age are waste."""
    return np.arange(scenario.n_ages) == scenario.products.shelf_life[:, None] - 1


def aged(scenario: Scenario, left: Floats) -> Floats:
    """Stock [..., product, age, crate] a period later, without what has expired."""
    life = scenario.products.shelf_life
    older = np.zeros_like(left)
    older[..., 1:, :] = left[..., :-1, :] * (np.arange(1, left.shape[-2]) < life[:, None])[:, :, None]
    return np.where(np.isinf(life)[:, None, None], left, older)


def _replay(
    scenario: Scenario, arriving: Floats, leaving: Floats, carried: Floats, sold: Floats
) -> tuple[Floats, Floats, Floats]:
    """Stock before sending, before selling and after it. It stops at 0, so a fault is reported once."""
    on_hand, on_sale, left = (np.empty(sold.shape) for _ in range(3))
    stock = scenario.opening_stock
    for period in range(scenario.n_periods):
        now = np.s_[:, :, period]
        on_hand[now] = stock = stock + arriving[now]
        on_sale[now] = stock = np.maximum(stock - leaving[now], 0.0) + carried[now]
        left[now] = stock = np.maximum(stock - sold[now], 0.0)
        stock = aged(scenario, stock)
    return on_hand, on_sale, left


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
        held = on_sale.sum(axis=(3, 4))
        held[PLANT] = left[PLANT]
    text = "{site} holds {value}, but has room for {limit}."
    ledger.at_most(
        "Storage capacity", text, held.sum(axis=1), scenario.sites.capacity[:, None], "site period"
    )
    text = "{site} holds {value} of {product}, but has room for {limit} of it."
    ledger.at_most("Product storage", text, held, scenario.holding.capacity[:, :, None], BY_PRODUCT)


def holding_rates(scenario: Scenario, left: Floats) -> Floats:
    """The cost by age of each unit `left`, which is [..., site, product, period]."""
    holding = scenario.holding
    rates = holding.cost[:, :, None, :]
    for step in range(holding.step_above.shape[2]):
        above = left > holding.step_above[:, :, step, None] + NOTHING
        rates = np.where(above[..., None], holding.step_cost[:, :, None, step], rates)
    return rates
