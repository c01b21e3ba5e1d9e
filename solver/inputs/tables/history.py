"""The history in its packed form: one row for a day, shop and product, with each distinct text kept once.

It is tidy text like any table, in categorical columns, which hold millions of rows in a few bytes each.
"""

import hashlib
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.inputs.schema.types import Bools, Floats
from solver.inputs.tables.cells import number_text, to_number

KEYS = ("date", "retailer", "product")
COLUMNS = (*KEYS, "quantity", "sold_out")
_TIDY = {"date": r"\d{4}-\d\d-\d\d", "quantity": r"-?\d+(\.\d+)?(e-\d+)?", "sold_out": "yes|"}


def is_packed(table: Any) -> bool:
    return (
        isinstance(table, pd.DataFrame)
        and tuple(table.columns) == COLUMNS
        and all(isinstance(kind, pd.CategoricalDtype) for kind in table.dtypes)
        and all(
            texts(table, name).inferred_type == "string" and codes(table, name).min(initial=0) >= 0
            for name in COLUMNS
        )
        and all(texts(table, name).str.fullmatch(pattern).all() for name, pattern in _TIDY.items())
        and not pd.to_datetime(texts(table, "date"), errors="coerce").hasnans
        and "separator" not in table.attrs
    )


def texts(history: pd.DataFrame, column: str) -> pd.Index:
    """A column's distinct texts. Those of the keys are sorted."""
    return history[column].cat.categories


def codes(history: pd.DataFrame, column: str) -> NDArray[Any]:
    """Each row's position among `texts`."""
    return history[column].cat.codes.to_numpy()


def quantities(history: pd.DataFrame) -> Floats:
    return np.array([to_number(text, 0.0) for text in texts(history, "quantity")])[codes(history, "quantity")]


def sold_out(history: pd.DataFrame) -> Bools:
    return np.asarray(texts(history, "sold_out") == "yes")[codes(history, "sold_out")]


def pack(lines: pd.DataFrame, renamed: Mapping[str, Mapping[str, str]] | None = None) -> pd.DataFrame:
    """Adds up the lines of a day, which are categorical text."""
    keys = {key: _sorted(lines, key, (renamed or {}).get(key, {})) for key in KEYS}
    place = np.zeros(len(lines), np.int64)
    for column in keys.values():
        place = place * len(column.categories) + column.codes
    amounts, short = quantities(lines), sold_out(lines)
    if (np.diff(place) <= 0).any():
        order = np.argsort(place, kind="stable")
        starts = np.flatnonzero(np.diff(place[order], prepend=-1))
        keys = {key: column[order[starts]] for key, column in keys.items()}
        amounts, short = np.add.reduceat(amounts[order], starts), np.logical_or.reduceat(short[order], starts)
    positions, values = pd.factorize(amounts.round(6) + 0.0, sort=True)
    return pd.DataFrame(
        {
            **keys,
            "quantity": categorical(positions, list(map(number_text, values.tolist()))),
            "sold_out": categorical(short.astype(np.int8), ["", "yes"]),
        }
    )


def in_order(history: pd.DataFrame) -> pd.DataFrame:
    """A packed history may have been cut or shuffled since. If not, it is itself returned."""
    again = pack(history)
    return history if again.equals(history) and digest(again) == digest(history) else again


def categorical(positions: Any, distinct: Any) -> pd.Categorical:
    return pd.Categorical.from_codes(positions, pd.Index(distinct, dtype=str), validate=False)


def _sorted(lines: pd.DataFrame, key: str, renamed: Mapping[str, str]) -> pd.Categorical:
    old = codes(lines, key)
    used = np.bincount(old, minlength=len(texts(lines, key))) > 0
    names = np.array([renamed.get(text, text) for text in texts(lines, key)], object)
    distinct = np.unique(names[used])
    return categorical(distinct.searchsorted(names).astype(np.int32)[old], distinct)


def first_day_to_plan(history: pd.DataFrame, start: str) -> date:
    """`start` is the setting, which may be blank."""
    return date.fromisoformat(start or texts(history, "date")[-1]) + timedelta(not start)


def between(history: pd.DataFrame, first: str, end: str) -> pd.DataFrame:
    """The rows from one date up to, but not including, another."""
    low, high = codes(history, "date").searchsorted(texts(history, "date").searchsorted([first, end]))
    return history.iloc[low:high]


def joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    columns = {name: pd.api.types.union_categoricals([part[name] for part in parts]) for name in COLUMNS}
    return pack(pd.DataFrame(columns))


def digest(history: pd.DataFrame, columns: Iterable[str] = COLUMNS) -> str:
    """The same for the same rows, once they are packed."""
    found = hashlib.sha256()
    for name in columns:
        found.update(repr(texts(history, name).tolist()).encode())
        found.update(np.ascontiguousarray(codes(history, name)).data)
    return found.hexdigest()
