"""What it costs to supply each shop from any visit until any next one, summed over its products.

Here every shop has a drop of its own in every period, as the first of that period's.
"""

from typing import NamedTuple

import numpy as np

from solver.methods.search.kernels.arrays import COVER, NOWHERE, Array, Record
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.quantities.costs import (
    age_of,
    at_plant,
    carrying,
    crate_trip,
    sale,
    unsupplied,
)
from solver.methods.search.kernels.quantities.paths import cheapest_way_out
from solver.methods.search.kernels.quantities.records import FRESHEST_FIRST, TINY, Flow, FlowProblem


class CoverPricing(NamedTuple):
    table: Array  # COVER [site, visit + 1, next visit]; before the first visit, and after the last period
    settings: Array  # [5]: see below
    gains: Array  # [visit, next visit]: over not supplying, for one site
    crates: Array  # the same axes: how many it takes
    at_once: Array  # [visit]: the units that are sold in the period of the visit itself
    amounts: Array  # [period], for one row
    without: Array  # [period]: the cost of a unit if no visit brings it in time
    units: Array  # [visit, period]: its cost if this one does
    kinds: Array  # the same axes: in which crate
    packed: Array  # [crate]


FORBIDDEN, PART_FULL, WAITS, CRATE_UNITS, AIR_UNITS = range(5)
"""The cost of a need that must be met and is not; how much of a crate's empty part counts; whether demand
may wait for the next visit; and the units of a vehicle's capacity that a crate takes at the least, and that
its empty part takes by its weight."""


def empty_covers(sites: int, periods: int, crates: int) -> CoverPricing:
    return CoverPricing(
        table=np.zeros((sites, periods + 1, periods + 1), COVER),
        settings=np.zeros(5),
        gains=np.zeros((periods, periods + 1)),
        crates=np.zeros((periods, periods + 1)),
        at_once=np.zeros(periods),
        amounts=np.zeros(periods),
        without=np.zeros(periods),
        units=np.zeros((periods, periods)),
        kinds=np.zeros((periods, periods), np.int64),
        packed=np.zeros(crates),
    )


@step
def _price_units(
    goods: FlowProblem, flow: Flow, covers: CoverPricing, site: int, product: int, drop: Record
) -> None:
    """Lowers the costs of the units that this drop could bring."""
    rules, visit, periods = goods.rules[0], drop.period, len(covers.amounts)
    for index in range(goods.oldest[product, visit], goods.lots.shape[1]):
        lot = goods.lots[product, index]
        if lot.first > visit:
            break
        if lot.last < visit or (not lot.open and lot.surcharge == np.inf):
            continue
        source = at_plant(goods, flow, product, index, visit, 0.0) + (0.0 if lot.open else lot.surcharge)
        for crate in range(len(goods.crates)):
            cost = source + carrying(goods, flow, drop, product, crate, 0.0)
            if rules.crated:
                share = 1.0 / goods.crates[crate].capacity
                cost += crate_trip(goods, flow, drop, crate, visit, visit + 1, share, 0.0)
            for period in range(visit, min(lot.last + 1, periods)):
                age = age_of(goods, product, lot, period)
                total = cost + sale(goods, site, product, period, age, crate)
                if drop.source != NOWHERE:
                    covers.without[period] = min(covers.without[period], total)
                elif total < covers.units[visit, period]:
                    covers.units[visit, period], covers.kinds[visit, period] = total, crate
                cost += rules.money * goods.holding[site, product, age]


@step
def _price_row(goods: FlowProblem, flow: Flow, covers: CoverPricing, row: int) -> None:
    first, periods = goods.needs[goods.rows[row]], len(covers.amounts)
    site, product = int(first.site), int(first.product)
    for period in range(periods):
        covers.amounts[period], covers.without[period] = 0.0, goods.rules[0].unmet
        for later in range(period, periods):
            covers.units[period, later] = np.inf
    for index in range(goods.rows[row], goods.rows[row + 1]):
        need = goods.needs[index]
        if not need.surplus:
            cost = unsupplied(goods, need, cheapest_way_out(goods, need))
            if cost >= goods.rules[0].unmet:
                cost += covers.settings[FORBIDDEN] / need.amount
            covers.amounts[need.period] += need.amount
            weight = need.amount / covers.amounts[need.period]
            covers.without[need.period] = weight * cost + (1 - weight) * covers.without[need.period]
    for drop in range(goods.first_drop[site * periods], goods.first_drop[(site + 1) * periods]):
        _price_units(goods, flow, covers, site, product, goods.drops[drop])


@step
def _safety_lacking(goods: FlowProblem, flow: Flow, site: int, product: int, period: int) -> float:
    """Beyond what the opening stock provides at the end of a period."""
    if goods.rules[0].safety == NOWHERE:
        return 0.0
    cell = (site * len(goods.products) + product) * goods.next_visit.shape[1] + period
    return max(
        flow.limits[goods.rules[0].safety + cell].load - flow.limits[goods.rules[0].safety + cell].room, 0
    )


@step
def _shelf_room(
    goods: FlowProblem, flow: Flow, covers: CoverPricing, site: int, product: int, visit: int
) -> float:
    rules = goods.rules[0]
    if rules.shelves == NOWHERE or visit == NOWHERE:
        return np.inf
    limit = flow.limits[rules.shelves + (site * len(goods.products) + product) * len(covers.amounts) + visit]
    room = limit.room - limit.load - _safety_lacking(goods, flow, site, product, visit)
    return max(room, 0.0) + (0.0 if rules.after_delivery else covers.amounts[visit])


@step
def _crate_cost(
    goods: FlowProblem, flow: Flow, covers: CoverPricing, site: int, visit: int, end: int
) -> float:
    """What the packed units' crates cost until `end`, beyond the one trip that their price includes."""
    drop, cost = goods.drops[goods.first_drop[site * len(covers.amounts) + visit]], 0.0
    for crate in range(len(goods.crates)):
        filled = covers.packed[crate] / goods.crates[crate].capacity
        if filled > 0:
            # Products that share crates also share the half of the last one that stays empty.
            taken = (
                filled + 0.5 / len(goods.products) if goods.crates[crate].mixed else np.ceil(filled - TINY)
            )
            count = filled + covers.settings[PART_FULL] * (taken - filled)
            emptied = (visit + end - 1) // 2 if goods.rules[0].on_sale else visit
            cost += crate_trip(goods, flow, drop, crate, emptied, end, count, 0.0)
            cost -= crate_trip(goods, flow, drop, crate, visit, visit + 1, filled, 0.0)
            covers.crates[visit, end] += taken
    return cost


@step
def _saved_by_waiting(
    goods: FlowProblem, flow: Flow, covers: CoverPricing, site: int, product: int, visit: int, end: int
) -> tuple[float, float]:
    """For the needs that wait until the visit at `end`: what that saves, and their units."""
    saved = units = 0.0
    room = _shelf_room(goods, flow, covers, site, product, end) - covers.amounts[end]
    room = room if goods.rules[0].after_delivery else np.inf
    for period in range(max(visit, 0), end):
        cost = covers.without[period]
        cost = cost if visit == NOWHERE else min(cost, covers.units[visit, period])
        late = covers.units[end, end] + goods.products[product].late * (end - period)
        late += goods.shortfall[site, period]
        if late < cost:
            amount = min(covers.amounts[period], max(room, 0.0))
            room -= amount
            saved += amount * (cost - late)
            units += amount * (cost == covers.without[period])
    return saved, units


@step
def _add_covers(
    goods: FlowProblem, flow: Flow, covers: CoverPricing, site: int, product: int, visit: int
) -> None:
    """Adds one product to the covers that start at this visit."""
    rules, periods = goods.rules[0], len(covers.amounts)
    room, base, gain, units = _shelf_room(goods, flow, covers, site, product, visit), 0.0, 0.0, 0.0
    waits = covers.settings[WAITS] and goods.products[product].late < np.inf
    for crate in range(len(goods.crates)):
        covers.packed[crate] = 0.0
    for period in range(max(visit, 0), periods):
        end, amount = period + 1, covers.amounts[period]
        base += amount * covers.without[period]
        if (
            visit != NOWHERE
            and covers.units[visit, period] <= covers.without[period] + rules.grain * rules.tie
        ):
            amount = min(amount, room - units)
            gain += amount * (covers.without[period] - covers.units[visit, period])
            units += amount
            covers.packed[covers.kinds[visit, period]] += amount
            covers.at_once[visit] += amount * (period == visit)
        cover = covers.table[site, visit + 1, end]
        lacking = _safety_lacking(goods, flow, site, product, period)
        lasts = visit != NOWHERE and visit + goods.products[product].life > end
        if lacking > 0 and not (lasts and covers.units[visit, min(end, periods - 1)] < np.inf):
            base += covers.settings[FORBIDDEN]
        cover.cost += base
        if units > 0:
            net = gain - goods.order_cost[site]
            net -= _crate_cost(goods, flow, covers, site, visit, end) if rules.crated else 0.0
            if net > 0 or lacking > 0:
                covers.gains[visit, end] += net
                cover.units += units
        if lacking > 0 and visit != NOWHERE:
            # Safety stock comes with the first visit that needs it, and again when it may be passed over.
            before = _safety_lacking(goods, flow, site, product, visit - 1) if visit else 0.0
            cover.units += lacking - before * (rules.order != FRESHEST_FIRST)
        elif waits and end < periods:
            saved, late_units = _saved_by_waiting(goods, flow, covers, site, product, visit, end)
            cover.cost -= saved
            cover.units += late_units  # they ride on the next visit, which a cover cannot say


@step
def _close_site(goods: FlowProblem, flow: Flow, covers: CoverPricing, site: int) -> None:
    """Cuts each cover down to the shop's room, and clears the sums for the next shop."""
    rules, periods = goods.rules[0], len(covers.amounts)
    for visit in range(periods):
        room = np.inf
        if rules.rooms != NOWHERE:
            limit = flow.limits[rules.rooms + site * periods + visit]
            room = limit.room - limit.load + (0.0 if rules.after_delivery else covers.at_once[visit])
        for product in range(len(goods.products) if visit and rules.safety != NOWHERE else 0):
            room -= _safety_lacking(goods, flow, site, product, visit - 1)
        drop, places = goods.drops[goods.first_drop[site * periods + visit]], np.inf
        for entry in range(drop.first_limit, drop.end_limit):
            places = flow.limits[goods.drop_limits[entry].limit].room
        for end in range(visit + 1, periods + 1):
            cover, crates = covers.table[site, visit + 1, end], covers.crates[visit, end]
            share = min(1.0, max(room, 0.0) / max(cover.units, TINY), places / max(crates, TINY))
            cover.cost -= share * covers.gains[visit, end]
            air = max(crates - cover.units / goods.crates[0].capacity, 0.0)
            cover.units += air * covers.settings[PART_FULL] * covers.settings[AIR_UNITS]
            cover.units = share * max(cover.units, crates * covers.settings[CRATE_UNITS])
            covers.gains[visit, end] = covers.crates[visit, end] = 0.0
        covers.at_once[visit] = 0.0


@step
def price_all(goods: FlowProblem, flow: Flow, covers: CoverPricing) -> None:
    rows = len(goods.rows) - 1
    for row in range(rows):
        need = goods.needs[goods.rows[row]]
        if need.site == 0:
            continue
        _price_row(goods, flow, covers, row)
        for visit in range(NOWHERE, len(covers.amounts)):
            _add_covers(goods, flow, covers, int(need.site), int(need.product), visit)
        if row == rows - 1 or goods.needs[goods.rows[row + 1]].site != need.site:
            _close_site(goods, flow, covers, int(need.site))
