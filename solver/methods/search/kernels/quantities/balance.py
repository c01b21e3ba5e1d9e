"""Brings the needs within the shared limits by prices: an augmented Lagrangian, one need at a time."""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE, Record, draw
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.quantities.costs import path_cost
from solver.methods.search.kernels.quantities.limits import apply_terms, price_at, price_crates, slope
from solver.methods.search.kernels.quantities.paths import (
    TRIAL,
    add_trial,
    list_move,
    list_path,
    move,
    propose,
    prune,
    same_path,
)
from solver.methods.search.kernels.quantities.records import TINY, Flow, FlowProblem

_STRIDE = 2_147_483_647  # a prime, so that its multiples reach every row
_SLOW_PROGRESS = 0.6  # a limit that is still off by this share of what it was a sweep ago ...
_STIFFENING, _SOFTENING = 1.4, 0.8  # ... has its price respond more strongly, and less so if it overshoots
_OVERLOAD_WORTH = 1e-3  # the least that an overload counts against having settled, in unmet units


@step
def shuffled_row(goods: FlowProblem, turn: int, offset: int) -> int:
    """The rows in a scattered order, so that no shop or product always comes first."""
    count = len(goods.rows) - 1
    return (offset + turn * (_STRIDE % count)) % count


@step
def start(goods: FlowProblem, flow: Flow) -> None:
    """Gives every need the path that would be best without limits."""
    for index in range(len(goods.needs)):
        flow.ideal[index] = propose(goods, flow, goods.needs[index])
        add_trial(flow, index, goods.needs[index].amount)
    for index in range(len(goods.needs)):
        list_path(goods, flow, goods.needs[index], flow.paths[flow.heads[index]])
        apply_terms(flow, goods.needs[index].amount)


@step
def _best_amount(goods: FlowProblem, flow: Flow, grain: float, change: float, most: float) -> float:
    """How far the listed move pays, in whole grains or all the way."""
    rules = goods.rules[0]
    half = min(grain, most) / 2
    if change + slope(flow, half) > -rules.tie:
        return 0.0
    if change + slope(flow, most - half) < 0:
        return most
    low, high = 1.0, np.ceil(most / grain)
    while high - low > 1:
        middle = np.floor((low + high) / 2)
        if change + slope(flow, middle * grain - half) < 0:
            low = middle
        else:
            high = middle
    return min(low * grain, most)


@step
def is_ideal(goods: FlowProblem, flow: Flow, index: int, path: Record) -> bool:
    """Whether nothing could be cheaper, which is so for most needs and saves looking."""
    rules = goods.rules[0]
    cost = path_cost(goods, flow, goods.needs[index], path, 0.0)
    return not rules.credits and cost <= flow.ideal[index] + rules.tie


@step
def _respond(goods: FlowProblem, flow: Flow, index: int) -> float:
    """Moves a need's units towards its cheapest path, and returns about what that gained."""
    need, at, gain = goods.needs[index], int(flow.heads[index]), 0.0
    if flow.paths[at].next == NOWHERE and is_ideal(goods, flow, index, flow.paths[at]):
        return 0.0
    propose(goods, flow, need)
    while at != NOWHERE:
        path = flow.paths[at]
        if not same_path(path, flow.paths[TRIAL]):
            change = list_move(goods, flow, need, path)
            grain = goods.products[need.product].case or goods.rules[0].grain
            amount = _best_amount(goods, flow, grain, change, path.amount)
            if amount > 0:
                gain -= amount * (change + slope(flow, amount / 2))
                move(flow, index, path, amount)
        at = int(path.next)
    prune(flow, index)
    return gain


@step
def _adjust(goods: FlowProblem, flow: Flow) -> float:
    """Moves each dual by its overload. Returns what the loads' distance from their limits is worth."""
    distance, rules = 0.0, goods.rules[0]
    for index in range(len(flow.limits)):
        limit = flow.limits[index]
        if limit.room == np.inf or (limit.dual == 0 and limit.load <= limit.room + TINY):
            limit.excess = 0.0
            continue
        excess = limit.load - limit.room
        limit.dual = price_at(limit, limit.load) - limit.base
        if limit.dual < limit.highest:
            distance += abs(excess) * max(limit.dual, rules.unmet * _OVERLOAD_WORTH * (excess > 0))
            if excess * limit.excess > 0 and abs(excess) > _SLOW_PROGRESS * abs(limit.excess):
                limit.stiffness = min(limit.stiffness * _STIFFENING, rules.unmet / rules.grain)
            elif excess * limit.excess < 0:
                limit.stiffness *= _SOFTENING
        limit.excess = excess
    return distance


@step
def balance(goods: FlowProblem, flow: Flow, sweeps: int) -> bool:
    """Returns whether the loads and prices have settled to within the tolerance."""
    knobs, rows = flow.knobs[0], len(goods.rows) - 1
    knobs.strict = False
    for _ in range(sweeps):
        gain, offset = 0.0, int(draw(knobs) * rows)
        for turn in range(rows):
            row = shuffled_row(goods, turn, offset)
            if goods.rules[0].crated:
                price_crates(goods, flow)
            for index in range(goods.rows[row], goods.rows[row + 1]):
                gain += _respond(goods, flow, index)
        if gain + _adjust(goods, flow) <= knobs.tolerance:
            return True
    return False
