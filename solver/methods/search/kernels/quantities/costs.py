"""What a unit costs on each stretch of its path.

With a `sign` of 0 the limits' prices are included. With any other, the limits are listed as terms instead.
"""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE, Record
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.quantities.limits import use
from solver.methods.search.kernels.quantities.records import (
    CRATES,
    EMPTIES,
    LOST,
    OUTSOURCED,
    UNITS,
    UNMET,
    WEIGHT,
    Flow,
    FlowProblem,
)


@step
def age_of(goods: FlowProblem, product: int, lot: Record, period: int) -> int:
    return (period - lot.born) * goods.products[product].spoils


@step
def on_shelf(
    goods: FlowProblem, flow: Flow, site: int, product: int, period: int, sign: float, way: float
) -> float:
    """Taking up room, or freeing it if `way` is -1."""
    rules, periods, cost = goods.rules[0], goods.next_visit.shape[1], 0.0
    if rules.rooms != NOWHERE:
        cost += use(goods, flow, rules.rooms + site * periods + period, way, sign)
    if rules.shelves != NOWHERE:
        cell = (site * len(goods.products) + product) * periods + period
        cost += use(goods, flow, rules.shelves + cell, way, sign)
    return cost


@step
def _left_over(
    goods: FlowProblem, flow: Flow, site: int, product: int, age: int, period: int, sign: float, way: float
) -> float:
    rules, cost = goods.rules[0], on_shelf(goods, flow, site, product, period, sign, way)
    cell = (site * len(goods.products) + product) * goods.next_visit.shape[1] + period
    if rules.steps != NOWHERE:
        cost += use(goods, flow, rules.steps + cell, way, sign)
    if rules.safety != NOWHERE and age + 1 < goods.products[product].life:
        cost += use(goods, flow, rules.safety + cell, -way, sign)
    return cost


@step
def keeping(
    goods: FlowProblem, flow: Flow, site: int, product: int, age: int, period: int, sign: float
) -> float:
    """Being left in a shop at the end of a period."""
    holding = goods.rules[0].money * goods.holding[site, product, age]
    return holding + _left_over(goods, flow, site, product, age, period, sign, 1.0)


@step
def at_plant(goods: FlowProblem, flow: Flow, product: int, index: int, period: int, sign: float) -> float:
    """Being made and kept until it leaves. Goods that are there anyway free their room by leaving."""
    lot = goods.lots[product, index]
    cost = goods.leaving[product, index, period] + use(goods, flow, lot.limit, 1.0, sign)
    if lot.line != NOWHERE:
        cost += use(goods, flow, lot.line, lot.minutes, sign)
    if goods.rules[0].plant_limited:
        first, end, way = (lot.first, period, 1.0) if lot.optional else (period, lot.last + 1, -1.0)
        for kept in range(first, end):
            cost += _left_over(goods, flow, 0, product, age_of(goods, product, lot, kept), kept, sign, way)
    return cost


@step
def sale(goods: FlowProblem, site: int, product: int, period: int, age: int, crate: int) -> float:
    rules, steps = goods.rules[0], goods.price_steps
    price = goods.prices[
        site * steps[0] + product * steps[1] + period * steps[2] + age * steps[3] + crate * steps[4]
    ]
    return rules.revenue * price + rules.per_age * age + rules.per_sale + goods.crates[crate].protection


@step
def counted(goods: FlowProblem, limit: Record, crate: int) -> float:
    """What a crate adds to one of a drop's limits."""
    if limit.counts == WEIGHT:
        return goods.crates[crate].tare
    return 1.0 * (limit.counts == CRATES or (limit.counts == EMPTIES and goods.crates[crate].returnable == 1))


@step
def carrying(goods: FlowProblem, flow: Flow, drop: Record, product: int, crate: int, sign: float) -> float:
    item = goods.products[product]
    cost = drop.per_unit + drop.per_kg * item.weight + (item.handling if drop.route != NOWHERE else 0.0)
    for entry in range(drop.first_limit, drop.end_limit):
        limit = goods.drop_limits[entry]
        rate = 1.0 if limit.counts == UNITS else counted(goods, limit, crate) / goods.crates[crate].capacity
        cost += use(goods, flow, limit.limit, rate + item.weight * (limit.counts == WEIGHT), sign)
    return cost


@step
def crate_trip(
    goods: FlowProblem,
    flow: Flow,
    drop: Record,
    kind: int,
    emptied: int,
    back: int,
    share: float,
    sign: float,
) -> float:
    """A `share` of a crate that goes through the drop, is emptied in one period and collected in another."""
    rules, crate, periods = goods.rules[0], goods.crates[kind], goods.next_visit.shape[1]
    holding = goods.crate_holding[drop.site, kind]
    back = back if crate.returnable else periods
    cost = crate.handling + drop.per_kg * crate.tare
    cost = share * (cost + holding[0] * (back - emptied) + holding[1] * (emptied - drop.period))
    for period in range(drop.period, min(back + 1 + crate.wash, periods)):
        cost += use(goods, flow, rules.pools + kind * periods + period, share, sign)
    return cost


@step
def entering(
    goods: FlowProblem, flow: Flow, drop: Record, product: int, crate: int, gone: int, sign: float
) -> float:
    """Going through a drop, in a crate that the goods leave in period `gone`."""
    cost = carrying(goods, flow, drop, product, crate, sign)
    if goods.rules[0].crated:
        emptied = gone if goods.rules[0].on_sale else drop.period
        back, share = goods.next_visit[drop.site, emptied], 1.0 / goods.crates[crate].capacity
        cost += crate_trip(goods, flow, drop, crate, emptied, back, share, sign)
    return cost


@step
def waiting(goods: FlowProblem, need: Record, sold: int) -> float:
    if sold <= need.period:
        return 0.0
    return goods.products[need.product].late * (sold - need.period) + goods.shortfall[need.site, need.period]


@step
def unsupplied(goods: FlowProblem, need: Record, way: int) -> float:
    """Paths are priced as if a whole case sold, so this makes up for the part that would not."""
    if way != LOST and way != OUTSOURCED:
        return goods.rules[0].unmet if way == UNMET else 0.0
    site, product, period = int(need.site), int(need.product), int(need.period)
    item = goods.products[product]
    if need.pinned or (need.firm and way == LOST):
        return np.inf
    cost = item.lost + goods.shortfall[site, period] if way == LOST else goods.outsourcing[product, period]
    if need.share == 1:
        return cost
    waste = item.waste * (need.gone + 1 < goods.next_visit.shape[1])
    return need.share * cost + (1 - need.share) * (sale(goods, site, product, period, 0, 0) - waste)


@step
def while_selling(goods: FlowProblem, flow: Flow, need: Record, sold: int, sign: float) -> float:
    """The room taken in the period of the sale, and after it by the rest of a case."""
    site, product, first = int(need.site), int(need.product), sold + goods.rules[0].after_delivery
    cost = on_shelf(goods, flow, site, product, sold, sign, 1.0) if goods.rules[0].after_delivery else 0.0
    for period in range(first, need.gone + 1 if need.kept > 0 else first):
        cost += on_shelf(goods, flow, site, product, period, sign, need.kept)
    return cost


@step
def path_cost(goods: FlowProblem, flow: Flow, need: Record, path: Record, sign: float) -> float:
    """The whole of a path. A surplus stays until it expires; the plant's own has no drop."""
    if path.lot < 0:
        return unsupplied(goods, need, path.lot)
    site, product, crate = int(need.site), int(need.product), int(path.crate)
    lot = goods.lots[product, path.lot]
    gone = lot.last if need.surplus else int(path.sold)
    cost = goods.products[product].waste * lot.expires * need.surplus
    if path.drop == NOWHERE:
        return cost + at_plant(goods, flow, product, int(path.lot), gone + 1, sign)
    drop = goods.drops[path.drop]
    cost += at_plant(goods, flow, product, int(path.lot), drop.period, sign)
    cost += entering(goods, flow, drop, product, crate, gone, sign)
    for period in range(drop.period, gone + need.surplus):
        cost += keeping(goods, flow, site, product, age_of(goods, product, lot, period), period, sign)
    if need.surplus:
        return cost
    cost += while_selling(goods, flow, need, gone, sign)
    cost += sale(goods, site, product, gone, age_of(goods, product, lot, gone), crate)
    return cost + waiting(goods, need, gone)
