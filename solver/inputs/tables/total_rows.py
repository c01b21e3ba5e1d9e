"""Leave out the rows and columns of totals that people add to their tables."""

import math
import re
from collections.abc import Mapping

import numpy as np

from solver.inputs.tables.cells import Cells, listed, matching, quoted
from solver.inputs.tables.numerals import readings

_WORD = r"(?:grand |sub ?-?|row )?(?:totals?|sum|summe|gesamt|totaal|totale|合计|总计|小计)"
_TOTAL = re.compile(rf"{_WORD}(?: ?\(.*\)| for .*)?:?|.+ total", re.IGNORECASE)
_DEFINING = ("plant", "retailers", "products", "vehicles", "crates", "equipment")


def is_total(text: str) -> bool:
    return len(text) < 80 and bool(_TOTAL.fullmatch(text))


def drop_totals(tables: Mapping[str, Cells]) -> None:
    """A shop may be called Total, so a name that one of the tables defines is never taken for one."""
    for name in _DEFINING:
        _drop_last_row(tables[name])
    defined = {
        text.casefold()
        for name in _DEFINING
        for column in (tables[name].schema.keys[0], "name")
        for text in tables[name][column]
    }
    if not len(tables["products"]):
        defined |= {text.casefold() for text in set(tables["demand"]["product"]) if " " in text}

    def is_stray_total(text: str) -> bool:
        return is_total(text) and text.casefold() not in defined

    for cells in tables.values():
        if len(cells) and cells.name not in _DEFINING:
            labels = [header for i, header in enumerate(cells.text) if i == 0 or header in cells.schema.keys]
            _drop_rows(cells, np.any([matching(cells[header], is_stray_total) for header in labels], axis=0))
        # In long demand, a column called Total may be the quantity, which is for the user to say.
        if "period" not in cells.text or "quantity" in cells.text:
            for header in list(filter(is_stray_total, cells.text)):
                del cells.text[header]
                cells.note(f"The column {quoted(header)} is a total, and is left out.")


def _drop_last_row(cells: Cells) -> None:
    if len(cells) < 2:
        return
    last = {header: column[-1] for header, column in cells.text.items() if column[-1]}
    label, *rest = last
    if not is_total(last[label]):
        return
    only_labels = len(cells.text) == 1
    if any(_adds_up(cells[header].tolist()) for header in rest) or not (rest or only_labels):
        _drop_rows(cells, np.arange(len(cells)) == len(cells) - 1)


def _adds_up(texts: list[str]) -> bool:
    for mark in ("point", "comma"):
        *parts, total = (readings(text).get(mark, 0) for text in texts)
        if total and math.isclose(sum(parts), total, rel_tol=1e-4):
            return True
    return False


def _drop_rows(cells: Cells, totals: np.ndarray) -> None:
    if totals.any():
        rows = cells.rows[totals].tolist()
        if len(rows) == 1:
            cells.note(f"Row {rows[0]} is a total, and is left out.")
        else:
            cells.note(f"Rows {listed(rows)} are totals, and are left out.")
        cells.keep(~totals)
