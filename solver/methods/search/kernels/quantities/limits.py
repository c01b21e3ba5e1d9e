"""What the shared limits charge, and how their loads change."""

import numpy as np

from solver.methods.search.kernels.arrays import Record
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.quantities.records import TINY, Flow, FlowProblem

BLOCKED = 1e12
_PEAK_WIDTH = 0.004  # periods that use within about this share of the most crates share their price


@step
def price_at(limit: Record, load: float) -> float:
    """The slope of an augmented Lagrangian."""
    return limit.base + min(max(limit.dual + limit.stiffness * (load - limit.room), 0.0), limit.highest)


@step
def use(goods: FlowProblem, flow: Flow, index: int, rate: float, sign: float) -> float:
    """The price of a unit that adds `rate` to a limit. With a `sign`, lists that among the terms instead."""
    limit, knobs = flow.limits[index], flow.knobs[0]
    if limit.room == np.inf:
        return 0.0
    if sign != 0:
        for entry in range(knobs.terms):
            if flow.terms[entry].limit == index:
                flow.terms[entry].rate += sign * rate
                return 0.0
        term = flow.terms[knobs.terms]
        term.limit, term.rate = index, sign * rate
        knobs.terms += 1
        return 0.0
    if not knobs.strict:
        return rate * price_at(limit, limit.load)
    least = 0.0 if rate < 0 else max(rate * knobs.step, 2 * TINY)
    if limit.room - limit.load < least - TINY:
        return rate * (limit.highest if limit.soft else BLOCKED)
    return rate * (limit.base + knobs.trust * limit.dual)


@step
def add_load(flow: Flow, index: int, amount: float) -> None:
    limit = flow.limits[index]
    before = max(limit.load - limit.room, 0.0)
    limit.load += amount
    if not limit.soft:
        flow.knobs[0].overload += max(limit.load - limit.room, 0.0) - before


@step
def apply_terms(flow: Flow, amount: float) -> None:
    for entry in range(flow.knobs[0].terms):
        add_load(flow, flow.terms[entry].limit, amount * flow.terms[entry].rate)


@step
def slope(flow: Flow, amount: float) -> float:
    """What the listed terms charge for one more unit, once this amount has moved."""
    total = 0.0
    for entry in range(flow.knobs[0].terms):
        term = flow.terms[entry]
        limit = flow.limits[term.limit]
        total += term.rate * price_at(limit, limit.load + term.rate * amount)
    return total


@step
def count_overload(flow: Flow) -> None:
    """Anew, which ends the drift of the running sum."""
    total = 0.0
    for index in range(len(flow.limits)):
        limit = flow.limits[index]
        if not limit.soft and limit.load > limit.room + TINY:
            total += limit.load - limit.room
    flow.knobs[0].overload = total


@step
def price_crates(goods: FlowProblem, flow: Flow) -> None:
    """Crates are bought for the busiest period, so their price is shared among those that come close."""
    rules, periods = goods.rules[0], goods.next_visit.shape[1]
    unspent = rules.budget
    for kind in range(len(goods.crates)):
        crate, first = goods.crates[kind], rules.pools + kind * periods
        peak = crate.opening
        for index in range(first, first + periods):
            peak = max(peak, flow.limits[index].load)
        width = 0.5 + _PEAK_WIDTH * peak
        total = np.exp((crate.opening - peak) / width)
        for index in range(first, first + periods):
            flow.limits[index].base = np.exp((flow.limits[index].load - peak) / width)
            total += flow.limits[index].base
        for index in range(first, first + periods):
            flow.limits[index].base *= crate.purchase / total
        unspent -= crate.price * np.ceil(peak - crate.opening - TINY)
    for kind in range(len(goods.crates) if rules.budget < np.inf else 0):
        crate, first = goods.crates[kind], rules.pools + kind * periods
        owned = crate.opening
        for index in range(first, first + periods):
            owned = max(owned, np.ceil(flow.limits[index].load - TINY))
        room = max(owned + np.floor(unspent / max(crate.price, TINY) + TINY), crate.opening)
        for index in range(first, first + periods):
            limit = flow.limits[index]
            flow.knobs[0].overload += max(limit.load - room, 0.0) - max(limit.load - limit.room, 0.0)
            limit.room = room
