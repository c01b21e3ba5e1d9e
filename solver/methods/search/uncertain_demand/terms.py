"""What a unit of each product earns and costs, and when it can reach each shop."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.search.draft import Draft, visiting
from solver.plans.plan import Plan
from solver.scenario.scenario import PLANT, Scenario


def draft_for_sizing(scenario: Scenario, plan: Plan) -> Draft:
    """It requires the plan's visits, by vehicle or carrier, and has every setup that is free."""
    visits = visiting(scenario, plan.routes) >= 0
    visits[plan.transfers["site"], plan.transfers["period"]] = True
    free = (scenario.production.setup_cost == 0) & (scenario.production.capacity > 0)
    return Draft(plan.routes, plan.setups(*scenario.demand.shape[1:]) | free, visits)


class FreshestLots(NamedTuple):
    """The freshest goods that the plant has. Each is [product, period]."""

    there: Bools
    born: Ints  # the period in which they were made, which is negative for opening stock
    age: Ints
    last_day: Ints  # on which they can be sold; the number of periods if that is beyond the horizon
    cost: Floats  # of making and keeping a unit until then


def freshest_lots(scenario: Scenario, setups: Bools) -> FreshestLots:
    products, periods = scenario.products, np.arange(scenario.n_periods)
    stocked = scenario.opening_stock[PLANT].sum(2) > 0
    opening = np.where(stocked.any(1), -1 - stocked.argmax(1), -np.inf)[:, None]
    latest = np.maximum.accumulate(np.where(setups, periods, opening), axis=1)
    made = np.where(latest < 0, latest + 1, latest)
    if scenario.inbound is not None:
        arriving = scenario.inbound[PLANT] > 0
        given = np.where(arriving.any(2), periods - arriving.argmax(2), -np.inf)
        given = np.maximum.accumulate(given, axis=1)
        latest = np.where(given > made, np.where(given < 0, given - 1, given), latest)
        made = np.maximum(given, made)
    there = np.isfinite(latest) & (periods - made <= (products.shelf_life - products.min_life)[:, None])
    born, made = (np.where(there, part, 0).astype(np.int64) for part in (latest, made))
    cost = np.take_along_axis(scenario.production.unit_cost, np.maximum(born, 0), 1)
    cost = cost + scenario.holding.cost[PLANT, :, :1] * (periods - np.maximum(born, 0))
    last_day = np.minimum(made + products.shelf_life[:, None] - 1, scenario.n_periods).astype(np.int64)
    age = (periods - made) * (there & np.isfinite(products.shelf_life)[:, None])
    return FreshestLots(there, born, age, last_day, cost)


def handling(scenario: Scenario) -> float:
    """What crates and equipment add to a unit that is delivered."""
    cost = sum(float(choices.cost.min()) for choices in scenario.equipment)
    if (crates := scenario.crates) is not None:
        returning = crates.return_cost + crates.loss_rate * crates.purchase_cost
        once = np.where(crates.returnable, returning, crates.purchase_cost)
        cost += float(((crates.delivery_cost + once) / crates.capacity).min())
    return cost


def sale_value(scenario: Scenario, with_revenue: bool) -> Floats:
    """[site, product, period]: what it is worth to have a unit that is asked for."""
    penalty = np.minimum(scenario.products.lost_sale_cost, scenario.products.backorder_cost)
    return scenario.prices[..., 0, 0] * with_revenue + np.nan_to_num(penalty, posinf=0)[:, None]


def typical_value(scenario: Scenario) -> float:
    worth = np.maximum(
        sale_value(scenario, True), scenario.production.unit_cost + scenario.products.waste_cost[:, None]
    )
    return float(np.average(worth, weights=scenario.demand + 1e-9)) or 1.0
