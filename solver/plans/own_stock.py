"""How far the shops' own stock goes."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.day.state import NO_LOTS, Decisions, opening_state
from solver.plans.evaluator.day.trade import trade_day
from solver.scenario.scenario import PLANT, Scenario
from solver.scenario.sourcing.rows import site_rows


def sold_from_own_stock(scenario: Scenario) -> Floats:
    """[site, product, period]: what shoppers would buy if nothing were delivered."""
    sites = np.append(PLANT, np.arange(scenario.n_plants, scenario.n_sites))
    sold = np.zeros(scenario.demand.shape)
    shops = site_rows(scenario, sites, np.arange(0)) if scenario.plants else scenario
    state = replace(opening_state(shops), crates=None)
    idle = Decisions(np.zeros((shops.n_products, 1)), NO_LOTS)
    for period in range(shops.n_periods):
        day, state = trade_day(shops, period, state, idle, shops.demand[:, :, period, None], last=True)
        sold[sites, :, period] = day.sold[..., 0]
    return sold
