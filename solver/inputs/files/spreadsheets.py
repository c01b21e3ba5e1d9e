"""Write tables as CSV and workbooks in which text stays text, and read such a table back."""

import codecs
import io
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from solver.inputs.files.grids import FORMULA, INNER_FORMULA
from solver.inputs.files.joining import distinct_values, end_to_end, side_by_side, worded
from solver.inputs.files.sources import read_sheets
from solver.inputs.schema import limits
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import as_text, number_text

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[-+]?[0-9]+)?")
_MANY_ROWS = 200  # with fewer, setting up compiled code takes longer than it saves
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]')


def _guarded(value: Any) -> str:
    """An apostrophe in front keeps a spreadsheet from running text as a formula."""
    text = INNER_FORMULA.sub("'", as_text(value))
    return f"'{text}" if FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def _field(value: Any) -> str:
    if isinstance(value, float) and math.isfinite(value):
        return number_text(float(value))
    return _text_field(as_text(value))


@lru_cache(4096)  # the plans of a front name the same shops, dates and times
def _text_field(text: str) -> str:
    text = _guarded(text)
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """UTF-8, with the mark that Excel needs if there is anything beyond ASCII."""
    # The blank cell of a lone column is quoted, or its row would be an empty line.
    word = (lambda value: _field(value) or '""') if frame.shape[1] == 1 else _field
    lines = [",".join(map(word, frame.columns)).encode(errors="replace")]
    if frame.empty or len(frame) < _MANY_ROWS:
        rows = zip(*(column.tolist() for _, column in frame.items()), strict=True)
        lines += [",".join(map(word, row)).encode(errors="replace") for row in rows]
    else:
        lines.append(
            end_to_end(side_by_side([worded(column, word) for _, column in frame.items()], b","), b"\n")
        )
    data = b"\n".join([*lines, b""])
    return data if data.isascii() else codecs.BOM_UTF8 + data


def too_long_for_a_workbook(frames: Mapping[str, pd.DataFrame]) -> list[Problem]:
    return [
        Problem(
            f"It has {len(frame):,} rows, and a sheet of an Excel workbook holds {limits.SHEET_ROWS:,}.",
            "Use CSV files instead, in a folder or a zip.",
            name,
        )
        for name, frame in frames.items()
        if len(frame) > limits.SHEET_ROWS
    ]


def workbook_bytes(frames: Mapping[str, pd.DataFrame]) -> bytes:
    import xlsxwriter

    if problems := too_long_for_a_workbook(frames):
        raise InputError(problems)
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, frame in frames.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_row(0, None, bold)
            for column, (header, values) in enumerate(frame.items()):
                widths = (len(as_text(cell)) for cell in [header, *values.head(199).tolist()])
                sheet.set_column(column, column, min(max(widths), 40) + 3)
                codes, distinct = distinct_values(values)
                cells = [_cell(sheet, value) for value in [*distinct, header]]
                for row, code in enumerate([-1, *codes.tolist()]):
                    if cell := cells[code]:
                        cell[0](row, column, *cell[1:])
    return out.getvalue()


def _cell(sheet: Any, value: Any) -> tuple[Any, ...]:
    """The sheet's method that writes the value, and what to give it. Empty for a blank."""
    if isinstance(value, float | np.floating) and math.isfinite(value):
        return sheet.write_number, value
    text = as_text(value)
    # Text becomes a number only if it reads back the same from the 16 digits kept, which 007 does not.
    if _NUMBER.fullmatch(text) and as_text(float(f"{float(text):.16g}")) == text:
        return sheet.write_number, float(text)
    if text.startswith("<r>"):  # xlsxwriter would take it for its own markup
        return sheet.write_rich_string, text[:1], text[1:2], text[2:]
    return (sheet.write_string, text) if text else ()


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
