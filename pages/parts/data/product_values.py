"""Each product's values as one row, though the tables keep them in `products` and `production`."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from solver.inputs.schema.columns import TABLES, Column
from solver.inputs.schema.types import Tables
from solver.inputs.tables.cells import as_text, to_number
from solver.inputs.tables.edit import Change, apply_changes, table_or_default

HOMES = {
    name: table
    for table in ("products", "production")
    for name, column in TABLES[table].columns.items()
    if column.numeric
}
COLUMNS: dict[str, Column] = {name: TABLES[table].columns[name] for name, table in HOMES.items()}
TEXTS = ("line", "production_days")  # the values that are no numbers
FIRST = ("shelf_life", "price", "unit_cost", "setup_cost", "capacity", "waste_cost", "lost_sale_cost")


def product_values(tables: Tables, features: Collection[str]) -> pd.DataFrame:
    """A row for each row of `products`, with its name and the columns of these features. Blank is nan."""
    products = _filled(tables, "products")
    production = _filled(tables, "production")
    production = production[(production["period"] == "") & (production["site"] == "")]
    values = pd.DataFrame({"product": products["product"]})
    for name in dict.fromkeys((*FIRST, *COLUMNS)):
        if COLUMNS[name].feature not in ("", *features) or set_by_period(tables, name, for_all=True):
            continue
        if HOMES[name] == "products":
            texts = products[name].tolist()
        else:
            given = {product: text for product, text in production[["product", name]].to_numpy() if text}
            texts = [given.get(product, given.get("", "")) for product in values["product"]]
        numbers = np.array([to_number(text, np.nan) for text in texts], float)
        values[name] = np.where(np.isfinite(numbers), numbers, np.nan)
    for name in TEXTS:
        if TABLES["products"].columns[name].feature in features:
            values[name] = products[name]
    return values


def set_by_period(tables: Tables, name: str, for_all: bool = False) -> bool:
    """Whether some period or site has its own value.

    One `for_all` products would clash with a product's own.
    """
    given = tables.get("production", ())
    if HOMES[name] != "production" or not {"period", "site"} & set(given) or name not in given:
        return False
    rows = _filled(tables, "production")
    rows = rows[((rows["period"] != "") | (rows["site"] != "")) & (rows[name] != "")]
    return bool((rows["product"] == "").any() if for_all else len(rows))


def with_values(tables: Tables, name: str, values: Mapping[int, float | str]) -> Tables:
    """New tables with one column's values changed, by the position of the product. Nan clears a value."""
    texts = {row: as_text(value) for row, value in values.items()}
    products = _filled(tables, "products")
    if name in TEXTS or HOMES[name] == "products":
        products.loc[list(texts), name] = list(texts.values())
        changed = table_or_default(tables, "products").assign(**{name: products[name].to_numpy()})
        return {**tables, "products": changed}
    changes = []
    rows = _filled(tables, "production")
    if (
        "" in texts.values()
        and (rows[name][(rows[["period", "product", "site"]] == "").all(axis=1)] != "").any()
    ):
        # A blank would fall back on the row for each product, so that row's value moves to the others.
        now = product_values(tables, [COLUMNS[name].feature])[name].dropna()
        texts = {row: as_text(value) for row, value in zip(now.index, now, strict=True)} | texts
        changes.append(Change("production", {}, name, ""))
    changes += [
        Change("production", {"product": products["product"][row]}, name, text) for row, text in texts.items()
    ]
    return apply_changes(tables, changes)


def matching(values: pd.DataFrame, search: str) -> pd.DataFrame:
    """The products whose name has every word of the search, or of one of its parts between commas."""
    parts = [part.split() for part in search.casefold().split(",") if part.strip()] or [[]]
    names = values["product"].str.casefold()
    return values.loc[
        np.array([any(all(word in name for word in part) for part in parts) for name in names], bool)
    ]


def _filled(tables: Tables, table: str) -> pd.DataFrame:
    frame = table_or_default(tables, table).reset_index(drop=True)
    return frame.reindex(columns=list(TABLES[table].columns), fill_value="").astype(str)
