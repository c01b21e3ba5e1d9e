"""Changing routes, keeping their costs up to date, and taking changes back."""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE, Record
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.tours.records import Network, Tours
from solver.methods.search.kernels.tours.shifts import drive_day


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
def trace(net: Network, tours: Tours, period: int, slot: int) -> None:
    """Drives a route to find its times and weights. Being too late warps the clock back, at a penalty."""
    rules, vehicle, route = net.rules[0], net.slots[slot], tours.routes[period, slot]
    nodes, marks, plant = tours.nodes[period], tours.marks[period], len(net.sites) + slot
    minutes, hours = net.minutes[vehicle.profile], net.hours[period]
    clock = hours[0].opens + net.sites[0].service
    km = kg = warp = late = kg_km = 0.0
    node, site = plant, 0
    while True:
        marks[node].leave, marks[node].km, marks[node].kg = clock, km, kg
        km += nodes[node].leg
        node = nodes[node].next
        before, site = site, 0 if node == plant else node
        stop, window = net.sites[site], hours[site]
        if rules.timed:
            clock += minutes[before, site]
            marks[node].latest = window.closes
            if clock > window.closes + 1e-7 and rules.soft and site:
                late += 1
                marks[node].latest = np.inf
            elif clock > window.closes + 1e-7:
                warp += clock - window.closes
                clock = window.closes
        if node == plant:
            break
        clock = max(clock, window.opens) + stop.service + vehicle.unload * nodes[node].units
        kg -= nodes[node].units * (stop.kg_out - rules.kg_back)

    on_leaving, after = -kg + rules.kg_back * route.load, plant
    while True:
        node = nodes[after].previous
        marks[node].kg += on_leaving
        kg_km += marks[node].kg * nodes[node].leg
        if node == plant:
            break
        if rules.timed:
            work = net.sites[node].service + vehicle.unload * nodes[node].units
            in_time = marks[after].latest - minutes[node, 0 if after == plant else after] - work
            marks[node].latest = max(min(marks[node].latest, in_time), hours[node].opens)
        after = node
    route.kg_km, route.late, route.back = kg_km, late, clock
    route.warp = warp if route.stops else 0.0


@step
def _reprice_day(net: Network, tours: Tours, period: int, vehicle: Record) -> None:
    rules, day, score = net.rules[0], edit_route(tours, period, vehicle.first), tours.score[0]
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
    score.warp -= route.warp
    if rules.timed or rules.weighed:
        trace(net, tours, period, slot)
    main = side = 0.0
    if route.stops:
        main = vehicle.fixed_main + vehicle.km_main * route.km + vehicle.kg_main * route.kg_km
        side = vehicle.fixed_side + vehicle.km_side * route.km + vehicle.kg_side * route.kg_km
        main += rules.late_main * route.late
        side += rules.late_side * route.late
    excess = max(route.load - vehicle.capacity, 0.0)
    score.main += main - route.main
    score.side += side - route.side
    score.excess += excess - route.excess
    score.warp += route.warp
    route.main, route.side, route.excess = main, side, excess
    if rules.shifted:
        _reprice_day(net, tours, period, vehicle)


@step
def join(net: Network, tours: Tours, period: int, first: int, second: int) -> float:
    """Makes one node follow another, and returns the km between them."""
    sites = len(net.sites)
    head = edit_node(tours, period, first)
    head.next, head.leg = second, net.km[first if first < sites else 0, second if second < sites else 0]
    edit_node(tours, period, second).previous = first
    return head.leg


@step
def link(net: Network, tours: Tours, period: int, site: int, after: int) -> None:
    """Adds a visit, with the units that its node holds."""
    nodes = tours.nodes[period]
    slot, following, old_leg = nodes[after].route, nodes[after].next, nodes[after].leg
    route = edit_route(tours, period, slot)
    route.km += join(net, tours, period, after, site) + join(net, tours, period, site, following) - old_leg
    nodes[site].route = slot
    route.stops += 1
    route.load += room_taken(net.rules[0], nodes[site].units)
    tours.periods[period].visits += 1
    tours.periods[period].shipped += nodes[site].units
    reprice(net, tours, period, slot)


@step
def unlink(net: Network, tours: Tours, period: int, site: int) -> None:
    node = edit_node(tours, period, site)
    slot, node.route = node.route, NOWHERE
    route = edit_route(tours, period, slot)
    route.km -= tours.nodes[period, node.previous].leg + node.leg
    route.km += join(net, tours, period, node.previous, node.next)
    route.stops -= 1
    route.load -= room_taken(net.rules[0], node.units)
    tours.periods[period].visits -= 1
    tours.periods[period].shipped -= node.units
    reprice(net, tours, period, slot)


@step
def recount(net: Network, tours: Tours, period: int, slot: int) -> None:
    """Brings a route up to date after its nodes were joined anew."""
    route, plant = edit_route(tours, period, slot), len(net.sites) + slot
    nodes = tours.nodes[period]
    route.stops, route.load, route.km = 0, 0.0, nodes[plant].leg
    node = nodes[plant].next
    while node != plant:
        if nodes[node].route != slot:
            edit_node(tours, period, node).route = slot
        route.stops += 1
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
    for entry in range(knobs.routes_logged if rules.timed or rules.weighed or rules.shifted else 0):
        period, slot, earlier = places[1, entry, 0], places[1, entry, 1], 0
        while places[1, earlier, 0] != period or places[1, earlier, 1] != slot:
            earlier += 1
        if earlier == entry and (rules.timed or rules.weighed):
            trace(net, tours, period, slot)
        if earlier == entry and rules.shifted and (rules.weighed or slot == net.slots[slot].first):
            drive_day(net, tours, period, net.slots[slot])
