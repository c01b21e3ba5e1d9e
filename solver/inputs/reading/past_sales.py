"""Read the history, the tables that go by date, and the days to plan that follow from them."""

import re
from collections.abc import Mapping
from datetime import timedelta
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from solver.inputs.reading.stray_dates import stray_days
from solver.inputs.schema import limits
from solver.inputs.schema.columns import SETTINGS
from solver.inputs.tables.cells import Cells, convert, distinct, is_doubtful, listed, quoted
from solver.inputs.tables.dates import date_readings, order_shown, orders_possible
from solver.inputs.tables.history import (
    COLUMNS,
    categorical,
    codes,
    first_day_to_plan,
    in_order,
    is_packed,
    pack,
    quantities,
    texts,
)
from solver.inputs.tables.numerals import Unreadable
from solver.inputs.tables.periods import Calendar, ask_date_order, chosen_date, say_date_order
from solver.inputs.tables.references import Ids, exact_ids
from solver.inputs.tables.total_rows import is_total
from solver.inputs.tables.values import read_id, rewrite
from solver.inputs.tables.weekdays import SHORT, read_days, weekday_of, weekdays_of

_TIME_OF_DAY = re.compile(r"[ T]\d{1,2}:\d\d.*")
_YEARS = range(1900, 2200)


def tidy_dates(tables: Mapping[str, Cells], settings: dict[str, str]) -> None:
    """Writes each date, and the setting `start`, as ISO text. An order that one table shows holds for all."""
    dated = [
        (cells, name)
        for cells in tables.values()
        for name, column in cells.schema.columns.items()
        if column.kind == "date" and name in cells.text
    ]
    written: dict[str, list[str]] = {}
    for cells, name in dated:
        cells.text[name] = convert(cells[name], lambda text: _TIME_OF_DAY.sub("", text))
        written.setdefault(cells.name, []).extend(distinct(cells[name])[1])
    for table, found in written.items():
        limits.refuse_over(len(found), limits.HISTORY_DAYS, "dates", "Check the column of dates.", table)
    usual = settings.get("date_order") or order_shown(text for found in written.values() for text in found)
    for cells, name in dated:
        own = orders_possible(written[cells.name])
        order, weekdays = own[0] if len(own) == 1 else usual, (cells.name, name) == ("events", "date")
        options = {text: date_readings(text) for text in written[cells.name]}
        doubtful = next((text for text in distinct(cells[name])[1] if is_doubtful(options[text])), "")
        if doubtful and not order:
            ask_date_order(cells, name, doubtful, options)
            cells.refused[name] = np.ones(len(cells), bool)
            continue
        if doubtful:
            say_date_order(cells, order, own)
        read = _order_day if cells.name == "firm_orders" else partial(_date, weekdays=weekdays)
        rewrite(cells, [name], partial(read, order=order))
    if "start" in settings:
        cells, rows = tables["settings"], tables["settings"]["setting"] == "start"
        try:
            cells["value"][rows] = settings["start"] = _date(settings["start"], usual)
        except Unreadable as fault:
            message, remedy = fault.args
            cells.flag(rows, "value", f"start: {message}", remedy)
            del settings["start"]


def _order_day(text: str, order: str) -> str:
    """A date, a period's number, or the weekdays of a standing order."""
    if re.fullmatch(r"[1-9][0-9]{0,3}", text):
        return text
    if not text or re.search(r"\d", text):
        return _date(text, order)
    return read_days(text) or f"{SHORT[0]}-{SHORT[-1]}"


def _date(text: str, order: str, weekdays: bool = False) -> str:
    if weekdays and (day := weekday_of(text)) is not None:
        return SHORT[day]
    options = {key: day for key, day in date_readings(text).items() if day.year in _YEARS}
    if text and not options:
        raise Unreadable(f"{quoted(text)} is not a date.", "Write it like 2027-01-04.")
    return text and chosen_date(text, options, order)


def plain_history(table: Any) -> pd.DataFrame | None:
    """The table packed, if its distinct texts show that it needs no tidying. Its cells stay unread."""
    if is_packed(table):
        return in_order(table) if len(table) else None
    if not isinstance(table, pd.DataFrame) or "separator" not in table.attrs or table.empty:
        return None
    categorical_only = set(map(str, table.dtypes)) == {"category"}
    if not categorical_only or not {"date", "retailer", "quantity"} <= set(table) <= set(COLUMNS):
        return None
    lines = pd.DataFrame(
        {name: table.get(name, categorical(np.zeros(len(table), np.int8), [""])) for name in COLUMNS}
    )
    used = {
        name: texts(lines, name)[np.bincount(codes(lines, name), minlength=len(texts(lines, name))) > 0]
        for name in COLUMNS
    }
    number = r"-?\d+(\.\d+)?" if table.attrs["separator"] in ("", ",") else r"-?\d+"
    patterns = {"date": r"(19|20)\d\d-\d\d-\d\d", "retailer": ".+", "quantity": number, "sold_out": "yes|no|"}
    plain = (
        all(used[name].str.fullmatch(pattern).all() for name, pattern in patterns.items())
        and not pd.to_datetime(used["date"], errors="coerce").hasnans
        and all(
            read_id(text) == text and not is_total(text) for text in (*used["retailer"], *used["product"])
        )
        and max(map(len, used["quantity"].str.partition(".").get_level_values(0))) < 9
    )
    if not plain:
        return None
    days = dict(zip(texts(lines, "date"), np.bincount(codes(lines, "date")).tolist(), strict=False))
    return None if stray_days(days) else pack(lines)


def pack_history(cells: Cells) -> pd.DataFrame | None:
    """None while it has errors, which are to be mended in its own rows."""
    for key in ("date", "retailer"):
        cells.flag_blanks(key, key)
    if not len(cells) or any(problem.severity == "error" for problem in cells.problems):
        return None
    return pack(pd.DataFrame({name: categorical(*distinct(cells[name])) for name in COLUMNS}))


def check_days(cells: Cells, history: pd.DataFrame) -> None:
    """Monthly totals look like the sales of single days, and rows laid out ahead like days of none."""
    days = pd.to_datetime(texts(history, "date"))
    gaps = np.diff(days).astype("timedelta64[D]").astype(int)
    if len(gaps) > 1 and gaps.min() >= 28:
        message = (
            "The dates are a month or more apart, so these are monthly totals, and a forecast needs days."
        )
        cells.remark(message, "Export the sales by day, or give monthly demand in its place.", "date")
    elif len(gaps) > 2 and not (gaps % 7).any():
        message = f"All sales are on a {days[0]:%A}, so nothing is forecast for other weekdays."
        cells.remark(message, "If these are weekly totals, export the sales by day.", "date", "warning")
    selling = np.flatnonzero(np.bincount(codes(history, "date"), quantities(history) != 0))
    if len(selling) and (idle := len(days) - 1 - selling[-1]) > 2:
        message = f"Every quantity is 0 on the last {idle} days, after {days[selling[-1]]:%Y-%m-%d}."
        cells.remark(message, "If those days are yet to come, delete their rows.", "quantity", "warning")


def products_only(cells: Cells, history: pd.DataFrame) -> Cells:
    """What the other steps of reading need of a packed history: its products, and what was said of it."""
    products = texts(history, "product").to_numpy(object)
    return Cells("history", {"product": products}, np.zeros(len(products), np.int64), problems=cells.problems)


def with_exact_ids(history: pd.DataFrame, tables: Mapping[str, Cells], ids: Ids) -> pd.DataFrame:
    """Shops and products come and go, so those that are no longer listed are kept, and only remarked on."""
    cells, renamed = tables["history"], {}
    for key, names in (("retailer", tuple(tables["retailers"]["name"])), ("product", ())):
        known, written = getattr(ids, key), texts(history, key).tolist()
        exact = exact_ids(written, known, names)
        renamed[key] = {old: new for old, new in exact.items() if old != new}
        earlier = {name.strip() for names in tables["products"]["replaces"] for name in names.split(";")}
        unknown = [text for text in written if text and text not in exact and text not in earlier]
        if "" in written and len(known) > 1:
            cells.remark("There are several products, but not every row names one.", "Add the product.", key)
        elif len(unknown) == len(written):
            remedy = f"Use the ids of the {key}s table: {listed(known)}."
            cells.remark(f"None of its {key}s is known: {listed(unknown)}.", remedy, key)
        elif unknown:
            message = f"There is no {key} {listed(unknown)}, so those sales are not used."
            cells.remark(message, f"Add any that should be planned to the {key}s table.", key, "warning")
    return pack(history, renamed) if any(renamed.values()) else history


def days_to_plan(history: pd.DataFrame | None, cells: Cells, settings: Mapping[str, str]) -> Calendar:
    if history is None:
        return Calendar()
    days = texts(history, "date")
    start = first_day_to_plan(history, settings.get("start", ""))
    horizon = int(float(settings.get("horizon", SETTINGS["horizon"].blank)))
    limits.refuse_large_network(1, horizon, table="settings")
    if days[0] >= start.isoformat():
        message = f"It has no sales before {start}, the first day to plan."
        cells.remark(message, "Set start to a later date, or clear it.")
        return Calendar()
    if settings.get("period", "").casefold().rstrip("s") in ("week", "month"):
        message = f"The forecast goes by day, but a period is a {settings['period']}."
        cells.remark(message, "Set period to day, or give a demand table.")
    dates = tuple(start + timedelta(day) for day in range(horizon))
    labels = tuple(day.isoformat() for day in dates)
    return Calendar(
        labels, dates, dict(zip(labels, labels, strict=True)), "", weekdays_of(horizon, dates, "day", "")
    )
