"""Costs that depend on a yes-or-no choice: orders, holding steps and handling equipment."""

import numpy as np

from solver.methods.model.builder import Builder, Terms, has_variables
from solver.methods.model.stock import Goods


def define_orders(model: Builder, goods: Goods, brought: Terms) -> None:
    """`delivered + brought <= ceiling * ordered`. `brought` is the carrier's, [site, product, period]."""
    scenario = model.scenario
    cost = scenario.sites.order_cost[:, None, None]
    if not cost[1:].any():
        return
    received = goods.delivered.sum((3, 4)) + brought
    charged = (cost > 0) & has_variables(received)
    ordered = model.switches("ordered", charged)
    model.at_most("ordered", received - model.ceilings.received * ordered, where=charged)
    model.add("cost", cost, ordered)
    # Valid inequality: what is sold was either in stock already or ordered now.
    from_stock = goods.carried.sum((3, 4))
    owed = model.ceilings.owed
    model.at_most("order_to_sell", goods.sold.sum((3, 4)) - from_stock - owed * ordered, where=charged)


def define_holding_steps(model: Builder, goods: Goods) -> None:
    """Past a step, all the stock pays the rate's rise: `surcharge >= rise * left - M * (1 - over)`."""
    holding, ceiling = model.scenario.holding, model.ceilings.stock[..., None]
    if not holding.step_above.size:
        return
    reachable = holding.step_above[:, :, None, :] < ceiling
    above = np.where(reachable, holding.step_above[:, :, None, :], 0)
    rates = np.concatenate([holding.cost[:, :, None], holding.step_cost], 2)
    rise = np.where(np.isfinite(holding.step_above)[..., None], np.diff(rates, axis=2), 0)[:, :, None]
    left = goods.left.sum(4)[:, :, :, None, :]
    over = model.switches("over_step", reachable)
    surcharge = model.variables("surcharge", reachable)
    model.at_most("over_step", left.sum(4) - (ceiling - above) * over, above, where=reachable)
    free = rise.max(4) * above
    model.at_most("surcharge", (rise * left).sum(4) - surcharge + free * over, free, where=reachable)
    model.add("cost", 1.0, surcharge)


def define_equipment(model: Builder, goods: Goods) -> None:
    """One choice per use handles everything that the vehicles deliver."""
    scenario = model.scenario
    most = model.ceilings.lot.sum(1) + scenario.arrivals[0].sum(1)
    for choices in scenario.equipment:
        use, count = choices.use, len(choices.ids)
        chosen = model.switches(use, np.ones(count))
        handled = model.variables(f"handled_{use}", np.ones((count, scenario.n_products)))
        model.equal(f"one_{use}", chosen.sum(keepdims=True), 1)
        model.equal(f"handled_{use}", handled.sum(0) - goods.delivered.sum((0, 2, 3, 4)))
        model.at_most(f"chosen_{use}", handled - most * chosen[:, None])
        model.add("cost", choices.cost[:, None], handled)
        model.add("co2", choices.co2_per_kg[:, None] * scenario.products.weight_kg, handled)
