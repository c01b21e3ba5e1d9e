"""Take a row of units from under the header."""

import re

import numpy as np

from solver.schema.extras import READABLE
from solver.tables.cells import Cells
from solver.tables.names import squash
from solver.units.parsing import meanings

_ROW_LABELS = ("", "unit", "units", "uom", "einheit", "unité", "in")
_FORMATS = re.compile(r"h+:mm(:ss)?|mm:ss|text|id|name|date|[dmy]{2,4}([./-][dmy]{2,4}){2}", re.IGNORECASE)


def take_unit_row(cells: Cells) -> None:
    if len(cells) < 2:
        return
    columns = READABLE[cells.name]
    first = {header: column[0].strip("()[] ") for header, column in cells.text.items()}
    named = [name for name in first if name in columns and columns[name].kind in ("id", "period")]
    if any(
        squash(first[name]) not in (*_ROW_LABELS, squash(cells.header(name)))
        and not _FORMATS.fullmatch(first[name])
        for name in named
    ):
        return
    numeric = {
        h: text
        for h, text in first.items()
        if squash(text) or meanings(text)
        if h not in columns or columns[h].numeric
    }
    units = {header: text for header, text in numeric.items() if meanings(text)}
    if not units or any(
        re.match(r"[-+]?[\d.,]", text) for h, text in numeric.items() if not text.startswith("000")
    ):
        return
    # Those that are not understood go along, to be named when the column is converted.
    cells.units |= numeric
    cells.note(f"Row {cells.rows[0]} gives the units of the columns.")
    cells.keep(np.arange(len(cells)) > 0)
