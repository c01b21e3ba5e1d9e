"""What a sheet holds that its values do not show."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solver.inputs.files.grids import Grid
from solver.inputs.files.headers import column_letters
from solver.inputs.schema.problems import Choice, Problem
from solver.inputs.tables.cells import listed, offered


@dataclass
class HiddenContent:
    """Positions count from 0."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)  # with formulas that have no value
    rows: list[range] = field(default_factory=list)  # hidden, or filtered out
    columns: list[range] = field(default_factory=list)
    padded: dict[tuple[int, int], str] = field(default_factory=dict)  # formats such as 00000, for postcodes
    never_calculated: bool = False


def disclose(grid: Grid, unseen: HiddenContent, hidden_rows: str) -> None:
    """Name all of it in the grid's remarks, and leave out what is hidden if the setting says so."""
    remedy = "Open the workbook in a spreadsheet program, let it calculate, and save it."
    if unseen.never_calculated:
        message = "Every formula has the value 0, so they seem never to have been calculated."
        grid.remarks.append(Problem(message, remedy, severity="warning"))
    for place, pattern in unseen.padded.items():
        if place[0] < grid.cells.shape[0] and place[1] < grid.cells.shape[1]:
            grid.cells[place] = _with_zeros(grid.cells[place], pattern)
    for (row, column), text in unseen.errors.items():
        grid.cells[row, column] = text
    filled = grid.cells != "" if unseen.rows or unseen.columns else np.zeros((0, 0), bool)
    rows, columns = _among(unseen.rows, filled.any(axis=1)), _among(unseen.columns, filled.any(axis=0))
    if rows or columns:
        answer = hidden_rows or "keep"
        places = [f"row {listed([row + 1 for row in rows])}"] * bool(rows)
        places += [f"column {listed(list(map(column_letters, columns)))}"] * bool(columns)
        message = (
            f"Hidden in the workbook, and {'used' if answer == 'keep' else 'left out'}: {'; '.join(places)}."
        )
        choice = Choice.of("hidden_rows", answer, keep="Use them", leave_out="Leave them out")
        grid.remarks.append(offered(message, choice, "note" if hidden_rows else "warning"))
        if answer == "leave_out":
            grid.cells[rows], grid.cells[:, columns] = "", ""
    shown = [
        f"{column_letters(c)}{r + 1} ({text})"
        for (r, c), text in sorted(unseen.errors.items())
        if grid.cells[r, c]
    ]
    if shown:
        message = f"These cells hold an error, or a formula with no stored value: {listed(shown)}."
        grid.remarks.append(Problem(message, "Mend them in the workbook.", severity="warning"))


def zero_pattern(number_format: str) -> str:
    """The format without its escapes, if it gives a code its leading zeros, and otherwise ""."""
    plain = re.sub(r'[\\"]|\[\$-\w+\]|;@$', "", number_format)
    return plain if re.fullmatch(r"0{4,}|0{2,}-0{3,}", plain) else ""


def _with_zeros(text: str, pattern: str) -> str:
    if not text.isdigit() or len(text) > pattern.count("0"):
        return text
    digits = iter(text.zfill(pattern.count("0")))
    return "".join(next(digits) if sign == "0" else sign for sign in pattern)


def _among(ranges: list[range], filled: Any) -> list[int]:
    hidden = np.zeros(len(filled), bool)
    for span in ranges:
        hidden[span.start : span.stop] = True
    return np.flatnonzero(hidden & filled).tolist()
