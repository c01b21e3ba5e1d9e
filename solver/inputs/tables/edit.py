"""Change single values in tidy tables."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.types import Tables
from solver.inputs.tables.cells import Cells, as_text
from solver.inputs.tables.history import first_day_to_plan, is_packed
from solver.inputs.tables.periods import read_calendar


@dataclass(frozen=True)
class Change:
    """A new value for a cell. A blank `value` clears it.

    Keys are written as in the tables, though a period may be its number even where periods are dates.
    Where a blank key means "each", the change is to the row with exactly these keys, which is added if
    need be. In other tables it is to every row that has them. A setting has the table "settings", the
    keys {"setting": name} and the column "value".
    """

    table: str
    keys: Mapping[str, str]
    column: str
    value: str | float

    @classmethod
    def of_setting(cls, name: str, value: str | float) -> "Change":
        return cls("settings", {"setting": name}, "value", value)


def apply_changes(tables: Tables, changes: Iterable[Change]) -> Tables:
    """New tables with the changes made. The given ones are left as they are."""
    changed = dict(tables)
    for change in changes:
        changed[change.table] = _apply(changed, change)
    return changed


def set_column(tables: Tables, table: str, column: str, value: str | float, row: int | None = None) -> Tables:
    """New tables with one value in a whole column, or at one position in it."""
    frame = table_or_default(tables, table)
    if row is not None:
        frame[column] = frame[column].astype(str) if column in frame else ""
        frame.loc[np.arange(len(frame)) == row, column] = as_text(value)
        return {**tables, table: frame}
    if TABLES[table].each:
        tables = {**tables, table: frame.drop(columns=column, errors="ignore")}
    return apply_changes(tables, [Change(table, {}, column, value)])


def column_texts(tables: Tables, table: str, column: str) -> list[str]:
    """The distinct values in a column. A blank is one of them, unless it defers to a more general row."""
    frame = table_or_default(tables, table)
    texts = frame[column].unique().tolist() if column in frame else []
    return [text for text in texts if text or not TABLES[table].each] or [""]


def setting_text(tables: Tables, name: str) -> str:
    """A setting as it is written, or "" if it is not."""
    frame = tables.get("settings")
    if frame is None or "setting" not in frame or "value" not in frame:
        return ""
    names = frame["setting"].tolist()  # a form asks a hundred times, and a mask takes ten times as long
    return frame["value"].iloc[names.index(name)] if name in names else ""


def _apply(tables: Tables, change: Change) -> pd.DataFrame:
    schema = TABLES[change.table]
    frame = table_or_default(tables, change.table)
    keys = {key: as_text(value) for key, value in change.keys.items()}
    column, value = change.column, as_text(change.value)
    if "period" in keys:
        keys["period"] = _period_label(tables, keys["period"])
    if change.table == "demand" and "period" not in frame and column == "quantity":
        column = keys.pop("period")
    if change.table == "distances" and len(frame) and "to" not in frame and column == "km":
        column = keys.pop("to")
    if (
        change.table != "products"
        and "product" not in frame
        and len(table_or_default(tables, "products")) == 1
    ):
        keys.pop("product", None)
    if schema.each:
        keys = dict.fromkeys(schema.keys, "") | keys

    rows = np.ones(len(frame), bool)
    for key, text in keys.items():
        rows &= (frame[key] == text).to_numpy() if key in frame else text == ""
    if not rows.any():
        row = {key: text for key, text in keys.items() if text} | {column: value}
        return pd.concat([frame, pd.DataFrame([row], dtype=str)], ignore_index=True).fillna("")
    if column not in frame:
        frame[column] = ""
    frame.loc[rows, column] = value
    return frame


def table_or_default(tables: Tables, name: str) -> pd.DataFrame:
    """A copy of the table, or the rows that its absence stands for."""
    if name in tables and not tables[name].empty:
        return tables[name].copy()
    if name == "vehicles":
        return pd.DataFrame({"vehicle": ["vehicle"], "cost_per_km": ["1"]}, dtype=str)
    if name == "products":
        sales = tables.get("demand", tables.get("history", pd.DataFrame()))
        sold = sales["product"].unique().tolist() if "product" in sales else []
        return pd.DataFrame({"product": list(filter(None, sold)) or ["product"]}, dtype=str)
    return pd.DataFrame()


def _period_label(tables: Tables, period: str) -> str:
    if not period.isdigit():
        return period
    if "demand" not in tables:
        if not is_packed(tables.get("history")):
            return period
        start = first_day_to_plan(tables["history"], setting_text(tables, "start"))
        return (start + timedelta(int(period) - 1)).isoformat()
    demand = tables["demand"]
    periods = demand[["period"]].drop_duplicates() if "period" in demand else demand.head(1)
    labels = read_calendar(Cells.of("demand", periods), "", setting_text(tables, "period")).labels
    return labels[int(period) - 1] if 0 < int(period) <= len(labels) else period
