"""Write tables as CSV and workbooks in which text stays text, and read such a table back."""

import csv
import io
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from solver.files.grids import FORMULA
from solver.files.sources import read_sheets
from solver.schema import limits
from solver.schema.problems import InputError, Problem
from solver.tables.cells import as_text

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[-+]?[0-9]+)?")


def _guarded(value: Any) -> str:
    """An apostrophe in front keeps a spreadsheet from running text as a formula."""
    text = as_text(value)
    return f"'{text}" if FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """UTF-8, with the mark that Excel needs if there is anything beyond ASCII."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_guarded, frame.columns))
    writer.writerows(map(_guarded, row) for row in frame.astype(object).to_numpy().tolist())
    text = out.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def workbook_bytes(frames: Mapping[str, pd.DataFrame]) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, frame in frames.items():
            limits.refuse_over(
                len(frame), limits.SHEET_ROWS, "rows for one sheet", "Use CSV files instead.", name
            )
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_row(0, None, bold)
            for column, (header, values) in enumerate(frame.items()):
                cells = [header, *values.tolist()]
                sheet.set_column(column, column, min(max(len(as_text(cell)) for cell in cells[:200]), 40) + 3)
                for row, value in enumerate(cells):
                    _write_cell(sheet, row, column, value)
    return out.getvalue()


def _write_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    text = as_text(value)
    if isinstance(value, float | np.floating) and math.isfinite(value):
        sheet.write_number(row, column, value)
    # Text becomes a number only if it reads back the same from the 16 digits kept, which 007 does not.
    elif _NUMBER.fullmatch(text) and as_text(float(f"{float(text):.16g}")) == text:
        sheet.write_number(row, column, float(text))
    elif text.startswith("<r>"):  # xlsxwriter would take it for its own markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    elif text:
        sheet.write_string(row, column, text)


def read_text_table(data: bytes, name: str) -> pd.DataFrame:
    """The one table in a file, as text under its own headers, indexed by the file's row numbers."""
    sheets, problems = read_sheets({name: data})
    if len(sheets) > 1:
        problems.append(Problem("It holds more than one table.", "Give each table a file of its own."))
    if problems:
        raise InputError(replace(problem, table=name) for problem in problems)
    frame = sheets[0].frame.astype(str)
    frame.attrs.clear()
    return frame
