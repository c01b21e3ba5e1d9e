"""A site that is fuller this morning than its limit allows must not leave the business without a plan."""

from datetime import date

import numpy as np
import pandas as pd

from solver.inputs.schema.problems import Problem
from solver.inputs.schema.types import Tables
from solver.inputs.tables.cells import listed, to_number
from solver.inputs.tables.edit import Change, apply_changes
from solver.routine.journal.business import Register, column, without_forecast
from solver.scenario.build import build_scenario


def with_room(tables: Tables, names: Register, day: date) -> tuple[Tables, list[Problem]]:
    """Each limit that is passed becomes what is there, so that nothing more is brought today."""
    changes, full = list[Change](), list[str]()
    for limit, table, amount in (
        ("capacity", "stock", "quantity"),
        ("crate_capacity", "crate_holding", "opening"),
    ):
        if amount not in (rows := tables.get(table, pd.DataFrame())):
            continue
        held = pd.to_numeric(rows[amount], errors="coerce").groupby(rows["site"]).sum().to_dict()
        for name in ("plant", "retailers"):
            for site, room in zip(column(tables[name], "id"), column(tables[name], limit), strict=True):
                if held.get(site, 0) > to_number(room, np.inf) + 1e-6:
                    changes.append(Change(name, {"id": site}, limit, float(np.ceil(held[site]))))
                    full.append(site)
    if any(column(tables.get("holding", pd.DataFrame()), "capacity")):
        scenario = build_scenario(without_forecast(tables, names.products, day))
        stock = scenario.opening_stock.sum(axis=(2, 3))
        for site, product in np.argwhere(stock > scenario.holding.capacity + 1e-6):
            keys = {"site": scenario.sites.ids[site], "product": scenario.products.ids[product]}
            changes.append(Change("holding", keys, "capacity", float(np.ceil(stock[site, product]))))
            full.append(keys["site"])
    if not changes:
        return tables, []
    places = listed(list(map(names.called, dict.fromkeys(full))))
    message = f"There is more this morning than there is room for at {places}."
    remedy = "Today's plan takes what is there as the limit. Check the stock, or the capacity."
    return apply_changes(tables, changes), [Problem(message, remedy, "stock", severity="warning")]
