"""The changes that the annealing tries. Each returns False if it came to nothing."""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE, draw
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.tours.insertion import best_place
from solver.methods.search.kernels.tours.records import MOST_REMOVED, Network, Scratch, Tours
from solver.methods.search.kernels.tours.routes import join, link, recount, unlink
from solver.methods.search.kernels.tours.schedule import schedule, withdraw
from solver.methods.search.kernels.tours.strings import put_back, remove_strings

_MOST_REPLANNED = 8  # retailers
_WHOLE_ROUTE, _STRINGS = 0.08, 0.6  # running sums of the chances that a replan takes those, not neighbours
_SAME_ROUTE = 0.7  # the chance that a further string may come from a route that has given one
_MOST_SKIPPED = 0.8  # the highest chance of passing a neighbour over
_ORDERS = (0.35, 0.75, 0.93)  # running sums of the chances of each order in `sort_picked`
_PUSHED, _RECKLESS = 0.45, 0.3  # the chances of a bias on a replan's period, and of playing down overloads
_LONGEST_CHAIN = 4  # of retailers that make way, one after another, on overloaded routes
_WIDTH = 2.5  # a replan takes up to so many more periods than lie between two visits ...
_WHOLE_HORIZON = 6  # ... or all, with this chance over the periods squared
_REWIRED_NEIGHBOURS = 24  # the nearest retailers, among which a rewire makes its second cut
_AT_PLANT, _BOTH_AT_PLANT = 0.1, 0.3  # the chance that it is at the plant, and then that the first is too
_MERGED_ROOM = 0.95  # the least share of two routes' loads that a larger vehicle must have room for


@step
def _pick_strings(net: Network, tours: Tours, scratch: Scratch, period: int, seed: int, wanted: int) -> int:
    """Picks runs of consecutive stops near the seed, each from another route. Returns how many retailers."""
    knobs, nodes, sites, picked = tours.knobs[0], tours.nodes[period], len(net.sites), scratch.picked
    count = 0
    for site in net.near[seed, : 4 * wanted + 8]:
        fresh = nodes[site].route != NOWHERE
        for other in picked[:count]:
            fresh &= other != site and (nodes[other].route != nodes[site].route or draw(knobs) < _SAME_ROUTE)
        if not fresh:
            continue
        length = 1 + int(draw(knobs) * (wanted - count))
        for _ in range(int(draw(knobs) * length)):
            site = nodes[site].previous if nodes[site].previous < sites else site
        for _ in range(length):
            for other in picked[:count]:
                fresh &= other != site
            if site >= sites or not fresh:
                break
            picked[count] = site
            count += 1
            site = nodes[site].next
        if count == wanted:
            break
    return count


@step
def sort_picked(net: Network, tours: Tours, scratch: Scratch, count: int) -> None:
    """Orders the picked retailers at random, by size, from the farthest or from the nearest."""
    knobs, picked, keys = tours.knobs[0], scratch.picked, scratch.keys
    order, (at_random, by_size, farthest) = draw(knobs), _ORDERS
    for index in range(count):
        site, key = picked[index], draw(knobs)
        if order > at_random:
            key = (
                -net.levels[site, -2]
                if order < by_size
                else net.km[0, site] * (-1 if order < farthest else 1)
            )
        while index > 0 and keys[index - 1] > key:
            picked[index], keys[index] = picked[index - 1], keys[index - 1]
            index -= 1
        picked[index], keys[index] = site, key


@step
def _overloading(net: Network, tours: Tours) -> int:
    """A random retailer on a route that this move has left overloaded."""
    knobs, places = tours.knobs[0], tours.log_places[1]
    for entry in range(knobs.routes_logged - 1, -1, -1):
        period, slot = places[entry, 0], places[entry, 1]
        route = tours.routes[period, slot]
        if route.excess > 1e-7 and route.stops > 1:
            node = len(net.sites) + slot
            for _ in range(1 + int(draw(knobs) * route.stops)):
                node = tours.nodes[period, node].next
            return node
    return NOWHERE


@step
def _pick_periods(net: Network, tours: Tours, period: int) -> None:
    """Mostly a few around this one: over many, what is gained in one period is lost by chance in another."""
    knobs, periods, visits = tours.knobs[0], len(tours.periods), 1
    for total in tours.periods:
        visits += total.visits
    between_visits = periods * len(net.sites) / visits
    width = min(1 + int(draw(knobs) * (_WIDTH + between_visits)), periods)
    if draw(knobs) * periods * periods < _WHOLE_HORIZON:
        width = periods
    knobs.first = min(max(period - int(draw(knobs) * width), 0), periods - width)
    knobs.end = knobs.first + width


@step
def replan(net: Network, tours: Tours, scratch: Scratch, period: int, seed: int) -> bool:
    """Takes some retailers out of some periods and schedules them again, one by one."""
    knobs, picked, retailers = tours.knobs[0], scratch.picked, len(net.sites) - 1
    _pick_periods(net, tours, period)
    count, kind = min(1 + int(draw(knobs) * _MOST_REPLANNED), retailers), draw(knobs)
    slot = tours.nodes[period, seed].route
    if kind < _WHOLE_ROUTE and slot != NOWHERE and tours.routes[period, slot].stops <= MOST_REMOVED:
        count, node = tours.routes[period, slot].stops, len(net.sites) + slot
        for index in range(count):
            node = picked[index] = tours.nodes[period, node].next
    elif kind < _STRINGS and slot != NOWHERE:
        count = _pick_strings(net, tours, scratch, period, seed, count)
    else:
        skip, found = _MOST_SKIPPED * draw(knobs) ** 2, 0
        for site in net.near[seed]:
            if found < count and (found == 0 or draw(knobs) > skip):
                picked[found] = site
                found += 1
            if found == count:
                break
        count = found
    sort_picked(net, tours, scratch, count)
    for site in picked[:count]:
        withdraw(net, tours, site)

    # The first retailer back pays for a whole detour that the others would share, so it is given a push.
    pushed = draw(knobs) < _PUSHED
    excess, penalty = tours.score[0].excess, knobs.load_penalty
    if draw(knobs) < _RECKLESS:
        penalty *= draw(knobs) ** 2
    for index in range(count):
        if pushed and index == 0:
            knobs.favoured = period
            trip = (net.slots[0].km_main + knobs.lean * net.slots[0].km_side) * 2 * net.km[0, seed]
            trip += net.slots[0].fixed_main + knobs.lean * net.slots[0].fixed_side
            knobs.favour = trip * draw(knobs) * (-1 if slot == NOWHERE else 1)
        elif index == 1 and slot == NOWHERE:
            knobs.favoured = NOWHERE
        if not schedule(net, tours, scratch, picked[index], penalty):
            return False
    knobs.favoured = NOWHERE

    for _ in range(_LONGEST_CHAIN):
        site = _overloading(net, tours) if tours.score[0].excess > excess + 1e-7 else NOWHERE
        if site == NOWHERE:
            break
        withdraw(net, tours, site)
        if not schedule(net, tours, scratch, site, knobs.load_penalty):
            return False
    return True


@step
def reroute(net: Network, tours: Tours, scratch: Scratch, period: int, seed: int, highest: float) -> bool:
    """Takes strings of visits out of one period and puts them back, for a value of at most `highest`."""
    count = remove_strings(net, tours, scratch, period, seed)
    sort_picked(net, tours, scratch, count)
    return put_back(net, tours, scratch, period, seed, count, highest)


@step
def _follow(
    tours: Tours, period: int, node: int, stop: int, forwards: bool, into: np.ndarray, count: int
) -> int:
    """Lists the nodes from one up to but without another, and returns the new length of the list."""
    while node != stop:
        into[count] = node
        count += 1
        node = tours.nodes[period, node].next if forwards else tours.nodes[period, node].previous
    return count


@step
def _lay(net: Network, tours: Tours, period: int, first: int, middle: np.ndarray, last: int) -> None:
    for node in middle:
        join(net, tours, period, first, node)
        first = node
    join(net, tours, period, first, last)


@step
def rewire(net: Network, tours: Tours, scratch: Scratch, period: int, seed: int, allowance: float) -> bool:
    """Cuts the legs after two nodes and reconnects them: reverses a stretch, or swaps two routes' ends.

    Cuts that add more than `allowance` km are given up at once, unless an end is at the plant.
    """
    knobs, nodes, sites, listed = tours.knobs[0], tours.nodes[period], len(net.sites), scratch.picked
    one, other = seed, net.near[seed, int(draw(knobs) ** 2 * min(sites - 1, _REWIRED_NEIGHBOURS))]
    if draw(knobs) < _AT_PLANT:
        other = sites + int(draw(knobs) * len(net.slots))
        one = sites + nodes[one].route if draw(knobs) < _BOTH_AT_PLANT else one
    slot, other_slot = nodes[one].route, nodes[other].route
    if other_slot == NOWHERE:
        return False
    plant, other_plant = sites + slot, sites + other_slot
    crossed = slot == other_slot or (draw(knobs) < 0.5 and other < sites)
    if one == other:
        one, other = plant, nodes[plant].previous
    elif crossed and draw(knobs) < 0.5:
        one, other = nodes[one].previous, nodes[other].previous
    elif not crossed and other < sites:
        other = nodes[other].previous
    after, other_after = nodes[one].next, nodes[other].next
    a, b = one if one < sites else 0, after if after < sites else 0
    c, d = other if other < sites else 0, other_after if other_after < sites else 0
    added = net.km[a, c] + net.km[b, d] if crossed else net.km[a, d] + net.km[c, b]
    if added - nodes[one].leg - nodes[other].leg > allowance and a and c:
        return False

    if slot == other_slot:
        node = one
        while node != other and node != nodes[plant].previous:
            node = nodes[node].next
        if node != other or other == plant:
            one, other, other_after = other, one, after
        count = _follow(tours, period, other, one, False, listed, 0)
        _lay(net, tours, period, one, listed[:count], other_after)
        recount(net, tours, period, slot)
        return True
    start = other if crossed else other_after
    split = _follow(tours, period, start, other_plant, not crossed, listed, 0)
    start, stop = (nodes[plant].previous, one) if crossed else (after, plant)
    count = _follow(tours, period, start, stop, not crossed, listed, split)
    _lay(net, tours, period, one, listed[:split], plant)
    start, stop = (other_plant, other_after) if crossed else (other, other_plant)
    _lay(net, tours, period, start, listed[split:count], stop)
    recount(net, tours, period, slot)
    recount(net, tours, period, other_slot)
    return True


@step
def merge(net: Network, tours: Tours, scratch: Scratch, period: int, seed: int) -> bool:
    """Gives two neighbouring routes to an idle, larger vehicle. Stop by stop, it pays only at the end."""
    knobs, nodes, sites, listed = tours.knobs[0], tours.nodes[period], len(net.sites), scratch.picked
    routes, larger = tours.routes[period], int(draw(knobs) * len(net.slots))
    slot, other = nodes[seed].route, nodes[net.near[seed, int(draw(knobs) ** 2 * (sites - 1))]].route
    if other in (NOWHERE, slot) or routes[larger].stops:
        return False
    capacity, load = net.slots[larger].capacity, routes[slot].load + routes[other].load
    if capacity <= net.slots[slot].capacity or capacity < _MERGED_ROOM * load:
        return False
    if routes[slot].stops + routes[other].stops > MOST_REMOVED:
        return False
    kept = _follow(tours, period, nodes[sites + slot].next, sites + slot, True, listed, 0)
    count = _follow(tours, period, nodes[sites + other].next, sites + other, True, listed, kept)
    _lay(net, tours, period, sites + larger, listed[:kept], sites + larger)
    join(net, tours, period, sites + slot, sites + slot)
    recount(net, tours, period, slot)
    recount(net, tours, period, larger)
    for turn in range(kept, 2 * count):  # the other's stops come over, and then all find their place again
        site = listed[turn % count]
        unlink(net, tours, period, site)
        after = best_place(net, tours, scratch, period, site, larger)
        if after == NOWHERE:
            return False
        link(net, tours, period, site, after)
    return True
