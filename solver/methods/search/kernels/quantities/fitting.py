"""Ends the small overloads that prices leave, least harmful first, and then fills what room is left."""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE, Record
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.quantities.limits import apply_terms, count_overload
from solver.methods.search.kernels.quantities.paths import (
    TRIAL,
    list_move,
    list_path,
    move,
    propose,
    prune,
    same_path,
)
from solver.methods.search.kernels.quantities.records import TINY, Flow, FlowProblem

_FIRST_REGRET, _LAST_REGRET = 1e-4, 4.0  # what ending an overload may cost, in dearest units. Then anything
REGRET_STEP = 4.0  # the factor on that in each sweep, and on the gain asked for when filling
_FILLING_SWEEPS = 2  # for the needs that gain most, before the sweep that takes any gain


@step
def rounded_up(goods: FlowProblem, need: Record, amount: float) -> float:
    size = goods.products[need.product].step
    return size * np.ceil(amount / size - TINY) if size else amount


@step
def shift(goods: FlowProblem, flow: Flow, index: int, path: Record, amount: float, regret: float) -> float:
    """Moves up to this amount to the best path with room, if a unit then costs less than `regret` more.

    A `regret` of 0 or more holds only for moves that end an overload, unless a drop is shut. Returns how
    much has moved.
    """
    need, knobs = goods.needs[index], flow.knobs[0]
    knobs.step = goods.products[need.product].step
    list_path(goods, flow, need, path)
    apply_terms(flow, -amount)
    propose(goods, flow, need)
    apply_terms(flow, amount)
    if same_path(path, flow.paths[TRIAL]):
        return 0.0
    change, relief = list_move(goods, flow, need, path), 0.0
    for entry in range(knobs.terms):
        rate, limit = flow.terms[entry].rate, flow.limits[flow.terms[entry].limit]
        spare = limit.room - limit.load
        change += rate * (limit.base + knobs.trust * limit.dual)
        if limit.soft and (spare < -TINY or (spare < TINY and rate > 0)):
            change += rate * (limit.highest - knobs.trust * limit.dual)
        elif rate > TINY:
            amount = min(amount, -rounded_up(goods, need, -spare / rate))
        elif rate < -TINY and spare < -TINY:
            relief = max(relief, rounded_up(goods, need, spare / rate))
    if regret >= 0 and knobs.shut == NOWHERE:
        amount = min(amount, relief)
    if amount <= TINY or change >= regret:
        return 0.0
    before = path.amount
    move(flow, index, path, amount)
    return before - path.amount


@step
def _own_overload(goods: FlowProblem, flow: Flow, index: int, path: Record) -> float:
    """How many of a path's units would have to go to end the overloads on it."""
    list_path(goods, flow, goods.needs[index], path)
    most = 0.0
    for entry in range(flow.knobs[0].terms):
        rate, limit = flow.terms[entry].rate, flow.limits[flow.terms[entry].limit]
        if rate > 0 and not limit.soft and limit.load > limit.room + TINY:
            most = max(most, (limit.load - limit.room) / rate)
    return min(rounded_up(goods, goods.needs[index], most), path.amount)


@step
def _sweep(goods: FlowProblem, flow: Flow, regret: float) -> None:
    """Ends overloads at up to this regret a unit or, if it is negative, takes gains at least that large."""
    rules = goods.rules[0]
    for index in range(len(goods.needs)):
        if regret >= 0 and flow.knobs[0].overload <= TINY:
            return
        at = int(flow.heads[index])
        while at != NOWHERE:
            path = flow.paths[at]
            while path.amount > 0:
                if regret >= 0:
                    amount = _own_overload(goods, flow, index, path)
                else:
                    cost = list_path(goods, flow, goods.needs[index], path)
                    amount = path.amount if cost + regret > flow.ideal[index] else 0.0
                amount = amount if amount > 0 or not rules.credits else path.amount
                if amount <= 0 or shift(goods, flow, index, path, amount, regret) <= 0:
                    break
            at = int(path.next)
        prune(flow, index)


@step
def fit(goods: FlowProblem, flow: Flow, scale: float) -> None:
    """`scale` is about the largest dual that should be expected."""
    knobs, rules = flow.knobs[0], goods.rules[0]
    knobs.strict, knobs.trust = True, 1.0
    count_overload(flow)
    regret = _FIRST_REGRET * scale
    while knobs.overload > TINY and regret < np.inf:
        regret = regret * REGRET_STEP if regret < _LAST_REGRET * scale else np.inf
        _sweep(goods, flow, regret)
        count_overload(flow)
    knobs.trust = 0.0
    gain = 0.0
    for index in range(len(flow.limits)):
        gain = max(gain, flow.limits[index].dual)
    gain = min(gain, scale)
    for _ in range(_FILLING_SWEEPS if gain > 0 else 0):
        gain /= REGRET_STEP
        _sweep(goods, flow, -max(gain, rules.tie))
    _sweep(goods, flow, -rules.tie)
    count_overload(flow)
