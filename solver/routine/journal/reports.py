"""What a planner can report beside the sales, checked and put into words."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import as_text, listed, number_text, quoted, to_number
from solver.inputs.tables.names import did_you_mean
from solver.inputs.tables.numerals import Unreadable
from solver.inputs.tables.references import exact_ids
from solver.inputs.tables.weekdays import read_days
from solver.routine.journal.book import NewEntry
from solver.routine.journal.business import Register

_MOST_PROBLEMS = 10


class Report(NamedTuple):
    label: str
    required: str  # columns
    optional: str = ""
    table: str = ""  # that its rows join
    is_past: bool = False  # whether it tells of what has happened


REPORTS = {
    "vehicle_days": Report("Vehicles on the road", "date vehicle count", table="vehicle_days"),
    "closed": Report("Shut", "date retailer", table="events"),
    "orders": Report("Firm order", "date retailer product quantity", table="firm_orders"),
    "delivered": Report("Delivered", "date retailer product quantity", is_past=True),
    "written_off": Report("Written off", "date product", "site made quantity", is_past=True),
    "crates": Report("Crates counted", "date site crate quantity", is_past=True),
    "stock": Report("Stock counted", "date site product quantity", "age crate", is_past=True),
}


def report_draft(
    kind: str, rows: Any, names: Register, begun: date, today: date, source: str = ""
) -> NewEntry:
    """A row without a date is of `today`. Raises InputError for rows that cannot be meant."""
    if kind not in REPORTS:
        remedy = did_you_mean(kind, REPORTS, f"The kinds are: {', '.join(REPORTS)}.")
        raise InputError(Problem(f"There is no kind of report {quoted(kind)}.", remedy))
    report, given, problems = REPORTS[kind], pd.DataFrame(rows), list[Problem]()
    if given.empty:
        raise InputError(Problem("There is nothing in it.", "Add a row, or leave it out.", source or kind))
    columns = {}
    for name in [*report.required.split(), *report.optional.split()]:
        values = given[name].tolist() if name in given else [""] * len(given)
        texts = [as_text(value).strip() for value in values]
        read, tidy = _reader(name, kind, names, begun, today, set(texts)), {}
        for text in dict.fromkeys(texts):
            try:
                tidy[text] = read(text) if text or name in report.required.split() else ""
            except Unreadable as fault:
                message, remedy = fault.args
                problems.append(Problem(message, remedy, source or kind, texts.index(text) + 2, name))
        columns[name] = [tidy.get(text, "") for text in texts]
    if problems:
        raise InputError(problems[:_MOST_PROBLEMS])
    frame = pd.DataFrame(columns, dtype=str)
    days = [date.fromisoformat(text) for text in set(columns["date"]) if text[0].isdigit()] or [today]
    return NewEntry(kind, min(days), max(days), _in_words(report, frame, names), {"rows": frame}, source)


def as_table_rows(kind: str, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The rows for the report's table, and their keys."""
    if kind == "vehicle_days":
        return rows.rename(columns={"date": "period"}), ["vehicle", "period"]
    if kind == "closed":
        return rows.assign(product="", event="closed"), ["date", "retailer", "product", "event"]
    return rows, ["date", "retailer", "product"]


def _reader(
    name: str, kind: str, names: Register, begun: date, today: date, texts: set[str]
) -> Callable[[str], str]:
    lists: dict[str, tuple[Sequence[str], Sequence[str]]] = {
        "site": (names.sites, names.site_names),
        "retailer": (names.sites[names.n_plants :], names.site_names[names.n_plants :]),
        "product": (names.products, ()),
        "crate": (names.crates, ()),
        "vehicle": (tuple(names.vehicles), ()),
    }
    if name in lists:
        known = lists[name][0]
        exact = exact_ids(list(texts), *lists[name]) | ({"": known[0]} if len(known) == 1 else {})
        return lambda text: exact.get(text) or _unknown(name, text, known)
    if name == "date":
        return lambda text: _day(text or str(today), kind, begun, today)
    if name == "made":
        return lambda text: str(_date(text))
    return lambda text: _amount(text, whole=name != "quantity" or kind == "crates")


def _unknown(name: str, text: str, known: Sequence[str]) -> str:
    if not known:
        raise Unreadable(f"This business has no {name}s.", f"Add them to the {name}s table first.")
    remedy = did_you_mean(text, known, f"Name one of: {listed(known)}.")
    raise Unreadable(f"There is no {name} {quoted(text)}." if text else f"The {name} is missing.", remedy)


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text[:10])
    except ValueError:
        raise Unreadable(f"{quoted(text)} is not a date.", "Write it like 2027-01-04.") from None


def _day(text: str, kind: str, begun: date, today: date) -> str:
    if kind == "orders" and text[:1].isalpha():
        return read_days(text)
    day = _date(text)
    if REPORTS[kind].is_past and not begun <= day <= today:
        raise Unreadable(f"{day} is not one of the journal's days.", f"Give a day from {begun} to {today}.")
    return str(day)


def _amount(text: str, whole: bool) -> str:
    if not text:
        raise Unreadable("The number is missing.", "Write it like 12.")
    value = to_number(text)
    if not 0 <= value < 1e12 or (whole and not value.is_integer()):
        raise Unreadable(
            f"{quoted(text)} is not a {'whole ' * whole}number of 0 or more.", "Write it like 12."
        )
    return number_text(value)


def _in_words(report: Report, rows: pd.DataFrame, names: Register) -> str:
    if len(rows) > 1:
        return f"{report.label}: {len(rows):,} lines, {listed(sorted(set(rows['date'])), 3)}."
    row = rows.iloc[0].to_dict()
    amount = row.get("quantity", row.get("count"))
    thing = row.get("product") or row.get("crate") or row.get("vehicle") or ""
    what = thing if amount is None else f"{amount} × {thing}" if amount else f"all {thing}"
    place, day = names.called(row.get("retailer") or row.get("site", "")), row["date"]
    when = f"every {day}" if day[0].isalpha() else f"{date.fromisoformat(day):%a} {day}"
    parts = (what, row.get("made") and f"made on {row['made']}", place, when)
    return f"{report.label}: {', '.join(filter(None, parts))}."
