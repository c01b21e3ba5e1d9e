"""What follows from a plan's output and loads: its sales and shortages, and its crates."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.fitting.stops import Stops
from solver.plans.evaluator.day.dispatch import crate_moves, sales_rows
from solver.plans.evaluator.day.state import CrateMoves, Decisions, State, opening_state, sum_rows
from solver.plans.evaluator.day.trade import trade_day
from solver.plans.evaluator.ledger import NOTHING, crates_for
from solver.plans.evaluator.replay import plan_decisions
from solver.plans.plan import Plan, Rows, nonzero_columns, rows
from solver.plans.sites.crates import with_crates
from solver.scenario.scenario import PLANT, Scenario


def with_sales_and_crates(scenario: Scenario, plan: Plan, collects_all: bool = False) -> Plan:
    """Shops sell all that they can. Each stop gets the crates that its goods need.

    Vehicles collect the plan's empties, or all, as far as those are there and fit. The plant buys what it
    then lacks.
    """
    state, order = opening_state(scenario), scenario.settings.selling_order
    tables: dict[str, list[Rows]] = {"sales": [], "shortages": [], "purchases": [], "crate_moves": []}
    for period, decisions in enumerate(plan_decisions(scenario, plan)):
        bought, moved = rows("purchases"), rows("crate_moves")
        if scenario.crates:
            moves, moved = _crates(scenario, Stops.of(plan, period), state, decisions, collects_all)
            bought = rows("purchases", period=period, **nonzero_columns("crate", quantity=moves.bought[:, 0]))
            decisions = replace(decisions, crates=moves)
        demand, last = scenario.demand[:, :, period, None], period == scenario.n_periods - 1
        day, state = trade_day(scenario, period, state, decisions, demand, order=order, last=last)
        for parts, part in zip(tables.values(), (*sales_rows(day), bought, moved), strict=True):
            parts.append(part)
    sold = replace(plan, **{name: np.concatenate(parts) for name, parts in tables.items()})  # type: ignore[arg-type]
    return with_crates(scenario, sold) if scenario.plants and scenario.crates else sold


def _crates(
    scenario: Scenario, stops: Stops, state: State, decisions: Decisions, collects_all: bool
) -> tuple[CrateMoves, Rows]:
    crates, planned, plan, fleet = scenario.crates, decisions.crates, stops.plan, scenario.fleet
    by_rule = crate_moves(scenario, state, decisions.loads, np.isin(range(scenario.n_sites), stops.site))
    assert crates and planned and by_rule and state.crates
    goods = stops.goods(scenario)
    out = crates_for(crates.pooled(goods, 1), crates.capacity).sum(axis=1)
    waiting = by_rule.collected[..., 0].copy()
    back = stops.sums(plan.crate_moves, "collected", crate=scenario.n_crates)
    if collects_all:
        back[:] = np.inf
    # Crate places and weight: the room for each, what a stop's goods take, and what an empty takes.
    room = np.column_stack([fleet.crate_capacity, fleet.max_kg])[stops.vehicle]
    kg = goods.sum(axis=2) @ scenario.products.weight_kg + out @ crates.tare_kg
    unloaded = np.column_stack([out.sum(axis=1), kg])
    for route in np.unique(stops.route):
        own = np.flatnonzero(stops.route == route)
        spare = room[own[0]] - unloaded[own].sum(axis=0)
        for stop in own:
            spare = spare + unloaded[stop]
            for crate, takes in enumerate(np.column_stack([crates.empty_size, crates.tare_kg])):
                fits = np.floor(spare[takes > 0] / takes[takes > 0] + NOTHING).min(initial=np.inf)
                back[stop, crate] = max(min(back[stop, crate], waiting[stops.site[stop], crate], fits), 0.0)
                waiting[stops.site[stop], crate] -= back[stop, crate]
                spare = spare - back[stop, crate] * takes
    delivered, collected = (sum_rows(stops.site, part, scenario.n_sites)[..., None] for part in (out, back))
    leaving: Floats = delivered.sum(axis=0) + np.asarray(planned.sent)[PLANT]
    bought = by_rule.bought if scenario.plants else np.maximum(leaving - state.crates.clean, 0.0)
    stop, crate = cells = (out + back).nonzero()
    keys = {"route": stops.route[stop], "site": stops.site[stop], "crate": crate}
    moved = rows("crate_moves", **keys, delivered=out[cells], collected=back[cells])
    return planned._replace(bought=bought, delivered=delivered, collected=collected), moved
