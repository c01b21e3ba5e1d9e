"""A scenario's usual week: Monday to Sunday, without what holds on single dates only."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from solver.forecast.result import BEYOND
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Floats, Tables
from solver.inputs.tables.edit import Change, apply_changes
from solver.inputs.tables.weekdays import SHORT, days_text, listed_periods, names_weekdays
from solver.scenario.build import build_scenario
from solver.scenario.production import with_production
from solver.scenario.quantities import in_whole_units
from solver.scenario.scenario import FirmOrders, Scenario, Uncertainty

WEEK = 7
_OLDEST_PRICED = 21  # older goods keep the price and the holding cost of this age
_KEPT = "settings plant retailers products vehicles distances holding crates crate_holding equipment trunks"
_BY_PERIOD = ("production", "prices", "hours", "lines", "vehicle_days", "pins")

_built: WeakKeyDictionary[Scenario, Scenario] = WeakKeyDictionary()


def why_no_week(scenario: Scenario) -> Problem | None:
    """What keeps a scenario from having a standing week."""
    if scenario.weekdays is None:
        remedy = "Give the demand daily dates or set first_weekday, or choose other objectives."
        return Problem("A standing week needs periods that are days of the week.", remedy)
    if not scenario.is_forecast and scenario.n_periods < WEEK:
        message = f"A standing week repeats the average week, and only {scenario.n_periods} days are given."
        return Problem(message, "Give 7 days or more, or choose other objectives.", "demand")
    return None


def usual_week(scenario: Scenario) -> Scenario:
    """It has seven periods from Monday and no stock, and always an `uncertainty`, if only with no spread."""
    if (usual := scenario.usual or _built.get(scenario)) is None:
        usual = _built[scenario] = _usual_week(scenario)
    return usual


def _usual_week(scenario: Scenario) -> Scenario:
    if problem := why_no_week(scenario):
        raise InputError(problem)
    tables = dict(_tables(scenario))
    bare, given = build_scenario(tables), scenario.uncertainty
    if forecast := scenario.forecast:
        demand = Uncertainty(forecast.usual_mean, forecast.usual_spread, forecast=forecast)
    else:
        mean, spread = (given.mean, given.spread) if given else (scenario.demand, 0 * scenario.demand)
        mean, spread = _by_weekday(scenario, mean - scenario.firm), _by_weekday(scenario, spread**2) ** 0.5
        if scenario.settings.whole_units:  # by the running total, which keeps the week's
            mean = np.where(spread > 0, mean, in_whole_units(Uncertainty(mean, 1.0 * (spread == 0))))
        demand = Uncertainty(mean, spread)
    orders = None
    if scenario.orders and (standing := scenario.orders.standing).any():
        orders = FirmOrders(standing[..., np.arange(WEEK + BEYOND) % WEEK], standing)
        demand = replace(demand, mean=demand.mean + standing, certain=standing)
    if "production" in tables and "lead_time" in tables["production"]:
        # A week that repeats has no first periods, whose output would be decided already.
        at_once = build_scenario(tables | {"production": tables["production"].assign(lead_time="")})
        pairs = zip(at_once.productions, bare.productions, strict=True)
        bare = with_production(bare, [replace(one, lead_time=given.lead_time) for one, given in pairs])
    return replace(
        bare,
        orders=orders,
        demand=demand.mean,
        uncertainty=demand,
        opening_stock=np.broadcast_to(0.0, bare.opening_stock.shape),
        km=scenario.km,
        minutes=scenario.minutes,
        rounds=scenario.rounds,
    )


def _by_weekday(scenario: Scenario, values: Floats) -> Floats:
    weekdays = np.array(scenario.weekdays)
    return np.stack([values[..., weekdays == day].mean(axis=2) for day in range(WEEK)], axis=2)


def _tables(scenario: Scenario) -> Tables:
    """The demand and the stock only stand in, for the periods and the ages."""
    given, sites, products = scenario.tables, scenario.sites.ids, scenario.products
    tables = {name: given[name] for name in _KEPT.split() if name in given}
    tables |= {name: _undated(scenario, name) for name in _BY_PERIOD if name in given}
    for name, column in (
        ("plant", "delivery_days"),
        ("retailers", "delivery_days"),
        ("products", "production_days"),
        ("trunks", "days"),
    ):
        if name in tables and column in tables[name]:
            days = {text: _as_weekdays(scenario, text) for text in set(tables[name][column])}
            tables[name] = tables[name].assign(**{column: tables[name][column].map(days)})
    periods = {str(period + 1): "0" for period in range(WEEK)}
    tables["demand"] = pd.DataFrame({"retailer": sites[-1], "product": products.ids, **periods}, dtype=str)
    ages = np.minimum(products.shelf_life - 1, _OLDEST_PRICED).astype(int)
    stock = {"site": sites[0], "product": products.ids, "age": ages, "quantity": 1}
    tables["stock"] = pd.DataFrame(stock).astype(str)
    settings = {"first_weekday": SHORT[0], "period": "day", "start": "", "horizon": ""}
    tables = {name: table for name, table in tables.items() if len(table)}
    return apply_changes(tables, [Change.of_setting(name, value) for name, value in settings.items()])


def _undated(scenario: Scenario, name: str) -> pd.DataFrame:
    """Rows for single periods are exceptions, unless every period has one. Then the first week's hold."""
    table, weekdays = scenario.tables[name], scenario.weekdays or ()
    if "period" not in table:
        return table
    period = table["period"].map({label: index for index, label in enumerate(scenario.period_labels)})
    dated = table[period.notna()]
    keys = [dated[key] for key in TABLES[name].keys if key in table and key != "period"]
    periods = dated["period"].groupby(keys or np.zeros(len(dated))).transform("nunique")
    # A van may be off all week, and a stop pinned all week.
    every_period = (periods == scenario.n_periods) & (name not in ("vehicle_days", "pins"))
    usual = dated[every_period & (period[dated.index] < WEEK)]
    days = [SHORT[weekdays[int(index)]] for index in period[usual.index]]
    return pd.concat([table[table["period"].isin(["", *SHORT])], usual.assign(period=days)]).astype(str)


def _as_weekdays(scenario: Scenario, text: str) -> str:
    """A weekday is in a list of period numbers if any of its periods is."""
    if all(map(names_weekdays, text.split())):
        return text
    named = listed_periods(text, scenario.n_periods, scenario.weekdays)
    return days_text(np.array(scenario.weekdays)[named].tolist(), by_weekday=True)
