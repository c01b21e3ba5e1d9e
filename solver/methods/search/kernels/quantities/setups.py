"""Chooses each product's setups for given visits, with the shops added up.

Lot sizes bind and goods expire, so a pattern is judged by filling the needs from the last to the first, each
from its cheapest lot with room. That takes a microsecond, and annealing tries the patterns.
"""

from typing import NamedTuple

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE, Array, Record, draw, record
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.quantities.costs import (
    age_of,
    at_plant,
    entering,
    on_shelf,
    sale,
    unsupplied,
    waiting,
)
from solver.methods.search.kernels.quantities.paths import cheapest_way_out
from solver.methods.search.kernels.quantities.records import TINY, Flow, FlowProblem

_PLENTY = 1e12  # a lot of no limit, from which what is taken can still be told
_IDLE_BATCH = 0.25  # the share of a batch that a run is expected to make in vain
_SETUP_HEAT = 0.4  # the first temperature, as a share of a setup's cost
_TOGGLING, _ONLY_TOGGLING = (
    0.5,
    0.3,
)  # the chances that a change toggles a setup, and that it moves none
_ONWARDS = 0.4  # the chance that all later setups move with one

GROUP = record(real="amount without")
"""The needs that leave the plant in one period and are sold so many later, and what missing them costs."""


class SetupChoice(NamedTuple):
    free: Array  # [product]: whether its setups may change
    groups: Array  # GROUP [product, period of leaving, periods until the sale]
    costs: Array  # [product, period of leaving, periods until the sale, age on leaving]: summed over units
    sources: Array  # [lot, period of leaving], for one product: what a unit costs at the plant
    sizes: Array  # [lot]: within the time that the other products leave on its line
    left: Array  # [lot]
    booked: Array  # [product, lot]: minutes on its line
    current: Array  # [lot]: open or not
    best: Array  # likewise


def empty_choice(free: Array, lots: int, periods: int, waits: int, ages: int) -> SetupChoice:
    return SetupChoice(
        free=np.array(free, bool),
        groups=np.zeros((len(free), periods, waits), GROUP),
        costs=np.zeros((len(free), periods, waits, ages)),
        sources=np.zeros((lots, periods)),
        sizes=np.zeros(lots),
        left=np.zeros(lots),
        booked=np.zeros((len(free), lots)),
        current=np.zeros(lots, np.int64),
        best=np.zeros(lots, np.int64),
    )


@step
def _add_need(
    goods: FlowProblem, flow: Flow, choice: SetupChoice, need: Record, index: int, sold: int, amount: float
) -> None:
    drop, site, product = goods.drops[index], int(need.site), int(need.product)
    item, wait = goods.products[product], sold - drop.period
    if wait >= choice.groups.shape[2]:
        return
    group, crate, shared = choice.groups[product, drop.period, wait], 0, np.inf
    for kind in range(len(goods.crates)):
        cost = entering(goods, flow, drop, product, kind, sold, 0.0)
        if cost + sale(goods, site, product, sold, 0, kind) < shared + sale(
            goods, site, product, sold, 0, crate
        ):
            crate, shared = kind, cost
    for period in range(drop.period, sold + goods.rules[0].after_delivery):
        shared += on_shelf(goods, flow, site, product, period, 0.0, 1.0)
    group.amount += amount
    group.without += amount * unsupplied(goods, need, cheapest_way_out(goods, need))
    for age in range(min(item.life, choice.costs.shape[3]) - wait if item.spoils else 1):
        cost = shared + waiting(goods, need, sold)
        cost += sale(goods, site, product, sold, age + wait * item.spoils, crate)
        for kept in range(wait):
            cost += goods.rules[0].money * goods.holding[site, product, age + kept * item.spoils]
        choice.costs[product, drop.period, wait, age] += amount * cost


@step
def _likely_drop(goods: FlowProblem, need: Record) -> int:
    """The cheapest in time, whatever the lot, or else the next."""
    cells, item = need.site * goods.next_visit.shape[1], goods.products[need.product]
    holding = goods.rules[0].money * goods.holding[need.site, need.product, 0] + goods.rules[0].per_age
    best, lowest, after = NOWHERE, np.inf, goods.first_drop[cells + need.period + 1]
    for index in range(after - 1, goods.first_drop[cells + max(need.period - item.life + 1, 0)] - 1, -1):
        drop = goods.drops[index]
        cost = drop.per_unit + holding * (need.period - drop.period)
        if cost < lowest:
            best, lowest = index, cost
        if drop.source == NOWHERE:
            break
    if (
        best == NOWHERE
        and item.late < np.inf
        and not need.firm
        and after < goods.first_drop[cells + goods.next_visit.shape[1]]
    ):
        return after
    return best


@step
def _keep_safe(goods: FlowProblem, flow: Flow, choice: SetupChoice, need: Record) -> None:
    """Safety stock asks for a lot that lasts from each visit, or each period at the plant, until the next."""
    rules, periods = goods.rules[0], goods.next_visit.shape[1]
    cell, end = need.site * periods + need.period, need.period + 1
    if need.site:
        end = goods.next_visit[need.site, need.period]
        drop = goods.first_drop[cell]
        if drop == goods.first_drop[cell + 1] or goods.drops[drop].source != NOWHERE:
            return
    limit = flow.limits[rules.safety + (need.site * len(goods.products) + need.product) * periods + end - 1]
    if limit.room < 0 and end - need.period < choice.groups.shape[2]:
        group = choice.groups[need.product, need.period, end - need.period]
        group.amount += -limit.room
        group.without += -limit.room * rules.unmet


@step
def _shares_a_line(goods: FlowProblem, product: int) -> bool:
    return goods.lots[product, -1].line != NOWHERE


@step
def _group_needs(goods: FlowProblem, flow: Flow, choice: SetupChoice) -> None:
    """By the drops that they use now, as far as they have any."""
    for index in range(len(goods.needs)):
        need, at = goods.needs[index], int(flow.heads[index])
        if not (choice.free[need.product] or _shares_a_line(goods, int(need.product))):
            continue
        if need.surplus:
            if goods.rules[0].safety != NOWHERE:
                _keep_safe(goods, flow, choice, need)
            continue
        rest = need.amount
        while at != NOWHERE:
            path = flow.paths[at]
            if path.drop != NOWHERE:
                _add_need(goods, flow, choice, need, int(path.drop), int(path.sold), path.amount)
                rest -= path.amount
            at = int(path.next)
        drop = _likely_drop(goods, need) if rest > TINY else NOWHERE
        if drop != NOWHERE:
            _add_need(goods, flow, choice, need, drop, max(int(need.period), goods.drops[drop].period), rest)


@step
def _fill(goods: FlowProblem, choice: SetupChoice, product: int, period: int, wait: int) -> float:
    """Supplies a group from the open lots, and returns what that gains over missing it."""
    group, item = choice.groups[product, period, wait], goods.products[product]
    wanted, gain = group.amount, 0.0
    while wanted > TINY:
        best, lowest = NOWHERE, group.without / group.amount
        for index in range(goods.oldest[product, period], goods.lots.shape[1]):
            lot = goods.lots[product, index]
            if lot.first > period:
                break
            age = age_of(goods, product, lot, period)
            if choice.left[index] > TINY and (age + wait < item.life or not item.spoils):
                cost = choice.sources[index, period] + choice.costs[product, period, wait, age] / group.amount
                if cost <= lowest:
                    best, lowest = index, cost
        if best == NOWHERE:
            break
        amount = min(wanted, choice.left[best])
        choice.left[best] -= amount
        wanted -= amount
        gain += amount * (group.without / group.amount - lowest)
    return gain


@step
def _pattern_cost(goods: FlowProblem, choice: SetupChoice, product: int) -> float:
    cost, (periods, waits) = 0.0, choice.groups.shape[1:]
    for index in range(goods.lots.shape[1]):
        lot = goods.lots[product, index]
        choice.left[index] = choice.sizes[index] * lot.open
        cost += lot.setup * lot.open
    for sold in range(periods, -1, -1):
        for wait in range(max(sold - periods + 1, 0), min(waits, sold + 1)):
            if choice.groups[product, sold - wait, wait].amount > TINY:
                cost -= _fill(goods, choice, product, sold - wait, wait)
    for index in range(goods.lots.shape[1]):
        lot, made = goods.lots[product, index], choice.sizes[index] - choice.left[index]
        if lot.open and made > TINY:
            cost += lot.idle * max(lot.least - made, _IDLE_BATCH * lot.batch)
    return cost


@step
def _next_choice(goods: FlowProblem, product: int, index: int, way: int) -> int:
    """The nearest lot in that direction whose setup costs something."""
    index += way
    while 0 <= index < goods.lots.shape[1] and goods.lots[product, index].setup <= 0:
        index += way
    return index if 0 <= index < goods.lots.shape[1] else NOWHERE


@step
def _vary(goods: FlowProblem, knobs: Record, product: int) -> None:
    """Adds or drops a setup, or moves one or all from it onwards by a period, or does both."""
    row, kind = goods.lots[product], draw(knobs)
    start, way = int(draw(knobs) * len(row)), 1 if draw(knobs) < 0.5 else -1
    if kind < _TOGGLING:
        index = _next_choice(goods, product, int(draw(knobs) * len(row)) - 1, 1)
        if index != NOWHERE:
            row[index].open = not row[index].open
    onwards, moved = draw(knobs) < _ONWARDS, NOWHERE
    for index in range(start, len(row) if kind > _ONLY_TOGGLING else start):
        if row[index].open and row[index].setup > 0 and index != moved:
            moved = _next_choice(goods, product, index, way)
            if moved != NOWHERE:
                row[index].open, row[moved].open = False, True
            if not onwards:
                break


@step
def _prepare(goods: FlowProblem, flow: Flow, choice: SetupChoice, product: int) -> None:
    """Takes the product off its line, and finds the size and the costs of each of its lots."""
    for index in range(goods.lots.shape[1]):
        lot = goods.lots[product, index]
        size = min(flow.limits[lot.limit].room, _PLENTY)
        if lot.line != NOWHERE:
            line = flow.limits[lot.line]
            line.load -= choice.booked[product, index]
            minutes = line.room - line.load - lot.setup_minutes
            size = min(size, minutes / max(lot.minutes, TINY) + TINY) if minutes >= 0 else 0.0
        size = np.floor(size / lot.batch + TINY) * lot.batch if lot.batch else size
        choice.sizes[index] = size if size >= lot.least else 0.0
        for period in range(lot.first, lot.last + 1):
            choice.sources[index, period] = at_plant(goods, flow, product, index, period, 0.0)


@step
def _book(goods: FlowProblem, flow: Flow, choice: SetupChoice, product: int) -> None:
    """Puts the product on its line. A lot that it takes nothing from is closed."""
    _pattern_cost(goods, choice, product)
    for index in range(goods.lots.shape[1]):
        lot, made = goods.lots[product, index], choice.sizes[index] - choice.left[index]
        if lot.line != NOWHERE:
            lot.open = lot.open and made > TINY
            made = max(np.ceil(made / lot.batch - TINY) * lot.batch if lot.batch else made, lot.least)
            choice.booked[product, index] = lot.open * (lot.setup_minutes + lot.minutes * made)
            flow.limits[lot.line].load += choice.booked[product, index]


@step
def _anneal(goods: FlowProblem, flow: Flow, choice: SetupChoice, product: int, tries: int) -> None:
    row, knobs, heat = goods.lots[product], flow.knobs[0], 0.0
    for index in range(len(row)):
        choice.best[index] = choice.current[index] = row[index].open
        heat = max(heat, _SETUP_HEAT * row[index].setup)
    lowest = cost = _pattern_cost(goods, choice, product)
    for attempt in range(tries if heat > 0 else 0):
        _vary(goods, knobs, product)
        trial = _pattern_cost(goods, choice, product)
        accepted = trial < cost - heat * (1 - attempt / tries) * np.log(1.0 - draw(knobs))
        for index in range(len(row)):
            row[index].open = choice.current[index] = row[index].open if accepted else choice.current[index]
            if trial < lowest - TINY:
                choice.best[index] = row[index].open
        cost, lowest = trial if accepted else cost, min(lowest, trial)
    for index in range(len(row)):
        row[index].open = choice.best[index]


@step
def choose_all(goods: FlowProblem, flow: Flow, choice: SetupChoice, tries: int) -> None:
    """Changes which of the `free` products' lots are open. The lines start empty, and end up booked."""
    flow.knobs[0].strict = False
    _group_needs(goods, flow, choice)
    for annealing in range(2):
        for product in range(len(goods.products)):
            if choice.free[product] if annealing else _shares_a_line(goods, product):
                _prepare(goods, flow, choice, product)
                _anneal(goods, flow, choice, product, tries * annealing)
                _book(goods, flow, choice, product)
