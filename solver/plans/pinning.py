"""Turns parts of a plan into rows of the `pins` table, and lays them over a scenario's own.

A row is a dict of tidy text. With `weekly`, it names the weekday in place of the period, and so lasts.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import Cells, number_text
from solver.inputs.tables.weekdays import ASK_WEEKDAYS, SHORT, WEEKDAYS
from solver.plans.editing import periods_in
from solver.plans.plan import Plan, plants_in
from solver.plans.wording import amount, listing
from solver.scenario.build import build_scenario
from solver.scenario.pins import STOP_COLUMNS, PinRows, narrowness, with_pin_table
from solver.scenario.scenario import Scenario

Pin = dict[str, str]
_COLUMNS = list(TABLES["pins"].columns)
_VALUES = [*STOP_COLUMNS, "quantity"]
_NEWER = 3  # added to the rank of a new row, which is then above that of any old one


def _keys(scenario: Scenario, period: int, site: int, weekly: bool) -> Pin:
    weekdays = scenario.weekdays
    if weekly and weekdays is None:
        raise InputError(Problem("A pin for every week needs periods that are weekdays.", ASK_WEEKDAYS))
    label = SHORT[weekdays[period]] if weekly and weekdays else scenario.period_labels[period]
    return {"period": label, "site": scenario.sites.ids[site]}


def stop_pins(scenario: Scenario, plan: Plan, period: int, site: int, *, weekly: bool = False) -> list[Pin]:
    """The visit with its vehicle and the stop before. Or that there is no visit."""
    trips = [i for i, route in enumerate(plan.routes) if route.period == period and site in route.stops]
    pin = _keys(scenario, period, site, weekly) | {"visit": "yes" if trips else "no"}
    if len({plan.routes[index].vehicle for index in trips}) == 1:
        pin["vehicle"] = scenario.fleet.ids[plan.routes[trips[0]].vehicle]
    if trips and scenario.settings.transport == "routes":
        route = plan.routes[trips[0]]
        pin["number"] = str(plan.vehicle_numbers()[trips[0]] + 1)
        pin["after"] = scenario.sites.ids[route.from_home(scenario.homes)[route.stops.index(site)]]
    return [pin]


def round_pins(scenario: Scenario, plan: Plan, route: int, *, weekly: bool = False) -> list[Pin]:
    """Its stops in their order. Others may still be added after the last."""
    period, _, stops = plan.routes[route]
    return [pin for site in stops for pin in stop_pins(scenario, plan, period, site, weekly=weekly)]


def day_pins(scenario: Scenario, plan: Plan, period: int, *, weekly: bool = False) -> list[Pin]:
    """All its rounds, and that no other retailer is visited. Loads and runs stay free."""
    stops = [site for route in plan.routes if route.period == period for site in route.stops]
    could = scenario.n_plants + np.flatnonzero(scenario.sites.delivery_days[scenario.n_plants :, period])
    sites = dict.fromkeys([*stops, *could.tolist()])
    return [pin for site in sites for pin in stop_pins(scenario, plan, period, site, weekly=weekly)]


def load_pins(
    scenario: Scenario, plan: Plan, period: int, site: int, products: Iterable[int], *, weekly: bool = False
) -> list[Pin]:
    """What vehicles bring of these products. At the plant, it is what is made."""
    table = plan.production if site < scenario.n_plants else plan.deliveries
    table = table[(plants_in(table) == site) & (periods_in(plan, table) == period)]
    totals = np.bincount(table["product"], table["quantity"], scenario.n_products).astype(float).round(9)
    keys, names = _keys(scenario, period, site, weekly), scenario.products.ids
    return [keys | {"product": names[one], "quantity": number_text(float(totals[one]))} for one in products]


def pin_table(rows: pd.DataFrame | Sequence[Mapping[str, str]] | None) -> pd.DataFrame:
    """With every column."""
    cells = Cells.of("pins", [] if rows is None else rows)
    return pd.DataFrame({column: cells[column] for column in _COLUMNS}, dtype=str)


def _is_tidy(scenario: Scenario, pins: Sequence[Pin]) -> bool:
    """Whether they are written as the functions above write them, and so need no reading."""
    table = pin_table(pins)
    allowed = {
        "period": [*scenario.period_labels, *SHORT * bool(scenario.weekdays)],
        "product": scenario.products.ids,
        "visit": ("yes", "no"),
        "after": scenario.sites.ids,
        "vehicle": scenario.fleet.ids,
    }
    return bool(
        all(pin.keys() <= set(_COLUMNS) for pin in pins)
        and all(table[column].isin(["", *texts]).all() for column, texts in allowed.items())
        and table["site"].isin(scenario.sites.ids).all()
        and table["number"].str.fullmatch(r"([1-9][0-9]{0,5})?").all()
        and table["quantity"].str.fullmatch(r"([0-9]{1,9}(\.[0-9]+)?)?").all()
    )


def merged_pins(scenario: Scenario, pins: Sequence[Pin]) -> pd.DataFrame:
    """The scenario's table with these rows, and without what they repeat or contradict."""
    old, new = pin_table(scenario.tables.get("pins")), pin_table(pins)
    for keys, columns in ((["period", "site"], list(STOP_COLUMNS)), (_COLUMNS[:3], ["quantity"])):
        said = pd.MultiIndex.from_frame(new[(new[columns] != "").any(axis=1)][keys])
        old.loc[pd.MultiIndex.from_frame(old[keys]).isin(said), columns] = ""
    table = pd.concat([old, new], ignore_index=True)
    cells = Cells.of("pins", table)
    narrow, is_new = narrowness(cells), np.arange(len(table)) >= len(old)
    for row, column, held in PinRows(scenario, cells, narrow + _NEWER * is_new).gave_way:
        if is_new[held] and not is_new[row] and narrow[row] >= narrow[held]:  # a wider row holds elsewhere
            table.loc[row, column] = ""
    return table[(table[_VALUES] != "").any(axis=1)].reset_index(drop=True)


def with_pins(scenario: Scenario, pins: Sequence[Pin]) -> Scenario:
    """The scenario with these rows too. Solving it with `start=[plan]` improves the rest of that plan."""
    if not _is_tidy(scenario, pins):
        read = build_scenario({**scenario.tables, "pins": pins})
        pins = [dict(zip(_COLUMNS, row, strict=True)) for row in pin_table(read.tables["pins"]).to_numpy()]
    return with_pin_table(scenario, merged_pins(scenario, pins))


def without_pins(scenario: Scenario, rows: Collection[int]) -> Scenario:
    """Without the rows at these positions in its table."""
    table = pin_table(scenario.tables.get("pins"))
    return with_pin_table(scenario, table.drop(index=list(rows)).reset_index(drop=True))


def describe_pin(scenario: Scenario, pin: Mapping[str, str]) -> str:
    """Such as "Tuesdays: Corner Shop is visited by van 2, straight after Bakery"."""
    pin, sites = dict.fromkeys(_COLUMNS, "") | dict(pin), scenario.sites
    names, period = dict(zip(sites.ids, sites.names, strict=True)), pin["period"]
    if period in SHORT:
        when = f"{WEEKDAYS[SHORT.index(period)]}s"
    else:
        when = f"Period {period}" if period.isdigit() else period or "Always"
    facts = []
    if pin["visit"] == "no":
        facts.append("is not visited")
    elif any(pin[column] for column in STOP_COLUMNS):
        named = pin["vehicle"] in scenario.fleet.ids
        alone = named and scenario.fleet.count[scenario.fleet.ids.index(pin["vehicle"])] == 1
        number = "" if alone and pin["number"] == "1" else pin["number"]
        vehicle = f"{pin['vehicle'] or 'vehicle'} {number}".strip() if pin["vehicle"] or number else ""
        before = names.get(pin["after"], pin["after"])
        is_first = pin["after"] in sites.ids[: scenario.n_plants]
        place = "as the first stop" if is_first else f"straight after {before}"
        how = ", ".join([f"by {vehicle}"] * bool(vehicle) + [place] * bool(pin["after"]))
        facts.append(f"is {'visited' if pin['visit'] else 'only ever visited'} {how}".strip())
    if pin["quantity"]:
        product = pin["product"] or (scenario.products.ids[0] if scenario.n_products == 1 else "each product")
        verb = "makes" if pin["site"] in sites.ids[: scenario.n_plants] else "gets"
        facts.append(f"{verb} {amount(float(pin['quantity']), scenario.settings.unit)} of {product}")
    return f"{when}: {names.get(pin['site'], pin['site'])} {listing(facts) or 'is free'}"
