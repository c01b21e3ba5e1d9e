"""Whether a site pays at all."""

import numpy as np

from solver.inputs.schema.types import Ints
from solver.methods.sites.shops.costs import ShopCosts
from solver.plans.evaluator.ledger import totals
from solver.plans.plan import Plan, plants_in
from solver.scenario.sourcing.ways import plants_of

_DOUBT = 0.7  # a site is tried without if it may save this share of what its shops seem to cost elsewhere


def worth_closing(costs: ShopCosts, served_from: Ints, plan: Plan, *, every: bool = False) -> list[int]:
    """The sites whose setups and part-empty trunks may cost more than serving their shops from others.

    The likeliest comes first. With `every`, the others follow whose shops could be served elsewhere.
    """
    scenario, plants = costs.scenario, plants_of(costs.scenario)
    trunks, shape, shops = plants.trunks, (scenario.n_plants,), np.arange(scenario.n_plants, scenario.n_sites)
    driven, loaded, runs = plan.trunk_trips["trunk"], plan.trunks["trunk"], plan.production
    saved = totals(shape, (trunks.end[driven],), trunks.fixed_cost[driven] * plan.trunk_trips["trips"])
    saved -= totals(
        shape,
        (trunks.end[loaded],),
        (trunks.fixed_cost / trunks.capacity.clip(1e-9))[loaded] * plan.trunks["quantity"],
    )
    setups = np.array([rules.setup_cost for rules in plants.production])[
        plants_in(runs), runs["product"], runs["period"]
    ]
    saved += totals(shape, (plants_in(runs),), setups) * ~np.isin(np.arange(shape[0]), trunks.source[driven])
    in_use = np.isin(np.arange(shape[0]), served_from[shops])
    rough = np.where(costs.allowed & in_use, costs.driving + costs.goods, np.inf)[shops]
    own = np.nan_to_num(rough[np.arange(len(shops)), served_from[shops]], posinf=0)
    rough[np.arange(len(shops)), served_from[shops]] = np.inf
    gains = costs.money * saved - _DOUBT * totals(shape, (served_from[shops],), rough.min(axis=1) - own)
    least = -np.inf if every else 0.0
    return [plant for plant in np.argsort(-gains).tolist() if in_use[plant] and gains[plant] > least]
