"""What each of a morning's sheets holds. Each is read on its own, as they may come from different systems."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import pandas as pd

from solver.inputs.files.gathering import Sheet
from solver.inputs.reading.columns.naming import columns_found
from solver.inputs.reading.remembered import (
    ONLY_WHEN_ASKED,
    TABLE,
    FileKind,
    recalled_settings,
    recalled_table,
    with_choices,
)
from solver.inputs.reading.tidy import Tidy, tidy_tables
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.problems import Problem
from solver.inputs.schema.types import Tables
from solver.inputs.tables import history as packed
from solver.inputs.tables.cells import to_number
from solver.inputs.tables.dates import date_readings
from solver.inputs.tables.names import match_columns, match_table
from solver.inputs.tables.settings import UNUSED, is_for_reading
from solver.routine.journal.business import Register, column, without_forecast
from solver.routine.journal.sales import days_of

KINDS = {
    "sales": "Sales",
    "stock": "Stock count",
    "orders": "Firm orders",
    "delivered": "What was delivered",
    "crates": "Crate count",
    UNUSED: "Not used",
}
_READ_AS = {
    "sales": "history",
    "delivered": "history",
    "orders": "firm_orders",
    "stock": "stock",
    "crates": "stock",
}
_NAMED = {  # by whole words, and in this order: "counter sales" and "sales count" are sales
    "sales": r"sales?|sold|till|pos|epos|takings|umsatz|verk[aä]\w*|ventes?|ventas?",
    "crates": r"crates?|trays?|empties|kisten|leergut|caisses",
    "delivered": r"delivered|deliver(y|ies)|shorts?|geliefert|lieferung(en)?|livraisons?",
    "orders": r"(pre)?orders?|bestellung(en)?|commandes?|pedidos?",
    "stock": r"count(s|ed)?|stock\w*|inventory|on hand|shelves|\w*bestand|invent(ur|aire|ario)",
}
_LISTS = ("plant", "retailers", "products", "crates", "settings")


@dataclass(frozen=True, eq=False)
class Arrival:
    source: str
    kind: str  # see `KINDS`
    frame: pd.DataFrame  # as it was written
    recalled: bool = False  # whether its kind is from an earlier morning
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)  # tidy; sales are packed
    days: tuple[date, ...] = ()
    problems: tuple[Problem, ...] = ()
    factors: pd.DataFrame | None = None
    choices: Mapping[str, str] = field(default_factory=dict)  # by which it was read

    @property
    def lines(self) -> int:
        return len(self.frame)

    @property
    def shops(self) -> int:
        return int(self.rows.get("retailer", self.rows.get("site", pd.Series())).nunique())

    @property
    def total(self) -> float:
        if self.kind == "sales" and len(self.rows):
            return float(packed.quantities(self.rows).sum())
        return sum(to_number(text, 0.0) for text in column(self.rows, "quantity"))


def file_kind(sheet: Sheet) -> FileKind:
    return FileKind.of(sheet.name, sheet.frame.columns)


def kind_by_name(name: str) -> str | None:
    words = " ".join(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).casefold()
    return next((kind for kind, pattern in _NAMED.items() if re.search(rf"\b({pattern})\b", words)), None)


def likely_kind(sheet: Sheet, names: Register) -> str:
    """Columns that only one kind has count for more than the name."""
    headers = list(sheet.frame.columns)
    as_sales, as_stock = (set(match_columns(table, headers).values()) for table in ("history", "stock"))
    named, table = kind_by_name(sheet.name), match_table(sheet.name)
    if "sold_out" in as_sales:
        return "sales"
    if names.crates and "product" not in as_stock and (named == "crates" or "crate" in as_stock):
        return "crates"
    if named and (named != "crates" or names.crates):
        return named
    if table in ("history", "demand"):
        return "sales"
    if table not in (None, "stock") and sheet.table == table:
        return UNUSED
    counted = any(kind_by_name(header) == "stock" and header.casefold() != "count" for header in headers)
    if counted or as_stock & {"age", "best_before", "made_on", "life_left"}:
        return "stock"
    if sheet.table in ("history", "demand") or "date" in columns_found("history", sheet.frame).values():
        return "sales"
    return "stock" if "site" in as_stock or sheet.table == "stock" else UNUSED


@dataclass(frozen=True, eq=False)
class Reader:
    tables: Tables  # the business's own
    names: Register
    answers: Mapping[str, str]
    remembered: pd.DataFrame

    def kind_of(self, sheet: Sheet) -> tuple[str, bool]:
        """And whether it is recalled."""
        said = recalled_table(self.remembered, file_kind(sheet))
        kind = {"history": "sales", "demand": "sales", "firm_orders": "orders"}.get(said or "", said)
        return (kind, True) if kind in KINDS else (likely_kind(sheet, self.names), False)

    def remember(self, remembered: pd.DataFrame, sheet: Sheet, arrival: Arrival, told: bool) -> pd.DataFrame:
        table = _READ_AS.get(arrival.kind, UNUSED)
        said = {TABLE: arrival.kind if arrival.kind in ("delivered", "crates") else table}
        choices = {**arrival.choices, **(said if told or arrival.recalled else {})}
        return with_choices(remembered, file_kind(sheet), table, choices)

    def read(self, sheet: Sheet, kind: str, near: date) -> Arrival:
        """`near` is the day on which its dates should about fall. A count is read for that day."""
        arrival = Arrival(sheet.source, kind, sheet.frame)
        if kind == UNUSED:
            return arrival
        if sheet.frame.empty:
            problem = Problem("There is nothing in it.", "Export it again.", sheet.source)
            return replace(arrival, problems=(problem,))
        table = _READ_AS[kind]
        recalled = recalled_settings(self.remembered, file_kind(sheet), table)
        choices = {name: value for name, value in recalled.items() if not name.startswith(ONLY_WHEN_ASKED)}
        choices = {
            name: value for name, value in (choices | dict(self.answers)).items() if _is_for(table, name)
        }
        found = self._read(arrival, sheet, choices, near)
        asked = {one.choice.setting for one in found.problems if one.choice and one.severity == "error"}
        settled = asked - {"date_order"}
        if again := {name: value for name, value in recalled.items() if name.partition(".")[0] in settled}:
            found = self._read(arrival, sheet, choices := choices | again, near)
        if "date_order" in asked:
            # One day's dates seldom show their order, so it is the one that lands nearest.
            both = [
                self._read(arrival, sheet, choices | {"date_order": order}, near)
                for order in ("day_first", "month_first")
            ]
            found = min(both, key=lambda one: _distance(one.days, near))
        said = (*sheet.about_file, *sheet.remarks, *found.problems)
        problems = (
            replace(one, table=sheet.source) for one in said if "taken for the stock" not in one.message
        )
        kept = {name: value for name, value in recalled.items() if name.startswith(ONLY_WHEN_ASKED)}
        return replace(found, problems=tuple(problems), choices=kept | choices)

    def _read(self, arrival: Arrival, sheet: Sheet, choices: Mapping[str, str], near: date) -> Arrival:
        lists = {name: self.tables[name] for name in _LISTS if name in self.tables}
        lists.setdefault("products", pd.DataFrame({"product": self.names.products}))
        table, frame, days = _READ_AS[arrival.kind], sheet.frame, tuple[date, ...]()
        if table == "history":
            frame = _with_day(frame, sheet.name, near, near if arrival.kind == "delivered" else None)
            return _dated_lines(arrival, tidy_tables({**lists, table: frame}, choices))
        if table == "stock":
            frame, days = _without_day(frame, near)
        if arrival.kind == "crates":
            return replace(arrival, rows=_crate_rows(frame), days=days)
        tidy = tidy_tables({**without_forecast(lists, self.names.products, near), table: frame}, choices)
        rows = tidy[table].frame()
        if table == "stock":
            rows["quantity"] = rows["quantity"].replace("", "0") if "quantity" in rows else ""
        else:
            dated = (day for day in set(column(rows, "date")) if re.fullmatch(r"\d{4}-\d\d-\d\d", day))
            days = tuple(sorted(map(date.fromisoformat, dated)))
        problems = tuple(one for one in tidy.problems if one.table == table)
        return replace(arrival, rows=rows, days=days, problems=problems)


def _distance(days: tuple[date, ...], near: date) -> tuple[bool, int]:
    """Whether they end before that day, and how far from it."""
    return (days[-1] < near, abs((days[-1] - near).days)) if days else (True, 0)


def _is_for(table: str, setting: str) -> bool:
    kind, _, rest = setting.partition(".")
    of = rest.partition(".")[0]
    fits = of == table or of not in TABLES or kind == "size"
    return is_for_reading(setting) and setting != "dated_sales" and fits


def _dated_lines(arrival: Arrival, tidy: Tidy) -> Arrival:
    problems = tuple(problem for problem in tidy.problems if problem.table == "history")
    if any(problem.severity == "error" for problem in problems):
        return replace(arrival, problems=problems)
    if tidy.history is None:
        nothing = Problem("There are no lines to use in it.", "Export it again.")
        return replace(arrival, problems=(*problems, nothing))
    rows = tidy.history if arrival.kind == "sales" else tidy.history.astype(str)
    return replace(arrival, rows=rows, days=days_of(tidy.history), problems=problems, factors=tidy.factors)


def _nearest(text: str, near: date) -> date | None:
    readings = date_readings(re.sub(r"[ T]\d\d?:\d\d.*", "", text), near).values()
    return min(readings, key=lambda day: abs((day - near).days), default=None)


def _with_day(frame: pd.DataFrame, name: str, near: date, otherwise: date | None) -> pd.DataFrame:
    """One day's export may have its date in its name alone."""
    written = re.search(r"\d{4}-\d\d-\d\d|\d\d?[.-]\d\d?[.-]\d{4}", name)
    day = _nearest(written[0], near) if written else otherwise
    if day is None or "date" in columns_found("history", frame).values():
        return frame
    if any(date_readings(str(header), near) for header in frame.columns[:100]):
        return frame
    return frame.assign(date=str(day))


def _without_day(frame: pd.DataFrame, near: date) -> tuple[pd.DataFrame, tuple[date, ...]]:
    """The day of a count is not that of its goods."""
    own, headers = match_columns("stock", list(frame.columns)), match_columns("history", list(frame.columns))
    header = next((header for header, use in headers.items() if use == "date" and header not in own), None)
    if header is None:
        return frame, ()
    texts = frame[header].astype(str)
    days = texts.map({text: _nearest(text, near) for text in set(texts)})
    found = tuple(sorted(set(days.dropna())))
    # A sheet that grows by a count each day holds all the earlier ones too.
    rows = frame[days.isna() | (days == found[-1])] if found else frame
    return rows.drop(columns=header), found[-1:]


def _crate_rows(frame: pd.DataFrame) -> pd.DataFrame:
    headers = list(frame.columns)
    matched = match_columns("stock", headers)
    uses = {header: use for header, use in matched.items() if use in ("site", "crate", "quantity")}
    if "quantity" not in uses.values():
        numeric = [
            header
            for header in headers
            if uses.get(header) != "site" and frame[header].astype(str).str.fullmatch(r"\d+").all()
        ]
        uses |= dict.fromkeys(numeric[-1:], "quantity")
    return frame[list(uses)].rename(columns=uses).astype(str)
