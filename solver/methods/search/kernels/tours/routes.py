"""Changing routes, keeping their costs up to date, and taking changes back."""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE, Record
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.tours.records import Network, Tours
from solver.methods.search.kernels.tours.shifts import drive_day


@step
def value(score: Record, knobs: Record) -> float:
    penalties = knobs.load_penalty * score.excess + knobs.time_penalty * score.warp
    return score.main + knobs.weight * max(score.side, knobs.limit) + penalties


@step
def edit_node(tours: Tours, period: int, node: int) -> Record:
    """The node's record, after noting what it held."""
    knobs = tours.knobs[0]
    entry = knobs.nodes_logged
    tours.node_log[entry] = tours.nodes[period, node]
    tours.log_places[0, entry, 0], tours.log_places[0, entry, 1] = period, node
    knobs.nodes_logged += 1
    return tours.nodes[period, node]


@step
def edit_route(tours: Tours, period: int, slot: int) -> Record:
    knobs = tours.knobs[0]
    entry = knobs.routes_logged
    tours.route_log[entry] = tours.routes[period, slot]
    tours.log_places[1, entry, 0], tours.log_places[1, entry, 1] = period, slot
    knobs.routes_logged += 1
    return tours.routes[period, slot]


@step
def room_taken(rules: Record, units: float) -> float:
    if rules.pack == 0 or units <= 0:
        return units
    return np.ceil(units / rules.pack - 1e-9) * rules.pack + rules.spare


@step
def weigh(net: Network, tours: Tours, period: int, slot: int) -> None:
    """Marks how far each node is along its route, and the weight that leaves it."""
    nodes, marks, plant = tours.nodes[period], tours.marks[period], len(net.sites) + slot
    route, back, node = tours.routes[period, slot], net.rules[0].kg_back, plant
    km, kg, route.kg_km = route.km, back * route.load, 0.0
    while True:
        node = nodes[node].previous
        km -= nodes[node].leg
        marks[node].km, marks[node].kg = km, kg
        route.kg_km += kg * nodes[node].leg
        if node == plant:
            break
        kg += nodes[node].units * (net.sites[node].kg_out - back)


@step
def _reprice_day(net: Network, tours: Tours, period: int, slot: int) -> None:
    rules, vehicle, score = net.rules[0], net.slots[slot], tours.score[0]
    day = tours.routes[period, slot] if slot == vehicle.first else edit_route(tours, period, vehicle.first)
    trips, late, shift, warp = drive_day(net, tours, period, vehicle)
    main = vehicle.day_main * (trips > 0) + vehicle.minute_main * shift + rules.late_main * late
    side = vehicle.day_side * (trips > 0) + vehicle.minute_side * shift + rules.late_side * late
    score.main += main - day.day_main
    score.side += side - day.day_side
    score.warp += warp - day.day_warp
    day.trips, day.shift, day.day_main, day.day_side, day.day_warp = trips, shift, main, side, warp


@step
def reprice(net: Network, tours: Tours, period: int, slot: int) -> None:
    rules, vehicle, route, score = net.rules[0], net.slots[slot], tours.routes[period, slot], tours.score[0]
    if rules.weighed:
        weigh(net, tours, period, slot)
    main = side = 0.0
    if route.stops:
        main = (
            vehicle.fixed_main + vehicle.km_main * route.km + vehicle.kg_main * route.kg_km + route.away_main
        )
        side = (
            vehicle.fixed_side + vehicle.km_side * route.km + vehicle.kg_side * route.kg_km + route.away_side
        )
    excess = max(route.load - vehicle.capacity, 0.0)
    score.main += main - route.main
    score.side += side - route.side
    score.excess += excess - route.excess
    route.main, route.side, route.excess = main, side, excess
    if rules.timed:
        _reprice_day(net, tours, period, slot)


@step
def join(net: Network, tours: Tours, period: int, first: int, second: int) -> float:
    """Makes one node follow another, and returns the km between them."""
    sites = len(net.sites)
    head = edit_node(tours, period, first)
    head.next, head.leg = second, net.km[first if first < sites else 0, second if second < sites else 0]
    edit_node(tours, period, second).previous = first
    return head.leg


@step
def _count_away(route: Record, need: Record, slot: int, sign: float) -> None:
    if need.home and need.home != slot + 1:
        route.away_main += sign * need.away_main
        route.away_side += sign * need.away_side


@step
def link(net: Network, tours: Tours, period: int, site: int, after: int) -> None:
    """Adds a visit, with the units that its node holds."""
    nodes = tours.nodes[period]
    slot, following, old_leg = nodes[after].route, nodes[after].next, nodes[after].leg
    route = edit_route(tours, period, slot)
    route.km += join(net, tours, period, after, site) + join(net, tours, period, site, following) - old_leg
    nodes[site].route = slot
    route.stops += 1
    _count_away(route, net.needs[site, period], slot, 1.0)
    route.load += room_taken(net.rules[0], nodes[site].units)
    tours.periods[period].visits += 1
    tours.periods[period].shipped += nodes[site].units
    reprice(net, tours, period, slot)


@step
def cut_out(net: Network, tours: Tours, period: int, site: int) -> int:
    """Drops a visit, and returns its route, which must then be repriced."""
    node = edit_node(tours, period, site)
    slot, node.route = node.route, NOWHERE
    route = edit_route(tours, period, slot)
    route.km -= tours.nodes[period, node.previous].leg + node.leg
    route.km += join(net, tours, period, node.previous, node.next)
    route.stops -= 1
    _count_away(route, net.needs[site, period], slot, -1.0)
    route.load -= room_taken(net.rules[0], node.units)
    tours.periods[period].visits -= 1
    tours.periods[period].shipped -= node.units
    return int(slot)


@step
def unlink(net: Network, tours: Tours, period: int, site: int) -> None:
    reprice(net, tours, period, cut_out(net, tours, period, site))


@step
def reload(net: Network, tours: Tours, period: int, site: int, units: float) -> None:
    """Changes what a visit brings."""
    if units != tours.nodes[period, site].units:
        node = edit_node(tours, period, site)
        more = room_taken(net.rules[0], units) - room_taken(net.rules[0], node.units)
        edit_route(tours, period, node.route).load += more
        tours.periods[period].shipped += units - node.units
        node.units = units
        reprice(net, tours, period, node.route)


@step
def recount(net: Network, tours: Tours, period: int, slot: int) -> None:
    """Brings a route up to date after its nodes were joined anew."""
    route, plant = edit_route(tours, period, slot), len(net.sites) + slot
    nodes = tours.nodes[period]
    route.stops, route.load, route.km = 0, 0.0, nodes[plant].leg
    route.away_main = route.away_side = 0.0
    node = nodes[plant].next
    while node != plant:
        if nodes[node].route != slot:
            edit_node(tours, period, node).route = slot
        route.stops += 1
        _count_away(route, net.needs[node, period], slot, 1.0)
        route.load += room_taken(net.rules[0], nodes[node].units)
        route.km += nodes[node].leg
        node = nodes[node].next
    reprice(net, tours, period, slot)


@step
def undo(net: Network, tours: Tours) -> None:
    """Restores every node and route that changed since the logs were emptied."""
    knobs, places = tours.knobs[0], tours.log_places
    for entry in range(knobs.nodes_logged - 1, -1, -1):
        tours.nodes[places[0, entry, 0], places[0, entry, 1]] = tours.node_log[entry]
    for entry in range(knobs.routes_logged - 1, -1, -1):
        tours.routes[places[1, entry, 0], places[1, entry, 1]] = tours.route_log[entry]
    rules = net.rules[0]
    for entry in range(knobs.routes_logged if rules.timed or rules.weighed else 0):
        period, slot, earlier = places[1, entry, 0], places[1, entry, 1], 0
        while places[1, earlier, 0] != period or places[1, earlier, 1] != slot:
            earlier += 1
        if earlier == entry and rules.weighed:
            weigh(net, tours, period, slot)
        if earlier == entry and rules.timed and (rules.weighed or slot == net.slots[slot].first):
            drive_day(net, tours, period, net.slots[slot])
