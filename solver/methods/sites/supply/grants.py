"""From the pooled model's flows to a sourcing, under which each site may still order otherwise."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.model.program import Effort
from solver.methods.sites.supply.flows import COMPULSORY, OPTIONAL, STOCK, SiteGoods, times_of
from solver.methods.sites.supply.pooled import Supply, pooled_supply
from solver.methods.sites.terms import Terms
from solver.plans.evaluator.ledger import NOTHING, totals
from solver.plans.plan import Rows
from solver.scenario.amounts import whole
from solver.scenario.sourcing.sourcing import LOT, Sourcing, cheapest_ways, granted_in_shares, plain_sourcing
from solver.scenario.sourcing.ways import ages_on_arrival, plants_of, timetable

_SPARE_WEIGHT = 0.1  # of a usual period's flow: a site's claim on a run of which the model gave it nothing


def sourcing(
    terms: Terms, served_from: Ints, visits: Bools, age_price: float, effort: Effort, *, hasty: bool = False
) -> Sourcing:
    """By the pooled model for these `visits` [site, period], or plain where that is too large or too slow."""
    if (supply := pooled_supply(terms, served_from, visits, age_price, effort, hasty=hasty)) is None:
        return plain_sourcing(terms.scenario, served_from, repeats=terms.repeats)
    return _sourcing_for(terms, served_from, supply)


def _sourcing_for(terms: Terms, served_from: Ints, supply: Supply) -> Sourcing:
    """A site orders the freshest of what it gets of a product. Anything older comes as lots.

    A week has no lots, so there it orders all.
    """
    scenario, ways, used = terms.scenario, supply.ways, supply.amounts > NOTHING
    flows, amounts = type(supply.flows)._make(column[used] for column in supply.flows), supply.amounts[used]
    lot = SiteGoods._make(column[flows.goods] for column in supply.goods)
    source, end = (np.array(ends) for ends in list(zip(*ways, strict=True))[:2])
    ages = np.array([ages_on_arrival(scenario, way, repeats=terms.repeats) for way in ways])
    run = (flows.way, lot.product, lot.period % scenario.n_periods)
    serving = np.isin(end, served_from[scenario.n_plants :])

    is_remote = flows.way >= scenario.n_plants
    ordered = (lot.kind == OPTIONAL) & (flows.sent == lot.period) & serving[flows.way]
    candidates = totals(ages.shape, run, amounts * ordered)
    main = _main_ways(terms, supply, candidates.sum(axis=2)) & serving[:, None]
    shift = _shifts(ages, end, candidates > 0, main, oldest=terms.repeats)
    fresh = (ages >= 0) & (ages <= shift) & (terms.repeats | (ages == shift))
    ordered &= fresh[run]
    orders = totals(ages.shape, run, amounts * ordered)
    is_lot = ~ordered & (is_remote | (lot.kind == OPTIONAL))
    lots = _lots(
        terms,
        flows.way[is_lot],
        SiteGoods._make(column[is_lot] for column in lot),
        flows.sent[is_lot],
        amounts[is_lot],
    )

    trips = np.zeros(plants_of(scenario).trunks.days.shape, bool)
    for index, way in enumerate(ways):
        for trunk, days in zip(
            way.trunks, times_of(terms, way, flows.sent[flows.way == index]), strict=False
        ):
            trips[trunk, days % scenario.n_periods] = True
    made = totals(ages.shape, run, amounts * (lot.kind != STOCK))
    runs = np.zeros((scenario.n_plants, *ages.shape[1:]), bool)
    agreed = Sourcing(served_from, ways, 0 * orders, runs, trips, lots, terms.repeats)
    in_lots = agreed.made_for_lots()
    for plant in range(scenario.n_plants):
        own = source == plant
        shared = (made[own].any(axis=2).sum(axis=0) > 1) | in_lots[own].any(axis=(0, 2))
        runs[plant] = made[own].any(axis=0) & shared[:, None]

    orders, usual = whole(scenario, orders, np.rint), orders.mean(axis=2, keepdims=True)
    further = _further_runs(terms, supply, orders > 0, runs[source] & (usual > 0), main) & fresh
    weights = orders + further * (_SPARE_WEIGHT * usual + 1e-3)
    fixed = orders + in_lots
    due = np.array([rules.minimum for rules in plants_of(scenario).production]) * (not terms.repeats)
    given_away = totals(due.shape, (lot.plant, *run[1:]), amounts * (is_remote & (lot.kind == COMPULSORY)))
    own_part = (due - whole(scenario, given_away)).clip(0)
    fixed[: scenario.n_plants] += own_part
    orders[: scenario.n_plants] += own_part
    agreed.granted[:] = orders + granted_in_shares(scenario, ways, weights, fixed)
    return replace(agreed, ordered=orders)


def _main_ways(terms: Terms, supply: Supply, amounts: Floats) -> Bools:
    """[way, product]: the one by which each site orders the most, or else its cheapest."""
    amounts = amounts + NOTHING * cheapest_ways(terms.scenario, supply.ways, repeats=terms.repeats)
    main = np.zeros(amounts.shape, bool)
    for plant in range(terms.scenario.n_plants):
        own = np.flatnonzero([way.end == plant for way in supply.ways])
        main[own[amounts[own].argmax(axis=0)], np.arange(amounts.shape[1])] = True
    return main & (amounts > 0)


def _shifts(ages: Ints, end: Ints, used: Bools, main: Bools, *, oldest: bool) -> Floats:
    """[way, product, 1]: the age at which the way's end is to order the product."""
    shift = np.zeros((*ages.shape[:2], 1))
    for plant in np.unique(end):
        own, axes = end == plant, (0, 2)
        least = np.where(used & (ages >= 0), ages, np.inf)[own].min(axis=axes)
        chosen = np.where(used, ages, 0)[own].max(axis=axes) if oldest else least
        otherwise = np.where(main[..., None] & (ages >= 0), ages, np.inf)[own].min(axis=axes)
        shift[own] = np.where(np.isfinite(least), chosen, otherwise)[:, None]
    return shift


def _further_runs(terms: Terms, supply: Supply, ordered: Bools, shared: Bools, main: Bools) -> Bools:
    """[way, product, period]: where a site may order besides.

    That is from runs that are made anyway, and by its main way on days on which nothing else comes. A maker's
    line has no minutes to keep for another site's setups.
    """
    scenario, plants = terms.scenario, plants_of(terms.scenario)
    further = ordered | shared
    coming = np.zeros((scenario.n_plants, *ordered.shape[1:]), bool)
    days = [timetable(scenario, way, repeats=terms.repeats)[-1] % scenario.n_periods for way in supply.ways]
    for way, arrives, cells in zip(supply.ways, days, further, strict=True):
        np.logical_or.at(coming[way.end], (np.arange(len(cells))[:, None], arrives), cells)
    for index, (way, arrives) in enumerate(zip(supply.ways, days, strict=True)):
        minutes = np.append(plants.lines[way.source].minutes.min(axis=1), np.inf)[scenario.products.line]
        timed = (
            np.isfinite(minutes)[:, None]
            & (plants.production[way.source].setup_minutes > 0)
            & bool(way.trunks)
        )
        further[index] |= main[index, :, None] & ~coming[way.end][:, arrives] & ~timed
    return further


def _lots(terms: Terms, way: Ints, goods: SiteGoods, sent: Ints, amounts: Floats) -> Rows:
    keys = np.column_stack(
        [way, goods.product, goods.period, goods.age, goods.kind != STOCK, sent, goods.kind]
    )
    found, group = np.unique(keys, axis=0, return_inverse=True)
    lots, sums = np.zeros(len(found), LOT), totals((len(found),), (group.ravel(),), amounts)
    for name, column in zip(LOT.names or (), found.T[:-1], strict=False):
        lots[name] = column
    made, there = whole(terms.scenario, sums - NOTHING, np.ceil), whole(terms.scenario, sums + NOTHING)
    rounded = np.where(found[:, -1] == OPTIONAL, made, there)
    lots["quantity"] = rounded if terms.scenario.settings.whole_units else sums
    return lots[lots["quantity"] > 0]
