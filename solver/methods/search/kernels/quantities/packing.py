"""Saves what is paid by the piece: part-full crates, orders and steps in holding. One row at a time."""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.quantities.balance import shuffled_row
from solver.methods.search.kernels.quantities.costs import counted, crate_trip
from solver.methods.search.kernels.quantities.fitting import REGRET_STEP, rounded_up, shift
from solver.methods.search.kernels.quantities.limits import (
    add_load,
    apply_terms,
    count_overload,
    price_crates,
)
from solver.methods.search.kernels.quantities.paths import TRIAL, add_trial, list_path, prune
from solver.methods.search.kernels.quantities.records import STEP_MARKUP, TINY, Flow, FlowProblem

_FIRST_SHEDDING = 0.02  # what an overload of whole crates costs at first, in dearest units
_NEGLIGIBLE = 0.01  # of a crate's price
_SHEDDING_SWEEPS = 16  # the most that may go to making whole crates fit


@step
def _drops_of(goods: FlowProblem, row: int) -> tuple[int, int]:
    periods, site = goods.next_visit.shape[1], goods.needs[goods.rows[row]].site
    return goods.first_drop[site * periods], goods.first_drop[(site + 1) * periods]


@step
def _listed_base(flow: Flow) -> float:
    cost = 0.0
    for entry in range(flow.knobs[0].terms):
        cost += flow.terms[entry].rate * flow.limits[flow.terms[entry].limit].base
    return cost


@step
def _clear_tally(goods: FlowProblem, flow: Flow, row: int) -> None:
    first, end = _drops_of(goods, row)
    for drop in range(end - first):
        for crate in range(len(goods.crates)):
            flow.through[drop, crate] = 0.0


@step
def _tally(goods: FlowProblem, flow: Flow, row: int) -> None:
    _clear_tally(goods, flow, row)
    first = _drops_of(goods, row)[0]
    for index in range(goods.rows[row], goods.rows[row + 1]):
        at = int(flow.heads[index])
        while at != NOWHERE:
            path = flow.paths[at]
            if path.drop != NOWHERE:
                flow.through[path.drop - first, path.crate] += path.amount
            at = int(path.next)


@step
def _stow(goods: FlowProblem, flow: Flow, row: int, way: float) -> None:
    """Adds the tallied units to those that share their crates, or takes them away."""
    first, end = _drops_of(goods, row)
    for drop in range(first, end if len(flow.stowed) else first):
        for crate in range(len(goods.crates)):
            if goods.crates[crate].mixed and goods.drops[drop].source == NOWHERE:
                flow.stowed[drop, crate] += way * flow.through[drop - first, crate]


@step
def _stowed(flow: Flow, drop: int, crate: int) -> float:
    return flow.stowed[drop, crate] if len(flow.stowed) else 0.0


@step
def _pad(goods: FlowProblem, flow: Flow, row: int, way: float) -> float:
    """Adds the empty part of the tallied crates to the loads, or takes it away. Returns what it costs."""
    first, end = _drops_of(goods, row)
    cost = 0.0
    for index in range(first, end if goods.rules[0].crated else first):
        drop = goods.drops[index]
        for crate in range(len(goods.crates)):
            units = flow.through[index - first, crate] + _stowed(flow, index, crate)
            filled = units / goods.crates[crate].capacity
            air = np.ceil(filled - TINY) - filled
            if air > TINY:
                flow.knobs[0].terms, back = 0, goods.next_visit[drop.site, drop.period]
                cost += crate_trip(goods, flow, drop, crate, drop.period, back, air, 1.0) + _listed_base(flow)
                apply_terms(flow, way)
                for entry in range(drop.first_limit, drop.end_limit):
                    limit = goods.drop_limits[entry]
                    add_load(flow, limit.limit, way * air * counted(goods, limit, crate))
    return cost


@step
def _piece_costs(goods: FlowProblem, flow: Flow, row: int, penalty: float) -> float:
    """What a row pays besides its paths. Overloads count, at `penalty` a crate."""
    rules, need, periods = goods.rules[0], goods.needs[goods.rows[row]], goods.next_visit.shape[1]
    _tally(goods, flow, row)
    cost = _pad(goods, flow, row, 1.0) + penalty * flow.knobs[0].overload
    _pad(goods, flow, row, -1.0)
    first, end = _drops_of(goods, row)
    ordered = NOWHERE
    for drop in range(first, end if rules.ordering else first):
        for crate in range(len(goods.crates)):
            if flow.through[drop - first, crate] > TINY and goods.drops[drop].period != ordered:
                cost, ordered = cost + goods.order_cost[need.site], goods.drops[drop].period
    for period in range(periods if rules.steps != NOWHERE else 0):
        limit = flow.limits[rules.steps + (need.site * len(goods.products) + need.product) * periods + period]
        if limit.load > limit.room + TINY:
            cost += limit.highest / STEP_MARKUP * limit.load
    return cost


@step
def _path_costs(goods: FlowProblem, flow: Flow, start: int, end: int, load: float) -> float:
    """Of some needs. Also adds so many times their units to the loads."""
    cost = 0.0
    for index in range(start, end):
        at = int(flow.heads[index])
        while at != NOWHERE:
            path = flow.paths[at]
            cost += path.amount * (list_path(goods, flow, goods.needs[index], path) + _listed_base(flow))
            apply_terms(flow, load * path.amount)
            at = int(path.next)
    return cost


@step
def _span(goods: FlowProblem, flow: Flow, row: int, drop: int) -> tuple[int, int]:
    """The row's needs from the first to the last that uses the drop."""
    start, end = goods.rows[row + 1], 0
    for index in range(goods.rows[row], goods.rows[row + 1]):
        at = int(flow.heads[index])
        while at != NOWHERE:
            if flow.paths[at].drop == drop:
                start, end = min(start, index), index + 1
            at = int(flow.paths[at].next)
    return start, end


@step
def _save(flow: Flow, start: int, end: int) -> int:
    count = 0
    for index in range(start, end):
        at = int(flow.heads[index])
        while at != NOWHERE and count < len(flow.saved):
            flow.saved[count] = flow.paths[at]
            flow.saved[count].next = index
            count += 1
            at = int(flow.paths[at].next)
    return count


@step
def _restore(goods: FlowProblem, flow: Flow, start: int, end: int, count: int) -> None:
    _path_costs(goods, flow, start, end, -1.0)
    for index in range(start, end):
        at = int(flow.heads[index])
        while at != NOWHERE:
            flow.paths[at].amount, at = 0.0, int(flow.paths[at].next)
        prune(flow, index)
    for entry in range(count):
        flow.paths[TRIAL] = flow.saved[entry]
        add_trial(flow, int(flow.saved[entry].next), flow.saved[entry].amount)
    _path_costs(goods, flow, start, end, 1.0)


@step
def _try_taking(
    goods: FlowProblem,
    flow: Flow,
    row: int,
    drop: int,
    crate: int,
    amount: float,
    pieces: float,
    penalty: float,
) -> float:
    """Takes units off a drop if that pays, given the row's `pieces` costs. Returns those costs afterwards."""
    start, end = _span(goods, flow, row, drop)
    count = _save(flow, start, end)
    if count == len(flow.saved):
        return pieces
    before, left = _path_costs(goods, flow, start, end, 0.0), amount
    flow.knobs[0].shut = drop
    for index in range(start, end):
        at = int(flow.heads[index])
        while at != NOWHERE and left > TINY:
            path = flow.paths[at]
            if path.drop == drop and path.crate == crate:
                left -= shift(goods, flow, index, path, min(left, path.amount), goods.rules[0].unmet / 2)
            at = int(path.next)
        prune(flow, index)
    flow.knobs[0].shut = NOWHERE
    if left <= TINY:
        after = _piece_costs(goods, flow, row, penalty)
        if after + _path_costs(goods, flow, start, end, 0.0) < pieces + before - goods.rules[0].tie:
            return after
    if left < amount:
        _restore(goods, flow, start, end, count)
        _tally(goods, flow, row)
    return pieces


@step
def _is_overloaded(goods: FlowProblem, flow: Flow, drop: int) -> bool:
    for entry in range(goods.drops[drop].first_limit, goods.drops[drop].end_limit):
        limit = flow.limits[goods.drop_limits[entry].limit]
        if limit.load > limit.room + TINY:
            return True
    return False


@step
def _is_free(goods: FlowProblem, flow: Flow, index: int, crate: int) -> bool:
    """Whether a crate through this drop costs next to nothing, as when it is back before the busiest days."""
    drop, rules = goods.drops[index], goods.rules[0]
    if rules.steps != NOWHERE or rules.on_sale or flow.knobs[0].overload > TINY:
        return False
    flow.knobs[0].terms, back = 0, goods.next_visit[drop.site, drop.period]
    own = crate_trip(goods, flow, drop, crate, drop.period, back, 1.0, 1.0)
    return own <= rules.tie and _listed_base(flow) <= _NEGLIGIBLE * goods.crates[crate].purchase


@step
def _pack_row(goods: FlowProblem, flow: Flow, row: int, penalty: float) -> None:
    rules, (first, end) = goods.rules[0], _drops_of(goods, row)
    _tally(goods, flow, row)
    _stow(goods, flow, row, -1.0)
    _pad(goods, flow, row, -1.0)
    pieces = _piece_costs(goods, flow, row, penalty)
    for drop in range(first, end):
        for crate in range(len(goods.crates)):
            size = goods.crates[crate].capacity
            for whole_order in range(1 - rules.crated, 1 + rules.ordering):
                amount = own = flow.through[drop - first, crate]
                credit, others = 0.0, _stowed(flow, drop, crate)
                if not whole_order and amount > TINY:
                    amount += others - size * (np.ceil((own + others) / size - TINY) - 1)
                    amount = rounded_up(goods, goods.needs[goods.rows[row]], amount)
                    if amount > size - TINY and flow.knobs[0].overload <= TINY:
                        continue
                    if _is_free(goods, flow, drop, crate):
                        continue
                    if others > TINY and amount > own + TINY:
                        # It takes several products to empty the last crate, so each earns its part of that.
                        _pad(goods, flow, row, 1.0)
                        credit = penalty * own / amount * _is_overloaded(goods, flow, drop)
                        _pad(goods, flow, row, -1.0)
                        amount = own * (credit > 0)
                if amount > TINY:
                    after = _try_taking(goods, flow, row, drop, crate, amount, pieces + credit, penalty)
                    pieces = pieces if after == pieces + credit else after
    _pad(goods, flow, row, 1.0)
    _stow(goods, flow, row, 1.0)


@step
def pad_all(goods: FlowProblem, flow: Flow) -> None:
    for drop in range(len(flow.stowed)):
        for crate in range(len(goods.crates)):
            flow.stowed[drop, crate] = 0.0
    for row in range(len(goods.rows) - 1):
        if len(flow.stowed):  # the row may fill what the earlier ones left empty
            _clear_tally(goods, flow, row)
            _pad(goods, flow, row, -1.0)
        _tally(goods, flow, row)
        _pad(goods, flow, row, 1.0)
        _stow(goods, flow, row, 1.0)


@step
def _could_relieve(goods: FlowProblem, flow: Flow, row: int) -> bool:
    first, end = _drops_of(goods, row)
    for drop in range(first, end):
        if _is_overloaded(goods, flow, drop):
            return True
    return goods.rules[0].budget < np.inf and flow.knobs[0].overload > TINY


@step
def pack(goods: FlowProblem, flow: Flow, sweeps: int, scale: float) -> None:
    """From here on the limits count whole crates. What then overflows is shed at an ever higher price."""
    knobs, rows = flow.knobs[0], len(goods.rows) - 1
    pad_all(goods, flow)
    penalty = _FIRST_SHEDDING * scale
    for sweep in range(sweeps + _SHEDDING_SWEEPS):
        count_overload(flow)
        if sweep >= sweeps and knobs.overload <= TINY:
            return
        for turn in range(rows):
            row = shuffled_row(goods, turn, sweep)
            if sweep < sweeps or _could_relieve(goods, flow, row):
                if goods.rules[0].crated:
                    price_crates(goods, flow)
                _pack_row(goods, flow, row, penalty)
        penalty *= REGRET_STEP
    count_overload(flow)
