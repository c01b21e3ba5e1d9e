"""The evaluator's first step: report and set aside the parts of a plan that have no meaning."""

from dataclasses import replace

import numpy as np

from solver.plan.ledger import BrokenRule, Ledger
from solver.plan.plan import LAYOUTS, Plan, Route, Rows
from solver.scenario.scenario import PLANT, Scenario

LARGEST_QUANTITY = 1e15
WHOLE_WITHIN = 1e-5
CRATE_TABLES = ("purchases", "crate_moves")


def screen(scenario: Scenario, plan: Plan, ledger: Ledger) -> Plan:
    """The plan with every index in range and every amount usable. An unusable route loses its stops."""
    routes = tuple(_route(scenario, index, route, ledger) for index, route in enumerate(plan.routes))
    plan = replace(plan, routes=routes)
    tables = {name: _table(scenario, plan, name, ledger) for name in LAYOUTS}
    return Plan(routes=routes, equipment=_equipment(scenario, plan, ledger), **tables)


def _route(scenario: Scenario, index: int, route: Route, ledger: Ledger) -> Route:
    if not 0 <= route.period < scenario.n_periods:
        fault = "is in a period that the scenario does not have"
    elif not 0 <= route.vehicle < len(scenario.fleet.ids):
        fault = "uses a vehicle that the scenario does not have"
    elif not len(route.stops):
        fault = "has no stops"
    elif min(route.stops) <= PLANT or max(route.stops) >= scenario.n_sites:
        fault = "stops at a place that is not a retailer"
    else:
        return route
    message = f"Route {ledger.plan.route_numbers()[index]} of period {route.period + 1} {fault}."
    ledger.broken.append(BrokenRule("Unusable route", message))
    return Route(0, 0, ())


def _table(scenario: Scenario, plan: Plan, name: str, ledger: Ledger) -> Rows:
    table: Rows = getattr(plan, name)
    if not len(table):
        return table
    label = name.replace("_", " ")
    sizes = {
        "period": scenario.n_periods,
        "route": len(plan.routes),
        "source": scenario.n_sites,
        "site": scenario.n_sites,
        "product": scenario.n_products,
        "age": scenario.n_ages,
        "crate": 0 if name in CRATE_TABLES and scenario.crates is None else scenario.n_crates,
    }
    columns = LAYOUTS[name].names or ()
    usable = np.ones(len(table), bool)
    for key in (column for column in columns if column in sizes):
        unknown = (table[key] < (1 if key == "site" else 0)) | (table[key] >= sizes[key])
        noun = "retailer" if key == "site" else key
        text = f"Row {{row}} of the {label} has a value for '{noun}' that cannot occur in this scenario."
        ledger.report("Unknown entry", text, unknown, axes="row")
        usable &= ~unknown
    table = table[usable]
    if "route" in columns:
        table = table[np.array([len(route.stops) > 0 for route in plan.routes], bool)[table["route"]]]
    for amount in (column for column in columns if column not in sizes):
        _screen_amounts(scenario, plan, name, table, amount, ledger)
    return table


def _screen_amounts(
    scenario: Scenario, plan: Plan, name: str, table: Rows, amount: str, ledger: Ledger
) -> None:
    values = table[amount]
    unusable = ~((values >= -WHOLE_WITHIN) & (values <= LARGEST_QUANTITY))
    kept = np.where(unusable, 0.0, np.maximum(values, 0.0))
    whole = scenario.settings.whole_units or name in CRATE_TABLES or amount == "crates"
    fractional = np.abs(kept - np.rint(kept)) > (WHOLE_WITHIN if whole else 1.0)
    if unusable.any() or fractional.any():
        columns = table.dtype.names or ()
        keys = {key: table[key] for key in ("period", "site") if key in columns}
        if "route" in columns:
            keys["period"] = np.array([route.period for route in plan.routes])[table["route"]]
        text = f"'{amount}' in the {name.replace('_', ' ')} is {{value}}" + " at {site}" * ("site" in keys)
        ledger.report(
            "Unusable quantity", f"{text}, not a usable number from 0 up.", unusable, values, 0, "", **keys
        )
        ledger.report("Whole numbers", f"{text}, not a whole number.", fractional, values, None, "", **keys)
    table[amount] = kept


def _equipment(scenario: Scenario, plan: Plan, ledger: Ledger) -> dict[str, int]:
    choices = {equipment.use: len(equipment.ids) for equipment in scenario.equipment}
    chosen = {
        str(use): plan.equipment[use] for use in choices if plan.equipment.get(use) in range(choices[use])
    }
    for use in sorted({*choices, *plan.equipment} - set(chosen)):
        message = f"The plan does not pick one of the scenario's choices of {use} equipment."
        ledger.broken.append(BrokenRule("Equipment", message))
    return chosen
