"""Report the columns that a table lacks, and those that it has to spare."""

import numpy as np

from solver.inputs.reading.orders.ages import DATED_COLUMNS
from solver.inputs.reading.orders.causes import CAUSES
from solver.inputs.tables.cells import REPEAT, SLIPPED, UNNAMED, Cells, quoted
from solver.inputs.tables.names import did_you_mean
from solver.inputs.tables.numerals import readings
from solver.inputs.tables.periods import period_headers

UNKNOWN_COLUMN = "is not known, so it is ignored."

_HOW_TO_ADD = {
    "plant": "Give the plant's id and position.",
    "retailers": "Give one row per retailer, with its id and position.",
    "demand": "Give one row per retailer, with its id and a column for each period, or give a history.",
}


def spread_headers(cells: Cells) -> list[str]:
    """The columns of a wide table that stand for periods or sites."""
    if cells.name == "distances" and "to" not in cells.text:
        return [header for header in cells.text if header != "from"]
    return period_headers(cells) if cells.name == "demand" else []


def check_columns(cells: Cells) -> bool:
    """Report columns that are unknown or missing. Returns whether the table can be built on."""
    schema, spread = cells.schema, spread_headers(cells)
    if not len(cells):
        if schema.required:
            cells.remark(f"The {cells.name} table is missing or empty.", _HOW_TO_ADD[cells.name])
        return not schema.required
    _report_unknown_columns(cells, spread)
    spread_out = {cells.header(header) for header in spread if cells.name == "demand"}
    cells.uses = {header: use for header, use in cells.uses.items() if header not in spread_out}
    needed = [name for name, column in schema.columns.items() if column.required]
    if spread:
        needed = needed[:1]
    elif cells.name in ("stock", "history") or (cells.name == "demand" and "period" in cells.text):
        needed.append("quantity")
    elif cells.name == "settings":
        needed.append("value")
    unnamed = len(cells) == 1 and cells.name in ("plant", "vehicles", "crates", "products")
    if unnamed or (cells.name in ("plant", "retailers") and "name" in cells.text):
        needed = needed[1:]
    missing = [name for name in needed if name not in cells.text]
    for name in missing:
        remedy = "Add it, or rename the column that holds it."
        cells.remark(f"The column {quoted(name)} is missing.", remedy, name)
    return not missing


def _report_unknown_columns(cells: Cells, spread: list[str]) -> None:
    headers, passing = list(cells.text), {"stock": DATED_COLUMNS, "history": CAUSES}.get(cells.name, ())
    known = {*spread, *cells.schema.columns, *passing}
    free = [name for name in cells.schema.columns if name not in cells.text]
    among_periods = headers[headers.index(spread[0]) : headers.index(spread[-1])] if spread else []
    for header in headers:
        if header in known or not (cells[header] != "").any():
            continue
        if header.startswith(UNNAMED) and SLIPPED not in header and _is_remark(cells, header):
            cells.note(f"Left out as notes beside the table: {header.strip('()')}.")
            del cells.text[header]
        elif header in among_periods:
            cells.remark(f"{quoted(header)} cannot be read as a period.", "Rename or delete it.", header)
        elif (
            header.startswith(UNNAMED)
            and header != headers[0]
            and (cells.separator == "," or SLIPPED in header)
        ):
            _report_spill(cells, header)
        elif REPEAT in header and header.split(REPEAT)[0] in known:
            cells.remark(f"There are two columns {quoted(header.split(REPEAT)[0])}.", "Keep one.", header)
        else:
            remedy = did_you_mean(header, free, "Rename it if it should be used.")
            cells.remark(f"The column {quoted(header)} {UNKNOWN_COLUMN}", remedy, header, "warning")


def _is_remark(cells: Cells, header: str) -> bool:
    """Words that follow a number at the end of a row have not slipped there."""
    headers, rows = list(cells.text), np.flatnonzero(cells[header] != "")[:100]
    before = cells[headers[headers.index(header) - 1]][rows]
    numbers = all(not text or readings(text) for text in before)
    return (
        header != headers[0]
        and numbers
        and all(text[0].isalpha() or text[0] in "*<(←" for text in cells[header][rows])
    )


def _report_spill(cells: Cells, header: str) -> None:
    """An unquoted comma, as in 1,200, pushes the rest of its row one column to the right."""
    message = "This row has more cells than the header, so its values may have slipped to the right."
    remedy = "Put quotation marks around any value with a comma in it, or name or clear this column."
    if SLIPPED not in header:
        cells.uses.pop(header, None)
        cells.text = {old + SLIPPED * (old == header): texts for old, texts in cells.text.items()}
        header += SLIPPED
    cells.flag(cells[header] != "", header, message, remedy)
