"""What sales and the lists of shops and products can take from each other."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from solver.inputs.reading.columns.header_words import day_column
from solver.inputs.reading.columns.known_ids import folded, other_names
from solver.inputs.tables.cells import Cells, convert, distinct, listed, quoted
from solver.inputs.tables.history import texts
from solver.inputs.tables.names import squash
from solver.inputs.tables.references import sales_table
from solver.inputs.tables.values import read_id

ONLY_SHOP = "Shop"
FROM_SALES = "There is no list of retailers, so they are taken from the sales"


def fill_in_shop(sales: Cells, retailers: Cells) -> None:
    """Sales that name no shop are those of the only one, or of the one that their file is named after."""
    if "retailer" in sales.text or day_column(sales) not in sales.text:
        return
    shops = [(id_ or name, name) for id_, name in zip(retailers["id"], retailers["name"], strict=True)]
    if len(shops) > 1:
        title = sales.sheet_name.replace("_", " ").replace("-", " ")
        shops = [shop for shop in shops if any(_is_in(name, title) for name in shop)]
    if len(shops) == 1 or not len(retailers):
        shop = shops[0][0] if shops else ONLY_SHOP
        sales.text = {"retailer": np.full(len(sales), shop, object)} | sales.text
        sales.note(f"There is no column of shops, so all lines are taken as those of {quoted(shop)}.")


def _is_in(name: str, title: str) -> bool:
    words = list(map(squash, title.split()))
    runs = {"".join(words[i:j]) for i in range(len(words)) for j in range(i + 1, len(words) + 1)}
    return len(name) > 2 and not name.isdigit() and squash(name) in runs


def list_shops(tables: Mapping[str, Cells], history: pd.DataFrame | None) -> None:
    """`history` is one that needed no tidying, and so has no cells."""
    retailers, sales = tables["retailers"], sales_table(tables)
    if len(retailers):
        return
    named = distinct(sales["retailer"])[1] if len(sales) or history is None else texts(history, "retailer")
    shops = sorted({folded(name): read_id(name) for name in reversed(named) if name}.values())
    if shops:
        retailers.text, retailers.rows = {"id": np.array(shops, object)}, np.arange(len(shops)) + 2
        retailers.note(f"{FROM_SALES}: {listed(shops)}.")


def match_other_names(sales: Cells, products: Cells) -> None:
    """Sales may go by the descriptions, where the list of products goes by codes, or the reverse."""
    ids = products["product"]
    for header, names in other_names(products).items() if "product" in sales.text else ():
        own = {folded(name): id_ for name, id_ in zip(names, ids, strict=True)} | {folded(i): i for i in ids}
        exact = {text: own.get(folded(text), text) for text in sales.texts(["product"])}
        if any(folded(text) != folded(id_) for text, id_ in exact.items()):
            sales.text["product"] = convert(sales["product"], exact.__getitem__)
            sales.note(f"Products are matched by {quoted(header)} in their list.")
