"""Walks through past days: forecast, plan, carry out the first day, sell what was demanded, age the stock."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from solver.forecast.sales import WEEK
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Floats
from solver.inputs.tables.history import texts
from solver.methods.job.job import NoPlan
from solver.methods.job.options import Options, Result
from solver.methods.solve import solve
from solver.methods.week.costs.prices import Prices, prices_at
from solver.plans.evaluator.day.outcome import Outcome
from solver.plans.front.choose import preferred, within
from solver.plans.objectives import is_weekly
from solver.plans.plan import Plan
from solver.plans.wording import counted, listing
from solver.routine.accuracy import as_of, past_forecasts, usual_rule
from solver.routine.actual import Actual, carry_out, moved_on
from solver.routine.findings import AMOUNTS, BUFFERED, PLANNED, STANDING, USUAL, Backtest
from solver.routine.morning import NEW_WEEK, morning
from solver.routine.standing_orders import standing_orders, todays_orders
from solver.routine.topping_up import best_buffer, levels, topped_up
from solver.scenario.build import build_scenario
from solver.scenario.forecast_table import from_history
from solver.scenario.scenario import Scenario

DAYS = 28
_SECONDS, _SECONDS_PER_CELL = 2.5, 4e-4
_USUAL_AVAILABILITY = 0.95  # where there are no prices to say what a sale is worth
_PATIENCE = (6, 24)


def seconds_a_day(scenario: Scenario) -> float:
    return round(_SECONDS + _SECONDS_PER_CELL * scenario.demand.size, 1)


def possible_days(scenario: Scenario) -> tuple[date, date]:
    """The first and the last day that can be tried. The first needs a week of sales before it."""
    dates = texts(scenario.tables["history"], "date")
    return date.fromisoformat(dates[0]) + timedelta(WEEK), date.fromisoformat(dates[-1])


def backtest_iter(
    scenario: Scenario,
    first: date | None = None,
    days: int = DAYS,
    options: Options | None = None,
    *,
    availability: float | None = None,
) -> Iterator[Backtest]:
    """Yields the findings so far after each day. Without `first`, the days are the last of the history.

    The first day takes the most profitable plan, or the most profitable one with the `availability`. The
    others are mornings that follow it, and a new week is planned when one says that it would pay. The time
    limit of `options` is for one morning, and a solve gets six times as much.
    """
    scenario, left_out = _for_past_days(from_history(scenario))
    first = _checked_first(scenario, first, days, availability)
    priced = bool(scenario.prices.any())
    availability = availability or (None if priced else _USUAL_AVAILABILITY)
    objectives = ("weekly_profit", "weekly_availability")[: 1 + bool(availability)]
    if not is_weekly(scenario.settings.objectives):
        objectives = ("expected_profit" if priced else "cost", "availability")[: len(objectives)]
    options = replace(options or Options(time_limit=seconds_a_day(scenario)), objectives=objectives)
    past = past_forecasts(scenario, first, days)
    # Every shop starts empty, as the scenario's stock is that of another day.
    empty = {name: table for name, table in scenario.tables.items() if name != "stock"}
    start = build_scenario(as_of(empty, first))
    usual = [usual_rule(scenario, first + timedelta(day), start.n_periods) for day in range(days)]
    weekly = start.n_periods >= WEEK
    wanted = np.stack(
        [levels(_from_weekday(start, day) if weekly else start, usual[day]) for day in range(days)], 2
    )
    shares = {USUAL: 0.0, BUFFERED: best_buffer(start, wanted, past.actual.sold)}
    orders = standing_orders(start, Prices() if priced else prices_at(start, ["availability"], np.ones(1)))
    rivals = [*shares, *[STANDING] * (orders is not None)]
    today, planner = dict.fromkeys((PLANNED, *rivals), start), _Planner(options, availability)
    by_day, by_product = [], np.zeros((len(today), scenario.n_products, len(AMOUNTS)))
    keys = pd.MultiIndex.from_product([list(today), scenario.products.ids], names=["policy", "product"])

    def one_day(policy: str, day: int) -> tuple[Floats, float]:
        now, sold = today[policy], past.actual.sold[..., day : day + 1]
        if policy == PLANNED:
            plan = planner.plan(now)
        elif orders and policy == STANDING:
            plan = todays_orders(now, orders)
        else:
            plan = _by_rule(now, (1 + shares[policy]) * levels(now, usual[day]), options.time_limit / 8)
        went = carry_out(now, plan, sold)
        today[policy] = build_scenario(as_of(moved_on(now, went), first + timedelta(day + 1)))
        profit = went.profit + _stock_value(today[policy]) - _stock_value(now)
        return _amounts(now, went.days[0]), profit

    with ThreadPoolExecutor(len(rivals)) as pool:
        for day in range(days):
            # The search takes every core, so the rivals share them afterwards.
            results = [one_day(PLANNED, day), *pool.map(one_day, rivals, [day] * len(rivals))]
            for index, (policy, (amounts, profit)) in enumerate(zip(today, results, strict=True)):
                by_product[index] += amounts
                by_day.append((str(first + timedelta(day)), policy, *amounts.sum(0).tolist(), profit))
            yield Backtest(
                days=pd.DataFrame(by_day, columns=["date", "policy", *AMOUNTS, "profit"]),
                products=pd.DataFrame(by_product.reshape(len(keys), -1).copy(), keys, AMOUNTS).reset_index(),
                forecast=past.errors(),
                buffer=shares[BUFFERED],
                asked=days,
                notes=[*_notes(past.actual), *left_out],
            )


def backtest(
    scenario: Scenario,
    first: date | None = None,
    days: int = DAYS,
    options: Options | None = None,
    *,
    availability: float | None = None,
) -> Backtest:
    """How planning each day would have done beside the usual rule. See `backtest_iter`."""
    *_, findings = backtest_iter(scenario, first, days, options, availability=availability)
    return findings


def _for_past_days(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """Without what concerns only the coming days or what the rivals cannot obey, and with a note of it."""
    left_out = [name for name in ("firm_orders", "inbound", "pins") if name in scenario.tables]
    tables = {name: table for name, table in scenario.tables.items() if name not in left_out}
    for name, column in (
        ("retailers", "forecast"),
        ("retailers", "must_visit"),
        ("production", "lead_time"),
        ("trunks", "lead_time"),
        ("trunks", "days"),
    ):
        if name in tables and column in tables[name]:
            tables[name] = tables[name].drop(columns=column)
            left_out.append(f"the trunks' {column}" if name == "trunks" else column)
    if not left_out:
        return scenario, []
    note = f"This leaves out {listing(left_out)}: every sale is forecast, and made on the day it is decided."
    return build_scenario(tables), [note]


def _checked_first(scenario: Scenario, first: date | None, days: int, availability: float | None) -> date:
    earliest, last = possible_days(scenario)
    if availability is not None and not 0 < availability < 1:
        remedy = "Give a share between 0 and 1, such as 95%."
        raise InputError(Problem("The availability is not usable.", remedy))
    if not 1 <= days <= (last - earliest).days + 1:
        most = max((last - earliest).days + 1, 0)
        remedy = f"After its first week, the history has {counted(most, 'day')}."
        raise InputError(Problem(f"A backtest of {counted(days, 'day')} is not possible.", remedy))
    latest = last - timedelta(days - 1)
    if first and not earliest <= first <= latest:
        message = f"The history does not cover {counted(days, 'day')} from {first} and a week before them."
        raise InputError(Problem(message, f"Start between {earliest} and {latest}, or try fewer days."))
    return first or latest


def _from_weekday(scenario: Scenario, day: int) -> Scenario:
    """With the delivery days of a horizon that starts so many days later."""
    days = scenario.sites.delivery_days[:, (day + np.arange(scenario.n_periods)) % WEEK]
    return replace(scenario, sites=replace(scenario.sites, delivery_days=days))


class _Planner:
    """Uses FreshRoute as a planner would."""

    def __init__(self, options: Options, availability: float | None) -> None:
        self.options, self.availability = options, availability
        self.yesterday: tuple[Scenario, Plan] | None = None

    def plan(self, scenario: Scenario) -> Plan:
        result = morning(*self.yesterday, scenario, self.options) if self.yesterday else None
        if result is None or not len(result.front) or NEW_WEEK in result.message:
            result = self._solved(scenario)
        front, index = result.front, 0
        if self.availability is not None:
            limits = {front.objectives[1]: self.availability}
            index = preferred(front, [1, 0], limits) if within(front, limits) else len(front) - 1
        self.yesterday = scenario, front[index].plan
        return front[index].plan

    def _solved(self, scenario: Scenario) -> Result:
        for patience in _PATIENCE:
            result = solve(scenario, replace(self.options, time_limit=patience * self.options.time_limit))
            if len(result.front):
                return result
            if result.status == "infeasible" or self.options.iterations:
                break
        raise _no_plan(scenario, result.message)


def _by_rule(scenario: Scenario, wanted: Floats, seconds: float) -> Plan:
    try:
        return topped_up(scenario, wanted, seconds)
    except NoPlan as reason:
        raise _no_plan(scenario, f"The usual rule fails. {reason}") from None


def _no_plan(scenario: Scenario, reason: str) -> InputError:
    remedy = "The backtest starts with empty shops: allow lost sales, or allow more time for each day."
    return InputError(Problem(f"There is no plan for {scenario.settings.start}. {reason}", remedy))


def _amounts(scenario: Scenario, went: Outcome) -> Floats:
    """[product, amount], in the order of AMOUNTS."""
    cost = scenario.production.unit_cost[:, 0]
    margin = (scenario.prices[..., 0, 0, 0] - cost) * scenario.prices[..., 0, 0, 0].any(0)
    sold, missed, waste = went.demand[..., 0], went.missed[..., 0], went.waste[..., 0]
    lost = missed * margin + waste * (cost + scenario.products.waste_cost)
    return np.stack([part.sum(0) for part in (sold, missed, waste, sold * margin, lost)], axis=1)


def _stock_value(scenario: Scenario) -> float:
    return float(scenario.opening_stock.sum((0, 2, 3)) @ scenario.production.unit_cost[:, 0])


def _notes(actual: Actual) -> list[str]:
    notes = []
    if sold_out := actual.sold_out.sum():
        notes.append(
            f"A product sold out {counted(sold_out, 'time')}. "
            "Demand is then taken as what sold, which understates it."
        )
    if silent := (actual.silent.any(1) & np.asarray(actual.known.any((1, 2)))[:, None]).sum():
        notes.append(
            f"On {counted(silent, 'day')}, a shop has no line and is not marked closed. "
            "It then sells nothing here."
        )
    return notes
