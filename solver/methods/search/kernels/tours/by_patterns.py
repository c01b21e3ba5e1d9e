"""One retailer's best delivery days in a week that repeats. A table gives each pattern's cost and loads."""

import numpy as np

from solver.methods.search.kernels.arrays import NOWHERE
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.tours.insertion import find_options
from solver.methods.search.kernels.tours.records import Network, Scratch, Tours
from solver.methods.search.kernels.tours.routes import edit_node, link, reload


@step
def _pattern(tours: Tours, site: int) -> int:
    """A bit for each period with a visit."""
    pattern = 0
    for period in range(len(tours.periods)):
        pattern += (tours.nodes[period, site].route != NOWHERE) << period
    return pattern


@step
def book(net: Network, tours: Tours, site: int) -> None:
    """Prices a retailer's visits. Its node in the first period holds the sums."""
    pattern = _pattern(tours, site)
    main, side = net.covers[site, pattern, 0].cost, 0.0
    for period in range(len(tours.periods)):
        if pattern >> period & 1:
            main, side = main + net.needs[site, period].visit_main, side + net.needs[site, period].visit_side
    node, score = edit_node(tours, 0, site), tours.score[0]
    score.main += main - node.main
    score.side += side - node.side
    node.main, node.side = main, side


@step
def _best_option(scratch: Scratch, period: int, units: float, penalty: float) -> tuple[float, int]:
    lowest, after = np.inf, NOWHERE
    for index in range(scratch.choices[period]):
        option = scratch.options[period, index]
        cost = option.cost + option.per_unit * units + penalty * max(units - option.room, 0.0)
        if cost < lowest:
            lowest, after = cost, option.after
    return lowest, after


@step
def schedule(net: Network, tours: Tours, scratch: Scratch, site: int, penalty: float) -> bool:
    knobs, periods, kept = tours.knobs[0], len(tours.periods), _pattern(tours, site)
    for period in range(knobs.first, knobs.end):
        need = net.needs[site, period]
        scratch.choices[period] = 0
        if need.visit_main < np.inf:
            scratch.choices[period] = find_options(net, tours, scratch, period, site, need.usual)
    best, lowest = NOWHERE, np.inf
    for added in range(1 << (knobs.end - knobs.first)):
        pattern = kept + (added << knobs.first)
        cost = net.covers[site, pattern, 0].cost
        for period in range(periods if cost < np.inf else 0):
            units, need = net.covers[site, pattern, period].units, net.needs[site, period]
            if kept >> period & 1:
                node = tours.nodes[period, site]
                room = net.slots[node.route].capacity - tours.routes[period, node.route].load + node.units
                cost += penalty * max(units - max(room, 0.0), 0.0)
            elif pattern >> period & 1:
                cost += (
                    need.visit_main + knobs.lean * need.visit_side + (period == knobs.favoured) * knobs.favour
                )
                cost += _best_option(scratch, period, units, penalty)[0]
        if cost < lowest:
            best, lowest = pattern, cost
    if best == NOWHERE:
        return False
    for period in range(periods):
        units = net.covers[site, best, period].units
        if kept >> period & 1:
            reload(net, tours, period, site, units)
        elif best >> period & 1:
            edit_node(tours, period, site).units = units
            link(net, tours, period, site, _best_option(scratch, period, units, penalty)[1])
    book(net, tours, site)
    return True
