"""Taking strings of stops out of neighbouring routes, and putting each stop back where it is cheapest.

This is Christiaens and Vanden Berghe's slack induction by string removals, with places sought among
neighbours.
"""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE, draw
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.tours.insertion import BLINK, is_offered, pinned_places, time_and_weight
from solver.methods.search.kernels.tours.records import MOST_REMOVED, Network, Scratch, Tours
from solver.methods.search.kernels.tours.routes import cut_out, link, reprice, room_taken, value

_USUALLY_REMOVED, _LONGEST_STRING = 10, 10  # stops
_SOUGHT = 100  # the nearest retailers, whose routes may give a string
_SPLIT, _MOST_KEPT = 0.5, 20  # the chance that stops in the middle of a string stay, and how many
_FIRST_NEIGHBOURS, _ENOUGH_NEIGHBOURS = 8, 40  # with a visit, beside which places are sought
_REACH = 0.5  # their number doubles while this share of the drive to the next costs less than the best place


@step
def remove_strings(net: Network, tours: Tours, scratch: Scratch, period: int, seed: int) -> int:
    """One from each of a few routes near the seed.

    Lists the stops in `scratch.picked`, and returns how many.
    """
    knobs, nodes, sites, ruined = tours.knobs[0], tours.nodes[period], len(net.sites), scratch.places
    longest = min(_LONGEST_STRING, tours.routes[period, nodes[seed].route].stops)
    usual = min(_USUALLY_REMOVED, 1 + tours.periods[period].visits / 3)
    wanted, strings, count = draw(knobs) * (4 * usual / (1 + longest) - 1), 0, 0
    for site in net.near[seed, :_SOUGHT]:
        slot = nodes[site].route
        fresh = slot != NOWHERE
        for index in range(strings):
            fresh &= ruined[index] != slot
        if not fresh:
            continue
        stops, kept = tours.routes[period, slot].stops, 0
        length = min(1 + int(draw(knobs) * min(stops, longest)), MOST_REMOVED - count)
        if 1 < length < stops and draw(knobs) < _SPLIT:
            kept = min(1 + int(draw(knobs) ** 2 * _MOST_KEPT), stops - length)
        first, last, behind = site, site, int(draw(knobs) * (length + kept))
        for turn in range(length + kept - 1):
            if (turn < behind and nodes[first].previous < sites) or nodes[last].next >= sites:
                first = nodes[first].previous
            else:
                last = nodes[last].next
        gap = 1 + int(draw(knobs) * (length - 1))
        for turn in range(length + kept):
            if turn < gap or turn >= gap + kept:
                scratch.picked[count] = first
                count += 1
                cut_out(net, tours, period, first)
            first = nodes[first].next
        reprice(net, tours, period, slot)
        ruined[strings] = slot
        strings += 1
        if strings > wanted or count == MOST_REMOVED:
            break
    return count


@step
def _list_ends(
    net: Network, tours: Tours, scratch: Scratch, period: int, seed: int, units: float, budget: float
) -> int:
    """Lists the places that no neighbour leads to, in `scratch.places`, and returns how many.

    They are new trips, and the legs from and to the plant that pass near the seed with room for these units.
    """
    count, tried, sites, nodes = 0, NOWHERE, len(net.sites), tours.nodes[period]
    km_from, km_to, places = net.km[seed], net.km_to[seed], scratch.places
    for slot in range(len(net.slots)):
        route, vehicle = tours.routes[period, slot], net.slots[slot]
        places[count] = sites + slot
        if route.stops == 0:
            offered, tried = is_offered(net, tours, period, slot, tried)
            count += offered
        elif route.load + units <= vehicle.capacity:
            plant, rate = nodes[sites + slot], vehicle.km_main + tours.knobs[0].lean * vehicle.km_side
            count += rate * (km_to[0] + km_from[plant.next] - plant.leg) < budget
            places[count] = plant.previous
            count += rate * (km_to[plant.previous] + km_from[0] - nodes[plant.previous].leg) < budget
    return count


@step
def _list_beside(
    net: Network,
    tours: Tours,
    scratch: Scratch,
    period: int,
    site: int,
    others: np.ndarray,
    count: int,
    lowest: float,
) -> int:
    """Adds the places on either side of these retailers, unless load or hours alone cost more than `lowest`.

    This reads no distance, and takes no branch that depends on the place: those are what a move waits for.
    """
    rules, knobs, nodes, marks = net.rules[0], tours.knobs[0], tours.nodes[period], tours.marks[period]
    routes, slots, places, hours = tours.routes[period], net.slots, scratch.places, net.hours[period, site]
    room, strict = room_taken(rules, nodes[site].units), rules.timed and not rules.soft
    closes = hours.closes
    done = hours.opens + net.sites[site].service
    per_unit = knobs.load_penalty
    per_minute = knobs.time_penalty
    for other in others:
        node = nodes[other]
        slot = max(node.route, 0)
        left = lowest - per_unit * min(max(routes[slot].load + room - slots[slot].capacity, 0.0), room)
        behind = ahead = (node.route != NOWHERE) & (left > 0)
        if strict:
            behind &= per_minute * max(marks[other].leave - closes, done - marks[node.next].latest) < left
            ahead &= per_minute * max(marks[node.previous].leave - closes, done - marks[other].latest) < left
        places[count] = other
        count += behind
        places[count] = node.previous
        count += ahead
    return count


@step
def _cheapest_place(
    net: Network, tours: Tours, scratch: Scratch, period: int, site: int, ends: int, lowest: float
) -> int:
    """The node after which a stop costs least, if less than `lowest`. So many `ends` are listed already."""
    rules, knobs, nodes, sites = net.rules[0], tours.knobs[0], tours.nodes[period], len(net.sites)
    km_from, km_to, near, need = net.km[site], net.km_to[site], net.near[site], net.needs[site, period]
    routes, slots, places = tours.routes[period], net.slots, scratch.places
    units, lean, penalty, best = nodes[site].units, knobs.lean, knobs.load_penalty, NOWHERE
    room, former = room_taken(rules, units), nodes[site].previous
    while nodes[former].route == NOWHERE:
        former = nodes[former].previous
    places[ends], vehicle = former, slots[nodes[former].route]
    reach = _REACH * (vehicle.km_main + lean * vehicle.km_side)
    thinned = sites / (tours.periods[period].visits + 1)
    first, count = 0, pinned_places(net, tours, scratch, period, site, ends + 1)
    rank, stop = 1, 1 + int(_FIRST_NEIGHBOURS * thinned)
    while True:
        count = _list_beside(net, tours, scratch, period, site, near[rank:stop], count, lowest)
        for after in places[first:count]:
            node = nodes[after]
            route, vehicle = routes[node.route], slots[node.route]
            km = km_to[after if after < sites else 0] + km_from[node.next if node.next < sites else 0]
            cost = (vehicle.km_main + lean * vehicle.km_side) * (km - node.leg)
            cost += penalty * min(max(route.load + room - vehicle.capacity, 0.0), room)
            if cost < lowest:
                if route.stops == 0:
                    cost += vehicle.fixed_main + lean * vehicle.fixed_side
                if need.home and need.home != node.route + 1:
                    cost += need.away_main + lean * need.away_side
                if rules.timed or rules.weighed:
                    cost += time_and_weight(net, tours, period, site, after, units)[0]
                if cost < lowest and draw(knobs) > BLINK:
                    best, lowest = after, cost
        if stop >= min(_ENOUGH_NEIGHBOURS * thinned, sites - 1) or reach * km_to[near[stop]] > lowest:
            return best
        first, count, rank, stop = ends, ends, stop, 2 * stop


@step
def put_back(
    net: Network, tours: Tours, scratch: Scratch, period: int, seed: int, count: int, highest: float
) -> bool:
    """So many picked stops, in turn. Gives up as soon as the running score's value must exceed `highest`."""
    knobs, nodes, least, ends = tours.knobs[0], tours.nodes[period], np.inf, NOWHERE
    for index in range(count):
        least = min(least, nodes[scratch.picked[index]].units)
    for site in scratch.picked[:count]:
        # Below a limit the side part is free, so a place may cost less than it seems.
        budget = highest - value(tours.score[0], knobs) if knobs.limit == -np.inf else np.inf
        if ends == NOWHERE:
            ends = _list_ends(net, tours, scratch, period, seed, least, budget)
        after = _cheapest_place(net, tours, scratch, period, site, ends, budget)
        if after == NOWHERE:
            return False
        if tours.routes[period, nodes[after].route].stops == 0:
            ends = NOWHERE
        link(net, tours, period, site, after)
    return True
