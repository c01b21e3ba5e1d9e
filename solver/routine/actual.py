"""What really sold, and what that made of a plan's first days."""

from dataclasses import fields, replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.decide.replanning.horizon import TABLES_WITH_DAYS, tables_after, with_freed_crates
from solver.forecast.sales import known_days
from solver.inputs.schema.types import Bools, Floats, Tables
from solver.inputs.tables.cells import Cells
from solver.inputs.tables.references import Ids
from solver.plans.editing import periods_of
from solver.plans.evaluator.day.outcome import Outcome
from solver.plans.evaluator.day.state import State
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.evaluator.replay import trade_days
from solver.plans.evaluator.tally import Tally
from solver.plans.plan import Plan
from solver.scenario.forecasting.causes import build_causes
from solver.scenario.forecasting.past import earlier_names, past_sales
from solver.scenario.production import with_production
from solver.scenario.scenario import Production, Scenario


class Actual(NamedTuple):
    """Each array is [site, product, day]."""

    sold: Floats
    known: Bools  # whether the shop was open, reported, and had ever sold the product
    closed: Bools
    sold_out: Bools
    reported: Bools  # whether the shop has any line
    silent: Bools  # no line at all, though not closed


class CarriedOut(NamedTuple):
    days: list[Outcome]
    state: State  # on the morning after
    profit: float


def actual_sales(scenario: Scenario, first: date, days: int, history: pd.DataFrame | None = None) -> Actual:
    """From the scenario's history, unless other packed sales are given."""
    ids = Ids(scenario.sites.ids, scenario.products.ids, (), scenario.n_plants)
    products, events = (Cells.of(name, scenario.tables.get(name, [])) for name in ("products", "events"))
    earlier = earlier_names(products, ids)
    sales = past_sales(scenario.tables["history"] if history is None else history, ids, earlier, first, days)
    closed = build_causes(events, ids, earlier, [first + timedelta(day) for day in range(days)]).closed
    reported = sales.reported[..., None]
    parts = (sales.quantity, known_days(sales, closed), closed, sales.sold_out, reported, ~reported & ~closed)
    by_site = (np.broadcast_to(part, sales.quantity.shape).transpose(1, 2, 0) for part in parts)
    sold, *masks = (np.pad(part, ((ids.n_plants, 0), (0, 0), (0, 0))) for part in by_site)
    decimals = 0 if scenario.settings.whole_units else 4
    return Actual(sold.astype(float).round(decimals), *(mask.astype(bool) for mask in masks))


def first_days(scenario: Scenario, demand: Floats) -> Scenario:
    """The scenario for as many days as this demand has. Sales can be lost, whatever it allows."""
    days, sites = demand.shape[2], scenario.sites
    cut = [
        {one.name: getattr(own, one.name)[:, :days] for one in fields(own)} for own in scenario.productions
    ]
    scenario = with_production(scenario, [Production(**arrays) for arrays in cut])
    if plants := scenario.plants:
        lines = tuple(replace(own, minutes=own.minutes[:, :days]) for own in plants.lines)
        trunks = replace(plants.trunks, days=plants.trunks.days[:, :days])
        scenario = replace(scenario, plants=replace(plants, lines=lines, trunks=trunks))
    by_day = {name: getattr(sites, name)[:, :days] for name in ("opens_on", "closes_on", "delivery_days")}
    return replace(
        scenario.certain,
        demand=demand,
        prices=scenario.prices[:, :, :days],
        dates=scenario.dates and scenario.dates[:days],
        pins=scenario.pins and scenario.pins.in_periods(slice(days)),
        sites=replace(sites, **by_day, pauses=None if sites.pauses is None else sites.pauses[:, :days]),
        lines=replace(scenario.lines, minutes=scenario.lines.minutes[:, :days]),
        products=replace(
            scenario.products, lost_sale_cost=np.nan_to_num(scenario.products.lost_sale_cost, posinf=0)
        ),
    )


def carry_out(scenario: Scenario, plan: Plan, demand: Floats) -> CarriedOut:
    """The plan's first days as they went. A shelf may end up fuller or emptier than the rules would like."""
    count = demand.shape[2]
    planned = evaluate(first_days(scenario, scenario.demand[..., :count]), periods_of(plan, 0, count))
    days, mornings = zip(*trade_days(scenario, planned.decisions, demand[..., None]), strict=True)
    tally = Tally(scenario, planned.transport)
    for day in days:
        tally.add(day)
    return CarriedOut(list(days), mornings[-1], tally.expected()["expected_profit"])


def moved_on(scenario: Scenario, past: CarriedOut) -> Tables:
    """The scenario's tables with the stock, the crates and the numbered days of the day after."""
    state = with_freed_crates(scenario, past.state)
    after = tables_after(scenario.certain, state, len(past.days), scenario.n_periods)
    moved = ("stock", "crate_holding", *TABLES_WITH_DAYS)
    kept = {name: table for name, table in scenario.tables.items() if name not in moved}
    return kept | {name: after[name] for name in moved if name in after}
