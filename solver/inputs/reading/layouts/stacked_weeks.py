"""Join weeks of demand that stand below each other on one sheet, each under a header of its own."""

import numpy as np

from solver.inputs.tables.cells import Cells, convert
from solver.inputs.tables.periods import period_headers, period_kind


def unstack_weeks(cells: Cells) -> None:
    periods = period_headers(cells) if cells.name == "demand" else []
    if not periods or cells.header("retailer") not in cells.texts(["retailer"]):
        return
    amounts = np.stack([cells[header] for header in periods], axis=1)
    heads = cells["retailer"] == cells.header("retailer")
    labels = np.array([periods, *amounts[heads]], object)
    kinds = set(convert(labels[labels != ""], period_kind).tolist())
    # With the same period in two blocks, they are different things, such as products.
    if len(kinds) > 1 or None in kinds or len(set(labels[labels != ""])) < (labels != "").sum():
        return
    titles = np.append(heads[1:], False) & (amounts == "").all(axis=1)
    period = labels[np.cumsum(heads)]
    rows, columns = np.nonzero(~(heads | titles)[:, None] & ((period != "") | (amounts != "")))
    for header in periods:
        cells.take(header)
    cells.keep(rows)
    quantity = amounts[rows, columns]
    cells.text |= {"period": period[rows, columns], "quantity": np.where(quantity == "", "0", quantity)}
    cells.note(f"The {len(labels)} blocks below each other are read as one table.")
