"""The evaluator's first step: report and set aside the parts of a plan that have no meaning."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.plans.evaluator.ledger import BrokenRule, Ledger
from solver.plans.plan import AT_PLANTS, LAYOUTS, Plan, Route, Rows
from solver.scenario.scenario import Scenario

LARGEST_QUANTITY = 1e15
WHOLE_WITHIN = 1e-5
CRATE_TABLES = ("purchases", "crate_moves", "trunk_crates")

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Screened:
    """A plan, and its tables as columns, which are quicker to read than rows. Each has a `period`."""

    plan: Plan
    production: Columns
    deliveries: Columns
    sales: Columns
    purchases: Columns
    crate_moves: Columns
    transfers: Columns
    shortages: Columns
    trunks: Columns
    trunk_trips: Columns
    trunk_crates: Columns


def screen(scenario: Scenario, plan: Plan, ledger: Ledger) -> Screened:
    """The plan with every index in range and every amount usable. An unusable route loses its stops."""
    routes = tuple(_route(scenario, index, route, ledger) for index, route in enumerate(plan.routes))
    plan = replace(plan, routes=routes)
    periods = np.array([route.period for route in routes], np.int32)
    tables, columns = {}, {}
    for name in LAYOUTS:
        tables[name], columns[name] = _table(scenario, plan, periods, name, ledger)
    return Screened(
        Plan(routes, equipment=_equipment(scenario, plan, ledger), week=None, **tables), **columns
    )


def _route(scenario: Scenario, index: int, route: Route, ledger: Ledger) -> Route:
    if not 0 <= route.period < scenario.n_periods:
        fault = "is in a period that the scenario does not have"
    elif not 0 <= route.vehicle < len(scenario.fleet.ids):
        fault = "uses a vehicle that the scenario does not have"
    elif not len(route.stops):
        fault = "has no stops"
    elif min(route.stops) < scenario.n_plants or max(route.stops) >= scenario.n_sites:
        fault = "stops at a place that is not a retailer"
    elif route.number is not None and not (route.number >= 0 and route.number % 1 == 0):
        fault = "has a vehicle number that cannot occur"
    elif route.departure is not None and not abs(route.departure) <= LARGEST_QUANTITY:
        fault = "has a departure that is no time"
    else:
        return route
    message = f"Route {ledger.plan.route_numbers()[index]} of period {route.period + 1} {fault}."
    ledger.broken.append(BrokenRule("Unusable route", message))
    return Route(0, 0, ())


def _table(
    scenario: Scenario, plan: Plan, periods: NDArray[np.int32], name: str, ledger: Ledger
) -> tuple[Rows, Columns]:
    table: Rows = getattr(plan, name)
    columns = {column: table[column].copy() for column in table.dtype.names or ()}
    if scenario.plants and name in AT_PLANTS:
        columns.setdefault("site", np.zeros(len(table), np.int32))
    if not len(table):
        return table, {"period": periods[:0]} | columns
    label = name.replace("_", " ")
    sizes = {
        "period": scenario.n_periods,
        "route": len(plan.routes),
        "source": scenario.n_sites,
        "site": scenario.n_plants if name in AT_PLANTS else scenario.n_sites,
        "trunk": len(scenario.plants.trunks.source) if scenario.plants else 0,
        "product": scenario.n_products,
        "age": scenario.n_ages,
        "crate": 0 if name in CRATE_TABLES and scenario.crates is None else scenario.n_crates,
    }
    amounts = [column for column in columns if column not in sizes]
    usable = np.ones(len(table), bool)
    for key in (column for column in columns if column in sizes):
        at_shop = key == "site" and name not in AT_PLANTS
        unknown = (columns[key] < scenario.n_plants * at_shop) | (columns[key] >= sizes[key])
        if np.count_nonzero(unknown):
            noun = "retailer" if at_shop else key
            text = f"Row {{row}} of the {label} has a value for '{noun}' that cannot occur in this scenario."
            ledger.report("Unknown entry", text, unknown, axes="row")
            usable &= ~unknown
    if "route" in columns and not all(driven := [len(route.stops) > 0 for route in plan.routes]):
        usable[usable] = np.array(driven)[columns["route"][usable]]
    if not usable.all():
        table, columns = table[usable], {column: values[usable] for column, values in columns.items()}
    if "route" in columns:
        columns["period"] = periods.take(columns["route"])
    if mended := [amount for amount in amounts if _mend(scenario, name, columns, amount, ledger)]:
        table = table.copy()
        for amount in mended:
            table[amount] = columns[amount]
    return table, columns


def _mend(scenario: Scenario, name: str, columns: Columns, amount: str, ledger: Ledger) -> bool:
    """Reports a column's faults, and returns whether any of its amounts had to become 0."""
    kept = values = columns[amount]
    unusable = np.zeros(len(values), bool)
    if np.count_nonzero(np.signbit(values)) or not values.max(initial=0.0) <= LARGEST_QUANTITY:
        unusable = ~((values >= -WHOLE_WITHIN) & (values <= LARGEST_QUANTITY))
        columns[amount] = kept = np.where(unusable, 0.0, np.maximum(values, 0.0))
    fractional = np.zeros(len(values), bool)
    whole = scenario.settings.whole_units or name in CRATE_TABLES or amount in ("crates", "trips")
    if whole and np.count_nonzero(kept != (nearest := np.rint(kept))):
        fractional = np.abs(kept - nearest) > WHOLE_WITHIN
    if np.count_nonzero(unusable) or np.count_nonzero(fractional):
        keys = {key: columns[key] for key in ("period", "site") if key in columns}
        text = f"'{amount}' in the {name.replace('_', ' ')} is {{value}}" + " at {site}" * ("site" in keys)
        ledger.report(
            "Unusable quantity", f"{text}, not a usable number from 0 up.", unusable, values, 0, "", **keys
        )
        ledger.report("Whole numbers", f"{text}, not a whole number.", fractional, values, None, "", **keys)
    return kept is not values


def _equipment(scenario: Scenario, plan: Plan, ledger: Ledger) -> dict[str, int]:
    choices = {equipment.use: len(equipment.ids) for equipment in scenario.equipment}
    chosen = {
        str(use): plan.equipment[use] for use in choices if plan.equipment.get(use) in range(choices[use])
    }
    for use in sorted({*choices, *plan.equipment} - set(chosen)):
        message = f"The plan does not pick one of the scenario's choices of {use} equipment."
        ledger.broken.append(BrokenRule("Equipment", message))
    return chosen
