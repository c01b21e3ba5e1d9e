"""Find the table in a grid: its header, under any titles, and its rows, above any footnotes."""

import numpy as np
import pandas as pd

from solver.inputs.files.grids import Grid
from solver.inputs.files.header_rows import goes_on_below, joined, starts_above
from solver.inputs.schema.columns import SETTINGS
from solver.inputs.schema.problems import Problem
from solver.inputs.tables.cells import ROW, UNNAMED, Texts, listed, unique_headers
from solver.inputs.tables.names import is_column_name, match_columns, match_names
from solver.inputs.tables.numerals import readings
from solver.inputs.tables.periods import period_kind
from solver.inputs.units.parsing import meanings

_SEARCHED_ROWS = 40


def column_letters(position: int) -> str:
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def find_table(grid: Grid, name: str = "") -> pd.DataFrame:
    """The table, indexed by the user's row numbers. What is left out is added to the grid's remarks."""
    filled = grid.cells != ""
    rows = np.flatnonzero(filled.any(axis=1))
    if not len(rows):
        return pd.DataFrame()
    top = _header_row(grid.cells, rows[:_SEARCHED_ROWS])
    columns = np.flatnonzero(filled[top:].any(axis=0))
    title = [name, *grid.cells[:top][filled[:top]].tolist()]
    if _is_bare_settings(grid.cells[np.ix_(rows[:_SEARCHED_ROWS], columns)]):
        headers, body = ["setting", "value"], rows[filled[rows].sum(axis=1) > 1]
    else:
        if len(notes := _side_notes(grid, top, rows, columns)):
            grid.cells[:, notes] = ""
            rows = np.flatnonzero(np.delete(filled, notes, axis=1).any(axis=1))
            columns = np.setdiff1d(columns, notes)
        headers, top = _headers(grid, top, columns)
        body = _without_asides(grid, rows[rows > top], top, columns)
    names = (
        text or f"{UNNAMED}{column_letters(i)})" for text, i in zip(headers, columns.tolist(), strict=True)
    )
    unbroken = len(body) and body[-1] - body[0] + 1 == len(body)
    cells = grid.cells[body[0] : body[-1] + 1] if unbroken else grid.cells[body]
    cells = cells if len(columns) == cells.shape[1] else cells.take(columns, axis=1)
    frame = pd.DataFrame(cells, pd.Index(body + 1, name=ROW), unique_headers(names), object, copy=False)
    frame.attrs |= {"separator": grid.separator, "title": " \n".join(title)[:1000]}
    return frame


def _headers(grid: Grid, top: int, columns: np.ndarray) -> tuple[list[str], int]:
    """The headers, and the last row that they take up."""
    above, here, below = (
        grid.cells[row, columns].tolist() if 0 <= row < len(grid.cells) - (row > top) else [""] * len(columns)
        for row in (top - 1, top, top + 1)
    )
    if goes_on_below(here, below):
        above, here, top = here, below, top + 1
    elif not starts_above(above, here):
        return here, top
    grid.remarks.append(Problem(f"Rows {top} and {top + 1} are read as one header.", severity="note"))
    return joined(above, here), top


def _side_notes(grid: Grid, top: int, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The columns past an empty one that hold remarks or side sums, and are no part of the table."""
    notes: list[int] = []
    for block in np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)[1:]:
        headers = [text for text in grid.cells[top, block] if text]
        body = grid.cells[np.ix_(rows[rows > top][:1000], block)]
        texts = body[body != ""].tolist()
        numbers = sum(bool(readings(text)) for text in texts[:100])
        sparse = 2 * len(texts) < body.size and 3 * numbers <= 2 * len(texts[:100])
        if not any(is_column_name(text) or period_kind(text) for text in headers) and (
            sparse or not headers and numbers < len(texts[:100])
        ):
            notes += block.tolist()
    if notes:
        message = f"Left out as notes beside the table: column {listed(list(map(column_letters, notes)))}."
        grid.remarks.append(Problem(message, severity="note"))
    return np.array(notes, np.int64)


def _header_row(cells: Texts, rows: np.ndarray) -> int:
    counts = (cells[rows] != "").sum(axis=1)
    wide = rows[2 * counts > counts.max()].tolist()
    for row in rows.tolist():
        names = sum(map(is_column_name, cells[row][cells[row] != ""][:40]))
        starts_a_block = row in wide and row - 1 not in wide
        if not cells[row, 0] and all(map(meanings, cells[row][cells[row] != ""])) and row + 1 in wide:
            continue  # units over the header, of which "days" is a column's name too
        if names >= 2 or (names and starts_a_block):
            return row
        if row in wide and {row - 1, row - 2} <= set(wide):
            break
    return wide[0]


def _is_bare_settings(cells: Texts) -> bool:
    """Whether these are settings with no header."""
    if cells.shape[1] != 2 or any(len(match_columns("settings", list(row))) == 2 for row in cells[:5]):
        return False
    pairs = [name for name, value in cells if value]
    return len(match_names(pairs, SETTINGS)) > max(len(pairs) / 2, 1)


def _without_asides(grid: Grid, body: np.ndarray, top: int, columns: np.ndarray) -> np.ndarray:
    """Leave out repeated headers, and lone sentences after the table's last full row."""
    header = grid.cells[top]
    maybe = body[grid.cells[body, columns[0]] == header[columns[0]]]
    asides = maybe[(grid.cells[maybe] == header).all(axis=1)].tolist() if len(columns) > 1 else []
    footer: list[int] = []
    for row in body[::-1][:_SEARCHED_ROWS].tolist():
        texts = grid.cells[row][grid.cells[row] != ""]
        if len(texts) > 1 or " " not in texts[0]:
            break
        footer.append(row)
        if not (grid.cells[row - 1] != "").any() and row != body[0]:
            asides += footer
            footer = []
    if asides:
        message = (
            f"Left out as a footnote or a repeated header: row {listed(sorted(row + 1 for row in asides))}."
        )
        grid.remarks.append(Problem(message, severity="note"))
    return body[~np.isin(body, asides)]
