"""What the shops sell, miss and throw away when demand is not as planned. Arrays lead with the draw."""

from dataclasses import dataclass

import numpy as np

from solver.plan.demand import excess
from solver.plan.evaluate import Evaluation, service_level, share
from solver.plan.goods import aged, expiring, holding_rates
from solver.plan.ledger import NOTHING, crates_for
from solver.plan.plan import Rows
from solver.scenario.scenario import PLANT, Scenario
from solver.schema.types import Floats

REPLAYED_COSTS = ("Holding", "Waste", "Backorders", "Lost sales", "Outsourcing", "Carrier")


@dataclass(frozen=True, eq=False)
class Trading:
    measures: dict[str, Floats]  # [draw]
    wanted: Floats  # [draw, site]
    missed: Floats  # not served on time
    wasted: Floats


def trade(scenario: Scenario, planned: Evaluation, demand: Floats, order: str) -> Trading:
    """Follow the plan through each draw of demand, [draw, site, product, period]."""
    draws = len(demand)
    stock = np.broadcast_to(scenario.opening_stock, (draws, *scenario.opening_stock.shape))
    sold = np.zeros((draws, scenario.n_ages, scenario.n_crates))
    revenue, unit_km = np.zeros(draws), np.zeros(draws)
    left_cost = np.zeros(draws)
    backlog, lost, missed, wasted = (np.zeros(demand.shape) for _ in range(4))
    wasted[..., 0] = scenario.expired_stock
    outsourced = np.minimum(planned.shortages.outsourced, demand)
    may_wait = np.isfinite(scenario.products.backorder_cost)
    transfers = planned.plan.transfers
    for period in range(scenario.n_periods):
        stock = stock + planned.goods.supplied[:, :, period]
        unit_km += _carry(scenario, transfers[transfers["period"] == period], stock)
        asked = demand[..., period] - outsourced[..., period]
        due = asked + backlog[..., period - 1] if period else asked
        sales = _sell(stock, due, planned.goods.sold[:, :, period], order)
        stock, served = np.maximum(stock - sales, 0.0), sales.sum(axis=(3, 4))
        unmet = excess(due, served)
        if period < scenario.n_periods - 1:
            backlog[..., period] = excess(unmet, planned.shortages.lost[:, :, period]) * may_wait
        lost[..., period] = unmet - backlog[..., period]
        missed[..., period] = excess(asked, served)
        sold += sales.sum(axis=(1, 2))
        revenue += _per_draw(sales * scenario.prices[:, :, period])
        by_age = stock.sum(axis=4)
        site, product, age = np.indices(by_age.shape[1:])
        rates = holding_rates(scenario, site, product, age, by_age.sum(axis=3, keepdims=True))
        left_cost += _per_draw(by_age * rates) + _extra_crate_holding(scenario, planned, stock, period)
        wasted[..., period] += (by_age * expiring(scenario)).sum(axis=3)
        stock = aged(scenario, stock)

    products, settings = scenario.products, scenario.settings
    carrier = unit_km * (settings.transshipment_cost if scenario.has_carrier else 0.0)
    cost = (
        sum(amount for item, amount in planned.costs.items() if item not in REPLAYED_COSTS)
        + left_cost
        + carrier
    )
    for units, price in (
        (wasted, products.waste_cost[:, None]),
        (backlog, products.backorder_cost[:, None]),
        (lost, products.lost_sale_cost[:, None]),
        (outsourced, scenario.production.outsourcing_cost),
    ):
        cost += _per_draw(units * np.where(np.isfinite(price), price, 0.0))
    co2 = sum(kg for source, kg in planned.emissions.items() if source not in ("Waste", "Carrier"))
    shop_periods = scenario.n_retailers * scenario.n_periods
    failings = (
        share(planned.legs.late.sum(), shop_periods),
        share(_per_draw(missed), _per_draw(demand)),
        share(_per_draw((backlog + lost > NOTHING).any(axis=2).astype(float)), shop_periods),
    )
    protection = scenario.crates.protection if scenario.crates else 0.0
    measures = {name: np.full(draws, value) for name, value in planned.measures.items()} | {
        "cost": cost,
        "profit": revenue - cost,
        "age": share(sold.sum(axis=2) @ np.arange(scenario.n_ages), _per_draw(sold)),
        "waste": _per_draw(wasted),
        "co2": co2 + _per_draw(wasted * products.waste_co2[:, None]) + unit_km * settings.transshipment_co2,
        "protection": share(_per_draw(sold * protection), _per_draw(sold)),
        "service": service_level(settings, *failings),
        "transshipment": carrier,
        "own_cost": cost - carrier,
    }
    return Trading(measures, *(units.sum(axis=(2, 3)) for units in (demand, missed, wasted)))


def _per_draw(values: Floats) -> Floats:
    return values.reshape(len(values), -1).sum(axis=1)


def _carry(scenario: Scenario, transfers: Rows, stock: Floats) -> Floats:
    """Make one period's transfers in place, as far as the senders have the goods. Returns the unit-km."""
    unit_km, arrivals = np.zeros(len(stock)), []
    for _, source, site, product, age, crate, quantity, _ in transfers.tolist():
        held = stock[:, source, product, age, 0 if source == PLANT else crate]
        sent = np.clip(held, 0.0, quantity)
        held -= sent
        arrivals.append(((slice(None), site, product, age, crate), sent))
        unit_km += sent * np.nan_to_num(scenario.km[source, site])
    for cell, sent in arrivals:
        stock[cell] += sent
    return unit_km


def _sell(stock: Floats, due: Floats, plan: Floats, order: str) -> Floats:
    """The sales by age and crate. As planned, demand beyond the plan takes the oldest that is left."""
    stock = np.maximum(stock, 0.0)
    if order != "planned":
        return _in_turn(stock, due, oldest_first=order == "oldest_first")
    as_planned = _in_turn(np.minimum(stock, plan), due, oldest_first=True)
    return as_planned + _in_turn(stock - as_planned, due - as_planned.sum(axis=(3, 4)), oldest_first=True)


def _in_turn(stock: Floats, due: Floats, oldest_first: bool) -> Floats:
    turn = np.s_[..., :: -1 if oldest_first else 1, :]
    queue = stock[turn].reshape(*due.shape, -1)
    ahead = np.cumsum(queue, axis=-1) - queue
    return np.clip(due[..., None] - ahead, 0.0, queue).reshape(stock.shape)[turn]


def _extra_crate_holding(
    scenario: Scenario, planned: Evaluation, stock: Floats, period: int
) -> Floats | float:
    """Each crate that stays filled beyond the plan pays as a filled one, and not as an empty."""
    crates, loop = scenario.crates, planned.crates
    if crates is None or loop is None or scenario.settings.crates_emptied != "on_sale":
        return 0.0
    extra = (crates_for(stock.sum(axis=3), crates.capacity).sum(axis=2) - loop.filled[:, period])[:, 1:]
    unpaid = scenario.settings.crate_holding_from == "next_period" and period == scenario.n_periods - 1
    fewer_empties = np.minimum(extra, loop.empties[1:, period]) * crates.returnable * (not unpaid)
    return _per_draw(extra * crates.filled_cost[1:] - fewer_empties * crates.empty_cost[1:])
