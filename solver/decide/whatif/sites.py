"""A scenario's tables without one of its plants or depots, or with a plant that stops for some periods."""

import numpy as np
import pandas as pd

from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.types import Tables
from solver.inputs.tables.edit import Change, apply_changes
from solver.scenario.scenario import Scenario

_HELD = ("stock", "inbound")  # what is at a site, and goes with its vehicles


def without_site(scenario: Scenario, site: int) -> Tables:
    """Its vehicles and its goods go to the nearest site that is left, and the plan chooses who serves its
    shops.
    """
    ids, km = scenario.sites.ids, np.nan_to_num(scenario.km[site, : scenario.n_plants], nan=1e9)
    km[site] = np.inf
    gone, heir, tables = ids[site], ids[int(km.argmin())], dict(scenario.tables)
    tables["plant"] = tables["plant"][tables["plant"]["id"] != gone]
    if "vehicles" in tables:
        homes = [heir if home == site else ids[home] for home in scenario.homes.tolist()]
        tables["vehicles"] = tables["vehicles"].assign(home=homes)
    for name, table in tables.items():
        naming_sites = [
            key for key, one in TABLES[name].columns.items() if one.refers_to in ("site", "plant")
        ]
        for column in table.columns.intersection(naming_sites):
            if name in _HELD:
                table = table.replace({column: {gone: heir, "": heir if site == 0 else ids[0]}})
            elif column in TABLES[name].keys:
                table = table[table[column] != gone]
            else:
                table = table.replace({column: {gone: ""}})
        table = table.drop(columns=[gone] * (name == "distances"), errors="ignore")
        tables[name] = table.reset_index(drop=True)
    if "inbound" in tables:
        tables["inbound"] = _added_up(tables["inbound"])
    tables = {name: table for name, table in tables.items() if len(table)}
    return apply_changes(tables, [Change.of_setting("keep_rounds", "no")] * bool(scenario.rounds))


def _added_up(rows: pd.DataFrame) -> pd.DataFrame:
    keys = [column for column in rows if column != "quantity"]
    return rows.astype({"quantity": float}).groupby(keys, as_index=False).sum().astype(str)


def with_stop(scenario: Scenario, site: int, periods: int) -> Tables:
    """It makes and buys in nothing in the first periods. Its vehicles and trunks go on."""
    keys = [
        {"period": label, "product": product, "site": scenario.sites.ids[site]}
        for label in scenario.period_labels[:periods]
        for product in scenario.products.ids
    ]
    stopped = pd.DataFrame(keys, columns=["period", "product", "site"], dtype=str)
    table = scenario.tables.get("production", stopped.head(0))
    table = table.assign(**{key: "" for key in stopped.columns if key not in table})
    table = table.merge(stopped, "outer", indicator=True)
    table.loc[table.pop("_merge") != "left_only", ["capacity", "minimum"]] = "0"
    return {**scenario.tables, "production": table.fillna("").astype(str)} if keys else scenario.tables
