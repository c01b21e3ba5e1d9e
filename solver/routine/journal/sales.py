"""Packed sales that may come late, overlap or come twice."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.inputs.tables import history as packed
from solver.inputs.tables.cells import number_text
from solver.routine.journal.book import Book, NewEntry

NO_SALES = pd.DataFrame({name: packed.categorical(np.zeros(0, np.int8), []) for name in packed.COLUMNS})


def sold_on(book: Book, first: date, last: date) -> pd.DataFrame:
    """As the tills gave them, firm orders included."""
    parts = [NO_SALES]
    for entry in book.of_kind("history", "sales"):
        if entry.first <= last and first <= entry.last:
            content, days = book.content(entry.content), (max(first, entry.first), min(last, entry.last))
            rows = content.frame("sold" if "sold" in content.plain else "rows", packed=True)
            parts.append(packed.between(rows, str(days[0]), str(days[1] + timedelta(1))))
    return latest(parts)


def late_lines(book: Book, first: date, last: date) -> list[pd.DataFrame]:
    """Those that were added to a figure, which are kept so that none is added twice."""
    entries = (
        one
        for one in book.of_kind("sales")
        if one.details.get("late") and one.first <= last and first <= one.last
    )
    return [book.content(entry.content).frame("late", packed=True) for entry in entries]


def with_quantities(sales: pd.DataFrame, quantities: Floats) -> pd.DataFrame:
    codes, values = pd.factorize(quantities.round(6), sort=True)
    return sales.assign(quantity=packed.categorical(codes, list(map(number_text, values.tolist()))))


def changed_days(old: pd.DataFrame, new: pd.DataFrame) -> tuple[date, ...]:
    return tuple(sorted({*days_of(new[is_news(old, new)]), *days_of(old[rows_in(new, old) < 0])}))


def latest(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """Each day, shop and product from the last part that has it."""
    columns = {
        name: pd.api.types.union_categoricals([part[name] for part in parts]) for name in packed.COLUMNS
    }
    if (whole := pd.DataFrame(columns)).empty:
        return NO_SALES
    place = _places(whole, whole)
    if (np.diff(place) > 0).all():
        return packed.pack(whole)
    order = np.argsort(place, kind="stable")
    return packed.pack(whole.iloc[np.sort(order[np.diff(place[order], append=-1) != 0])])


def rows_in(known: pd.DataFrame, sales: pd.DataFrame) -> Ints:
    """For each row of `sales`, the row of `known` with the same day, shop and product, or -1."""
    if not len(known):
        return np.full(len(sales), -1)
    own, wanted = _places(known, known), _places(sales, known)
    found = own.searchsorted(wanted).clip(max=len(own) - 1)
    return np.where(own[found] == wanted, found, -1)


def is_news(known: pd.DataFrame, sales: pd.DataFrame) -> Bools:
    """For each row of `sales`, whether `known` lacks it or has it otherwise."""
    if not len(known):
        return np.ones(len(sales), bool)
    row = rows_in(known, sales)
    same = packed.quantities(known)[row] == packed.quantities(sales)
    return (row < 0) | ~same | (packed.sold_out(known)[row] != packed.sold_out(sales))


def days_of(sales: pd.DataFrame) -> tuple[date, ...]:
    texts = packed.texts(sales, "date")[np.unique(packed.codes(sales, "date"))]
    return tuple(map(date.fromisoformat, texts))


def codes_among(rows: pd.DataFrame, among: pd.DataFrame, name: str) -> Ints:
    """For each packed row, where its text in a column is among those of other rows, or -1."""
    return packed.texts(among, name).get_indexer(packed.texts(rows, name))[packed.codes(rows, name)]


def _places(sales: pd.DataFrame, among: pd.DataFrame) -> Ints:
    """A number for each row's keys, by the texts of `among`. It is -1 where those lack one."""
    place, known = np.zeros(len(sales), np.int64), np.ones(len(sales), bool)
    for key in packed.KEYS:
        code = codes_among(sales, among, key)
        place, known = place * len(packed.texts(among, key)) + code, known & (code >= 0)
    return np.where(known, place, -1)


def sales_draft(sales: pd.DataFrame, firm: Floats, source: str, late: pd.DataFrame = NO_SALES) -> NewEntry:
    """The forecast comes on top of firm orders, so it learns from the sales less each row's `firm` order."""
    days, sold = days_of(sales), packed.quantities(sales)
    parts = {"rows": sales}
    if firm.any():
        beside_orders = np.where(firm > 0, (sold - firm).clip(0), sold)
        parts = {"rows": with_quantities(sales, beside_orders), "sold": sales}
    span = f"{days[0]:%a} {days[0]}" + (f" to {days[-1]:%a} {days[-1]}" if len(days) > 1 else "")
    words = f"Sales of {span}: {len(sales):,} lines, {sold.sum():,.0f} in all."
    parts |= {"late": late} if len(late) else {}
    return NewEntry("sales", days[0], days[-1], words, parts, source, {"late": len(late)})
