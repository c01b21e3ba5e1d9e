"""Read the sheets of a workbook as grids."""

import io
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, MergedCellsNotSupported, SheetTypeEnum, SheetVisibleEnum

from solver.inputs.files.archives import damaged, open_zip
from solver.inputs.files.grids import Grid, refuse_large_grid
from solver.inputs.files.workbooks.hidden_content import HiddenContent, disclose
from solver.inputs.files.workbooks.ods import inspect_ods
from solver.inputs.files.workbooks.xlsx import inspect_xlsb, inspect_xlsx
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import as_text

_INSPECTORS = {"xl/workbook.xml": inspect_xlsx, "xl/workbook.bin": inspect_xlsb, "content.xml": inspect_ods}


def workbook_grids(
    data: bytes, hidden_rows: str = "", hidden_sheets: str = ""
) -> tuple[dict[str, Grid], list[str]]:
    """The sheets that are read, by name, and the names of the hidden ones. The arguments are the settings."""
    try:
        unseen = _inspect(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
        grids = {
            sheet.name: _grid(book, sheet.name, (unseen or {}).get(sheet.name, HiddenContent()), hidden_rows)
            for sheet in sheets
            if hidden_sheets == "keep" or sheet.name not in hidden
        }
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the Rust reader is not an Exception
        raise damaged() from None
    for grid in grids.values() if unseen is None else ():
        message = "It could not be checked for error cells and hidden rows."
        grid.remarks.append(Problem(message, "Save it as .xlsx to be sure.", severity="warning"))
    return grids, hidden


def _inspect(data: bytes) -> dict[str, HiddenContent] | None:
    if data.startswith(b"PK"):
        with open_zip(data) as archive:
            for part, inspect in _INSPECTORS.items():
                if part in archive.namelist():
                    return inspect(archive)
        return {}
    from solver.inputs.files.workbooks.xls import inspect_xls

    try:
        return inspect_xls(data)
    except Exception:  # it is stricter than the reader of values, and fails in many ways
        return None


def _grid(book: CalamineWorkbook, name: str, unseen: HiddenContent, hidden_rows: str) -> Grid:
    try:
        sheet = book.get_sheet_by_name(name, load_merged_cells=True)
        merged = sheet.merged_cell_ranges
    except MergedCellsNotSupported:  # in an .ods
        sheet, merged = book.get_sheet_by_name(name, load_merged_cells=False), []
    bottom, right = sheet.end or (-1, -1)
    height = max([bottom, *(row for row, _ in unseen.errors)]) + 1
    width = max([right, *(column for _, column in unseen.errors)]) + 1
    refuse_large_grid(height, width)
    cells = np.full((height, width), "", object)
    text = lru_cache(maxsize=100_000, typed=True)(_text)  # so that repeated values share one string
    true_numbers = False
    for row, values in enumerate(sheet.iter_rows() if sheet.end else ()):
        true_numbers = true_numbers or any(isinstance(value, float) and value % 1 for value in values)
        cells[row, right + 1 - len(values) : right + 1] = list(map(text, values))
    for (top, left), (last, rightmost) in merged:
        if left == rightmost < width and top < height:
            cells[top : last + 1, left] = cells[top, left]
    # Where all decimals were typed as text, they are judged like those of a text file.
    grid = Grid(cells, "" if true_numbers else "\t")
    disclose(grid, unseen, hidden_rows)
    return grid


def _text(value: Any) -> str:
    """A time cell of 24:00 or a little later comes as the first day of a spreadsheet's calendar."""
    text = as_text(value)
    if isinstance(value, date) and text.startswith(("1899-12-31", "1900-01-01")):
        return text[11:16] or "24:00"
    return text
