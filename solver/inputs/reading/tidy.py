"""Bring tables into their one tidy form, and find what is wrong in their cells."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from solver.inputs.reading.column_names import name_columns, restore_extras
from solver.inputs.reading.completeness import check_columns, spread_headers
from solver.inputs.reading.conversion.capacities import place_capacities
from solver.inputs.reading.conversion.convert import convert_units
from solver.inputs.reading.conversion.goods_units import GoodsUnits, units_sold_in
from solver.inputs.reading.conversion.guessed_units import guess_units
from solver.inputs.reading.conversion.stated_units import take_units
from solver.inputs.reading.layouts.reshape import reshape
from solver.inputs.reading.orders.adding import add_up_lines
from solver.inputs.reading.orders.ages import DATED_COLUMNS, dates_to_ages
from solver.inputs.reading.orders.lines import cut_times_of_day, pick_lines
from solver.inputs.reading.past_sales import (
    days_to_plan,
    pack_history,
    plain_history,
    products_only,
    tidy_dates,
    with_exact_ids,
)
from solver.inputs.reading.spellings.hours import spell_hours
from solver.inputs.reading.spellings.period_headers import spell_no_demand, spell_period_headers
from solver.inputs.reading.spellings.positions import spell_positions
from solver.inputs.schema import limits
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.extras import SALES_TABLES
from solver.inputs.schema.problems import Problem
from solver.inputs.tables.cells import Cells, convert, distinct, quoted
from solver.inputs.tables.names import did_you_mean
from solver.inputs.tables.periods import Calendar, read_calendar, tidy_periods
from solver.inputs.tables.references import Ids, exact_ids, report_repeats, tidy_references
from solver.inputs.tables.settings import READING, is_for_reading, override_settings, tidy_settings
from solver.inputs.tables.values import check_ranges, tidy_values
from solver.inputs.tables.weekdays import SHORT, names_weekdays, weekdays_of

_SEVERITIES = ("error", "warning", "note")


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
        if spent := list(filter(is_for_reading, self.settings)):
            rest = frames["settings"][~frames["settings"]["setting"].isin([*spent, *READING])]
            frames["settings"] = rest.reset_index(drop=True)
        return {name: frame for name, frame in frames.items() if len(frame)}


def tidy_tables(tables: Mapping[str, Any], settings: Mapping[str, Any] | None = None) -> Tidy:
    """`settings` override the table's. Raises InputError only for input past a limit."""
    history = plain_history(tables.get("history"))
    tables = tables if history is None else {**tables, "history": None}
    tidy = Tidy({name: _cells(name, tables.get(name)) for name in TABLES})
    for name in sorted(tables.keys() - TABLES.keys()):
        remedy = did_you_mean(name, TABLES, f"The tables are: {', '.join(TABLES)}.")
        message = f"There is no table {quoted(name)}, so it is ignored."
        tidy.general.append(Problem(message, remedy, severity="warning"))
    name_columns(tidy["settings"], {})
    override_settings(tidy["settings"], settings or {})
    tidy.settings = tidy_settings(tidy["settings"])
    _arrange(tidy)
    demand = tidy["demand"]
    limits.refuse_large_network(len(tidy["retailers"]), table="retailers")
    limits.refuse_large_network(1, 1, len(tidy["products"]), "products")
    limits.refuse_large_network(len(demand.texts(["retailer"])), 1, len(demand.texts(["product"])))
    forecasting = not len(demand) and (history is not None or len(tidy["history"]) > 0)
    _take_units(tidy)
    checked = [cells for cells in tidy.tables.values() if not (forecasting and cells is demand)]
    complete = all([check_columns(cells) for cells in checked])  # noqa: C419
    for cells in tidy.tables.values():
        if len(cells) and cells is not demand:
            tidy_values(cells, spread_headers(cells), tidy.settings.get("decimal_mark", ""))
    sold_in = _read_history(tidy, history)
    _read_periods(tidy, forecasting)
    tidy_values(demand, spread_headers(demand), tidy.settings.get("decimal_mark", ""))
    ids = _match_ids(tidy)
    tidy.ids = ids if complete and len(tidy["plant"]) else None
    if tidy.ids and tidy.history is not None:
        tidy.history = with_exact_ids(tidy.history, tidy.tables, ids)
    guess_units(tidy.tables, spread_headers(tidy["distances"]), ids.site)
    goods = GoodsUnits(
        tidy.tables, tidy.settings, ids.product, sold_in if forecasting else units_sold_in(demand)
    )
    convert_units(goods, tidy.calendar, TABLES)
    _add_up(tidy)
    return tidy


def _arrange(tidy: Tidy) -> None:
    """Whatever the files looked like, the tables now have the schema's rows and columns."""
    tables, settings = tidy.tables, tidy.settings
    sales = [tables[name] for name in SALES_TABLES if len(tables[name])]
    for cells in tables.values():
        if cells.name != "settings":
            name_columns(cells, settings)
    for cells in sales:
        cut_times_of_day(cells)
    spell_period_headers(tables["demand"])
    reshape(tables, settings)
    for cells in sales:
        pick_lines(cells, settings)
        spell_no_demand(cells)
    spell_positions(tables, settings)
    spell_hours(tables, settings)


def _take_units(tidy: Tidy) -> None:
    for cells in tidy.tables.values():
        if cells.name == "vehicles":
            place_capacities(tidy.tables, tidy.settings)
        take_units(cells, spread_headers(cells), tidy.settings)
        restore_extras(cells, but=DATED_COLUMNS)


def _read_history(tidy: Tidy, packed: pd.DataFrame | None) -> dict[str, set[str]]:
    """Returns the units in which its products were sold."""
    cells, sold_in = tidy["history"], {}
    tidy_dates(tidy.tables, tidy.settings)
    if cells.units or cells.cell_units:
        written = distinct(cells["product"])[1]
        products = list(tidy["products"]["product"]) or written
        exact = exact_ids(written, products)
        if "product" in cells.text:
            cells.text["product"] = convert(cells["product"], lambda text: exact.get(text, text))
        sold_in = units_sold_in(cells)
        convert_units(
            GoodsUnits(tidy.tables, tidy.settings, products, sold_in), Calendar(counted_days=1), ["history"]
        )
    tidy.history = pack_history(cells) if packed is None else packed
    if tidy.history is not None:
        tidy.tables["history"] = replace(products_only(cells, tidy.history), uses=cells.uses)
    return sold_in


def _read_periods(tidy: Tidy, forecasting: bool) -> None:
    demand, settings = tidy["demand"], tidy.settings
    if forecasting:
        tidy.calendar = days_to_plan(tidy.history, tidy["history"], settings)
    else:
        tidy.calendar = read_calendar(
            demand, *(settings.get(name, "") for name in ("date_order", "period", "year"))
        )
    if tidy.calendar.weekdays is None and not tidy.calendar.dates:
        first = settings.get("first_weekday", "")
        tidy.calendar.weekdays = weekdays_of(len(tidy.calendar.labels), None, "", first)
    products = max(len(tidy["products"]), len(demand.texts(["product"])))
    limits.refuse_large_network(len(tidy["retailers"]), len(tidy.calendar.labels), products)
    for cells in tidy.tables.values():
        if cells.schema.each and "period" in cells.text and tidy.calendar.labels:
            tidy_periods(cells, tidy.calendar)
    if "first_weekday" in tidy.settings or _names_weekdays(tidy):
        keep_first_weekday(tidy)


def _match_ids(tidy: Tidy) -> Ids:
    if len(tidy["plant"]):
        return tidy_references(tidy.tables)
    # Without a plant, the retailers and the demand can still be checked against each other.
    stand_in = Cells.of("plant", [{"id": "\0"}])
    others = {
        name: _cells(name, None) for name in ("distances", "stock", "holding", "crate_holding", "hours")
    }
    return tidy_references(tidy.tables | others | {"plant": stand_in})


def _add_up(tidy: Tidy) -> None:
    """Lines of demand and of stock may repeat. In any other table that is a fault."""
    stock = tidy["stock"]
    dates_to_ages(stock, tidy["products"], tidy.calendar, tidy.settings.get("date_order", ""))
    for cells in tidy.tables.values():
        if cells is stock or (cells.name == "demand" and "period" in cells.text):
            if not cells.text.keys() & set(DATED_COLUMNS):
                add_up_lines(cells, tidy.settings)
        elif not cells.schema.each and cells.name not in ("settings", "history"):
            report_repeats(cells)
        check_ranges(cells, spread_headers(cells))


def _names_weekdays(tidy: Tidy) -> bool:
    columns = (
        cells[column]
        for cells in tidy.tables.values()
        for column in ("period", "delivery_days")
        if cells.name != "demand" and column in cells.text
    )
    return any(names_weekdays(text) for column in columns for text in distinct(column)[1])


def keep_first_weekday(tidy: Tidy) -> None:
    """A demand's weekday names become numbers, so a setting has to keep them for the other tables."""
    weekdays = tidy.calendar.weekdays
    if weekdays and not tidy.calendar.dates and tidy.settings.get("first_weekday") != SHORT[weekdays[0]]:
        tidy.settings["first_weekday"] = SHORT[weekdays[0]]
        override_settings(tidy["settings"], {"first_weekday": SHORT[weekdays[0]]})


def _cells(name: str, table: Any) -> Cells:
    return Cells(name, {}, np.empty(0, np.int64)) if table is None else Cells.of(name, table)
