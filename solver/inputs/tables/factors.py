"""The factors in their packed form: a row for each key, in categorical columns, as the history has."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from solver.inputs.tables.history import categorical, codes, texts

KEYS = ("date", "retailer", "product", "factor")
COLUMNS = (*KEYS, "value")
PRICE, DISCOUNT = "price", "discount"  # what a unit sold for, and the share taken off
FIRST_SALE, MID_SALE, LAST_SALE = "first_sale", "mid_sale", "last_sale"  # in hours after midnight

_TIDY = {"date": r"((19|20)\d\d-\d\d-\d\d)?", "factor": ".+", "value": r"-?\d{1,12}(\.\d+)?(e-\d+)?"}


def as_categorical(columns: Mapping[str, Any], count: int) -> pd.DataFrame:
    def coded(name: str) -> pd.Categorical:
        column = columns.get(name)
        if column is None:
            return categorical(np.zeros(count, np.int8), [""])
        positions, values = pd.factorize(column, use_na_sentinel=False)
        return categorical(positions, np.asarray(values, object))

    return pd.DataFrame({name: coded(name) for name in COLUMNS})


def plain_factors(table: Any) -> pd.DataFrame | None:
    """The table as categorical text, if its distinct texts show that it needs no tidying."""
    if (
        not isinstance(table, pd.DataFrame)
        or table.empty
        or not {"factor", "value"} <= set(table) <= set(COLUMNS)
    ):
        return None
    if not all(str(kind) in ("category", "str", "object") for kind in table.dtypes):
        return None
    if any(pd.api.types.infer_dtype(np.asarray(table[n].unique(), object), False) != "string" for n in table):
        return None
    if table.isna().any(axis=None):
        return None
    found = as_categorical({str(name): table[name] for name in table}, len(table))
    patterns = _TIDY | ({"value": r"-?\d{1,12}"} if table.attrs.get("separator") == ";" else {})
    plain = all(texts(found, name).str.fullmatch(pattern).all() for name, pattern in patterns.items())
    dates = texts(found, "date")
    return found if plain and not pd.to_datetime(dates[dates != ""], errors="coerce").hasnans else None


def joined(
    parts: Sequence[pd.DataFrame], renamed: Mapping[str, Mapping[str, str]] | None = None
) -> pd.DataFrame:
    """In the order of the keys. Of rows with the same keys, the last counts."""
    columns, place = {}, np.zeros(sum(map(len, parts)), np.int64)
    for name in COLUMNS:
        whole = pd.api.types.union_categoricals([part[name] for part in parts])
        new = (renamed or {}).get(name, {})
        values, positions = np.unique([new.get(text, text) for text in whole.categories], return_inverse=True)
        columns[name] = categorical(positions.astype(np.int32)[whole.codes], values)
        if name in KEYS:
            place = place * len(values) + columns[name].codes
    frame = pd.DataFrame(columns)
    if (np.diff(place) > 0).all():
        return frame
    order = np.argsort(place, kind="stable")
    return frame.iloc[order[np.diff(place[order], append=-1) != 0]].reset_index(drop=True)


def with_newer(kept: pd.DataFrame | None, newer: pd.DataFrame | None) -> pd.DataFrame | None:
    """Of two tidy tables, either of which may be missing."""
    parts = [as_categorical(dict(p.items()), len(p)) for p in (kept, newer) if p is not None and len(p)]  # type: ignore[arg-type]
    return joined(parts) if parts else None


def values(factors: pd.DataFrame) -> np.ndarray:
    return texts(factors, "value").to_numpy(object).astype(float)[codes(factors, "value")]
