"""Scenarios with known demand that stand in for the uncertain one."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.search.uncertain_demand.sizing import Sizes
from solver.methods.search.uncertain_demand.terms import typical_value
from solver.scenario.scenario import PLANT, Scenario

_RENEWED = 0.6  # over the shelf life squared, the share of a buffer that is renewed each period
_LEAST_ROOM = 0.7  # of a shop's room, what the buffer leaves at least
_FIRM = 20.0  # the cost of missing a sale that may not be lost, in typical values of a unit


def with_buffer(scenario: Scenario, spreads: float, shortage: float) -> Scenario:
    """For finding routes and setups. Some buffer expires and is sent again, and the rest only takes room."""
    assert scenario.uncertainty is not None
    buffer, life = spreads * scenario.uncertainty.spread, scenario.products.shelf_life[:, None]
    renewed = np.where(np.arange(scenario.n_periods) == 0, 1.0, _RENEWED / life**2)
    total = np.cumsum(scenario.uncertainty.mean + buffer * renewed, axis=2)
    demand = np.diff(total.round() if scenario.settings.whole_units else total, axis=2, prepend=0)
    capacity, opening = scenario.sites.capacity, scenario.arrivals.sum((1, 2))
    kept = (buffer * (life > 1)).sum(1).mean(1)
    room = np.maximum(np.maximum(capacity - kept, _LEAST_ROOM * capacity), np.minimum(opening, capacity))
    return replace(
        scenario.certain,
        demand=demand,
        sites=replace(scenario.sites, capacity=np.floor(room)),
        products=replace(scenario.products, lost_sale_cost=_lost_cost(scenario, shortage)),
    )


def with_sizes(scenario: Scenario, sizes: Sizes) -> tuple[Scenario, Floats]:
    """Its demand is the deliveries, over the days that they are for, and its shops start empty.

    Also gives the room [site, product, period] that the real shops' stock takes beyond that.
    """
    demand, held = np.zeros((2, *scenario.demand.shape))
    left, until = np.zeros(demand.shape[:2]), np.zeros(demand.shape[:2], np.int64)
    for period in range(scenario.n_periods):
        arriving = sizes.sent[..., period]
        left, until = left + arriving, np.where(arriving > 0, sizes.until[..., period], until)
        demand[..., period] = np.where(until <= period, left, np.minimum(left, scenario.demand[..., period]))
        held[..., period] = left - demand[..., period] * (scenario.settings.capacity_rule == "end_of_period")
        left = left - demand[..., period]
    at_plant = np.arange(scenario.n_sites) == PLANT
    never = np.full(scenario.production.capacity.shape, np.inf)
    lost = _lost_cost(scenario, 2 * typical_value(scenario)) + 2 * sizes.lots.cost.max(1)
    # A cheaper, older lot must not stand in for the one that the sizes count on.
    level_cost = np.repeat(scenario.production.unit_cost.mean(1, keepdims=True), scenario.n_periods, 1)
    derived = replace(
        scenario.certain,
        demand=demand,
        opening_stock=scenario.opening_stock * at_plant[:, None, None, None],
        inbound=None if scenario.inbound is None else scenario.inbound * at_plant[:, None, None, None],
        settings=replace(scenario.settings, selling_order="planned"),
        sites=replace(
            scenario.sites,
            safety_stock=scenario.sites.safety_stock * at_plant,
            order_cost=0 * scenario.sites.order_cost,
        ),
        products=replace(scenario.products, lost_sale_cost=lost, backorder_cost=never[:, 0]),
        production=replace(scenario.production, outsourcing_cost=never, unit_cost=level_cost),
    )
    return derived, np.maximum(sizes.held - held, 0)


def _lost_cost(scenario: Scenario, extra: float) -> Floats:
    given = scenario.products.lost_sale_cost
    dear = (
        _FIRM * typical_value(scenario)
        + scenario.fleet.fixed_cost.max()
        + 2 * np.nan_to_num(scenario.km).max() * scenario.fleet.cost_per_km.max()
    )
    return np.where(np.isfinite(given), given + extra, dear)
