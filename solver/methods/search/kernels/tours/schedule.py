"""Taking one retailer out of the tours and scheduling it again, however its deliveries are priced."""

from solver.methods.search.kernels.arrays import NOWHERE
from solver.methods.search.kernels.compiling import step
from solver.methods.search.kernels.tours import by_covers, by_levels, by_patterns
from solver.methods.search.kernels.tours.records import Network, Scratch, Tours
from solver.methods.search.kernels.tours.routes import unlink


@step
def withdraw(net: Network, tours: Tours, site: int) -> None:
    """Takes a retailer out of the move's periods. Its old prices stand until it is booked again."""
    for period in range(tours.knobs[0].first, tours.knobs[0].end):
        if tours.nodes[period, site].route != NOWHERE:
            unlink(net, tours, period, site)


@step
def schedule(net: Network, tours: Tours, scratch: Scratch, site: int, penalty: float) -> bool:
    """Gives a withdrawn retailer its best visits, with overloads at `penalty` a unit. False if none."""
    if net.rules[0].weekly:
        return by_patterns.schedule(net, tours, scratch, site, penalty)
    if net.rules[0].covered:
        return by_covers.schedule(net, tours, scratch, site, penalty)
    return by_levels.schedule(net, tours, scratch, site, penalty)


@step
def book(net: Network, tours: Tours, site: int) -> None:
    if net.rules[0].weekly:
        by_patterns.book(net, tours, site)
    elif net.rules[0].covered:
        by_covers.book(net, tours, site)
    else:
        by_levels.book(net, tours, site)
