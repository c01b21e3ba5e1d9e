"""What is left of demand, and of the shops' room, once their opening stock has been sold."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.scenario.scenario import PLANT, Scenario


class NetDemand(NamedTuple):
    """Each is [site, product, period]. All but the first are about the opening stock."""

    wanted: Floats
    held: Floats  # what counts against capacity
    left: Floats
    lasting: Floats  # what is left and could be sold in the next period


def net_demand(scenario: Scenario, must_last: Ints | None = None) -> NetDemand:
    """Stock goes oldest first, so that none expires needlessly, unless shops sell the freshest first.

    Stock is counted on only if it lasts until period `must_last` [site, period].
    """
    stock, life = scenario.opening_stock.sum(3), scenario.products.shelf_life
    stock[PLANT] = 0
    ages = np.flatnonzero(stock.any((0, 1)))
    ages = ages if scenario.settings.selling_order == "freshest_first" else ages[::-1]
    wanted = np.array(scenario.demand)
    left, lasting = np.zeros((2, *wanted.shape))
    for period in range(scenario.n_periods):
        for age in ages:
            last = life - 1 - age
            there = stock[:, :, age] * (last >= period)
            usable = there if must_last is None else there * (last >= must_last[:, period, None])
            sold = np.minimum(usable, wanted[:, :, period])
            stock[:, :, age] = there = there - sold
            wanted[:, :, period] -= sold
            left[:, :, period] += there
            lasting[:, :, period] += there * (last > period)
    after_delivery = scenario.settings.capacity_rule == "after_delivery"
    return NetDemand(wanted, left + (scenario.demand - wanted) * after_delivery, left, lasting)
