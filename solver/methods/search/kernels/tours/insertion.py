"""Where a retailer could be visited in a period, and at what price."""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE, draw
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.tours.pinned import is_other_vehicle
from solver.methods.search.kernels.tours.records import MOST_OPTIONS, Network, Scratch, Tours
from solver.methods.search.kernels.tours.shifts import added_by_stop

_MANY_VISITS, _NEIGHBOURS = 30, 10  # in a period with more visits, places are sought next to so many
BLINK = 0.01  # the chance of overlooking a better place, which keeps moves varied


@step
def time_and_weight(
    net: Network, tours: Tours, period: int, site: int, after: int, units: float
) -> tuple[float, float, float]:
    """What the clock and the weight carried add to a place, for about this many units.

    Returns the cost, the part of it that each unit bears, and the most units that there is time for.
    """
    rules, nodes, sites = net.rules[0], tours.nodes[period], len(net.sites)
    node, cost, per_unit, room = nodes[after], 0.0, 0.0, np.inf
    vehicle = net.slots[node.route]
    if rules.weighed:
        before, beyond = after if after < sites else 0, node.next if node.next < sites else 0
        rate, mark = vehicle.kg_main + tours.knobs[0].lean * vehicle.kg_side, tours.marks[period, after]
        detour = net.km[before, site] + net.km[site, beyond] - node.leg
        km_out = mark.km + net.km[before, site]
        km_back = tours.routes[period, node.route].km + detour - km_out
        per_unit = rate * (net.sites[site].kg_out * km_out + rules.kg_back * km_back)
        cost = rate * detour * mark.kg + per_unit * units
    if rules.timed:
        added, spare = added_by_stop(net, tours, period, site, after, units)
        cost, room = cost + added, units + spare / vehicle.unload if vehicle.unload > 0 else np.inf
    return cost, per_unit, room


@step
def is_offered(net: Network, tours: Tours, period: int, slot: int, tried: int) -> tuple[bool, int]:
    """Whether an empty slot is worth a look: a vehicle's next trip, or the first unused vehicle of a type.

    `tried` is the last type of which an unused vehicle was offered. It is returned for the next slot.
    """
    vehicle = net.slots[slot]
    if tours.routes[period, vehicle.first].trips == 0:
        return vehicle.vehicle != tried, vehicle.vehicle
    return slot == vehicle.first or tours.routes[period, slot - 1].stops > 0, tried


@step
def pinned_places(net: Network, tours: Tours, scratch: Scratch, period: int, site: int, count: int) -> int:
    """Adds the places to which pins may tie a stop to so many of `scratch.places`. Returns the new count."""
    if not net.rules[0].pinned:
        return count
    need, nodes, sites = net.needs[site, period], tours.nodes[period], len(net.sites)
    by_vehicle = need.vehicle != 0 or need.number != 0
    for after in range(1, len(nodes) if by_vehicle or need.after or need.followed_by else 0):
        node = nodes[after]
        if node.route != NOWHERE and not is_other_vehicle(need, net.slots[node.route]):
            scratch.places[count] = after
            follows = need.after == (after + 1 if after < sites else 1)
            count += by_vehicle | follows | (need.followed_by == node.next + 1)
    return count


@step
def _find_offers(net: Network, tours: Tours, scratch: Scratch, period: int, site: int, units: float) -> None:
    """The best place in each route.

    Only one unused vehicle of each type is tried, besides the retailer's own.
    """
    rules, nodes, sites = net.rules[0], tours.nodes[period], len(net.sites)
    offers, places = scratch.offers, scratch.places
    sparse = tours.periods[period].visits <= _MANY_VISITS
    count, tried = 0, NOWHERE
    if not sparse:
        for other in net.near[site]:
            if nodes[other].route != NOWHERE:
                places[count], places[count + 1] = other, nodes[other].previous
                count += 2
                if count == 2 * _NEIGHBOURS:
                    break
    for slot in range(len(offers)):
        offers[slot].cost, offers[slot].after = np.inf, NOWHERE
        route = tours.routes[period, slot]
        vehicle = net.slots[slot]
        at_home = net.needs[site, period].home == slot + 1
        if at_home:
            pass
        elif route.stops == 0:
            offered, tried = is_offered(net, tours, period, slot, tried)
            if not offered:
                continue
        elif (rules.covered or rules.shifts) and not sparse and route.load + units > vehicle.capacity:
            continue  # a full route is worth a look only where it passes nearby
        node = sites + slot
        while True:
            places[count] = node
            count += 1
            node = nodes[node].previous
            if node >= sites or (not sparse and not at_home and places[count - 1] < sites):
                break
    count = pinned_places(net, tours, scratch, period, site, count)
    _compare_places(net, tours, scratch, period, site, units, count)


@step
def _compare_places(
    net: Network, tours: Tours, scratch: Scratch, period: int, site: int, units: float, count: int
) -> None:
    """Betters each route's offer with the first so many of `scratch.places`."""
    rules, knobs, nodes, sites = net.rules[0], tours.knobs[0], tours.nodes[period], len(net.sites)
    km_from, km_to, offers = net.km[site], net.km_to[site], scratch.offers
    for after in scratch.places[:count]:
        node = nodes[after]
        detour = (
            km_to[after if after < sites else 0] + km_from[node.next if node.next < sites else 0] - node.leg
        )
        vehicle, offer = net.slots[node.route], offers[node.route]
        cost = detour * (vehicle.km_main + knobs.lean * vehicle.km_side)
        if cost >= offer.cost:
            continue
        per_unit, room = 0.0, np.inf
        if rules.timed or rules.weighed:
            added, per_unit, room = time_and_weight(net, tours, period, site, after, units)
            cost += added
        if cost < offer.cost and (offer.after == NOWHERE or draw(knobs) > BLINK):
            offer.cost, offer.after, offer.per_unit, offer.room = cost, after, per_unit, room


@step
def best_place(net: Network, tours: Tours, scratch: Scratch, period: int, site: int, slot: int) -> int:
    """The node of this route after which the retailer fits best."""
    node, offer = len(net.sites) + slot, scratch.offers[slot]
    offer.cost, offer.after, count = np.inf, NOWHERE, tours.routes[period, slot].stops + 1
    for index in range(count):
        node = scratch.places[index] = tours.nodes[period, node].next
    _compare_places(net, tours, scratch, period, site, tours.nodes[period, site].units, count)
    return int(offer.after)


@step
def find_options(net: Network, tours: Tours, scratch: Scratch, period: int, site: int, units: float) -> int:
    """Lists the cheapest visit, then dearer ones with more room, in `scratch.options`. Returns how many."""
    _find_offers(net, tours, scratch, period, site, units)
    rules, knobs, need = net.rules[0], tours.knobs[0], net.needs[site, period]
    largest = need.most - (net.needs[site, period - 1].least if period and need.late_main == np.inf else 0.0)
    for slot in range(len(scratch.offers)):
        offer, vehicle, route = scratch.offers[slot], net.slots[slot], tours.routes[period, slot]
        if offer.after == NOWHERE:
            continue
        if route.stops == 0:
            offer.cost += vehicle.fixed_main + knobs.lean * vehicle.fixed_side
        if need.home and need.home != slot + 1:
            offer.cost += need.away_main + knobs.lean * need.away_side
        room = vehicle.capacity - route.load - rules.spare
        if rules.pack > 0:
            room = np.floor(room / rules.pack + 1e-9) * rules.pack
        offer.route, offer.room = slot, max(min(offer.room, room, largest), 0.0)

    count, least_room = 0, -1.0
    while count < MOST_OPTIONS and least_room < largest:
        # The last option is for a delivery that no cheaper one can take, so it must have room.
        wanted = largest if count == MOST_OPTIONS - 1 else 0.0
        best, lowest = NOWHERE, np.inf
        for slot in range(len(scratch.offers)):
            offer = scratch.offers[slot]
            cost = offer.cost + knobs.load_penalty * max(wanted - offer.room, 0.0)
            if cost < lowest and offer.room > least_room:
                best, lowest = slot, cost
        if best == NOWHERE:
            break
        scratch.options[period, count] = scratch.offers[best]
        option = scratch.options[period, count]
        option.cost -= option.per_unit * units
        least_room = option.room
        count += 1
    return count
