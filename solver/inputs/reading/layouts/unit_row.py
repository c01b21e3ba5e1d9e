"""Units that have a row or a column of their own."""

import re
from itertools import pairwise

import numpy as np

from solver.inputs.schema.extras import READABLE
from solver.inputs.tables.cells import Cells, convert, quoted
from solver.inputs.tables.names import match_names, squash
from solver.inputs.tables.numerals import readings
from solver.inputs.units.dimensions import fit
from solver.inputs.units.parsing import meanings

_ROW_LABELS = ("", "unit", "units", "uom", "einheit", "unité", "in")
_UNIT_OF = re.compile(r"(.*?)[\s_(-]*(units?|uom|einheit|per)\)?", re.IGNORECASE)
_FORMATS = re.compile(r"h+:mm(:ss)?|mm:ss|text|id|name|date|[dmy]{2,4}([./-][dmy]{2,4}){2}", re.IGNORECASE)


def take_unit_row(cells: Cells) -> None:
    if len(cells) < 2:
        return
    columns = READABLE[cells.name]
    first = {header: column[0].strip("()[] ") for header, column in cells.text.items()}
    if not "".join(first.values()).strip("-=_ "):  # a rule under the header, or no units at all
        cells.keep(np.arange(len(cells)) > 0)
        return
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


def join_unit_columns(cells: Cells) -> None:
    """A column such as "Weight unit" goes with the one that it names, and "Unit" with the one on its left."""
    columns, headers = cells.schema.columns, list(cells.text)[:100]
    for before, header in pairwise(headers):
        if header in READABLE[cells.name] or not (parts := _UNIT_OF.fullmatch(header)):
            continue
        name = match_names([parts[1]], columns).get(parts[1], "") if parts[1] else before
        units = cells[header]
        if parts[2].casefold() == "per":
            units = convert(units, lambda text: text and f"per {text}")
        if name not in cells.text or name not in columns or not columns[name].numeric:
            continue
        # One that names its column is taken whatever it holds, so that a strange unit is refused.
        names_it = parts[1] and parts[2].casefold() != "units" and not any(map(readings, set(units)))
        if names_it or all(fit(unit, columns[name]) for unit in set(units) - {""}):
            cells.text[name] = np.where(
                (cells[name] == "") | (units == ""), cells[name], cells[name] + " " + units
            )
            cells.note(f"{quoted(header)} gives the units of {quoted(cells.header(name))}.")
            cells.take(header)
