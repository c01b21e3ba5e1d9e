"""What each retailer must receive, and may receive, once its opening stock is counted."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.methods.search.stock import net_demand
from solver.scenario.scenario import PLANT, Scenario


class Requirements(NamedTuple):
    """Each is [site, product, period]. The last two are totals from the first period on."""

    net: Floats  # demand that the opening stock does not meet
    least: Floats
    held: Floats  # what counts against capacity, less all that was received


def find_requirements(scenario: Scenario, fresh_only: Bools) -> Requirements:
    """In `fresh_only` [product, period], opening stock that was not fresh at the start stays unsold."""
    net = net_demand(scenario, np.where(fresh_only, np.arange(scenario.n_periods) + 1, np.inf))
    lacking = np.maximum(scenario.sites.safety_stock[:, None, None] - net.lasting, 0)
    least = np.maximum.accumulate(net.wanted.cumsum(2) + lacking, axis=2)
    least[PLANT] = 0
    after_delivery = scenario.settings.capacity_rule == "after_delivery"
    return Requirements(net.wanted, least, net.left - net.wanted.cumsum(2) + scenario.demand * after_delivery)


def room_for(scenario: Scenario, needs: Requirements) -> Floats:
    """[site, period]: the most of all products together that can have been received and not thrown away."""
    by_product = scenario.holding.capacity[:, :, None] - needs.held
    return np.minimum(scenario.sites.capacity[:, None] - needs.held.sum(1), by_product.sum(1))


def most_received(scenario: Scenario, needs: Requirements) -> Floats:
    """[site, period]: the most that can have been received, with the products coming in order of sale."""
    most, by_product = room_for(scenario, needs), scenario.holding.capacity[:, :, None] - needs.held
    # A bundle stops at its first full shelf, unless what does not fit may simply go unserved.
    if scenario.n_products > 1 and not np.isfinite(scenario.products.lost_sale_cost).all():
        own, overall = needs.net.cumsum(2), needs.net.sum(1).cumsum(1)
        for site, product in np.argwhere(np.isfinite(scenario.holding.capacity)):
            last_covered = np.searchsorted(own[site, product], by_product[site, product] + 1e-9, "right") - 1
            limited = last_covered < scenario.n_periods - 1
            most[site] = np.minimum(most[site], np.where(limited, overall[site, last_covered], np.inf))
    most = np.minimum.accumulate(most[:, ::-1], axis=1)[:, ::-1]
    return np.maximum(most, needs.least.sum(1))
