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


def out_of_reach(scenario: Scenario) -> Floats:
    """[site, product, period]: the demand that neither a delivery nor a shop's own stock can meet."""
    life, periods = scenario.products.shelf_life, np.arange(scenario.n_periods)
    days = scenario.sites.delivery_days if scenario.has_carrier else scenario.may_visit
    since = periods - np.maximum.accumulate(np.where(days, periods, -np.inf), axis=1)
    unreached = scenario.demand * ~(since[:, None] < life[:, None])
    at_best = replace(scenario.settings, selling_order="oldest_first")
    sold = sold_from_own_stock(replace(scenario, demand=unreached, settings=at_best))
    return np.maximum(unreached - sold, 0.0).round(9)
