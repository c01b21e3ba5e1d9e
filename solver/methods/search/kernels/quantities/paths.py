"""Finding a need's cheapest path, and moving units between its paths."""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE, Record
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.quantities.costs import (
    age_of,
    at_plant,
    entering,
    keeping,
    path_cost,
    sale,
    unsupplied,
    while_selling,
)
from solver.methods.search.kernels.quantities.limits import apply_terms
from solver.methods.search.kernels.quantities.records import (
    FRESHEST_FIRST,
    LOST,
    OUTSOURCED,
    TINY,
    UNMET,
    UNUSED,
    Flow,
    FlowProblem,
)

TRIAL = 0
_SPARE = 1  # a second path that belongs to no need
_VISITS_BACK = 4  # a sale may be supplied by any of so many visits before it


@step
def aim_path(path: Record, lot: int, drop: int, sold: int, crate: int) -> None:
    path.lot, path.drop, path.sold, path.crate = lot, drop, sold, crate


@step
def same_path(one: Record, other: Record) -> bool:
    return (
        one.lot == other.lot
        and one.drop == other.drop
        and one.sold == other.sold
        and one.crate == other.crate
    )


@step
def cheapest_way_out(goods: FlowProblem, need: Record) -> int:
    """The best way not to supply a need."""
    if need.surplus:
        return UNUSED
    way = UNMET
    for other in (LOST, OUTSOURCED):
        if unsupplied(goods, need, other) < unsupplied(goods, need, way):
            way = other
    return way


@step
def _is_shut(goods: FlowProblem, flow: Flow, drop: int, crate: int) -> bool:
    """While one drop is being emptied, goods may only join what goes through another anyway."""
    shut = flow.knobs[0].shut
    if shut == NOWHERE:
        return False
    first = goods.first_drop[goods.drops[drop].site * goods.next_visit.shape[1]]
    return drop == shut or flow.through[drop - first, crate] <= TINY


@step
def _may_bring(goods: FlowProblem, need: Record, index: int) -> bool:
    """Where a load is pinned, the stop brings that need and no other of the product."""
    if not len(goods.pinned):
        return True
    drop = goods.drops[index]
    if need.pinned:
        return drop.source == NOWHERE and drop.period == need.period
    return drop.source != NOWHERE or not goods.pinned[need.site, need.product, drop.period]


@step
def _sells_as_meant(goods: FlowProblem, site: int, product: int, index: int, arrival: int) -> bool:
    """Where the freshest sell first, a lot that comes with a newer one may be left until the next visit."""
    if goods.rules[0].order != FRESHEST_FIRST or site == 0:
        return True
    lot = goods.lots[product, index]
    if lot.last + 1 >= goods.next_visit[site, arrival] and goods.rules[0].safety == NOWHERE:
        return True
    for other in goods.lots[product, index + 1 :]:
        if other.open and other.born > lot.born and other.first <= arrival:
            return False
    return True


@step
def _in_time(goods: FlowProblem, flow: Flow, need: Record, index: int, crate: int, lowest: float) -> float:
    """Tries the last few visits for goods of one lot, from the period of the sale backwards."""
    rules, site, product, sold = goods.rules[0], int(need.site), int(need.product), int(need.period)
    lot, cells = goods.lots[product, index], site * goods.next_visit.shape[1]
    # Where the freshest sell first, what a later visit finds would be passed over.
    visits = 1 if rules.order == FRESHEST_FIRST else _VISITS_BACK
    cost = sale(goods, site, product, sold, age_of(goods, product, lot, sold), crate)
    cost += while_selling(goods, flow, need, sold, 0.0)
    for period in range(sold, lot.first - 1, -1):
        if period < sold:
            if visits == 0:
                break
            cost += keeping(goods, flow, site, product, age_of(goods, product, lot, period), period, 0.0)
        for drop in range(goods.first_drop[cells + period], goods.first_drop[cells + period + 1]):
            by_vehicle = goods.drops[drop].source == NOWHERE
            if (visits or not by_vehicle) and not _is_shut(goods, flow, drop, crate):
                visits -= by_vehicle
                if not (
                    _may_bring(goods, need, drop) and _sells_as_meant(goods, site, product, index, period)
                ):
                    continue
                total = cost + at_plant(goods, flow, product, index, period, 0.0)
                if total >= lowest:  # no drop pays for being used
                    continue
                way = drop - goods.first_drop[cells]
                if flow.entered[way, crate] < 0:
                    flow.entered[way, crate] = entering(
                        goods, flow, goods.drops[drop], product, crate, sold, 0.0
                    )
                total += flow.entered[way, crate]
                if total < lowest - rules.tie:
                    lowest = total
                    aim_path(flow.paths[TRIAL], index, drop, sold, crate)
            elif by_vehicle and rules.order == FRESHEST_FIRST:
                visits = 0
    return lowest


@step
def _forget_drops(goods: FlowProblem, flow: Flow, need: Record) -> None:
    """A drop costs a need the same whatever the lot, so it is priced once in each search for a path."""
    cells, period = need.site * goods.next_visit.shape[1], int(need.period)
    earliest = max(period + 1 - goods.products[need.product].life, 0)
    for drop in range(goods.first_drop[cells + earliest], goods.first_drop[cells + period + 1]):
        for crate in range(len(goods.crates)):
            flow.entered[drop - goods.first_drop[cells], crate] = -1.0


@step
def _arriving(goods: FlowProblem, flow: Flow, need: Record, period: int, lowest: float) -> float:
    """Tries goods that arrive in this period and are not kept for a sale: a backorder, or a surplus."""
    product, cell = int(need.product), need.site * goods.next_visit.shape[1] + period
    first, end = (NOWHERE, 0) if need.site == 0 else (goods.first_drop[cell], goods.first_drop[cell + 1])
    for drop in range(first, end):
        if drop != NOWHERE and not _may_bring(goods, need, drop):
            continue
        for index in range(goods.oldest[product, period], goods.lots.shape[1]):
            lot = goods.lots[product, index]
            if lot.first > period:
                break
            usable = (
                lot.open
                and lot.last >= period
                and _sells_as_meant(goods, int(need.site), product, index, period)
            )
            for crate in range(len(goods.crates) if usable else 0):
                if lot.optional if drop == NOWHERE else not _is_shut(goods, flow, drop, crate):
                    aim_path(flow.paths[_SPARE], index, drop, period, crate)
                    cost = path_cost(goods, flow, need, flow.paths[_SPARE], 0.0)
                    if cost < lowest - goods.rules[0].tie:
                        lowest = cost
                        aim_path(flow.paths[TRIAL], index, drop, period, crate)
    return lowest


@step
def propose(goods: FlowProblem, flow: Flow, need: Record) -> float:
    """Puts the cheapest path on trial and returns its cost. Ties go to fresher goods, delivered later."""
    way, product, period = cheapest_way_out(goods, need), int(need.product), int(need.period)
    aim_path(flow.paths[TRIAL], way, NOWHERE, period, 0)
    lowest = unsupplied(goods, need, way)
    if need.surplus:
        return _arriving(goods, flow, need, period, lowest)
    lowest += 2 * goods.rules[0].tie  # and to selling
    _forget_drops(goods, flow, need)
    newest = goods.oldest[product, period]
    while newest < goods.lots.shape[1] and goods.lots[product, newest].first <= period:
        newest += 1
    for index in range(newest - 1, goods.oldest[product, need.until] - 1, -1):
        lot = goods.lots[product, index]
        for crate in range(len(goods.crates) if lot.open and lot.last >= need.until else 0):
            lowest = _in_time(goods, flow, need, index, crate, lowest)
    if goods.products[product].late < np.inf and not need.firm:
        visits = _VISITS_BACK
        for later in range(period + 1, goods.next_visit.shape[1]):
            lowest = _arriving(goods, flow, need, later, lowest)
            visits -= goods.next_visit[need.site, later - 1] == later
            if visits == 0:
                break
    return lowest


@step
def list_path(goods: FlowProblem, flow: Flow, need: Record, path: Record) -> float:
    """Makes the terms those of a path, and returns its own cost."""
    flow.knobs[0].terms = 0
    return path_cost(goods, flow, need, path, 1.0)


@step
def list_move(goods: FlowProblem, flow: Flow, need: Record, path: Record) -> float:
    """Makes the terms those of moving from a path to the one on trial, and returns the change in cost."""
    return list_path(goods, flow, need, flow.paths[TRIAL]) - path_cost(goods, flow, need, path, -1.0)


@step
def add_trial(flow: Flow, index: int, amount: float) -> bool:
    """Gives a need more units on the path on trial. False if there is no room to note that."""
    knobs, at = flow.knobs[0], flow.heads[index]
    while at != NOWHERE and not same_path(flow.paths[at], flow.paths[TRIAL]):
        at = flow.paths[at].next
    if at != NOWHERE:
        flow.paths[at].amount += amount
        return True
    if knobs.free != NOWHERE:
        at, knobs.free = knobs.free, flow.paths[knobs.free].next
    elif knobs.paths < len(flow.paths):
        at = knobs.paths
        knobs.paths += 1
    else:
        return False
    flow.paths[at] = flow.paths[TRIAL]
    flow.paths[at].amount, flow.paths[at].next = amount, flow.heads[index]
    flow.heads[index] = at
    return True


@step
def move(flow: Flow, index: int, path: Record, amount: float) -> None:
    """Carries out the listed move. A path that it empties stays until `prune`."""
    amount = path.amount if amount > path.amount - TINY else amount
    if add_trial(flow, index, amount):
        path.amount -= amount
        apply_terms(flow, amount)


@step
def prune(flow: Flow, index: int) -> None:
    knobs, before, at = flow.knobs[0], NOWHERE, int(flow.heads[index])
    while at != NOWHERE:
        following = int(flow.paths[at].next)
        if flow.paths[at].amount > 0:
            before = at
        else:
            if before == NOWHERE:
                flow.heads[index] = following
            else:
                flow.paths[before].next = following
            flow.paths[at].next, knobs.free = knobs.free, at
        at = following
