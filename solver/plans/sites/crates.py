"""The crates between sites: those that the trunks' goods need, the empties that ride back, and new ones."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.editing import periods_in
from solver.plans.evaluator.ledger import crates_for, totals
from solver.plans.plan import Plan, nonzero_rows
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.ways import plants_of


def _spare(scenario: Scenario, plant: int, out: Floats, back: Floats) -> Floats:
    """[period, crate]: the clean empties that would be left there if none were bought. It may be negative."""
    crates, periods = scenario.crates, np.arange(scenario.n_periods)
    assert crates is not None
    washed = periods[:, None, None] > periods[:, None] + crates.wash_periods
    opening = crates.opening[plant] - crates.unwashed(scenario.n_periods, plant)
    return opening + (washed * back).sum(axis=1) - out.cumsum(axis=0)


def _bought_by(spare: Floats) -> Floats:
    return np.maximum.accumulate(np.maximum(-spare, 0.0), axis=-2)


def bought_for(scenario: Scenario, plant: int, out: Floats, back: Floats) -> Floats:
    """[period, crate]: a site buys what it lacks, when so many leave it and so many are collected for it."""
    return np.diff(_bought_by(_spare(scenario, plant, out, back)), axis=0, prepend=0)


def with_crates(scenario: Scenario, plan: Plan) -> Plan:
    """For the plan's trunks and routes. A trunk's goods ride in the type that its end uses most."""
    crates, plants, periods = scenario.crates, plants_of(scenario), scenario.n_periods
    assert crates is not None
    trunks, moves, shape = plants.trunks, plan.crate_moves, (scenario.n_plants, periods, scenario.n_crates)
    homes = plants.home[[route.vehicle for route in plan.routes]]
    at = (homes[moves["route"]], periods_in(plan, moves), moves["crate"])
    out, back = (totals(shape, at, moves[name]) for name in ("delivered", "collected"))
    carried = plan.transfers[plan.transfers["source"] < scenario.n_plants]
    out += totals(shape, (carried["source"], carried["period"], carried["crate"]), carried["crates"])
    spare = np.array([_spare(scenario, plant, out[plant], back[plant]) for plant in range(shape[0])])

    loads = plan.trunks
    index = (loads["trunk"], loads["period"], loads["product"])
    goods = totals((*trunks.days.shape, scenario.n_products), index, loads["quantity"])
    needed = crates_for(crates.pooled(goods[..., None], 2), crates.capacity).sum(axis=2)
    sent, returned = np.zeros((2, *trunks.days.shape, scenario.n_crates))
    trips = np.argwhere(goods.any(axis=2).T).tolist()
    for period, trunk in trips:
        crate = (out[trunks.end[trunk]].sum(axis=0) - 1e-9 * crates.purchase_cost / crates.capacity).argmax()
        sent[trunk, period, crate] = needed[trunk, period, crate]
        spare[trunks.source[trunk], period:] -= sent[trunk, period]
        spare[trunks.end[trunk], period + trunks.lead_time[trunk] :] += sent[trunk, period]
    for period, trunk in 2 * trips:  # again for a site that passes empties on
        source, end, takes = trunks.source[trunk], trunks.end[trunk], trunks.lead_time[trunk]
        bought, usable = _bought_by(spare), period + max(takes, 1)
        count = (spare + bought)[end, period:].min(axis=0) * crates.returnable
        if np.isinf(scenario.sites.crate_capacity[end]):
            wanted = bought[source, -1] - bought[source, min(usable, periods) - 1]
            count = np.where(
                crates.empty_cost[end] > crates.empty_cost[source], count, np.minimum(count, wanted)
            )
        returned[trunk, period] += count
        spare[end, period:] -= count
        spare[source, usable:] += count
    bought = np.diff(_bought_by(spare), axis=1, prepend=0)
    return replace(
        plan,
        purchases=nonzero_rows("purchases", "site period crate", quantity=bought),
        trunk_crates=nonzero_rows("trunk_crates", "trunk period crate", sent=sent, returned=returned),
    )
