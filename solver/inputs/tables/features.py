"""The optional features: whether tables use them, and the changes that switching them needs."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from solver.inputs.schema.columns import SETTINGS, TABLES
from solver.inputs.schema.types import Floats, Tables
from solver.inputs.tables.cells import Cells, convert, number_text, to_number
from solver.inputs.tables.edit import (
    Change,
    apply_changes,
    column_texts,
    set_column,
    setting_text,
    table_or_default,
)
from solver.inputs.tables.periods import period_headers

FEATURES = {
    "products": "Several products",
    "fleet": "Mixed fleet",
    "windows": "Time windows",
    "days": "Delivery days",
    "shifts": "Shifts and weight",
    "cases": "Cases and life",
    "lines": "Batches and lines",
    "crates": "Crates",
    "green": "Emissions",
    "equipment": "Handling equipment",
    "shortage": "Shortages",
    "carrier": "Carrier",
    "steps": "Order costs and holding steps",
    "estimates": "Uncertain estimates",
    "spread": "Spread of demand",
    "history": "Past sales",
    "addresses": "Addresses",
    "rounds": "Standing week",
    "orders": "Firm orders",
    "lead": "Lead times",
    "pins": "Pins",
    "sites": "Several sites",
}
# Features that consist of having several rows in a table.
_ROWS = {"products": "products", "fleet": "vehicles", "sites": "plant"}
_TELLING_TABLES = {"equipment", "history", "rounds", "firm_orders", "inbound", "pins"}  # by being there


def _columns(tables: Tables, feature: str) -> list[tuple[str, str]]:
    """The feature's columns that hold something other than their default."""
    return [
        (name, column.name)
        for name, frame in tables.items()
        for column in TABLES[name].columns.values()
        if column.feature == feature
        and column.name in frame
        and not frame[column.name].isin(("", column.blank)).all()
    ]


def _settings(tables: Tables, feature: str) -> list[str]:
    return [
        name
        for name, setting in SETTINGS.items()
        if setting.feature == feature and setting_text(tables, name) not in ("", setting.blank)
    ]


def features_in_use(tables: Tables) -> set[str]:
    used = {feature for feature, table in _ROWS.items() if len(table_or_default(tables, table)) > 1}
    if "crates" in tables and column_texts(tables, "crates", "enabled") != ["no"]:
        used.add("crates")
    used |= {TABLES[name].feature for name in _TELLING_TABLES & tables.keys()}
    by_values = FEATURES.keys() - {*_ROWS, "crates", "equipment"}
    return used | {
        feature for feature in by_values if _columns(tables, feature) or _settings(tables, feature)
    }


def can_switch_off(feature: str) -> bool:
    """Which products or vehicle types to give up is for the planner to say."""
    return feature not in _ROWS


def without_feature(tables: Tables, feature: str) -> Tables:
    if feature == "crates":
        return set_column(tables, "crates", "enabled", "no")
    # The holding table has plain rates besides its steps.
    kept = {name: tables[name] for name in tables if TABLES[name].feature != feature or name == "holding"}
    for name, column in _columns(kept, feature):
        frame = kept[name]
        rows = frame[frame[column] == ""] if column in TABLES[name].keys else frame
        kept[name] = rows.drop(columns=column)
    return apply_changes(kept, [Change.of_setting(name, "") for name in _settings(kept, feature)])


def with_crates(tables: Tables, but: Collection[str] = ()) -> Tables:
    """Switch the crate types on again."""
    if "crates" not in tables or column_texts(tables, "crates", "enabled") != ["no"]:
        return tables
    off = tables["crates"]["crate"].isin(but)
    return {**tables, "crates": tables["crates"].assign(enabled=np.where(off & (not off.all()), "no", ""))}


def with_row(tables: Tables, table: str, row: dict[str, str]) -> Tables:
    """Add a product, a vehicle type, a crate type or a piece of equipment."""
    frame, changed = table_or_default(tables, table), dict(tables)
    if table == "products" and len(frame) == 1:
        # With a second product, rows can no longer leave theirs unsaid.
        for name in {"demand", "stock", "firm_orders", "inbound", "pins"} & tables.keys():
            rest = tables[name].drop(columns="product", errors="ignore")
            rest.insert(1, "product", frame["product"].iloc[0])
            changed[name] = rest
    changed[table] = pd.concat([frame, pd.DataFrame([row], dtype=str)], ignore_index=True).fillna("")
    if table == "products" and {"retailer", "product"} <= set(changed.get("demand", ())):
        demand = changed["demand"]
        keys = demand[[key for key in ("retailer", "period") if key in demand]].drop_duplicates()
        added = keys.assign(product=row["product"], **({"quantity": "0"} if "quantity" in demand else {}))
        changed["demand"] = pd.concat([demand, added], ignore_index=True).fillna("")
    return changed


def long_demand(tables: Tables) -> tuple[pd.DataFrame, Floats]:
    """With its quantities."""
    demand = tables["demand"]
    if periods := period_headers(Cells.of("demand", demand.head(1))):
        keys = [column for column in demand if column not in periods]
        demand = demand.melt(keys, periods, "period", "quantity", ignore_index=False).sort_index(
            kind="stable"
        )
    return demand, np.nan_to_num(convert(demand["quantity"].to_numpy(object), to_number, float))


def with_spread(tables: Tables, share: float) -> Tables:
    """A standard deviation of a share of each quantity."""
    demand, likely = long_demand(tables)
    spread = convert(np.round(likely * share, 6), number_text)
    return {**tables, "demand": demand.assign(spread=spread).reset_index(drop=True).astype(str)}


def with_estimates(tables: Tables, share: float) -> Tables:
    """Low and high estimates at a share either side of the demand, which they need in its long form."""
    demand, likely = long_demand(tables)
    low, high = np.round(likely * (1 - share), 6), np.round(likely * (1 + share), 6)
    bounds = {"low": np.minimum(low, likely), "high": np.maximum(high, likely)}
    texts = {name: convert(values, number_text) for name, values in bounds.items()}
    return {**tables, "demand": demand.assign(**texts).reset_index(drop=True).astype(str)}
