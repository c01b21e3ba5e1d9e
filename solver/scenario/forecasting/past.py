"""The history as arrays, with each product under its present name."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.forecast.causes import Likes
from solver.forecast.sales import Sales
from solver.inputs.reading.tidy import Tidy
from solver.inputs.tables import history as packed
from solver.inputs.tables.cells import EACH, UNKNOWN, Cells, quoted
from solver.inputs.tables.names import did_you_mean
from solver.inputs.tables.references import Ids, exact_ids
from solver.inputs.tables.values import read_id


def earlier_names(products: Cells, ids: Ids) -> dict[str, str]:
    """The present product for each name in `replaces`. One that is replaced in turn passes its own on."""
    heirs: dict[str, str] = {}
    faults: dict[int, tuple[str, str]] = {}
    for row in np.flatnonzero(products["replaces"] != "").tolist():
        new = ids.product[row]
        written = [read_id(text.strip()) for text in products["replaces"][row].split(";")]
        exact = exact_ids(written, ids.product)
        for old in (exact.get(text, text) for text in written if text):
            if _last_heir(heirs, new) == old:
                faults[row] = (f"{quoted(new)} would replace itself.", "Name the earlier product.")
            elif heirs.setdefault(old, new) != new:
                message = f"{quoted(old)} is already replaced by {quoted(heirs[old])}."
                faults[row] = (message, "Name it under like instead.")
    products.report(np.isin(np.arange(len(products)), list(faults)), "replaces", faults.__getitem__)
    return {old: _last_heir(heirs, old) for old in heirs}


def _last_heir(heirs: Mapping[str, str], name: str) -> str:
    while name in heirs:
        name = heirs[name]
    return name


def read_likes(tidy: Tidy, ids: Ids) -> Likes:
    shops, products, earlier = tidy["retailers"], tidy["products"], earlier_names(tidy["products"], ids)
    return Likes(
        _likes(shops, "retailer", ids.retailer, shops["name"].tolist(), {}),
        _likes(products, "product", ids.product, (), earlier),
    )


def _likes(
    cells: Cells, kind: str, ids: Sequence[str], names: Sequence[str], earlier: Mapping[str, str]
) -> dict[int, int]:
    written = [read_id(text) for text in cells["like"]]
    exact = exact_ids(written, ids, names) | dict(earlier)
    others = {row: ids.index(exact[text]) for row, text in enumerate(written) if text and text in exact}

    def describe(row: int) -> tuple[str, str]:
        if row in others:
            return f"{quoted(ids[row])} cannot be like itself.", f"Name another {kind}."
        remedy = did_you_mean(written[row], ids, "Correct it, or clear it.")
        return f"There is no {kind} {quoted(written[row])}.", remedy

    faulty = [bool(text) and others.get(row, row) == row for row, text in enumerate(written)]
    cells.report(np.array(faulty, bool), "like", describe, "warning")
    return {row: other for row, other in others.items() if row != other}


def positions(
    texts: Sequence[str], ids: Sequence[str], earlier: Mapping[str, str] | None = None
) -> NDArray[np.int16]:
    """Where each text is among the ids, or EACH or UNKNOWN."""
    index = {name: position for position, name in enumerate(ids)} | {"": EACH}
    heirs = {old.casefold(): index[new] for old, new in (earlier or {}).items()}
    return np.array([heirs.get(text.casefold(), index.get(text, UNKNOWN)) for text in texts], np.int16)


def past_sales(history: pd.DataFrame, ids: Ids, earlier: Mapping[str, str], first: date, days: int) -> Sales:
    """The days from `first` on. A line for an unlisted product still shows that its shop was open."""
    offsets = (pd.to_datetime(packed.texts(history, "date")) - pd.Timestamp(first)).days
    day = offsets.to_numpy(np.int32)[packed.codes(history, "date")]
    shop, product = (
        np.where(found == EACH, 0, found)[packed.codes(history, key)]
        for key, names in (("retailer", None), ("product", earlier))
        for found in [positions(packed.texts(history, key).tolist(), getattr(ids, key), names)]
    )
    shape, amounts = (days, len(ids.retailer), len(ids.product)), packed.quantities(history)
    sales = Sales(
        np.zeros(shape, np.float32),
        np.zeros(shape, bool),
        np.zeros(shape[:2], bool),
        np.zeros(shape[1:], bool),
    )
    within = (day >= 0) & (day < days) & (shop >= 0)
    lines = within & (amounts >= 0)
    sales.reported[day[lines], shop[lines]] = True
    within &= product >= 0
    cells = np.ravel_multi_index((day[within], shop[within], product[within]), shape)
    np.add.at(sales.quantity.ravel(), cells, amounts[within].clip(0).astype(np.float32))
    sales.sold_out.ravel()[cells[packed.sold_out(history)[within]]] = True
    before = (day < 0) & (shop >= 0) & (product >= 0) & (amounts > 0)
    sales.sold_before[shop[before], product[before]] = True
    return sales
