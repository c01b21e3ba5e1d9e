"""From paths to a plan's rows. Shops sell what has arrived by the rules, which paths know nothing of."""

from typing import NamedTuple

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE, Array, Record, record
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.quantities.costs import age_of
from solver.methods.search.kernels.quantities.records import (
    FRESHEST_FIRST,
    LOST,
    OUTSOURCED,
    PLANNED,
    SENT,
    TINY,
    Flow,
    FlowProblem,
)
from solver.methods.search.kernels.shelf import end_day, sell

COUNTS = record("sent sales shortages")
SALE = record(real="quantity", short="period site product age crate")
SHORTAGE = record(real="lost outsourced", short="period site product")
DAY = record(real="lost outsourced")


class ShopLedger(NamedTuple):
    demand: Array  # [site, product, period]
    opening: Array  # [site, product, age and crate]
    inbound: Array  # [site, product, period, age], or empty
    safety: Array  # [site]
    shelves: Array  # [site, product]: the most of it
    sent: Array  # SENT
    sales: Array  # SALE
    shortages: Array  # SHORTAGE
    broken: Array  # [site, period]: whether a limit is broken, or demand left that must be met
    held: Array  # [site, period]: what counts against its capacity
    filled: Array  # [site, period, crate]
    counts: Array  # COUNTS [1]
    arriving: Array  # [period, age and crate], for one site and product
    meant: Array  # the same axes: the sales that its paths have in mind
    days: Array  # DAY [period]
    stock: Array  # [age and crate]


def empty_shops(
    demand: Array, opening: Array, inbound: Array, safety: Array, shelves: Array, paths: int
) -> ShopLedger:
    """Memory for rows that are not written is never touched."""
    (sites, _, periods), (ages, crates) = demand.shape, opening.shape[2:]
    return ShopLedger(
        demand=demand,
        opening=opening.reshape(*demand.shape[:2], ages * crates),
        inbound=inbound,
        safety=np.array(safety, float),
        shelves=np.array(shelves, order="C"),
        sent=np.empty(paths, SENT),
        sales=np.empty(2 * paths + demand.size + opening.size, SALE),
        shortages=np.empty(demand.size, SHORTAGE),
        broken=np.zeros((sites, periods), bool),
        held=np.zeros((sites, periods)),
        filled=np.zeros((sites, periods, crates)),
        counts=np.zeros(1, COUNTS),
        arriving=np.zeros((periods, ages * crates)),
        meant=np.zeros((periods, ages * crates)),
        days=np.zeros(periods, DAY),
        stock=np.zeros(ages * crates),
    )


@step
def _note_sent(shops: ShopLedger, path: Record, product: int, first: int) -> None:
    counts = shops.counts[0]
    for entry in range(counts.sent - 1, first - 1, -1):
        sent = shops.sent[entry]
        if sent.drop == path.drop and sent.lot == path.lot and sent.crate == path.crate:
            sent.amount += path.amount
            return
    sent = shops.sent[counts.sent]
    sent.drop, sent.product, sent.lot, sent.crate = path.drop, product, path.lot, path.crate
    sent.amount = path.amount
    counts.sent += 1


@step
def _gather(goods: FlowProblem, flow: Flow, shops: ShopLedger, row: int) -> None:
    first, crates = shops.counts[0].sent, len(goods.crates)
    for index in range(goods.rows[row], goods.rows[row + 1]):
        need, at = goods.needs[index], int(flow.heads[index])
        product = int(need.product)
        while at != NOWHERE:
            path = flow.paths[at]
            if path.lot >= 0:
                _note_sent(shops, path, product, first)
            if path.drop != NOWHERE:
                lot, period = goods.lots[product, path.lot], goods.drops[path.drop].period
                shops.arriving[period, age_of(goods, product, lot, period) * crates + path.crate] += (
                    path.amount
                )
                if not need.surplus and not goods.products[product].case:  # an open case goes first
                    age = age_of(goods, product, lot, int(path.sold))
                    shops.meant[path.sold, age * crates + path.crate] += path.amount
            elif path.lot == LOST:
                shops.days[need.period].lost += path.amount
            elif path.lot == OUTSOURCED:
                shops.days[need.period].outsourced += path.amount
            at = int(path.next)


@step
def _sell(
    goods: FlowProblem, shops: ShopLedger, shelf: Array, site: int, product: int, period: int, wanted: float
) -> float:
    """First what was meant to be sold, if the shop may choose, then any. Returns what is still wanted."""
    order = goods.rules[0].order
    sold = shops.meant[period]
    counts = shops.counts[0]
    crates = len(goods.crates)
    for lot in range(len(shelf)):
        shelf[lot] += shops.arriving[period, lot]
        sold[lot] = min(sold[lot] * (order == PLANNED), shelf[lot], wanted)
        shelf[lot] -= sold[lot]
        wanted -= sold[lot]
    wanted = sell(shelf, sold, wanted, order == FRESHEST_FIRST, crates)
    for lot in range(len(shelf)):
        if sold[lot] > 1e-9:
            sale = shops.sales[counts.sales]
            sale.period, sale.site, sale.product, sale.quantity = period, site, product, sold[lot]
            sale.age, sale.crate = lot // crates, lot % crates
            counts.sales += 1
        sold[lot] = shops.arriving[period, lot] = 0.0
    return wanted if wanted > TINY else 0.0


@step
def _end_period(
    goods: FlowProblem, shops: ShopLedger, shelf: Array, site: int, product: int, period: int, sold: float
) -> None:
    """Checks what is left against the shop's limits, and ages it."""
    left, crates = 0.0, len(goods.crates)
    for crate in range(crates):
        crated = 0.0
        for lot in range(crate, len(shelf), crates):
            crated += shelf[lot]
        left += crated
        if goods.rules[0].on_sale:
            filled = crated / goods.crates[crate].capacity
            shops.filled[site, period, crate] += (
                filled if goods.crates[crate].mixed else np.ceil(filled - 1e-6)
            )
    held = left + sold * goods.rules[0].after_delivery
    lasting = left - end_day(shelf, goods.products[product].life, crates)
    shops.held[site, period] += held
    if max(held - shops.shelves[site, product], shops.safety[site] - lasting) > 10 * TINY:
        shops.broken[site, period] = True


@step
def _trade(goods: FlowProblem, shops: ShopLedger, site: int, product: int) -> None:
    item, periods, counts = goods.products[product], len(shops.days), shops.counts[0]
    shelf = shops.stock[: item.life * len(goods.crates)]
    for lot in range(len(shelf)):
        shelf[lot] = shops.opening[site, product, lot]
    backlog = to_lose = 0.0
    for period in range(periods):
        day, demand = shops.days[period], shops.demand[site, product, period]
        for age in range(shops.inbound.shape[3]):
            shops.arriving[period, age * len(goods.crates)] += shops.inbound[site, product, period, age]
        outsourced = min(day.outsourced, demand)
        wanted = backlog + demand - outsourced
        to_lose += day.lost
        day.lost = day.outsourced = 0.0
        backlog = _sell(goods, shops, shelf, site, product, period, wanted)
        _end_period(goods, shops, shelf, site, product, period, wanted - backlog)
        may_wait = item.late < np.inf and period < periods - 1
        lost = 0.0 if item.lost == np.inf else min(backlog, to_lose) if may_wait else backlog
        backlog, to_lose = backlog - lost, max(to_lose - lost, 0.0)
        if not may_wait:
            if goods.outsourcing[product, period] < np.inf:
                more = min(backlog, demand - outsourced)
                outsourced, backlog = outsourced + more, backlog - more
            if backlog > TINY:
                shops.broken[site, period] = True
            backlog = 0.0
        if lost + outsourced > 0:
            shortage = shops.shortages[counts.shortages]
            shortage.period, shortage.site, shortage.product = period, site, product
            shortage.lost, shortage.outsourced = lost, outsourced
            counts.shortages += 1


@step
def sell_all(goods: FlowProblem, flow: Flow, shops: ShopLedger) -> None:
    row = 0
    for site in range(len(shops.safety)):
        for product in range(len(goods.products)):
            if row < len(goods.rows) - 1:
                need = goods.needs[goods.rows[row]]
                if need.site == site and need.product == product:
                    _gather(goods, flow, shops, row)
                    row += 1
            if site:
                _trade(goods, shops, site, product)
