"""A plan as tables in the planner's names, and as files."""

import io
import zipfile
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from solver.inputs.files.saving import Contents
from solver.inputs.files.spreadsheets import csv_bytes, workbook_bytes
from solver.inputs.schema.types import Ints
from solver.plans.clock import PAUSES_AND_BREAKS, first_departure
from solver.plans.editing import periods_in
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.evaluator.ledger import NOTHING, totals
from solver.plans.files.summary import plan_summary
from solver.plans.files.trunks import TRUNK_COLUMNS, trunk_columns
from solver.plans.files.week import WEEK_COLUMNS, week_tables
from solver.plans.halts import halts
from solver.plans.lead_times import start_periods
from solver.plans.plan import Plan, Rows, nonzero_columns, plants_in
from solver.plans.round_names import round_names
from solver.plans.wording import clock, exact_clock
from solver.scenario.scenario import Scenario

COLUMNS = {
    "production": "period product quantity",
    "stops": "period route vehicle stop retailer km arrival km_back",
    "deliveries": "period route retailer product age crate quantity",
    "sales": "period retailer product age crate quantity",
    "stock": "period site product age crate quantity",
    "costs": "item amount",
    "crates": "period route site crate bought delivered collected empties",
    "transfers": "period from to product age crate quantity crates",
    "shortages": "period retailer product backordered lost outsourced",
    "equipment": "use equipment",
    "trips": "period route vehicle number departure return km",
    "unmet_orders": "period retailer product ordered short",
    "breaks": "period route stop site reason start end",
    **TRUNK_COLUMNS,
}
BY_SITE = ("production", "stops")  # with several sites they end in the column `site`
AMOUNTS = {"quantity", "crates", "amount", "backordered", "lost", "outsourced"}
AMOUNTS |= {"bought", "delivered", "collected", "empties", "ordered", "short", "trips", "sent", "returned"}
DETAILS = {"km", "km_back", "arrival", "departure", "return", "reason", "start", "end", "round"}
"""These neither sort rows nor fill them."""
DECIMALS = 9

Columns = dict[str, ArrayLike]


def plan_tables(scenario: Scenario, plan: Plan) -> dict[str, pd.DataFrame]:
    """Every decision, with the stock, costs, distances and times that follow from them."""
    return {
        name: table.astype(dict.fromkeys(table.select_dtypes("category"), "str"))
        for name, table in _tables(scenario, plan).items()
    }


def _tables(scenario: Scenario, plan: Plan) -> dict[str, pd.DataFrame]:
    """Names are categories here, which are quicker to write."""
    week, evaluation = plan.week, evaluate(scenario.certain, replace(plan, week=None))
    plan, legs, goods = evaluation.plan, evaluation.legs, evaluation.goods
    at_shop = legs.site >= scenario.n_plants
    stops = {key: getattr(legs, key)[at_shop] for key in ("period", "route", "vehicle", "stop", "site", "km")}
    stock: Columns = {
        **goods.lots,
        "crate": np.where(goods.lots["site"] < scenario.n_plants, -1, goods.lots["crate"]),
    }
    tables: dict[str, Columns] = {
        "production": _columns(plan, plan.production) | {"plant": plants_in(plan.production)},
        "stops": stops
        | {
            "arrival": [clock(minutes) for minutes in legs.arrival[at_shop]],
            "plant": scenario.homes[legs.vehicle[at_shop]],
            "km_back": np.roll(np.where(at_shop, 0.0, legs.km), -1)[at_shop],  # at each route's last stop
        },
        "deliveries": _columns(plan, plan.deliveries),
        "sales": _columns(plan, plan.sales),
        "stock": stock,
        "costs": {"item": list(evaluation.costs), "amount": list(evaluation.costs.values())},
    }
    if evaluation.crates:
        tables["crates"] = _crates(evaluation)
    if scenario.has_carrier or len(plan.transfers):
        tables["transfers"] = _columns(plan, plan.transfers)
    if scenario.allows_shortage or len(plan.shortages):
        tables["shortages"] = _shortages(evaluation)
    if scenario.equipment:
        picked = [equipment for equipment in scenario.equipment if equipment.use in plan.equipment]
        tables["equipment"] = {
            "use": [equipment.use for equipment in picked],
            "equipment": [equipment.ids[plan.equipment[equipment.use]] for equipment in picked],
        }
    if scenario.rules or plan.has_shifts:
        tables["trips"] = _trips(scenario, evaluation)
    if scenario.uses(*PAUSES_AND_BREAKS):
        tables["breaks"] = _breaks(scenario, evaluation)
    if scenario.uses("firm_orders"):
        kinds = {"period": int, "site": int, "product": int, "ordered": float, "short": float}
        unmet = evaluation.unmet_orders
        tables["unmet_orders"] = {
            key: np.array([getattr(one, key) for one in unmet], kind) for key, kind in kinds.items()
        }
    if scenario.n_plants > 1:
        tables |= {name: dict(table.items()) for name, table in trunk_columns(scenario, plan).items()}  # type: ignore[arg-type]
    if scenario.uses("lead_time"):
        tables["production"]["start"] = start_periods(scenario, plan.production) + 1
    if week:
        rounds = np.array(round_names(scenario, replace(plan, week=week)), object)
        tables["stops"]["round"] = rounds[legs.route[at_shop]]
    named = {name: _named(scenario, plan, name, columns) for name, columns in tables.items()}
    if week:
        named |= week_tables(scenario, week)
    for name in BY_SITE if scenario.n_plants > 1 else ():
        named[name]["site"] = named[name].pop("plant")
    return named


def plan_files(scenario: Scenario, plan: Plan) -> dict[str, bytes]:
    return {f"{name}.csv": csv_bytes(table) for name, table in _tables(scenario, plan).items()}


def plan_zip(scenario: Scenario, plan: Plan) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in plan_files(scenario, plan).items():
            # A ZipInfo has a fixed date, so the same plan always gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def workbook_sheets(scenario: Scenario, plan: Plan, origin: str = "") -> dict[str, pd.DataFrame]:
    return {"summary": plan_summary(scenario, evaluate(scenario, plan), origin)} | plan_tables(scenario, plan)


def plan_workbook(scenario: Scenario, plan: Plan, origin: str = "") -> bytes:
    return workbook_bytes(workbook_sheets(scenario, plan, origin))


def plan_folder_contents(files: dict[str, bytes], folder: Path) -> Contents:
    """A plan's files, and the removal of any other table that an earlier plan left in the folder."""
    return [(folder / f"{name}.csv", files.get(f"{name}.csv")) for name in COLUMNS | WEEK_COLUMNS]


def _columns(plan: Plan, table: Rows) -> Columns:
    return {name: table[name] for name in table.dtype.names or ()} | {"period": periods_in(plan, table)}


def _trips(scenario: Scenario, evaluation: Evaluation) -> Columns:
    legs, plan = evaluation.legs, evaluation.plan
    first, last = legs.stop == 1, legs.site < scenario.n_plants
    routes = legs.route[first]
    ready = dict(zip(routes, first_departure(scenario, legs.origin[first], legs.period[first]), strict=True))
    back = dict(zip(routes, legs.arrival[last], strict=True))
    for trips in plan.vehicle_days():
        loading = scenario.sites.service_minutes[scenario.homes[plan.routes[trips[0]].vehicle]]
        ready |= {route: back[before] + loading for before, route in pairwise(trips)}
    # To the minute a delay might cost more or miss a window, whereas "at once" reads back as it was.
    departures = [
        clock(leaves) if abs(leaves - ready[route]) < NOTHING else exact_clock(leaves)
        for route, leaves in zip(routes, legs.setting_off[first], strict=True)
    ]
    return {
        "period": legs.period[first],
        "route": routes,
        "vehicle": legs.vehicle[first],
        "number": np.array(plan.vehicle_numbers(), int)[routes] + 1,
        "departure": departures,
        "return": [clock(minutes) for minutes in back.values()],
        "km": np.bincount(legs.route, legs.km)[routes],
    }


def _breaks(scenario: Scenario, evaluation: Evaluation) -> Columns:
    found = halts(scenario, evaluation.legs)
    at = np.array([halt.leg for halt in found], int)
    return {key: getattr(evaluation.legs, key)[at] for key in ("period", "route", "stop", "site")} | {
        "reason": [halt.reason for halt in found],
        "start": [clock(halt.start) for halt in found],
        "end": [clock(halt.end) for halt in found],
    }


def _crates(evaluation: Evaluation) -> Columns:
    """A row for each movement. A site's purchases and empties go on its last row of the period."""
    loop, keys = evaluation.crates, ["site", "period", "crate"]
    assert loop is not None
    buys, moves = evaluation.plan.purchases, evaluation.plan.crate_moves
    bought = totals(loop.empties.shape, (plants_in(buys), buys["period"], buys["crate"]), buys["quantity"])
    moves = moves[np.argsort(moves["route"], kind="stable")]
    moved = np.ravel_multi_index(
        (moves["site"], periods_in(evaluation.plan, moves), moves["crate"]), bought.shape
    )
    unmoved = np.setdiff1d(np.flatnonzero(bought + loop.empties), moved)
    cells, last = np.append(moved, unmoved), np.zeros(bought.size, int)
    np.maximum.at(last, cells, np.arange(len(cells)))
    return {
        **dict(zip(keys, np.unravel_index(cells, bought.shape), strict=True)),
        "route": np.pad(moves["route"], (0, len(unmoved)), constant_values=-1),
        **{name: np.pad(moves[name], (0, len(unmoved))) for name in ("delivered", "collected")},
        "bought": bought.ravel()[cells],
        "empties": loop.empties.ravel()[cells] * (last[cells] == np.arange(len(cells))),
    }


def _shortages(evaluation: Evaluation) -> Columns:
    short = evaluation.shortages
    amounts = {"backordered": short.backlog, "lost": short.lost, "outsourced": short.outsourced}
    return {**nonzero_columns("site product period", **amounts)}


def _named(scenario: Scenario, plan: Plan, name: str, columns: Columns) -> pd.DataFrame:
    """A table of indices as it is exported: sorted, without empty rows, and with names. -1 is a blank."""
    wanted = COLUMNS[name].split()
    if name in BY_SITE:
        wanted += [column for column in ("start", "round") if column in columns]
        wanted += ["plant"] * (scenario.n_plants > 1)
    stored_as = {"retailer": "site", "to": "site", "from": "source"}
    table: dict[str, Any] = {column: np.asarray(columns[stored_as.get(column, column)]) for column in wanted}
    amounts = {column: table[column].astype(float).round(DECIMALS) for column in AMOUNTS & table.keys()}
    keys = [table[column] for column in wanted if column not in {*amounts, *DETAILS}]
    order = _in_order(keys) if "period" in table else np.arange(len(keys[0]))
    if amounts:
        order = order[np.any(list(amounts.values()), axis=0)[order]]
    table = {column: values[order] for column, values in (table | amounts).items()}
    names = dict.fromkeys(("retailer", "site", "from", "to", "plant"), scenario.sites.ids) | {
        "product": scenario.products.ids,
        "vehicle": scenario.fleet.ids,
        "crate": scenario.crates.ids if scenario.crates else ("",),
    }
    for column in names.keys() & wanted:
        table[column] = pd.Categorical([*names[column], ""])[table[column]]
    if name == "trunks":
        table["age"] = pd.Series(table["age"], dtype="Int64").mask(table["age"] < 0)
    if "route" in table:
        table["route"] = pd.array([*plan.route_numbers(), None], "Int64")[table["route"]]
    if "period" in table:
        periods = table.pop("period")
        dates = {"date": pd.Categorical(list(map(str, scenario.dates)))[periods]} if scenario.dates else {}
        table = {"period": periods + 1, **dates, **table}
    return pd.DataFrame(table, copy=False)


def _in_order(keys: list[Ints]) -> Ints:
    """The rows by their first key, then their second, and so on. One number for each sorts far quicker."""
    rank = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        rank = rank * (int(key.max(initial=0)) + 2) + key
    return np.argsort(rank, kind="stable")
