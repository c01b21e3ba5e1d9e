"""One retailer's best visits over a stretch of periods, when each brings what sells until the next.

This is a shortest path from visit to visit. What lies between two is a cover, whose cost and load are given.
"""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.tours.insertion import find_options
from solver.methods.search.kernels.tours.records import Network, Scratch, Tours
from solver.methods.search.kernels.tours.routes import edit_node, link, reload


@step
def book(net: Network, tours: Tours, site: int) -> None:
    """Prices a retailer's visits. Its node in the first period holds the sum."""
    periods, visit, cost = len(tours.periods), NOWHERE, 0.0
    for period in range(periods):
        if tours.nodes[period, site].route != NOWHERE:
            cost += net.covers[site, visit + 1, period].cost + net.needs[site, period].visit_main
            visit = period
    cost += net.covers[site, visit + 1, periods].cost
    node = edit_node(tours, 0, site)
    tours.score[0].main += cost - node.main
    node.main = cost


@step
def _reach(
    net: Network, tours: Tours, scratch: Scratch, site: int, before: int, period: int, penalty: float
) -> None:
    """The best way to a visit in this period: from the one `before` the stretch, or from one within it."""
    knobs, label, cover = tours.knobs[0], scratch.visits[period], net.covers[site, before + 1, period]
    label.cost, label.parent = cover.cost, before
    if before != NOWHERE:
        node = tours.nodes[before, site]
        room = net.slots[node.route].capacity - tours.routes[before, node.route].load + node.units
        label.cost += penalty * max(cover.units - max(room, 0.0), 0.0)
    for visit in range(knobs.first, min(period, knobs.end)):
        cover = net.covers[site, visit + 1, period]
        base = scratch.visits[visit].cost + cover.cost + net.needs[site, visit].visit_main
        base += knobs.favour if visit == knobs.favoured else 0.0
        for index in range(scratch.choices[visit]):
            option = scratch.options[visit, index]
            cost = base + option.cost + option.per_unit * cover.units
            cost += penalty * max(cover.units - option.room, 0.0)
            if cost < label.cost:
                label.cost, label.parent, label.option = cost, visit, index


@step
def schedule(net: Network, tours: Tours, scratch: Scratch, site: int, penalty: float) -> bool:
    knobs, periods = tours.knobs[0], len(tours.periods)
    before, after = knobs.first - 1, knobs.end
    while before != NOWHERE and tours.nodes[before, site].route == NOWHERE:
        before -= 1
    while after < periods and tours.nodes[after, site].route == NOWHERE:
        after += 1
    for period in range(knobs.first, knobs.end):
        _reach(net, tours, scratch, site, before, period, penalty)
        scratch.choices[period] = 0
        if scratch.visits[period].cost + net.needs[site, period].visit_main < np.inf:
            usual = net.needs[site, period].usual
            scratch.choices[period] = find_options(net, tours, scratch, period, site, usual)
    _reach(net, tours, scratch, site, before, after, penalty)
    if scratch.visits[after].cost == np.inf:
        return False

    while scratch.visits[after].parent != before:
        label = scratch.visits[after]
        visit = label.parent
        edit_node(tours, visit, site).units = net.covers[site, visit + 1, after].units
        link(net, tours, visit, site, scratch.options[visit, label.option].after)
        after = visit
    if before != NOWHERE:
        reload(net, tours, before, site, net.covers[site, before + 1, after].units)
    book(net, tours, site)
    return True
