"""Every input that differs between two scenarios."""

import pandas as pd

from solver.decide.replanning.given_demand import demand_table, forecast, spreads
from solver.inputs.schema.columns import SETTINGS, TABLES, Table
from solver.inputs.schema.types import Tables
from solver.scenario.scenario import Scenario

COLUMNS = ["table", "where", "input", "before", "after"]
WIDE = {"demand": ("period", "quantity"), "distances": ("to", "km")}
PRESENT = ""


def changed_inputs(before: Tables, after: Tables) -> pd.DataFrame:
    """A row per changed cell, in the planner's words. Order and wide or long form make no difference."""
    changes = [_changes(table, before.get(name), after.get(name)) for name, table in TABLES.items()]
    return pd.DataFrame([row for rows in changes for row in rows], columns=COLUMNS)


def changes_between(before: Scenario, after: Scenario) -> pd.DataFrame:
    """As `changed_inputs`.

    Demand that is typed over a forecast is compared with that, and not with nothing.
    """
    old, new = (scenario.tables.get("demand", pd.DataFrame()) for scenario in (before, after))
    if old.equals(new) or not (before.is_forecast or after.is_forecast):
        return changed_inputs(before.tables, after.tables)
    return changed_inputs(_with_demand(before), _with_demand(after))


def _with_demand(scenario: Scenario) -> Tables:
    estimates, spread = forecast(scenario).round(2), spreads(scenario).round(2)
    return {**scenario.tables, "demand": demand_table(scenario, estimates, spread)}


def _changes(table: Table, before: pd.DataFrame | None, after: pd.DataFrame | None) -> list[tuple[str, ...]]:
    if before is after or (before is not None and after is not None and before.equals(after)):
        return []
    if table.name == "history":
        return [(table.label, "", "Sales", _extent(before), _extent(after))]
    several = any(len(frame) > 1 for frame in (before, after) if frame is not None)
    old, new = _cells(table, before, several), _cells(table, after, several)
    keys = list(table.keys)
    if table.name in ("demand", "stock") and len({*old["product"], *new["product"]} - {""}) <= 1:
        old["product"] = new["product"] = ""
    both = old.merge(new, how="outer", on=[*keys, "column"], suffixes=("_old", "_new")).fillna("")
    rows: list[tuple[str, ...]] = []
    for *place, column, was, now in both[both["value_old"] != both["value_new"]].itertuples(index=False):
        where = ", ".join(
            f"{key} {text}" if key in ("period", "age", "above", "to") else text
            for key, text in zip(keys, place, strict=True)
            if text
        )
        if column == PRESENT:
            rows.append((table.label, where, "Added" if now else "Removed", "", ""))
            continue
        described = table.columns.get(column)
        if table.name == "settings":
            described, column, where = SETTINGS.get(where), where, ""
        label = described.label if described else column
        blank = described.blank if described and not described.required else ""
        if (was or blank) != (now or blank):
            rows.append((table.label, where, label, was or blank, now or blank))
    return rows


def _extent(history: pd.DataFrame | None) -> str:
    if history is None or history.empty:
        return ""
    total, dates = pd.to_numeric(history["quantity"], errors="coerce").sum(), history["date"]
    return f"{total:,.0f} in {len(history):,} rows, {dates.iloc[0]} to {dates.iloc[-1]}"


def _cells(table: Table, frame: pd.DataFrame | None, several: bool) -> pd.DataFrame:
    """The table's filled cells, one to a row: its keys, `column` and `value`."""
    keys = list(table.keys)
    frame = pd.DataFrame(dtype=str) if frame is None else frame
    if table.name in WIDE and len(frame) and WIDE[table.name][0] not in frame:
        key, value = WIDE[table.name]
        frame = frame.melt([name for name in keys if name in frame], var_name=key, value_name=value)
    frame = frame.assign(**{key: "" for key in keys if key not in frame})
    if table.name in ("retailers", "vehicles", "crates", "equipment", "events", "trunks") or (
        table.name == "plant" and several
    ):
        frame[PRESENT] = "yes"
    cells = frame.melt(keys, var_name="column", value_name="cell").rename(columns={"cell": "value"})
    return cells[cells["value"] != ""].astype(str)
