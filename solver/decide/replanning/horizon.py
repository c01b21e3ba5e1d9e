"""The tables for a horizon that starts where a plan stands after some period."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import islice

import numpy as np
import pandas as pd

from solver.decide.replanning.given_demand import demand_table, forecast, spreads
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Floats, Ints, Tables
from solver.inputs.tables.cells import Cells
from solver.inputs.tables.edit import Change, apply_changes
from solver.inputs.tables.weekdays import NEVER, SHORT, listed_periods, names_weekdays
from solver.plans.evaluator.day.state import CrateStock, Lots, State
from solver.plans.evaluator.day.trade import AS_WRITTEN
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.evaluator.replay import trade_days
from solver.plans.lead_times import inbound_after
from solver.plans.plan import Plan
from solver.scenario.length import labels_up_to
from solver.scenario.scenario import Scenario

TABLES_WITH_DAYS = ("plant", "retailers", "products", "trunks")
"""The tables with lists of days, which may name periods by number."""


def next_horizon(scenario: Scenario, plan: Plan, after: int, periods: int | None = None) -> Tables:
    """Start from the plan's stock, crates and backorders once `after` periods have passed.

    The new horizon is as long as the old one unless `periods` says otherwise. Past the old one's end,
    demand, prices and production repeat from its start, for the planner to replace. Demand that comes
    from a history is forecast instead.
    """
    if not 1 <= after <= scenario.n_periods:
        remedy = f"Choose a period from 1 to {scenario.n_periods}."
        raise InputError(Problem(f"A horizon cannot start after period {after}.", remedy))
    if periods is not None and periods < 1:
        raise InputError(Problem(f"A horizon cannot have {periods} periods.", "Ask for 1 or more."))
    periods, state = periods or scenario.n_periods, replay_until(scenario, plan, after)[1]
    tables = dict(tables_after(scenario, with_freed_crates(scenario, state), after, periods, plan))
    if not scenario.is_forecast or not scenario.dates:
        return tables
    del tables["demand"]
    settings = {"start": str(scenario.dates[0] + timedelta(after)), "horizon": str(periods)}
    return apply_changes(tables, [Change.of_setting(name, value) for name, value in settings.items()])


def replay_until(scenario: Scenario, plan: Plan, after: int) -> tuple[Evaluation, State]:
    """The plan's evaluation for the mean demand, and what its first periods leave, if they keep the rules."""
    evaluation = evaluate(scenario.certain, plan)
    if broken := [breach for breach in evaluation.broken if breach.period and breach.period <= after]:
        remedy = f"The plan must keep the rules up to period {after}, so change only what comes later."
        raise InputError(Problem(breach.message, remedy) for breach in broken[:5])
    days = trade_days(scenario, evaluation.decisions, scenario.demand[..., None], AS_WRITTEN)
    return evaluation, next(islice(days, after - 1, None))[1]


def with_freed_crates(scenario: Scenario, state: State) -> State:
    """Crates that ended the period filled, but with goods that then expired, count as empties."""
    if state.crates is None or scenario.settings.crates_emptied != "on_sale":
        return state
    empties = np.maximum(state.crates.present - state.stock.in_crates(scenario), 0.0)
    return replace(state, crates=state.crates._replace(empties=empties))


def tables_after(
    scenario: Scenario, state: State, after: int, periods: int, plan: Plan | None = None
) -> Tables:
    """The runs that `plan` has started become inbound goods."""
    sources = (after + np.arange(periods)) % scenario.n_periods
    old, first = scenario.period_labels, after if scenario.dates else 0  # numbers start again from 1
    labels = labels_up_to(scenario, first + periods)[first:]
    estimates, spread = forecast(scenario)[..., sources], spreads(scenario)[..., sources]
    if scenario.settings.whole_units:  # a running total that starts anew would round the means otherwise
        estimates = np.where(spread > 0, (scenario.demand - scenario.firm)[..., sources], estimates)
    estimates[..., 0] += state.backlog[..., 0]
    tables = dict(scenario.tables)
    tables["demand"] = demand_table(scenario, estimates, spread, labels)
    tables["stock"] = _stock_table(scenario, state.stock)
    was = [old[source] for source in sources]
    renamed = pd.DataFrame({"period": ["", *SHORT, *was], "new": ["", *SHORT, *labels]}, dtype=str)
    for name in ("production", "prices", "hours", "lines"):
        if name in tables and "period" in tables[name]:
            table = tables[name].merge(renamed, on="period")
            tables[name] = table.assign(period=table["new"]).drop(columns="new")
    if scenario.uses("inbound", "lead_time", "sites"):
        tables["inbound"] = inbound_after(scenario, plan or Plan(), after)
    for name in ("inbound", "vehicle_days", "pins", "firm_orders"):
        column = "date" if name == "firm_orders" else "period"
        if name in tables and column in tables[name]:
            tables[name] = _still_to_come(tables[name], column, after, labels)
    for name in tables.keys() & TABLES_WITH_DAYS:
        tables[name] = with_days_moved(tables[name], sources, scenario.n_periods)
    if state.crates:
        tables["crate_holding"] = _crate_holding(scenario, state.crates.landed())
    # Fewer dates may no longer show how long a period is, and fewer prices what the objectives were.
    settings = {"period": scenario.settings.period, "objectives": " ".join(scenario.settings.objectives)}
    if scenario.settings.first_weekday and (weekdays := scenario.weekdays):
        settings["first_weekday"] = SHORT[(weekdays[0] + after) % 7]
    tables = {name: table for name, table in tables.items() if len(table)}
    return apply_changes(tables, [Change.of_setting(name, value) for name, value in settings.items()])


def _still_to_come(table: pd.DataFrame, column: str, after: int, labels: list[str]) -> pd.DataFrame:
    """What holds on single periods does not repeat. Weekdays stay, and numbers follow their periods."""

    def moved(text: str) -> str | None:
        if text.isdigit():
            period = int(text) - 1 - after
            return None if period < 0 else labels[period] if period < len(labels) else str(period + 1)
        return None if text[:1].isdigit() and text < labels[0] else text

    periods = table[column].map({text: moved(text) for text in set(table[column])})
    return table.assign(**{column: periods})[periods.notna()].astype(str).reset_index(drop=True)


def with_days_moved(table: pd.DataFrame, sources: Ints, n_periods: int) -> pd.DataFrame:
    """For a horizon whose periods were the `sources` among `n_periods`. Weekdays stay, and numbers follow."""

    def moved(text: str) -> str:
        numbered = np.flatnonzero(listed_periods(text, n_periods, None)[sources]) + 1
        return " ".join([*filter(names_weekdays, text.split()), *map(str, numbered)]) or NEVER

    for name in {"delivery_days", "production_days", "days"} & set(table):
        new = {text: moved(text) for text in set(table[name]) if any(map(str.isdigit, text))}
        table = table.assign(**{name: table[name].replace(new)}) if new else table
    return table


def _stock_table(scenario: Scenario, stock: Lots) -> pd.DataFrame:
    stock = stock._replace(quantity=stock.quantity.round(0 if scenario.settings.whole_units else 9))
    site, product, age, crate, quantity = stock.rows(stock.quantity[:, 0] > 0)
    table = {
        "site": np.array(scenario.sites.ids)[site],
        "product": np.array(scenario.products.ids)[product],
        "age": age,
        "quantity": quantity[:, 0],
    }
    if scenario.crates:
        table["crate"] = np.where(site < scenario.n_plants, "", np.array(scenario.crates.ids)[crate])
    return Cells.of("stock", table).frame()


def _crate_holding(scenario: Scenario, crates: CrateStock) -> pd.DataFrame:
    assert scenario.crates is not None
    empties, washing = crates.empties[..., 0].round(), np.full(crates.empties.shape[:2], np.nan)
    washing[: scenario.n_plants] = crates.washing[0, ..., 0].round()
    part_lost = (crates.part_lost + 0 * crates.empties)[..., 0].round(9)
    old = scenario.tables.get("crate_holding", pd.DataFrame())
    return crate_holding_table(old, scenario.sites.ids, scenario.crates.ids, empties, washing, part_lost)


def crate_holding_table(
    old: pd.DataFrame,
    sites: Sequence[str],
    crates: Sequence[str],
    empties: Floats,
    washing: Floats,
    part_lost: Floats,
) -> pd.DataFrame:
    """The `old` table's costs, with other crates on hand [site, crate]."""
    site, crate = cells = np.nonzero(empties + part_lost)
    opening = {"site": np.array(sites)[site], "crate": np.array(crates)[crate], "opening": empties[cells]}
    for name, counts in (("washing", washing), ("part_lost", part_lost)):
        if (counts > 0).any():
            opening[name] = counts[cells]
    costs = old.reindex(columns=["site", "crate", "empty_cost", "filled_cost"], fill_value="").astype(str)
    return costs.merge(Cells.of("crate_holding", opening).frame(), "outer", ["site", "crate"]).fillna("")
