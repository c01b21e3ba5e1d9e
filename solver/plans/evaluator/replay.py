"""A plan as each period's decisions, and those traded one day after another."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.day.outcome import Outcome
from solver.plans.evaluator.day.state import (
    NO_LOTS,
    CrateMoves,
    Decisions,
    Lots,
    SiteDecisions,
    State,
    opening_state,
)
from solver.plans.evaluator.day.trade import trade_day
from solver.plans.evaluator.ledger import Ledger, totals
from solver.plans.evaluator.screening import Columns, Screened, screen
from solver.plans.plan import Plan
from solver.scenario.scenario import PLANT, Scenario


def trade_days(
    scenario: Scenario, decisions: Sequence[Decisions], demand: Floats, order: str | None = None
) -> Iterator[tuple[Outcome, State]]:
    """From the scenario's start, for as many periods as `demand` [site, product, period, draw] has."""
    state, periods = opening_state(scenario), demand.shape[2]
    for period in range(periods):
        today = np.ascontiguousarray(demand[:, :, period])
        outcome, state = trade_day(
            scenario, period, state, decisions[period], today, order=order, last=period == periods - 1
        )
        yield outcome, state


def decisions_of(scenario: Scenario, plan: Screened) -> list[Decisions]:
    shape, made, moves, short = scenario.demand.shape, plan.production, plan.transfers, plan.shortages
    output = totals((shape[2], shape[1]), (made["period"], made["product"]), made["quantity"])[..., None]
    from_shop = moves["source"] >= scenario.n_plants
    senders = moves | {"site": moves["source"], "crate": moves["crate"] * from_shop}
    loads, sent, carried, sales = (
        _lots_by_period(table, shape[2]) for table in (plan.deliveries, senders, moves, plan.sales)
    )
    crates = _crate_moves(scenario, plan) if scenario.crates else [None] * shape[2]
    index = (short["period"], short["site"], short["product"])
    outsourced, lost = (
        totals((shape[2], *shape[:2]), index, short[name])[..., None]
        if short[name].any()
        else [None] * shape[2]
        for name in ("outsourced", "lost")
    )
    sites = _site_decisions(scenario, plan) if scenario.plants else [None] * shape[2]
    return list(map(Decisions, output, loads, crates, sent, carried, outsourced, lost, sales, sites))


def _site_decisions(scenario: Scenario, plan: Screened) -> list[SiteDecisions]:
    assert scenario.plants is not None
    sizes = {"site": scenario.n_plants, "trunk": len(scenario.plants.trunks.source)}
    sizes |= {"period": scenario.n_periods, "product": scenario.n_products, "crate": scenario.n_crates}

    def by_period(table: Columns, keys: str, amount: str = "quantity") -> Floats:
        axes = ["period", *keys.split()]
        shape = tuple(sizes[axis] for axis in axes)
        return totals(shape, tuple(table[axis] for axis in axes), table[amount])[..., None]

    supplier = np.full((scenario.n_periods, scenario.n_sites), PLANT)
    for route in plan.plan.routes:
        supplier[route.period, route.stops] = scenario.homes[route.vehicle]
    loads = plan.trunks | {"site": plan.trunks["trunk"], "crate": 0 * plan.trunks["trunk"]}
    shipped = _lots_by_period(loads, scenario.n_periods)
    made, bought = by_period(plan.production, "site product"), by_period(plan.purchases, "site crate")
    trips = by_period(plan.trunk_trips, "trunk", "trips")
    sent, returned = (by_period(plan.trunk_crates, "trunk crate", name) for name in ("sent", "returned"))
    return list(map(SiteDecisions, supplier, made, shipped, trips, bought, sent, returned))


def plan_decisions(scenario: Scenario, plan: Plan) -> list[Decisions]:
    """For a plan that need not be checked. What has no meaning in it is left out."""
    return decisions_of(scenario, screen(scenario, plan, Ledger(scenario, plan)))


def _lots_by_period(table: Columns, n_periods: int) -> list[Lots]:
    if not len(period := table["period"]):
        return [NO_LOTS] * n_periods
    site, product, age, crate = (table[key].astype(np.intp) for key in Lots._fields[:4])
    lots = Lots(site, product, age, crate, table["quantity"][:, None])
    if (period[1:] < period[:-1]).any():
        order = np.argsort(period.astype(np.int16), kind="stable")  # a radix sort, for so small a type
        period, lots = period[order], lots.rows(order)
    ends = period.searchsorted(np.arange(n_periods + 1, dtype=period.dtype)).tolist()
    return [lots.rows(slice(start, end)) for start, end in pairwise(ends)]


def _crate_moves(scenario: Scenario, plan: Screened) -> list[CrateMoves]:
    shape, buys = (scenario.n_periods, scenario.n_sites, scenario.n_crates), plan.purchases
    bought = totals(shape[::2], (buys["period"], buys["crate"]), buys["quantity"])
    moved = (
        totals(shape, (table["period"], table[site], table["crate"]), table[amount])[..., None]
        for table, site, amount in (
            (plan.crate_moves, "site", "delivered"),
            (plan.crate_moves, "site", "collected"),
            (plan.transfers, "source", "crates"),
            (plan.transfers, "site", "crates"),
        )
    )
    return list(map(CrateMoves, bought[..., None], *moved))


def side_by_side(days: Sequence[Outcome], name: str) -> Floats:
    """[site, product, period]: one of the outcomes' arrays, for a single draw."""
    return np.array([getattr(day, name)[..., 0] for day in days]).transpose(1, 2, 0)


def as_columns(periods: Sequence[Lots]) -> Columns:
    """Each period's lots, for a single draw, as one table."""
    columns: Columns = dict(zip(Lots._fields, Lots.joined(periods), strict=True))
    period = np.arange(len(periods)).repeat([len(lots.site) for lots in periods])
    return columns | {"period": period, "quantity": columns["quantity"][:, 0]}
