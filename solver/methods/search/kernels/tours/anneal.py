"""The kernel's entry point: simulated annealing in which overloads and lateness are allowed at a price."""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE, Record, draw
from solver.methods.search.kernels.compiling import by_reference, entry, step
from solver.methods.search.kernels.tours.by_levels import beyond_lots, carrier_km
from solver.methods.search.kernels.tours.moves import merge, replan, reroute, rewire, sort_picked
from solver.methods.search.kernels.tours.records import Network, Scratch, Tours, allocate, empty_network
from solver.methods.search.kernels.tours.routes import join, recount, undo, value
from solver.methods.search.kernels.tours.schedule import book, schedule, withdraw

_VALID = 1e-6
_MERGING = 0.02  # its share of the moves. Those that have none of their own rewire
_MANY_SITES = 400
_STAY, _AROUND = 100, 20  # beyond that, so many moves in a row start among so many neighbours
_PENALTY_WINDOW, _VALID_SHARE = 128, 0.3  # moves between adjustments, and the share that should end valid
_PENALTY_STEP, _CALM_STEP = 1.1, 1.03  # the factor of an adjustment, and that when all moves were valid


@step
def _take_stock(net: Network, tours: Tours) -> None:
    """Derives everything from the nodes' `next`, `route`, `units` and `rest`, ending any drift."""
    knobs, score = tours.knobs[0], tours.score[0]
    score.main = score.side = score.excess = score.warp = 0.0
    for period in range(len(tours.periods)):
        total = tours.periods[period]
        total.visits, total.shipped = 0, 0.0
        for index in range(tours.nodes.shape[1]):
            node = tours.nodes[period, index]
            node.main = node.side = 0.0
            if node.route != NOWHERE:
                knobs.nodes_logged = 0
                join(net, tours, period, index, node.next)
                total.visits += index < len(net.sites)
                total.shipped += node.units
        for slot in range(len(net.slots)):
            route = tours.routes[period, slot]
            route.main = route.side = route.excess = 0.0
            route.day_main = route.day_side = route.day_warp = 0.0
            knobs.nodes_logged = knobs.routes_logged = 0
            recount(net, tours, period, slot)
    for site in range(1, len(net.sites)):
        knobs.nodes_logged = 0
        book(net, tours, site)


@step
def _assess(net: Network, tours: Tours, whole: Record) -> None:
    """The score with the parts that depend on all retailers at once: the carrier, and the plant's supply."""
    rules, score, shipped = net.rules[0], tours.score[0], 0.0
    whole.main, whole.side, whole.excess, whole.warp = score.main, score.side, score.excess, score.warp
    for period in range(len(tours.periods)):
        shipped += tours.periods[period].shipped
        whole.excess += max(shipped - net.supply[period], net.due[period] - shipped, 0.0)
        if net.runs[period].surcharge > 0:
            whole.main += net.runs[period].surcharge * max(beyond_lots(net, tours, period), 0.0)
        for site in range(1, len(net.sites) if rules.carrier else 0):
            node = tours.nodes[period, site]
            if node.rest > 0 and node.by_carrier:
                unit_km = node.rest * carrier_km(net, tours, period, site)
                whole.main += rules.carrier_main * unit_km
                whole.side += rules.carrier_side * unit_km


@step
def _remember(tours: Tours, scratch: Scratch) -> None:
    """Keeps the current tours if they are the best so far. Any valid ones beat all that are not."""
    knobs, score = tours.knobs[0], tours.score[1]
    valid, worth = (score.excess < _VALID or knobs.shedding > 0) and score.warp < _VALID, value(score, knobs)
    if knobs.shedding:
        worth += (knobs.shedding - knobs.load_penalty) * score.excess
    if not valid:
        worth = score.excess + score.warp
    if valid > knobs.best_is_valid or (valid == knobs.best_is_valid and worth < knobs.best - 1e-7):
        knobs.best, knobs.best_is_valid = worth, valid
        for period in range(len(tours.periods)):
            for node in range(tours.nodes.shape[1]):
                scratch.best[period, node] = tours.nodes[period, node]


@step
def _adapt(penalty: float, valid_share: float, knobs: Record) -> float:
    """Steers a penalty so that the search keeps crossing the border of what is valid."""
    if valid_share < _VALID_SHARE:
        return min(penalty * _PENALTY_STEP, knobs.highest_penalty)
    fall = _PENALTY_STEP if valid_share < 1 else _CALM_STEP
    return max(penalty / fall, 1e-7 * knobs.highest_penalty)


@step
def _reschedule_all(net: Network, tours: Tours, scratch: Scratch) -> None:
    knobs, retailers = tours.knobs[0], len(net.sites) - 1
    for index in range(retailers):
        scratch.picked[index] = index + 1
    sort_picked(net, tours, scratch, retailers)
    for site in scratch.picked[:retailers]:
        knobs.nodes_logged = knobs.routes_logged = 0
        withdraw(net, tours, site)
        if not schedule(net, tours, scratch, site, knobs.load_penalty):
            undo(net, tours)


@step
def _try_move(net: Network, tours: Tours, scratch: Scratch, seed: int, temperature: float) -> None:
    """`tours.score` holds the running score, the whole of it, and that of the move on trial."""
    knobs, running, current, trial = tours.knobs[0], tours.score[0], tours.score[1], tours.score[2]
    period, kind = int(draw(knobs) * len(tours.periods)), draw(knobs)
    if kind > knobs.replanning and tours.nodes[period, seed].route == NOWHERE:
        return
    knobs.nodes_logged = knobs.routes_logged = 0
    knobs.favoured, knobs.lean = NOWHERE, knobs.weight
    if knobs.limit > -np.inf:
        knobs.lean *= draw(knobs) ** (0.5 if current.side > knobs.limit else 2.0)
    allowance = -temperature * np.log(1.0 - draw(knobs))
    before = (running.main, running.side, running.excess, running.warp)
    for index in range(len(tours.periods)):
        scratch.periods[index] = tours.periods[index]

    if kind <= knobs.replanning:
        changed = replan(net, tours, scratch, period, seed)
    elif kind < knobs.replanning + knobs.rerouting:
        changed = reroute(net, tours, scratch, period, seed, value(running, knobs) + allowance)
    elif kind > 1 - _MERGING:
        changed = merge(net, tours, scratch, period, seed)
    else:
        vehicle = net.slots[tours.nodes[period, seed].route]
        gain = (
            allowance + value(current, knobs) - current.main - knobs.weight * max(current.side, knobs.limit)
        )
        changed = rewire(
            net, tours, scratch, period, seed, gain / (vehicle.km_main + knobs.lean * vehicle.km_side)
        )
    if changed:
        _assess(net, tours, trial)
        if value(trial, knobs) < value(current, knobs) + allowance:
            tours.score[1] = trial
            _remember(tours, scratch)
            return
    undo(net, tours)
    running.main, running.side, running.excess, running.warp = before
    for index in range(len(tours.periods)):
        tours.periods[index] = scratch.periods[index]


@step
def _cool(
    net: Network, tours: Tours, scratch: Scratch, moves: int, hot: float, cold: float, anew: bool
) -> None:
    knobs, current = tours.knobs[0], tours.score[1]
    knobs.favoured, knobs.lean = NOWHERE, knobs.weight
    knobs.first, knobs.end = 0, len(tours.periods)
    for again in range(1 + anew):
        if again:
            _reschedule_all(net, tours, scratch)
        _take_stock(net, tours)
    _assess(net, tours, current)
    _remember(tours, scratch)
    temperature, cooling = hot, (cold / hot) ** (1.0 / max(moves, 1))
    sites = len(net.sites)
    loads_fit = times_fit = centre = 0
    for move in range(1, moves + 1):
        seed = 1 + int(draw(knobs) * (sites - 1))
        if sites > _MANY_SITES:  # their distances then stay in the processor's cache
            centre = seed if move % _STAY == 1 else centre
            seed = net.near[centre, int(draw(knobs) * _AROUND)]
        _try_move(net, tours, scratch, seed, temperature)
        temperature *= cooling
        loads_fit += current.excess < _VALID + knobs.tolerated
        times_fit += current.warp < _VALID
        if move % _PENALTY_WINDOW == 0:
            penalty = _adapt(knobs.load_penalty, loads_fit / _PENALTY_WINDOW, knobs)
            knobs.load_penalty = min(penalty, knobs.shedding) if knobs.shedding else penalty
            knobs.time_penalty = _adapt(knobs.time_penalty, times_fit / _PENALTY_WINDOW, knobs)
            loads_fit = times_fit = 0


def _anneal(
    network: Network, state: Tours, memory: Scratch, moves: int, hot: float, cold: float, anew: bool
) -> None:
    """Tries so many moves while cooling. With `anew`, first schedules every retailer again, come what may."""
    _cool(by_reference(network), by_reference(state), by_reference(memory), moves, hot, cold, anew)


anneal = entry(_anneal)


def compile_kernel() -> None:
    network = empty_network(2, 1, 1)
    anneal(network, *allocate(network), 0, 1.0, 1.0, False)
