"""Production, ageing stock and sales: the part of the model that every scenario has."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools
from solver.methods.model.builder import Builder, Terms, has_variables, previous, zeros
from solver.scenario.scenario import PLANT, Scenario


class Goods(NamedTuple):
    """Flows of goods. All but the first two are [site, product, period, age, crate]."""

    produced: Terms  # [product, period]
    setup: Terms  # [product, period]; 0 where a setup is free, and so has no variable
    delivered: Terms
    sold: Terms
    left: Terms
    carried: Terms  # what was left in the period before, one period older, and what is inbound


def _ages_present(scenario: Scenario, can_produce: Bools, supplied: Bools | None) -> Bools:
    """[site, product, period, age]: whether goods of that age can be there at all."""
    present = np.zeros((*scenario.demand.shape, scenario.n_ages), bool)
    life = scenario.products.shelf_life
    now = scenario.opening_stock.sum(3) > 0
    for period in range(scenario.n_periods):
        now[PLANT, :, 0] |= can_produce[:, period]
        if supplied is not None:
            now[PLANT] |= supplied[:, period]
        if scenario.inbound is not None:
            now |= scenario.inbound[:, :, period] > 0
        now[1:] |= now.any(0) if scenario.has_carrier else now[PLANT]
        present[:, :, period] = now
        older = np.zeros_like(now)
        older[..., 1:] = now[..., :-1]
        now = np.where(np.isfinite(life)[:, None], older & (np.arange(scenario.n_ages) < life[:, None]), now)
    return present


def sellable_next(scenario: Scenario) -> Bools:
    """[product, age]: whether goods left at this age can still be sold in the next period."""
    return np.arange(scenario.n_ages) + 1 < scenario.products.shelf_life[:, None]


def setups_bind(scenario: Scenario) -> Bools:
    """[product, period]: whether a setup does more than cost money."""
    production, timed = scenario.production, (scenario.products.line >= 0) & scenario.uses("lines")
    return (production.min_run > 0) | (timed[:, None] & (production.setup_minutes > 0))


def fresh_enough(scenario: Scenario) -> Bools:
    """[product, 1, age, 1]: whether goods have enough life left to be brought to a retailer."""
    return (np.arange(scenario.n_ages) <= scenario.oldest_delivered[:, None])[:, None, :, None]


def define_goods(model: Builder, supplied: Bools | None = None) -> Goods:
    """Creates the flows, and prices production and sales. `produced <= lot ceiling * setup`.

    The plant may also have the goods [product, period, age] that are `supplied` in some other way.
    """
    scenario, lot = model.scenario, model.ceilings.lot
    production = scenario.production
    setup = model.switches("setup", ((production.setup_cost > 0) | setups_bind(scenario)) & (lot > 0))
    produced = model.quantities("produced", lot > 0, upper=lot)
    model.at_most("setup", produced - lot * setup, where=has_variables(setup))
    model.limit("production_capacity", produced, production.capacity, where=model.slack)
    model.limit("production_minimum", -produced, -production.minimum, where=production.minimum > 0)
    model.add("cost", production.setup_cost, setup)
    model.add("cost", production.unit_cost, produced)

    present = np.repeat(_ages_present(scenario, lot > 0, supplied)[..., None], scenario.n_crates, 4)
    present[PLANT, ..., 1:] = False
    ceilings = model.ceilings
    at_plant = present[PLANT, ..., :1] & fresh_enough(scenario)
    receives = (ceilings.received > 0) & model.may_visit[:, None]
    delivered = model.quantities("delivered", receives[..., None, None] & at_plant & present)
    sold = model.quantities("sold", (ceilings.owed > 0)[..., None, None] & present)
    left = model.variables("left", present)

    aged = zeros(left.shape)
    aged[:, :, :, 1:] = np.where(sellable_next(scenario)[:, None, :-1, None], left[:, :, :, :-1], 0)
    spoils = np.isfinite(scenario.products.shelf_life)[:, None, None, None]
    carried = previous(np.where(spoils, aged, left), scenario.opening_stock, axis=2)
    if scenario.inbound is not None:
        carried[..., 0] += scenario.inbound

    model.add("revenue", scenario.prices, sold)
    model.add("age", np.arange(scenario.n_ages)[:, None], sold)
    if scenario.allows_shortage:
        model.add("sold", 1.0, sold)
    else:
        model.add("sold", scenario.demand.sum())
    return Goods(produced, setup, delivered, sold, left, carried)


def define_stock(model: Builder, goods: Goods, moved: Terms) -> None:
    """`left = carried + produced + delivered + moved - sold`, within capacity and above safety stock.

    `moved` is what the carrier brings less what it takes. The plant's `delivered` is what leaves it.
    """
    scenario = model.scenario
    change = goods.carried + goods.delivered + moved - goods.sold - goods.left
    change[PLANT, :, :, 0, 0] += goods.produced
    change[PLANT, :, :, :, 0] -= goods.delivered.sum((0, 4))
    model.equal("balance", change)

    capacity, per_product = scenario.sites.capacity[:, None], scenario.holding.capacity[:, :, None]
    if np.isfinite(capacity).any() or np.isfinite(per_product).any():
        peak = goods.left.sum((3, 4))
        if scenario.settings.capacity_rule == "after_delivery":
            peak = peak + goods.sold.sum((3, 4))
        model.limit("site_capacity", peak.sum(1), capacity)
        model.limit("product_capacity", peak, per_product)

    safety = scenario.sites.safety_stock[:, None, None]
    if safety.any():
        lasting = np.where(sellable_next(scenario)[:, None, :, None], goods.left, 0).sum((3, 4))
        model.limit("safety_stock", -lasting, -safety, where=safety > 0)
    model.add("cost", scenario.holding.cost[:, :, None, :, None], goods.left)


def define_waste(model: Builder, goods: Goods) -> None:
    """What is left at the last age expires, as does opening stock that is already too old."""
    scenario, products = model.scenario, model.scenario.products
    expires = ~sellable_next(scenario)
    for total, rate in (("waste", 1.0), ("cost", products.waste_cost), ("co2", products.waste_co2)):
        model.add(total, (rate * expires.T).T[:, None, :, None], goods.left)
        model.add(total, (rate * scenario.expired_stock).sum())
