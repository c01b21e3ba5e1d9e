"""Bring tables into their one tidy form, and find what is wrong in their cells."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from solver.inputs.reading.columns.known_ids import KnownIds
from solver.inputs.reading.columns.naming import name_columns, restore_extras
from solver.inputs.reading.completeness import check_columns, spread_headers
from solver.inputs.reading.conversion.capacities import place_capacities
from solver.inputs.reading.conversion.convert import convert_units
from solver.inputs.reading.conversion.goods_units import GoodsUnits, units_sold_in
from solver.inputs.reading.conversion.guessed_units import guess_units
from solver.inputs.reading.conversion.stated_units import take_units
from solver.inputs.reading.events_and_factors import exact_factors, name_events, pack_factors, unfold_factors
from solver.inputs.reading.implied import fill_in_shop, list_shops, match_other_names
from solver.inputs.reading.layouts.reshape import reshape
from solver.inputs.reading.orders.adding import add_up_lines
from solver.inputs.reading.orders.ages import DATED_COLUMNS, dates_to_ages
from solver.inputs.reading.orders.causes import CAUSES, take_causes
from solver.inputs.reading.orders.lines import pick_lines
from solver.inputs.reading.orders.receipts import fill_from_first_line
from solver.inputs.reading.orders.times import cut_times_of_day
from solver.inputs.reading.past_sales import (
    check_days,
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
from solver.inputs.reading.stray_dates import drop_stray_sales
from solver.inputs.schema import limits
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.extras import SALES_TABLES
from solver.inputs.schema.problems import Problem, gravest_first
from solver.inputs.tables.cells import Cells, convert, distinct, quoted
from solver.inputs.tables.factors import plain_factors, with_newer
from solver.inputs.tables.history import is_packed
from solver.inputs.tables.names import did_you_mean
from solver.inputs.tables.own_figures import move_changes
from solver.inputs.tables.periods import Calendar, read_calendar, tidy_periods
from solver.inputs.tables.references import Ids, exact_ids, report_repeats, tidy_references
from solver.inputs.tables.settings import (
    READING,
    is_for_reading,
    mark_setting,
    override_settings,
    tidy_settings,
)
from solver.inputs.tables.values import check_ranges, tidy_values
from solver.inputs.tables.weekdays import SHORT, names_weekdays, weekdays_of
from solver.inputs.units.parsing import singular


@dataclass
class Tidy:
    """Every table of the schema, empty if it was not given. Refused cells keep their text."""

    tables: dict[str, Cells]
    settings: dict[str, str] = field(default_factory=dict)
    calendar: Calendar = field(default_factory=Calendar)
    ids: Ids | None = None  # None while a required table or column is missing
    general: list[Problem] = field(default_factory=list)
    history: pd.DataFrame | None = None  # packed, once it has no errors; its cells then only stand in for it
    factors: pd.DataFrame | None = None  # likewise, with those that the history's lines gave
    measures: dict[str, str] = field(default_factory=dict)  # of products planned as they were ordered

    def __getitem__(self, name: str) -> Cells:
        return self.tables[name]

    @property
    def problems(self) -> list[Problem]:
        found = list(self.general)
        for cells in self.tables.values():
            found += sorted(dict.fromkeys(cells.problems), key=lambda problem: problem.row or 0)
        return gravest_first(found)

    def frames(self) -> dict[str, pd.DataFrame]:
        """The tidy tables, without the settings that only said how to read the untidy ones."""
        frames = {name: cells.frame() for name, cells in self.tables.items() if len(cells)}
        if self.history is not None:
            frames["history"] = self.history
        if self.factors is not None:
            frames["factors"] = self.factors
        if spent := list(filter(is_for_reading, self.settings)):
            rest = frames["settings"][~frames["settings"]["setting"].isin([*spent, *READING])]
            frames["settings"] = rest.reset_index(drop=True)
        return {name: frame for name, frame in frames.items() if len(frame)}


def tidy_tables(tables: Mapping[str, Any], settings: Mapping[str, Any] | None = None) -> Tidy:
    """`settings` override the table's. Raises InputError only for input past a limit."""
    history = plain_history(tables.get("history"))
    factors, was_packed = plain_factors(tables.get("factors")), is_packed(tables.get("history"))
    ready = {"history": history, "factors": factors}
    tidy = Tidy(
        {name: _cells(name, tables.get(name) if ready.get(name) is None else None) for name in TABLES}
    )
    tidy.factors = factors
    for name in sorted(tables.keys() - TABLES.keys()):
        remedy = did_you_mean(name, TABLES, f"The tables are: {', '.join(TABLES)}.")
        message = f"There is no table {quoted(name)}, so it is ignored."
        tidy.general.append(Problem(message, remedy, severity="warning"))
    name_columns(tidy["settings"], {})
    override_settings(tidy["settings"], settings or {})
    tidy.settings = tidy_settings(tidy["settings"])
    _arrange(tidy)
    list_shops(tidy.tables, history)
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
            tidy_values(cells, spread_headers(cells), _decimal_mark(tidy, cells.name))
    sold_in = _read_history(tidy, history)
    if tidy.history is not None and not was_packed:
        check_days(tidy["history"], tidy.history)
    _read_periods(tidy, forecasting)
    tidy_values(demand, spread_headers(demand), _decimal_mark(tidy, "demand"))
    ids = _match_ids(tidy)
    tidy.ids = ids if complete and len(tidy["plant"]) else None
    if tidy.ids and tidy.history is not None:
        tidy.history = with_exact_ids(tidy.history, tidy.tables, ids)
    if tidy.factors is not None:
        tidy.factors = exact_factors(tidy.factors, tidy.tables, ids)
    guess_units(tidy.tables, spread_headers(tidy["distances"]), ids.site)
    goods = GoodsUnits(
        tidy.tables, tidy.settings, ids.product, sold_in if forecasting else units_sold_in(demand)
    )
    convert_units(goods, tidy.calendar, TABLES)
    _name_the_unit(tidy, goods)
    _add_up(tidy)
    return tidy


def _decimal_mark(tidy: Tidy, table: str) -> str:
    table = "retailers" if table == "plant" and mark_setting(table) not in tidy.settings else table
    return tidy.settings.get(mark_setting(table), tidy.settings.get("decimal_mark", ""))


def _arrange(tidy: Tidy) -> None:
    """Whatever the files looked like, the tables now have the schema's rows and columns."""
    tables, settings = tidy.tables, tidy.settings
    sales = [tables[name] for name in SALES_TABLES if len(tables[name])]
    for cells in tables.values():
        if cells.name not in ("settings", *SALES_TABLES):
            name_columns(cells, settings)
    known = KnownIds.of(tables).with_mentioned(tables)
    for cells in sales:
        name_columns(cells, settings, known)
        fill_from_first_line(cells)
        cut_times_of_day(cells, settings)
    spell_period_headers(tables["demand"])
    reshape(tables, settings)
    for cells in sales:
        fill_in_shop(cells, tables["retailers"])
        match_other_names(cells, tables["products"])
        pick_lines(cells, settings)
        spell_no_demand(cells)
    move_changes(tables["overrides"])
    name_events(tables["events"])
    unfold_factors(tables["factors"])
    spell_positions(tables, settings)
    spell_hours(tables, settings)


def _take_units(tidy: Tidy) -> None:
    for cells in tidy.tables.values():
        if cells.name == "vehicles":
            place_capacities(tidy.tables, tidy.settings)
        take_units(cells, spread_headers(cells), tidy.settings)
        restore_extras(cells, but=(*DATED_COLUMNS, *CAUSES))


def _read_history(tidy: Tidy, packed: pd.DataFrame | None) -> dict[str, set[str]]:
    """Returns the units in which its products were sold."""
    cells, sold_in = tidy["history"], {}
    tidy_dates(tidy.tables, tidy.settings)
    if len(cells) and "date" in cells.text:
        drop_stray_sales(cells, tidy.settings)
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
    if len(tidy["factors"]):
        tidy.factors = pack_factors(tidy["factors"])
    if tidy.history is not None:
        start = tidy.settings.get("start", "")
        if not len(tidy["factors"]) and (causes := take_causes(cells, start)) is not None:
            tidy.factors = with_newer(causes, tidy.factors)
        tidy.tables["history"] = replace(
            products_only(cells, tidy.history), uses=cells.uses, mending=cells.mending
        )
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
        if (cells.schema.each or cells.name == "inbound") and "period" in cells.text and tidy.calendar.labels:
            tidy_periods(cells, tidy.calendar)
    if "first_weekday" in tidy.settings or _names_weekdays(tidy):
        keep_first_weekday(tidy)


def _match_ids(tidy: Tidy) -> Ids:
    if len(tidy["plant"]):
        return tidy_references(tidy.tables)
    # Without a plant, the retailers and the demand can still be checked against each other.
    stand_in = Cells.of("plant", [{"id": "\0"}])
    others = {
        name: _cells(name, None)
        for name in ("distances", "stock", "holding", "crate_holding", "hours", "inbound", "pins", "trunks")
    }
    for name in ("retailers", "vehicles", "production", "lines"):
        cells = tidy[name]
        own = {key for key, column in cells.schema.columns.items() if column.refers_to == "plant"}
        if own & cells.text.keys():
            others[name] = replace(cells, text={key: cells.text[key] for key in cells.text.keys() - own})
    return tidy_references(tidy.tables | others | {"plant": stand_in})


def _name_the_unit(tidy: Tidy, goods: GoodsUnits) -> None:
    """Goods that are planned as they were ordered, such as by the kg, are shown so."""
    goods = replace(goods)  # the weights may have been converted since
    tidy.measures = {
        product: term.name
        for product, term in zip(goods.products, goods.planned_in, strict=True)
        if term and term.kind != "count" and "unit" not in tidy.settings
    }
    names = set(tidy.measures.values())
    sold = [product for product in goods.products if goods.sold_in.get(product) or goods.sold_in.get("")]
    if len(names) == 1 and len(tidy.measures) == len(sold):
        tidy.settings["unit"] = singular(names.pop())
        override_settings(tidy["settings"], {"unit": tidy.settings["unit"]})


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
        for column in ("period", "delivery_days", "days", *["date"] * (cells.name == "firm_orders"))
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
