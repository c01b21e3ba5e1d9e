"""The evaluator's step for what a retailer accepts: on which days, in which amounts, and how old."""

import numpy as np

from solver.plans.evaluator.ledger import NOTHING, Ledger, is_multiple, totals
from solver.plans.evaluator.screening import Columns, Screened
from solver.scenario.scenario import Scenario


def check_receiving(scenario: Scenario, plan: Screened, ledger: Ledger) -> None:
    arrivals = [(plan.deliveries, "route", "Route {route}"), (plan.transfers, "source", "The carrier")]
    for table, origin, who in arrivals:
        if len(table["site"]) and scenario.uses("min_life"):
            _check_life(scenario, table, who, ledger)
        if len(table["site"]) and scenario.uses("case_size"):
            _check_cases(scenario, table, origin, who, ledger)
    if scenario.uses("delivery_days"):
        _check_carrier_days(scenario, plan.transfers, ledger)


def _keys(table: Columns) -> Columns:
    return {key: table[key] for key in ("period", "route", "site", "product") if key in table}


def _check_life(scenario: Scenario, table: Columns, who: str, ledger: Ledger) -> None:
    products, product = scenario.products, table["product"]
    left, least = products.shelf_life[product] - table["age"], products.min_life[product]
    too_old = (left < least) & (table["quantity"] > NOTHING)
    text = who + " brings {product} to {site} with a life of {value} left, but {limit} must be."
    ledger.report("Life on delivery", text, too_old, left, least, "", **_keys(table))


def _check_cases(scenario: Scenario, table: Columns, origin: str, who: str, ledger: Ledger) -> None:
    drop = table[origin].astype(np.int64) * scenario.n_periods + table["period"]
    drop = (drop * scenario.n_sites + table["site"]) * scenario.n_products + table["product"]
    _, first, group = np.unique(drop, return_index=True, return_inverse=True)
    amounts = totals(first.shape, (group,), table["quantity"])
    keys = {name: key[first] for name, key in _keys(table).items()}
    size = scenario.products.case_size[keys["product"]]
    text = who + " brings {value} of {product} to {site}, which is not whole cases of {limit}."
    ledger.report("Whole cases", text, ~is_multiple(amounts, size), amounts, size, "", **keys)


def _check_carrier_days(scenario: Scenario, moves: Columns, ledger: Ledger) -> None:
    used = (moves["quantity"] > NOTHING) | (moves["crates"] > NOTHING)
    calls = np.zeros(scenario.sites.delivery_days.shape, bool)
    for end in ("source", "site"):
        calls[moves[end][used], moves["period"][used]] = True
    calls[: scenario.n_plants] = False
    text = "The carrier calls at {site}, but this is not one of its delivery days."
    ledger.report("Delivery days", text, calls & ~scenario.sites.delivery_days, axes="site period")
