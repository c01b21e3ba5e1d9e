"""Bring tables into their one tidy form, and find what is wrong in their cells."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from solver.reading.past_sales import (
    days_to_plan,
    pack_history,
    plain_history,
    products_only,
    tidy_dates,
    with_exact_ids,
)
from solver.schema import limits
from solver.schema.columns import TABLES
from solver.schema.problems import Problem
from solver.tables.cells import REPEAT, UNNAMED, Cells, distinct, quoted
from solver.tables.names import did_you_mean, match_columns
from solver.tables.periods import Calendar, period_headers, read_calendar, tidy_periods
from solver.tables.references import Ids, tidy_references
from solver.tables.settings import READING, override_settings, tidy_settings
from solver.tables.sums import drop_totals
from solver.tables.values import tidy_values
from solver.tables.weekdays import SHORT, names_weekdays, weekdays_of

_SEVERITIES = ("error", "warning", "note")
_HOW_TO_ADD = {
    "plant": "Give the plant's id and position.",
    "retailers": "Give one row per retailer, with its id and position.",
    "demand": "Give one row per retailer, with its id and a column for each period, or give a history.",
}


@dataclass
class Tidy:
    """Every table of the schema, empty if it was not given. Refused cells keep their text."""

    tables: dict[str, Cells]
    settings: dict[str, str] = field(default_factory=dict)
    calendar: Calendar = field(default_factory=Calendar)
    ids: Ids | None = None  # None while a required table or column is missing
    general: list[Problem] = field(default_factory=list)
    history: pd.DataFrame | None = None  # packed, once it has no errors; its cells then only stand in for it

    def __getitem__(self, name: str) -> Cells:
        return self.tables[name]

    @property
    def problems(self) -> list[Problem]:
        found = list(self.general)
        for cells in self.tables.values():
            found += sorted(dict.fromkeys(cells.problems), key=lambda problem: problem.row or 0)
        return sorted(found, key=lambda problem: _SEVERITIES.index(problem.severity))

    def frames(self) -> dict[str, pd.DataFrame]:
        """The tidy tables, without the settings that only said how to read the untidy ones."""
        frames = {name: cells.frame() for name, cells in self.tables.items() if len(cells)}
        if self.history is not None:
            frames["history"] = self.history
        if self.settings.keys() & READING:
            rest = frames["settings"][~frames["settings"]["setting"].isin(READING)]
            frames["settings"] = rest.reset_index(drop=True)
        return {name: frame for name, frame in frames.items() if len(frame)}


def tidy_tables(tables: Mapping[str, Any], settings: Mapping[str, Any] | None = None) -> Tidy:
    """`settings` override the table's. Raises InputError only for input past a limit."""
    history = plain_history(tables.get("history"))
    tables = tables if history is None else {**tables, "history": None}
    tidy = Tidy({name: _cells(name, tables.get(name)) for name in TABLES})
    override_settings(tidy["settings"], settings or {})
    for name in sorted(tables.keys() - TABLES.keys()):
        remedy = did_you_mean(name, TABLES, f"The tables are: {', '.join(TABLES)}.")
        message = f"There is no table {quoted(name)}, so it is ignored."
        tidy.general.append(Problem(message, remedy, severity="warning"))
    drop_totals(tidy.tables)
    demand = tidy["demand"]
    limits.refuse_large_network(len(tidy["retailers"]), table="retailers")
    limits.refuse_large_network(1, 1, len(tidy["products"]), "products")
    limits.refuse_large_network(len(set(demand["retailer"])), 1, len(set(demand["product"])))
    forecasting = not len(demand) and (history is not None or len(tidy["history"]) > 0)
    checked = [cells for cells in tidy.tables.values() if not (forecasting and cells is demand)]
    complete = all([_check_columns(cells) for cells in checked])  # noqa: C419
    tidy.settings = tidy_settings(tidy["settings"])
    _read_history(tidy, history)
    if forecasting:
        tidy.calendar = days_to_plan(tidy.history, tidy["history"], tidy.settings)
    else:
        tidy.calendar = read_calendar(
            demand, tidy.settings.get("date_order", ""), tidy.settings.get("period", "")
        )
    if tidy.calendar.weekdays is None and not tidy.calendar.dates:
        first = tidy.settings.get("first_weekday", "")
        tidy.calendar.weekdays = weekdays_of(len(tidy.calendar.labels), None, "", first)
    products = max(len(tidy["products"]), len(distinct(demand["product"])[1]))
    limits.refuse_large_network(len(tidy["retailers"]), len(tidy.calendar.labels), products)
    for cells in tidy.tables.values():
        if len(cells) and cells.name != "history":
            tidy_values(cells, spread_headers(cells), tidy.settings.get("decimal_mark", ""))
        if cells.schema.each and "period" in cells.text and tidy.calendar.labels:
            tidy_periods(cells, tidy.calendar)
    _keep_first_weekday(tidy)
    if len(tidy["plant"]):
        ids = tidy_references(tidy.tables)
        tidy.ids = ids if complete else None
        if tidy.ids and tidy.history is not None:
            tidy.history = with_exact_ids(tidy.history, tidy.tables, ids)
    else:
        # Without a plant, the retailers and the demand can still be checked against each other.
        stand_in = Cells.of("plant", [{"id": "\0"}])
        others = {
            name: _cells(name, None) for name in ("distances", "stock", "holding", "crate_holding", "hours")
        }
        tidy_references(tidy.tables | others | {"plant": stand_in})
    return tidy


def _read_history(tidy: Tidy, packed: pd.DataFrame | None) -> None:
    cells = tidy["history"]
    tidy_dates(tidy.tables, tidy.settings)
    if len(cells):
        tidy_values(cells, (), tidy.settings.get("decimal_mark", ""))
    tidy.history = pack_history(cells) if packed is None else packed
    if tidy.history is not None:
        tidy.tables["history"] = products_only(cells, tidy.history)


def _keep_first_weekday(tidy: Tidy) -> None:
    """A demand's weekday names become numbers, so a setting keeps them for the tables that need them."""
    weekdays, given = tidy.calendar.weekdays, tidy.settings.get("first_weekday")
    if tidy.calendar.dates or not weekdays or given == SHORT[weekdays[0]]:
        return
    texts = (
        text
        for cells in tidy.tables.values()
        for column in ("period", "delivery_days")
        if cells.name != "demand" and column in cells.text
        for text in distinct(cells[column])[1]
    )
    if given or any(map(names_weekdays, texts)):
        tidy.settings["first_weekday"] = SHORT[weekdays[0]]
        override_settings(tidy["settings"], {"first_weekday": SHORT[weekdays[0]]})


def spread_headers(cells: Cells) -> list[str]:
    """The columns of a wide table that stand for periods or sites."""
    if cells.name == "distances" and "to" not in cells.text:
        return [header for header in cells.text if header != "from"]
    return period_headers(cells) if cells.name == "demand" else []


def _cells(name: str, table: Any) -> Cells:
    if table is None:
        return Cells(name, {}, np.empty(0, np.int64))
    cells = Cells.of(name, table)
    cells.rename(match_columns(name, list(cells.text)))
    return cells


def _check_columns(cells: Cells) -> bool:
    """Report columns that are unknown or missing. Returns whether the table can be built on."""
    schema, spread = cells.schema, spread_headers(cells)
    if not len(cells):
        if schema.required:
            cells.remark(f"The {cells.name} table is missing or empty.", _HOW_TO_ADD[cells.name])
        return not schema.required
    _report_unknown_columns(cells, spread)
    needed = [name for name, column in schema.columns.items() if column.required]
    if spread:
        needed = needed[:1]
    elif cells.name in ("stock", "history") or (cells.name == "demand" and "period" in cells.text):
        needed.append("quantity")
    elif cells.name == "settings":
        needed.append("value")
    unnamed = len(cells) == 1 and cells.name in ("plant", "vehicles", "crates", "products")
    if unnamed or (cells.name in ("plant", "retailers") and "name" in cells.text):
        needed = needed[1:]
    missing = [name for name in needed if name not in cells.text]
    for name in missing:
        remedy = "Add it, or rename the column that holds it."
        cells.remark(f"The column {quoted(name)} is missing.", remedy, name)
    if cells.name == "plant":
        fault = ("There can be only one plant.", "Delete this row, or move it to the retailers.")
        cells.report(np.arange(len(cells)) > 0, None, lambda _: fault)
    return not missing


def _report_unknown_columns(cells: Cells, spread: list[str]) -> None:
    headers, known = list(cells.text), {*spread, *cells.schema.columns}
    free = [name for name in cells.schema.columns if name not in cells.text]
    among_periods = headers[headers.index(spread[0]) : headers.index(spread[-1])] if spread else []
    for header in headers:
        if header in known or not (cells[header] != "").any():
            continue
        if header in among_periods:
            cells.remark(f"{quoted(header)} cannot be read as a period.", "Rename or delete it.", header)
        elif header.startswith(UNNAMED) and header != headers[0] and cells.separator == ",":
            _report_spill(cells, header)
        elif REPEAT in header and header.split(REPEAT)[0] in known:
            cells.remark(f"There are two columns {quoted(header.split(REPEAT)[0])}.", "Keep one.", header)
        else:
            remedy = did_you_mean(header, free, "Rename it if it should be used.")
            cells.remark(
                f"The column {quoted(header)} is not known, so it is ignored.", remedy, header, "warning"
            )


def _report_spill(cells: Cells, header: str) -> None:
    """An unquoted comma, as in 1,200, pushes the rest of its row one column to the right."""
    message = "This row has more cells than the header, so its values may have slipped to the right."
    remedy = "Put quotation marks around any value with a comma in it, or name or clear this column."
    cells.report(cells[header] != "", header, lambda _: (message, remedy))
